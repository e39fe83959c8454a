"""Record scalar arithmetic once and replay it at compiled speed.

A function called on `Term`s in place of numbers leaves a list of operations. One small compiled loop
replays any such list, so a formula needs no compilation of its own, and no cache can outlive an edit to it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from rumacro.numerics.compilation import compiled

_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _POWER, _LOG, _INPUT, _CONSTANT = range(8)

# (operation, operand, operand) -> register, in order of evaluation; a repeated expression is found again.
_Record = dict[tuple[int, Any, Any], int]


class Term:
    """A number that is not known yet. Arithmetic on it is recorded, less what 0 and 1 make trivial."""

    def __init__(self, record: _Record, operation: int, left: Any, right: Any = None) -> None:
        self.record = record
        self.register = record.setdefault((operation, left, right), len(record))

    def _combine(self, operation: int, left: Any, right: Any) -> Any:
        if not all(isinstance(operand, Term | float | int) for operand in (left, right)):
            return NotImplemented
        return Term(self.record, operation, _register(self.record, left), _register(self.record, right))

    def __add__(self, other: Any) -> Any:
        return self if other == 0 else self._combine(_ADD, self, other)

    def __sub__(self, other: Any) -> Any:
        return self if other == 0 else self._combine(_SUBTRACT, self, other)

    def __rsub__(self, other: Any) -> Any:
        return self._combine(_SUBTRACT, other, self)

    def __neg__(self) -> Any:
        return 0.0 - self

    def __mul__(self, other: Any) -> Any:
        if other == 0:
            return 0.0
        return self if other == 1 else self._combine(_MULTIPLY, self, other)

    def __truediv__(self, other: Any) -> Any:
        if other is self:
            return 1.0
        return self if other == 1 else self._combine(_DIVIDE, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return 0.0 if other == 0 else self._combine(_DIVIDE, other, self)

    def __pow__(self, other: Any) -> Any:
        return self if other == 1 else self._combine(_POWER, self, other)

    def __rpow__(self, other: Any) -> Any:
        return 1.0 if other == 1 else self._combine(_POWER, other, self)

    def __bool__(self) -> bool:
        raise TypeError("a parameter's value is not known while a formula is recorded")

    def log(self) -> Any:
        return self._combine(_LOG, self, self)

    __radd__ = __add__
    __rmul__ = __mul__


class Tape:
    """A matrix-valued function of a vector of length `inputs`, ready to replay.

    `function` returns {(row, column): entry}, and must not branch on its argument. `shape` is by default the
    least that holds them. `pattern` marks the entries that can differ from zero.
    """

    def __init__(
        self,
        function: Callable[[Sequence[Any]], Mapping[tuple[int, int], Any]],
        inputs: int,
        shape: tuple[int, int] | None = None,
    ) -> None:
        record: _Record = {}
        entries = function([Term(record, _INPUT, position) for position in range(inputs)])
        outputs = [(*place, _register(record, entry)) for place, entry in entries.items() if entry != 0]

        needed = {register for _, _, register in outputs}
        steps = []
        self._registers = np.zeros(len(record))
        for (operation, left, right), register in reversed(record.items()):
            if operation == _CONSTANT:
                self._registers[register] = left
            elif operation != _INPUT and register in needed:
                needed |= {left, right}
                steps.append((operation, left, right, register))
        self._steps = np.array(steps[::-1], np.uint32).reshape(-1, 4)
        self._outputs = np.array(outputs, np.uint32).reshape(-1, 3)
        self.pattern = np.zeros(shape or np.max(list(entries), axis=0) + 1, bool)
        self.pattern[self._outputs[:, 0], self._outputs[:, 1]] = True

    def __call__(self, values: np.ndarray) -> np.ndarray:
        return _replay(values, self._registers, self._steps, self._outputs, *self.pattern.shape)

    def gradient(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The derivative of Σ weights·matrix by each input."""
        return _rewind(values, self._registers, self._steps, self._outputs, weights)


def _register(record: _Record, operand: Any) -> int:
    return (operand if isinstance(operand, Term) else Term(record, _CONSTANT, float(operand))).register


@compiled
def _evaluate(values: np.ndarray, constants: np.ndarray, steps: np.ndarray) -> np.ndarray:
    registers = constants.copy()
    for position in range(len(values)):
        registers[position] = values[position]
    for step in range(len(steps)):
        operation, left, right = steps[step, 0], registers[steps[step, 1]], registers[steps[step, 2]]
        if operation == _MULTIPLY:
            result = left * right
        elif operation == _ADD:
            result = left + right
        elif operation == _SUBTRACT:
            result = left - right
        elif operation == _DIVIDE:
            result = left / right
        elif operation == _POWER:
            result = left**right
        else:
            result = np.log(left)
        registers[steps[step, 3]] = result
    return registers


@compiled
def _replay(
    values: np.ndarray, constants: np.ndarray, steps: np.ndarray, outputs: np.ndarray, rows: int, columns: int
) -> np.ndarray:
    registers, matrix = _evaluate(values, constants, steps), np.zeros((rows, columns))
    for entry in range(len(outputs)):
        matrix[outputs[entry, 0], outputs[entry, 1]] = registers[outputs[entry, 2]]
    return matrix


@compiled
def _rewind(
    values: np.ndarray, constants: np.ndarray, steps: np.ndarray, outputs: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    registers, slopes = _evaluate(values, constants, steps), np.zeros(len(constants))
    for entry in range(len(outputs)):
        slopes[outputs[entry, 2]] += weights[outputs[entry, 0], outputs[entry, 1]]
    for step in range(len(steps) - 1, -1, -1):
        operation, left, right = steps[step, 0], registers[steps[step, 1]], registers[steps[step, 2]]
        result, slope = registers[steps[step, 3]], slopes[steps[step, 3]]
        if slope == 0.0:
            continue
        if operation == _MULTIPLY:
            by_left, by_right = right, left
        elif operation == _ADD:
            by_left, by_right = 1.0, 1.0
        elif operation == _SUBTRACT:
            by_left, by_right = 1.0, -1.0
        elif operation == _DIVIDE:
            by_left, by_right = 1 / right, -result / right
        elif operation == _POWER:
            by_left, by_right = right * left ** (right - 1), (result * np.log(left) if left > 0 else 0.0)
        else:
            by_left, by_right = 1 / left, 0.0
        slopes[steps[step, 1]] += slope * by_left
        slopes[steps[step, 2]] += slope * by_right
    return slopes[: len(values)]
