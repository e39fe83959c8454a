"""Replications of four Russian-language papers on the macroeconomics of Russia."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rumacro.datasets.readers.regional import read_regional
    from rumacro.datasets.readers.series import read_series

__all__ = ["read_regional", "read_series"]

# Loaded on first use, so that `import rumacro` and the command line do not wait for pandas.
_LAZY = {"read_regional": "regional", "read_series": "series"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"rumacro.datasets.readers.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
