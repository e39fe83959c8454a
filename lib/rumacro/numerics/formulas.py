"""Record arithmetic as a tree, and write it out in the notation that Dynare and MATLAB share."""

import math
import numbers
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_PRECEDENCE = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "negative": _PRODUCT, "^": _POWER}


def _operator(head: str, reflected: bool = False) -> Callable[["Formula", Any], "Formula"]:
    def method(self: "Formula", other: Any) -> "Formula":
        return Formula(head, (lift(other), self) if reflected else (self, lift(other)))

    return method


@dataclass(frozen=True)
class Formula:
    """A symbol or a number, or an operator or a function with its `operands`. Equal trees compare equal."""

    head: str
    operands: tuple["Formula", ...] = ()

    __array_ufunc__ = None  # so that a NumPy scalar on the left defers to the methods here
    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __pow__ = _operator("^")

    def __rpow__(self, base: Any) -> "Formula":
        return Formula("exp", (self,)) if base == math.e else lift(base) ** self

    def __neg__(self) -> "Formula":
        return Formula("negative", (self,))

    def log(self) -> "Formula":
        return Formula("log", (self,))

    def parts(self) -> Iterator["Formula"]:
        """Itself and everything within it."""
        yield self
        for operand in self.operands:
            yield from operand.parts()

    def naming(self, names: Mapping["Formula", str]) -> "Formula":
        """With the largest parts that have a name replaced by it."""
        return Formula(names[self]) if self in names else self.naming_within(names)

    def naming_within(self, names: Mapping["Formula", str]) -> "Formula":
        return Formula(self.head, tuple(operand.naming(names) for operand in self.operands))

    def __str__(self) -> str:
        if not self.operands:
            return self.head
        first, last = self.operands[0], self.operands[-1]
        if self.head == "negative":
            return f"-{last._after_operator(_PRODUCT)}"
        if len(self.operands) == 1:
            return f"{self.head}({first})"
        if self.head == "^":  # languages differ on how a^b^c groups
            return f"{first._at_least(_ATOM)}^{last._at_least(_ATOM)}"
        level = _PRECEDENCE[self.head]
        sign = f" {self.head} " if level == _SUM else self.head
        return first._at_least(level) + sign + last._after_operator(level + (self.head in "-/"))

    def as_equation(self) -> str:
        """That this is zero, with its first term on the left and the others on the right."""
        left, moved = self, []
        while left.head in ("+", "-"):
            moved.append((left.head, left.operands[1]))
            left = left.operands[0]
        if not moved:
            return f"{left} = 0"
        sign, term = moved.pop()
        right = term if sign == "-" else -term
        for sign, term in reversed(moved):
            right = right + term if sign == "-" else right - term
        return f"{left} = {right}"

    def _at_least(self, level: int) -> str:
        return str(self) if _PRECEDENCE.get(self.head, _ATOM) >= level else f"({self})"

    def _after_operator(self, level: int) -> str:
        text = self._at_least(level)
        return f"({text})" if text.startswith("-") else text


def lift(x: Any) -> Formula:
    """A formula as it is, or a number with all its digits."""
    if isinstance(x, Formula):
        return x
    if not isinstance(x, numbers.Real):
        raise TypeError(f"a formula cannot hold a {type(x).__name__}")
    size = Formula(repr(abs(float(x))).removesuffix(".0"))
    return -size if x < 0 else size
