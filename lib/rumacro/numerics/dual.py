"""Exact first derivatives by forward differentiation.

A `Dual` carries a value and its slopes with respect to named directions. Values and slopes may be numbers
or `tape.Term`s; with the latter, the derivatives come out as formulas that can be replayed.
"""

import math
from collections.abc import Hashable
from typing import Any


class Dual:
    """value + Σ slopes[d]·d, for infinitesimal directions d."""

    __array_ufunc__ = None  # so that a NumPy scalar on the left defers to the methods here

    def __init__(self, value: Any, slopes: dict[Any, Any]) -> None:
        self.value = value
        self.slopes = slopes

    def __add__(self, other: Any) -> "Dual":
        other = _lift(other)
        return _chain(self.value + other.value, (1, self), (1, other))

    def __sub__(self, other: Any) -> "Dual":
        other = _lift(other)
        return _chain(self.value - other.value, (1, self), (-1, other))

    def __rsub__(self, other: Any) -> "Dual":
        return _chain(other - self.value, (-1, self))

    def __neg__(self) -> "Dual":
        return 0 - self

    def __mul__(self, other: Any) -> "Dual":
        other = _lift(other)
        return _chain(self.value * other.value, (other.value, self), (self.value, other))

    def __truediv__(self, other: Any) -> "Dual":
        other = _lift(other)
        ratio = self.value / other.value
        return _chain(ratio, (1 / other.value, self), (-ratio / other.value, other))

    def __rtruediv__(self, other: Any) -> "Dual":
        return _lift(other) / self

    def __pow__(self, exponent: Any) -> "Dual":
        """A positive value to a power that does not vary, or any value to a whole power."""
        if isinstance(exponent, int) and exponent > 0:
            return _chain(self.value**exponent, (exponent * self.value ** (exponent - 1), self))
        power = self.value**exponent
        return _chain(power, (exponent * power / self.value, self))

    __radd__ = __add__
    __rmul__ = __mul__


def exp(x: Any) -> Any:
    """The exponential of a number, a `Term` or a `Dual`."""
    if not isinstance(x, Dual):
        return math.e**x
    value = exp(x.value)
    return _chain(value, (value, x))


def log(x: Any) -> Any:
    """The natural logarithm of a number, a `Term` or a `Dual`."""
    if not isinstance(x, Dual):
        return x.log() if hasattr(x, "log") else math.log(x)
    return _chain(log(x.value), (1 / x.value, x))


def _lift(x: Any) -> Dual:
    return x if isinstance(x, Dual) else Dual(x, {})


def _chain(value: Any, *partials: tuple[Any, Dual]) -> Dual:
    slopes: dict[Hashable, Any] = {}
    for partial, argument in partials:
        for direction, slope in argument.slopes.items():
            slopes[direction] = slopes.get(direction, 0) + partial * slope
    return Dual(value, slopes)
