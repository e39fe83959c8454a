"""Compiles a function with numba, into a cache that is never stale.

A kernel contains the functions that it calls and the constants that it reads, but numba checks only the
kernel's own file. Here the cache is keyed on the text of every module that the file imports from its
package, directly or not. An entry that cannot be read is compiled again.
"""

import ast
import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache, partial
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile

__all__ = ["compiled"]


def compiled(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """A decorator in place of `njit(cache=True)`; `options` go to `njit`.

    No fast math: NaN is how a kernel reports a singular matrix, and reordered sums would let the last
    digit depend on how the cache was filled.
    """
    if function is None:
        return partial(compiled, **options)
    kernel = njit(function, error_model="numpy", **options)
    if kernel is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        kernel._cache = _Cache(function)
    return kernel


class _Cache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(self._cache_path, self._impl.filename_base, _digest(function.__module__))

    def _load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super()._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            return None


class _Files(IndexDataCacheFile):
    """Each entry says what it was compiled for, since two processes may race for one file name."""

    def save(self, key: Any, data: Any) -> None:
        payload = self._dump(data)
        super().save(key, (self._source_stamp, key, hashlib.sha256(payload).digest(), payload))

    def load(self, key: Any) -> Any:
        if (entry := super().load(key)) is None:
            return None
        *label, payload = entry
        is_whole = label == [self._source_stamp, key, hashlib.sha256(payload).digest()]
        return pickle.loads(payload) if is_whole else None

    def _load_index(self) -> Any:
        try:
            return super()._load_index()
        except Exception:  # as above; the next save writes a new index
            return {}


def _digest(module: str) -> str:
    """Of the module's text, and that of all that it imports from its own package or from this one."""
    packages = {name.partition(".")[0] for name in (module, __name__)}
    texts: dict[str, bytes] = {}
    waiting = [module, __name__]
    while waiting:
        name = waiting.pop()
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and name not in texts and name.partition(".")[0] in packages:
            texts[name] = Path(file).read_bytes()
            for source, member in _imports(texts[name], sys.modules[name].__package__):
                waiting.append(f"{source}.{member}" if f"{source}.{member}" in sys.modules else source)
    return hashlib.sha256(b"\0".join(texts[name] for name in sorted(texts))).hexdigest()


@cache
def _imports(text: bytes, package: str | None) -> list[tuple[str, str]]:
    """The (module, member) of each import at the top level: a kernel can reach no other."""
    found = []
    for node in ast.parse(text).body:
        if isinstance(node, ast.Import):
            found += [(alias.name, "") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            found += [(source, alias.name) for alias in node.names]
    return found
