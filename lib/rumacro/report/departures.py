"""How a run differs from its paper: in its parameters, its data or its machine."""

from dataclasses import asdict
from typing import Any

from rumacro.datasets import seasonal

SEASONALLY_ADJUSTED = ("polbin2014", "ponomareva2012")


def of_settings(settings: Any) -> list[str]:
    """Each value that is not the default, but for the seed."""
    values, defaults = asdict(settings), asdict(type(settings)())
    return [
        f"{name} = {values[name]}" for name in values if name != "seed" and values[name] != defaults[name]
    ]


def of_machine(paper: str) -> list[str]:
    if paper in SEASONALLY_ADJUSTED and seasonal.method() == "STL":
        return ["STL in place of X-13, which has no binary here"]
    return []
