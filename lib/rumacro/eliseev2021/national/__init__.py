"""The general equilibrium model of the national economy and its estimation."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rumacro.eliseev2021.national.inference import estimate

__all__ = ["estimate"]


def __getattr__(name: str) -> Any:
    # On demand, so that the explorer and the command line do not wait for ArviZ and numba.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.inference"), name)
