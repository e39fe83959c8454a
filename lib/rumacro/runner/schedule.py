"""Which notebooks run side by side. Most of a short one runs on one core, and would leave the rest idle."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from rumacro.numerics.parallel import CLAIMS_VARIABLE, JOBS_VARIABLE
from rumacro.papers import PAPERS
from rumacro.runner import memory
from rumacro.runner.plan import Job

Result = TypeVar("Result")


class Batch(NamedTuple):
    """Up to `lanes` of the jobs run at once, in this order, on `cores`."""

    jobs: Sequence[Job]
    lanes: int
    cores: int

    def variables(self, job: Job, claims: Path) -> dict[str, str]:
        """How many workers the job has. A long one takes over the cores of the short ones as they end."""
        if PAPERS[job.paper].is_long:
            return {JOBS_VARIABLE: str(self.cores), CLAIMS_VARIABLE: str(claims)}
        has_long = any(PAPERS[other.paper].is_long for other in self.jobs)
        return {JOBS_VARIABLE: str(1 if has_long else self.cores - self.lanes + 1)}


def batches(jobs: Sequence[Job], cores: int) -> list[Batch]:
    """Under a memory limit, or on one core, the jobs take turns."""
    lanes = 1 if memory.limits() else min(cores, len(jobs))
    if lanes < 2:
        return [Batch([job], 1, cores) for job in jobs]
    longest_first = [job for paper in reversed(PAPERS) for job in jobs if job.paper == paper]
    return [Batch(longest_first, lanes, cores)]


@contextmanager
def as_they_end(
    batch: Batch, stage: Path, execute: Callable[[Job, dict[str, str], memory.Watch], Result]
) -> Iterator[Iterator[tuple[Job, Callable[[], Result]]]]:
    """Each job, with a call that gives its result or raises its error. Leaving stops those that remain."""
    (claims := stage / "claims").mkdir()
    for job in batch.jobs:
        if not PAPERS[job.paper].is_long:
            (claims / job.paper).touch()

    def in_lane(job: Job, watch: memory.Watch) -> Result:
        try:
            return execute(job, batch.variables(job, claims), watch)
        finally:
            (claims / job.paper).unlink(missing_ok=True)

    if batch.lanes == 1:
        yield ((job, partial(in_lane, job, memory.Watch())) for job in batch.jobs)
        return
    watches = [memory.Watch() for _ in batch.jobs]
    pool = ThreadPoolExecutor(batch.lanes)
    try:
        jobs = {pool.submit(in_lane, job, watch): job for job, watch in zip(batch.jobs, watches, strict=True)}
        yield ((jobs[future], future.result) for future in as_completed(jobs))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for watch in watches:  # a signal reaches the main thread alone
            watch.stop()
        pool.shutdown()
