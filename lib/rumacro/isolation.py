"""Keeps the user's settings, and libraries' announcements, out of a batch run and all its processes."""

import os
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib import import_module
from pathlib import Path

__all__: list[str] = []

_EMPTY_RC = Path(__file__).resolve().with_name("matplotlibrc")
_VARIABLES = {
    # One BLAS thread: our matrices are small, and sums then do not depend on the number of cores.
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # glibc otherwise keeps freed arrays of up to 32 MB, and Arrow a pool of its own, in every process.
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "MALLOC_MMAP_THRESHOLD_": str(2 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(16 * 2**20),
    "MATPLOTLIBRC": str(_EMPTY_RC),
    "MPLBACKEND": "",
    # Once a day ArviZ announces its next version, to whichever process imports it first.
    "PYTHONWARNINGS": "ignore::FutureWarning:arviz",
}


@contextmanager
def batch_environment() -> Iterator[None]:
    """Inside it, this process and those that it starts are isolated. Enter it before NumPy loads."""
    before = {name: os.environ.get(name) for name in _VARIABLES}
    os.environ.update(_VARIABLES)
    try:
        pass_over_local_matplotlibrc()
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def pass_over_local_matplotlibrc() -> None:
    """Matplotlib prefers a file in the working folder to MATPLOTLIBRC, so load it from another folder."""
    is_batch = os.environ.get("MATPLOTLIBRC") == str(_EMPTY_RC)
    if is_batch and "matplotlib" not in sys.modules and Path(_EMPTY_RC.name).is_file():
        with chdir(_EMPTY_RC.parent):
            import_module("matplotlib")
