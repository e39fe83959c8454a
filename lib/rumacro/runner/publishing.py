"""Puts finished results in place so that, whatever happens, a reader finds the old or the new ones whole.

Everything is first written beside its target, on the same file system; what follows is renames alone.
"""

import ctypes
import errno
import os
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

from rumacro.errors import RumacroError

_STAGING = ".rumacro-staging-"
_PREVIOUS = ".rumacro-previous-"
# The target is a mount point, or lies in a lower layer of a container's image.
_IMMOVABLE = (errno.EXDEV, errno.EBUSY)


class PartlyPublishedError(RumacroError):
    """Some targets were replaced and some were not; the message says which."""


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


def publish(new: Path, target: Path, texts: Mapping[Path, str]) -> None:
    """Replace a folder, and then the files that describe it, which may lie on other file systems."""
    with ExitStack() as stack:
        staged = {}
        for file, text in texts.items():
            staged[file] = stack.enter_context(staging(file.resolve().parent)) / file.name
            staged[file].write_text(text, encoding="utf-8", newline="\n")
        stack.enter_context(_uninterrupted())
        replace_folder(new, target)
        failures = []
        for file, written in staged.items():
            try:
                _replace_file(written, file.resolve())
            except OSError as error:
                failures.append(f"{file} ({error.strerror})")
    if failures:
        raise PartlyPublishedError(f"{target} is new, but these were not updated: {', '.join(failures)}.")


def replace_folder(new: Path, target: Path) -> None:
    """Move `new` to `target`, replacing what is there."""
    if not target.exists():
        new.rename(target)
    elif target.is_symlink():
        _replace_contents(new, target)
    elif not _exchange(new, target):
        previous = target.with_name(_PREVIOUS + target.name)
        try:
            target.rename(previous)
        except OSError as error:
            if error.errno not in _IMMOVABLE:
                raise
            _replace_contents(new, target)
            return
        try:
            new.rename(target)
        finally:
            _recover(target.parent)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C and a polite kill take effect afterwards. They only ever interrupt the main thread."""
    received = []
    kinds = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {kind: signal.signal(kind, lambda number, _: received.append(number)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler)
        if received:
            signal.raise_signal(received[0])


def _replace_contents(new: Path, target: Path) -> None:
    """For a folder that cannot be renamed. All is copied in first, so that a full disk still does no harm."""
    with staging(target) as stage:
        copy = Path(shutil.copytree(new, stage / "new"))
        stale = {file for file in target.iterdir() if file != stage}
        try:
            for file in sorted(copy.iterdir()):
                stale.discard(old := target / file.name)
                if old.is_dir():
                    _remove(old)
                _replace_file(file, old)
            for file in stale:
                _remove(file)
        except OSError as error:
            raise PartlyPublishedError(f"{target} mixes old and new files ({error}). Run again.") from None


def _replace_file(new: Path, target: Path) -> None:
    try:
        new.replace(target)
    except OSError as error:
        if error.errno not in _IMMOVABLE:
            raise
        shutil.copyfile(new, target)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink()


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
