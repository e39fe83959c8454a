"""Timing and memory measurements shared by the benchmarks."""

import operator
import time
import tracemalloc
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import product
from statistics import median
from typing import NamedTuple


def _by_round(operation: Callable[[float, float], float], reflected: bool = False) -> Callable:
    def method(self: "Measured", other: float) -> "Measured":
        others = other.rounds if isinstance(other, Measured) else (other,)
        pairs = (zip if len(others) == len(self.rounds) else product)(self.rounds, others)
        return Measured(operation(b, a) if reflected else operation(a, b) for a, b in pairs)

    return method


class Measured(float):
    """The median of several rounds. Arithmetic goes round by round, so a ratio knows its spread."""

    __array_priority__ = 1  # a NumPy scalar on the left then defers to the methods here
    rounds: tuple[float, ...]

    def __new__(cls, rounds: Iterable[float]) -> "Measured":
        values = tuple(map(float, rounds))
        self = super().__new__(cls, median(values))
        self.rounds = values
        return self

    __add__ = __radd__ = _by_round(operator.add)
    __mul__ = __rmul__ = _by_round(operator.mul)
    __sub__, __rsub__ = _by_round(operator.sub), _by_round(operator.sub, reflected=True)
    __truediv__, __rtruediv__ = _by_round(operator.truediv), _by_round(operator.truediv, reflected=True)


class Row(NamedTuple):
    """One ratio. `at_least` or `at_most` is what it must meet; a row with neither only informs."""

    work: str
    ours: str
    peer: str
    ratio: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def holds(self) -> bool:
        return (self.at_least is None or self.ratio >= self.at_least) and (
            self.at_most is None or self.ratio <= self.at_most
        )

    @property
    def spread(self) -> str:
        rounds = self.ratio.rounds if isinstance(self.ratio, Measured) else ()
        if len(rounds) < 2:
            return "measured once"
        return f"{figure(min(rounds))} to {figure(max(rounds))} in {len(rounds)} rounds"


def interleaved(
    sides: Mapping[str, Callable[[], object]],
    rounds: int = 7,
    seconds: float = 0.1,
    elsewhere: Mapping[str, Callable[[int], float]] | None = None,
) -> dict[str, Measured]:
    """Median CPU seconds a call, the sides taking turns so that drift hits all alike.

    A side `elsewhere` runs in another process: it takes a number of calls, and returns its seconds a call.
    """
    timers = {name: partial(cpu_seconds, call) for name, call in sides.items()} | dict(elsewhere or {})
    for timer in timers.values():
        timer(1)  # compiles and fills caches
    batches = {name: max(1, round(seconds / max(timer(1), 1e-6))) for name, timer in timers.items()}
    timings = [{name: timer(batches[name]) for name, timer in timers.items()} for _ in range(rounds)]
    return {name: Measured(timing[name] for timing in timings) for name in timers}


def cpu_seconds(call: Callable[[], object], repeats: int = 1) -> float:
    started = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - started) / repeats


def peak_memory(call: Callable[[], object]) -> int:
    """The most bytes that Python, NumPy and numba held at once during the call, above the start."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"


def figure(ratio: float) -> str:
    return f"{ratio:,.0f}" if abs(ratio) >= 100 else f"{ratio:#.3g}".rstrip(".")
