"""Names that a module hands on from another, which is imported only when one of them is asked for."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def deferred(module: str, source: str, *names: str) -> Callable[[str], Any]:
    """A `__getattr__` for `module` that takes `names` from the module `source`."""

    def get(name: str) -> Any:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(source), name)

    return get


def released(module: str, *names: str, **renamed: str) -> Callable[[str], Any]:
    """A `__getattr__` for `module` that takes `names`, and the values of `renamed`, from released.py."""
    kept = {name: name for name in names} | renamed
    get = deferred(module, f"{__package__}.released", *kept.values())
    return lambda name: get(kept.get(name, name))
