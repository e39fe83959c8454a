"""Puts finished results in place so that, whatever happens, a reader finds the old or the new ones whole.

Everything is first written to a staging folder on the same disk; what follows is renames alone.
"""

import ctypes
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

_STAGING = ".rumacro-staging-"
_PREVIOUS = ".rumacro-previous-"


@contextmanager
def staging(parent: Path) -> Iterator[Path]:
    """A scratch folder inside `parent`. Those that killed runs left behind are cleared first."""
    parent.mkdir(parents=True, exist_ok=True)
    _recover(parent)
    folder = Path(tempfile.mkdtemp(prefix=f"{_STAGING}{os.getpid()}-", dir=parent))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def replace_folder(new: Path, target: Path) -> None:
    """Move `new` to `target`, replacing what is there."""
    if not target.exists():
        new.rename(target)
    elif not _exchange(new, target):
        previous = target.with_name(_PREVIOUS + target.name)
        target.rename(previous)
        try:
            new.rename(target)
        finally:
            _recover(target.parent)


def _recover(parent: Path) -> None:
    for previous in parent.glob(_PREVIOUS + "*"):
        target = parent / previous.name.removeprefix(_PREVIOUS)
        if target.exists():
            shutil.rmtree(previous)
        else:
            previous.rename(target)
    for stale in parent.glob(_STAGING + "[0-9]*-*"):
        if not psutil.pid_exists(int(stale.name.removeprefix(_STAGING).split("-")[0])):
            shutil.rmtree(stale, ignore_errors=True)


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one system call; False where the system or the disk cannot."""
    if sys.platform not in ("linux", "darwin"):
        return False
    system = ctypes.CDLL(None)
    paths = os.fsencode(first), os.fsencode(second)
    swap, working_directory = 2, -100  # RENAME_EXCHANGE or RENAME_SWAP; AT_FDCWD
    if hasattr(system, "renameat2"):
        return bool(system.renameat2(working_directory, paths[0], working_directory, paths[1], swap) == 0)
    return hasattr(system, "renamex_np") and system.renamex_np(*paths, swap) == 0
