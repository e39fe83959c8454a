"""Exhibits, the scorecard, the plot style and the site."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rumacro.report.notebook import Report, reserve_verdict
    from rumacro.report.scorecard import published

__all__ = ["Report", "published", "reserve_verdict"]


def __getattr__(name: str) -> Any:
    # On demand, so that the command line and the workers do not wait for the plotting libraries.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'scorecard' if name == 'published' else 'notebook'}"), name)
