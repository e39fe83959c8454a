"""Type and range checks for the frozen dataclasses that hold parameters."""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import field, fields
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from rumacro.errors import ParameterError

T = TypeVar("T")

PriorChoice = Sequence[str | float]  # (family, mean, s.d.)

_WORDS = {
    PriorChoice: '(family, mean, s.d.), such as ("beta", 0.5, 0.2) or ("inverse gamma", 0.1, "inf")',
    float: "a number",
    int: "a whole number",
    bool: "True or False",
    str: "text",
    NoneType: "None",
}


def within(interval: str, default: T) -> T:
    """A dataclass field whose value, or each of whose elements, lies in an interval such as "(0, 1]"."""
    return field(default=default, metadata={"interval": interval})


def added(default: T, interval: str | None = None) -> T:
    """A field that is newer than some users' notebooks, so that a `parameters` cell may lack it."""
    metadata = {"interval": interval, "added": True}
    if isinstance(default, dict):
        return field(default_factory=default.copy, hash=False, metadata=metadata)  # type: ignore[return-value]
    return field(default=default, metadata=metadata)


def check_fields(instance: Any) -> None:
    """Check each field against its annotation and interval; call it from `__post_init__`.

    Understands float, int, bool, str, Literal, `X | None`, `tuple[X, ...]` and `Mapping[str, X]`. Values
    are stored as the annotated type, so that a list becomes a tuple and 2 becomes 2.0. A `PriorChoice`
    becomes a list and its infinite s.d. "inf", which papermill and JSON can carry.
    """
    owner: type = type(instance)
    for name, kind, interval in _declarations(owner):
        value = getattr(instance, name)
        try:
            converted = _convert(value, kind, interval)
        except TypeError:
            expected = _describe(kind, interval)
            shown = repr(value) if isinstance(value, str) else value
            raise ParameterError(f"{name} is {shown} and must be {expected}.") from None
        if converted is not value:
            object.__setattr__(instance, name, converted)


def from_namespace(settings: type[T], namespace: Mapping[str, Any]) -> T:
    """Collect a dataclass from the variables of a notebook's `parameters` cell."""
    owner: type = settings
    if missing := [
        one.name for one in fields(owner) if one.name not in namespace and "added" not in one.metadata
    ]:
        raise ParameterError(f"the `parameters` cell lacks {', '.join(missing)}.")
    return settings(**{one.name: namespace[one.name] for one in fields(owner) if one.name in namespace})


def interval_of(owner: type, name: str) -> tuple[float, float]:
    """The ends of the interval that a field was declared `within`."""
    interval = next(interval for field_name, _, interval in _declarations(owner) if field_name == name)
    low, high = map(float, (interval or "(-inf, inf)")[1:-1].split(","))
    return low, high


@cache
def _declarations(owner: Any) -> list[tuple[str, Any, str | None]]:
    kinds = get_type_hints(owner)
    return [(item.name, kinds[item.name], item.metadata.get("interval")) for item in fields(owner)]


@cache
def _closed_bounds(interval: str) -> tuple[float, float]:
    low, high = map(float, interval[1:-1].split(","))
    return (
        low if interval[0] == "[" else math.nextafter(low, math.inf),
        high if interval[-1] == "]" else math.nextafter(high, -math.inf),
    )


def _convert(value: Any, kind: Any, interval: str | None) -> Any:
    """The value as `kind`; TypeError if it is not one, or lies outside the interval."""
    if kind is float or kind is int:
        if type(value) is not kind:
            numeric = numbers.Real if kind is float else numbers.Integral
            if isinstance(value, bool) or not isinstance(value, numeric):
                raise TypeError
        low, high = _closed_bounds(interval or "(-inf, inf)")
        if not low <= value <= high:
            raise TypeError
        return kind(value)
    if kind == PriorChoice:
        if not isinstance(value, list | tuple) or len(value) != 3:
            raise TypeError
        family, mean, sd = value
        spread = (
            "inf" if isinstance(sd, str | float) and sd in ("inf", math.inf) else _convert(sd, float, None)
        )
        return [_convert(family, str, None), _convert(mean, float, None), spread]
    origin, options = get_origin(kind), get_args(kind)
    if origin is Mapping:
        if value is None:
            return {}
        if not isinstance(value, Mapping):
            raise TypeError
        return {_convert(name, str, None): _convert(one, options[1], interval) for name, one in value.items()}
    if origin is Literal:
        if isinstance(value, bool) or value not in options:
            raise TypeError
        return options[options.index(value)]
    if origin is tuple:
        elements = value if isinstance(value, list | tuple) else [value]
        if not elements:
            raise TypeError
        return tuple(_convert(element, options[0], interval) for element in elements)
    if origin in (Union, UnionType):
        return None if value is None else _convert(value, options[0], interval)
    if not isinstance(value, kind):
        raise TypeError
    return value


def _describe(kind: Any, interval: str | None) -> str:
    origin, options = get_origin(kind), get_args(kind)
    if origin is Literal:
        return "one of " + ", ".join(map(repr, options))
    if origin is Mapping:
        return f"a dict that gives each name {_describe(options[1], interval)}"
    if origin is tuple:
        return f"a list, each item {_describe(options[0], interval)}"
    if origin in (Union, UnionType):
        return f"{_describe(options[0], interval)}, or None"
    return (_WORDS.get(kind) or f"a {kind.__name__}") + (f" in {interval}" if interval else "")
