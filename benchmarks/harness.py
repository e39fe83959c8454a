"""Timing and memory measurements shared by the benchmarks."""

import time
import tracemalloc
from collections.abc import Callable, Mapping
from statistics import median
from typing import NamedTuple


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


def interleaved(
    sides: Mapping[str, Callable[[], object]], rounds: int = 7, seconds: float = 0.1
) -> dict[str, float]:
    """Median CPU seconds a call of this process, the sides taking turns so that drift hits all alike."""
    for call in sides.values():
        call()  # compiles and fills caches
    batches = {name: max(1, round(seconds / max(_time(call, 1), 1e-6))) for name, call in sides.items()}
    timings = [{name: _time(call, batches[name]) for name, call in sides.items()} for _ in range(rounds)]
    return {name: median(timing[name] for timing in timings) for name in sides}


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


def _time(call: Callable[[], object], repeats: int) -> float:
    started = time.process_time()
    for _ in range(repeats):
        call()
    return (time.process_time() - started) / repeats
