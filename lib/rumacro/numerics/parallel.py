"""Independent tasks on local workers or on a Dask cluster, with the same results either way."""

import ctypes
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

from joblib import Parallel, cpu_count, delayed, parallel_config
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from rumacro.errors import RumacroError
from rumacro.isolation import pass_over_local_matplotlibrc

Result = TypeVar("Result")

# `rumacro run` hands its flags to the notebook's kernel through these.
JOBS_VARIABLE = "RUMACRO_JOBS"
SCHEDULER_VARIABLE = "RUMACRO_SCHEDULER"
QUIET_VARIABLE = "RUMACRO_QUIET"
CLAIMS_VARIABLE = "RUMACRO_CLAIMS"  # a folder with a file for each other notebook that still needs a core

_PATIENCE = 10.0  # seconds to wait for a scheduler
_inside_task = ContextVar("inside_task", default=False)


def worker_count() -> int:
    """The number of local workers: `--jobs`, or one for each core, less those that other notebooks claim."""
    claims = os.environ.get(CLAIMS_VARIABLE)
    claimed = len(list(Path(claims).glob("*"))) if claims else 0
    return max(int(os.environ.get(JOBS_VARIABLE) or cpu_count()) - claimed, 1)


def run_tasks(
    function: Callable[..., Result],
    tasks: Iterable[tuple[Any, ...]],
    description: str,
    one_process: bool = False,
) -> list[Result]:
    """`[function(*task) for task in tasks]`, in parallel and with a progress bar.

    A task must carry its own seed. Each runs on one BLAS thread, which both avoids oversubscription
    and keeps the order of floating-point sums independent of the number of workers.

    `one_process` is for tasks that run their own threads and share a compilation longer than they are:
    they take turns in this process, unless there is a cluster. The tasks of a task take turns too,
    since its siblings keep the other workers busy.
    """
    if _inside_task.get():
        return [function(*task) for task in tasks]
    waiting = deque(tasks)
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    quiet = bool(os.environ.get(QUIET_VARIABLE)) or not is_watched

    def results() -> Iterator[Result]:
        # Asked anew after each task, since a core may have come free.
        while waiting and not os.environ.get(SCHEDULER_VARIABLE) and (one_process or worker_count() == 1):
            yield _on_one_thread(function, waiting.popleft())
        if waiting:
            hand_back()
            with _back_end():
                calls = [delayed(_on_one_thread)(function, task) for task in waiting]
                yield from Parallel(return_as="generator", batch_size=1)(calls)

    return list(tqdm(results(), description, total=len(waiting), leave=False, disable=quiet))


def hand_back() -> None:
    """Return to the system the memory that this process has freed, which glibc would keep."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def connect(address: str) -> Any:
    """A client of the Dask scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise RumacroError("--scheduler needs the dask extra: pip install '.[dask]' in a clone.") from None
    try:
        client = Client(address, timeout=_PATIENCE)
    except (OSError, ValueError) as error:
        raise RumacroError(f"No Dask scheduler answers at {address}: {error}") from None
    if not client.nthreads():
        client.close()
        raise RumacroError(f"The Dask scheduler at {address} has no workers.")
    return client


@contextmanager
def _back_end() -> Iterator[None]:
    if address := os.environ.get(SCHEDULER_VARIABLE):
        with connect(address), parallel_config("dask", n_jobs=-1):
            yield
    else:
        with parallel_config(
            "loky", n_jobs=worker_count(), inner_max_num_threads=1, initializer=pass_over_local_matplotlibrc
        ):
            yield


def _on_one_thread(function: Callable[..., Result], task: tuple[Any, ...]) -> Result:
    outside = _inside_task.set(True)
    try:
        with threadpool_limits(1):
            return function(*task)
    finally:
        _inside_task.reset(outside)
        hand_back()
