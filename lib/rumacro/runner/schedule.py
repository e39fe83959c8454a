"""Which notebooks run side by side. Most of a short one runs on one core, and would leave the rest idle."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple, TypeVar

from rumacro.papers import PAPERS
from rumacro.runner import memory
from rumacro.runner.plan import Job

Result = TypeVar("Result")


class Batch(NamedTuple):
    """Up to `lanes` of the jobs run at once, each with `workers`."""

    jobs: Sequence[Job]
    lanes: int
    workers: int


def batches(jobs: Sequence[Job], workers: int) -> list[Batch]:
    """Under a memory limit, or with one worker, the jobs take turns."""
    short = [job for job in jobs if not PAPERS[job.paper].runs_alone]
    lanes = 1 if memory.limits() else min(workers, len(short))
    if lanes < 2:
        return [Batch([job], 1, workers) for job in jobs]
    longest_first = [job for paper in reversed(PAPERS) for job in short if job.paper == paper]
    alone = [Batch([job], 1, workers) for job in jobs if job not in short]
    return [Batch(longest_first, lanes, workers - lanes + 1), *alone]


@contextmanager
def as_they_end(
    batch: Batch, execute: Callable[[Job, memory.Watch], Result]
) -> Iterator[Iterator[tuple[Job, Callable[[], Result]]]]:
    """Each job, with a call that gives its result or raises its error. Leaving stops those that remain."""
    if batch.lanes == 1:
        yield ((job, partial(execute, job, memory.Watch())) for job in batch.jobs)
        return
    watches = [memory.Watch() for _ in batch.jobs]
    pool = ThreadPoolExecutor(batch.lanes)
    try:
        jobs = {pool.submit(execute, job, watch): job for job, watch in zip(batch.jobs, watches, strict=True)}
        yield ((jobs[future], future.result) for future in as_completed(jobs))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for watch in watches:  # a signal reaches the main thread alone
            watch.stop()
        pool.shutdown()
