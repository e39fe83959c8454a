"""Memory limits. At one, a run may hang and not fail: OpenBLAS, for one, retries an allocation for ever.

So a limit that nothing could run under is refused before NumPy loads, and under any other the kernel and
its workers are watched from outside.
"""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from rumacro.errors import RumacroError

ADVICE = "Raise the limit, or try --jobs 1."

_MB = 2**20
_LEAST = {"vms": 768 * _MB, "data": 384 * _MB}  # to load the libraries that `verify` needs
_LARGEST_REQUEST = 136 * _MB  # OpenBLAS asks for up to 128 MB at a time
_FULL = 0.95  # of a control group's limit: the system then pages the program's own code in and out
_PATIENCE = 20.0  # seconds
_MEMBERSHIP, _CONTROL_GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


class Limit(NamedTuple):
    """`counts` is the field of psutil's `memory_info` that it limits: "rss" is for all processes together."""

    counts: str
    size: int
    source: str

    def __str__(self) -> str:
        return f"{self.size // _MB:,} MB ({self.source})"


def limits() -> list[Limit]:
    """Those on each process, then that of the container or batch job. Only Linux enforces them."""
    if sys.platform != "linux":
        return []
    kinds = {"vms": (psutil.RLIMIT_AS, "ulimit -v"), "data": (psutil.RLIMIT_DATA, "ulimit -d")}
    found = [Limit(counts, psutil.Process().rlimit(kind)[0], name) for counts, (kind, name) in kinds.items()]
    if sizes := [size for size in _group_limits() if size < psutil.virtual_memory().total]:
        found.append(Limit("rss", min(sizes), "the container's or job's"))
    return [limit for limit in found if limit.size != psutil.RLIM_INFINITY]


def refuse_too_little() -> None:
    for limit in limits():
        if limit.size < _LEAST.get(limit.counts, 0):
            raise RumacroError(
                f"Memory is limited to {limit}, too little to load the numerical libraries. Allow 4 GB."
            )


def suspicion(ran_out: bool) -> str:
    """A sentence on the limits, if they may explain a failure. Under `ulimit`, any error may be theirs."""
    named = " and ".join(str(limit) for limit in limits() if ran_out or limit.counts != "rss")
    return named and f"Memory is limited to {named}, which may be the cause. {ADVICE}"


class Watch:
    """Kills a kernel and its workers on request, or once they are stuck at a limit, which `reached` holds."""

    def __init__(self) -> None:
        self.kernel: int | None = None
        self.progress = 0
        self.reached: Limit | None = None
        self.is_stopped = False
        self._over = threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        if found := limits():
            threading.Thread(target=self._watch, args=(found,), daemon=True).start()
        try:
            yield
        finally:
            self._over.set()

    def stop(self) -> None:
        self.is_stopped = True
        for process in () if self._over.is_set() else self._uses():
            with suppress(psutil.Error):
                process.kill()

    def _watch(self, found: list[Limit]) -> None:
        before, since = None, time.monotonic()
        while not self._over.wait(_PATIENCE / 10):
            uses = self._uses()
            limit = next((limit for limit in found if _is_at(limit, list(uses.values()))), None)
            # A process at its own limit is stuck only if nothing changes; paging changes sizes all the time.
            state = self.progress, (uses if limit and limit.counts != "rss" else None)
            if limit is None or state != before:
                before, since = state, time.monotonic()
            elif time.monotonic() - since >= _PATIENCE:
                self.reached = limit
                self.stop()
                return

    def _uses(self) -> dict[psutil.Process, dict[str, int]]:
        if self.kernel is None:
            return {}
        try:
            kernel = psutil.Process(self.kernel)
            return {one: one.memory_info()._asdict() for one in (kernel, *kernel.children(recursive=True))}
        except psutil.Error:  # one has just ended
            return {}


def _is_at(limit: Limit, uses: list[dict[str, int]]) -> bool:
    if limit.counts == "rss":
        return sum(use["rss"] - use["shared"] for use in uses) >= _FULL * limit.size
    return any(use[limit.counts] + _LARGEST_REQUEST >= limit.size for use in uses)


def _group_limits() -> Iterator[int]:
    """Of this process's control group and those above it, in the layouts of versions 2 and 1."""
    layouts = {"": "memory.max", "memory": "memory.limit_in_bytes"}
    lines = _MEMBERSHIP.read_text("utf-8", "replace").splitlines() if _MEMBERSHIP.exists() else []
    for _, controller, name in (line.split(":", 2) for line in lines):
        group = Path(name.lstrip("/"))
        for folder in (group, *group.parents) if controller in layouts else ():
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int((_CONTROL_GROUPS / controller / folder / layouts[controller]).read_bytes())
