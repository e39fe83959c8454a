"""Priors in Dynare's parameterisation, and the unconstrained coordinates in which searches move.

Dynare names a prior by its mean and standard deviation. Its inverse gamma (type 1) is a distribution of a
standard deviation x, with density ∝ x^-(ν+1) exp(-s / 2x²). As with a bound in Dynare, cutting a prior
does not rescale its density.
"""

import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import optimize, special

from rumacro.errors import ParameterError, unknown_name
from rumacro.numerics.compilation import compiled

FAMILIES = ("normal", "beta", "inverse gamma", "gamma", "uniform")
_NORMAL, _BETA, _INVERSE_GAMMA, _GAMMA, _UNIFORM = range(5)


@dataclass(frozen=True)
class Prior:
    """One parameter's prior; made by `from_moments` or by the function of its family.

    `mean` and `sd` are those of the distribution before it is cut to (`low`, `high`).
    """

    family: int
    mean: float
    sd: float
    shape: tuple[float, float]
    log_constant: float
    low: float
    high: float = math.inf

    @property
    def name(self) -> str:
        return FAMILIES[self.family]

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    def cut(self, low: float = -math.inf, high: float = math.inf) -> "Prior":
        """The same density, on the part of its support that lies between the bounds."""
        if not low < self.mean < high:
            raise ParameterError(f"The mean of the prior, {self.mean}, must lie in ({low:g}, {high:g}).")
        return replace(self, low=max(low, self.low), high=min(high, self.high))

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        first, second = self.shape
        below, above = self._mass_below(self.low), self._mass_below(self.high)
        uncut = below + (above - below) * probability
        if self.family == _NORMAL:
            return first + second * special.ndtri(uncut)
        if self.family == _BETA:
            return special.betaincinv(first, second, uncut)
        if self.family == _GAMMA:
            return second * special.gammaincinv(first, uncut)
        if self.family == _UNIFORM:
            return first + (second - first) * uncut
        return np.sqrt(first / 2 / special.gammainccinv(second / 2, uncut))

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """At an array of any shape; -inf outside the support."""
        points = np.asarray(points, dtype=float)
        inside = (self.low < points) & (points < self.high)
        x, (first, second) = np.where(inside, points, self.mean), self.shape
        if self.family == _NORMAL:
            kernel = -0.5 * ((x - first) / second) ** 2
        elif self.family == _BETA:
            kernel = (first - 1) * np.log(x) + (second - 1) * np.log1p(-x)
        elif self.family == _GAMMA:
            kernel = (first - 1) * np.log(x) - x / second
        elif self.family == _UNIFORM:
            kernel = np.zeros_like(x)
        else:
            with np.errstate(divide="ignore", over="ignore"):  # so near zero that the density is 0
                kernel = -(second + 1) * np.log(x) - first / (2 * x * x)
        return np.where(inside, self.log_constant + kernel, -np.inf)

    def density(self, points: np.ndarray) -> np.ndarray:
        return np.exp(self.log_density(points))

    def _mass_below(self, bound: float) -> float:
        first, second = self.shape
        if self.family == _NORMAL:
            return float(special.ndtr((bound - first) / second))
        if self.family == _BETA:
            return float(special.betainc(first, second, bound))
        if self.family == _GAMMA:
            return float(special.gammainc(first, bound / second))
        if self.family == _UNIFORM:
            return (bound - first) / (second - first)
        return float(special.gammaincc(second / 2, first / 2 / bound**2)) if bound > 0 else 0.0


def normal(mean: float, sd: float, low: float = -math.inf) -> Prior:
    """A normal prior, cut at `low`."""
    if not (0 < sd < math.inf and low < mean < math.inf):
        above = f" and a mean above {low}" if low > -math.inf else ""
        raise ParameterError(f"A normal prior needs a finite sd > 0{above}; got mean {mean} and sd {sd}.")
    return Prior(_NORMAL, mean, sd, (mean, sd), -math.log(sd * math.sqrt(2 * math.pi)), low)


def beta(mean: float, sd: float) -> Prior:
    """A beta prior on (0, 1)."""
    if not (0 < mean < 1 and 0 < sd < math.sqrt(mean * (1 - mean))):
        need = (
            f"at that mean, 0 < sd < {math.sqrt(mean * (1 - mean)):.3g}" if 0 < mean < 1 else "0 < mean < 1"
        )
        raise ParameterError(f"No beta distribution has mean {mean} and standard deviation {sd}: {need}.")
    size = mean * (1 - mean) / sd**2 - 1
    a, b = mean * size, (1 - mean) * size
    return Prior(_BETA, mean, sd, (a, b), -float(special.betaln(a, b)), 0.0, 1.0)


def gamma(mean: float, sd: float) -> Prior:
    """A gamma prior on (0, ∞)."""
    if not (0 < mean < math.inf and 0 < sd < math.inf):
        raise ParameterError(f"A gamma prior needs a finite mean > 0 and sd > 0; got {mean} and {sd}.")
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    return Prior(_GAMMA, mean, sd, (shape, scale), -math.lgamma(shape) - shape * math.log(scale), 0.0)


def uniform(mean: float, sd: float) -> Prior:
    """A uniform prior on mean ± √3 sd."""
    low, high = mean - math.sqrt(3) * sd, mean + math.sqrt(3) * sd
    if not -math.inf < low < mean < high < math.inf:
        raise ParameterError(f"A uniform prior needs a finite mean and sd > 0; got {mean} and {sd}.")
    return Prior(_UNIFORM, mean, sd, (low, high), -math.log(high - low), low, high)


def inverse_gamma(mean: float, degrees: float = 2.0, *, sd: float | None = None) -> Prior:
    """An inverse gamma of type 1, by its degrees of freedom or its `sd`. Two degrees are an `sd` of inf."""
    if sd is not None:
        if not (0 < mean < math.inf and sd >= 1e-4 * mean):
            raise ParameterError(
                f"An inverse gamma needs mean > 0 and sd ≥ mean / 10,000; got {mean} and {sd}."
            )
        return replace(inverse_gamma(mean, _degrees(sd / mean)), sd=sd)
    if not (mean > 0 and degrees > 1):
        raise ParameterError(f"An inverse gamma needs mean > 0 and degrees > 1; got {mean} and {degrees}.")
    s = mean**2 * _scale(degrees)
    spread = math.sqrt(max(s / (degrees - 2) - mean**2, 0.0)) if degrees > 2 else math.inf
    constant = math.log(2) - math.lgamma(degrees / 2) + degrees / 2 * math.log(s / 2)
    return Prior(_INVERSE_GAMMA, mean, spread, (s, degrees), constant, 0.0)


def _scale(degrees: float) -> float:
    """The s of an inverse gamma with mean 1."""
    return 2 * float(special.poch((degrees - 1) / 2, 0.5)) ** 2


def _degrees(sd: float) -> float:
    """The ν of an inverse gamma with mean 1, whose second moment is s / (ν - 2)."""
    if sd > 1e7:
        return 2.0
    return optimize.brentq(lambda nu: _scale(nu) - (nu - 2) * (1 + sd**2), 2, 3 + 1 / sd**2, xtol=1e-14)


def from_moments(family: str, mean: float, sd: float) -> Prior:
    """The prior (family, mean, s.d.). Dynare's own names, such as `inv_gamma_pdf`, are understood too."""
    name = family.casefold().removesuffix("_pdf").replace("_", " ").replace("-", " ")
    name = "inverse gamma" if name in ("inv gamma", "inv gamma1", "invgamma") else name
    if name not in FAMILIES:
        raise ParameterError(unknown_name("family of priors", family, FAMILIES))
    try:
        if name == "inverse gamma":
            return inverse_gamma(mean, sd=sd)
        return {"normal": normal, "beta": beta, "gamma": gamma, "uniform": uniform}[name](mean, sd)
    except ParameterError:
        raise
    except (ArithmeticError, ValueError):  # an overflow, or the log of an underflow
        raise ParameterError(f"No {name} prior can be computed with mean {mean} and sd {sd}.") from None


def revised(
    defaults: Mapping[str, Prior],
    priors: Mapping[str, Sequence[Any] | Prior] | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
) -> dict[str, Prior]:
    """`defaults` in their order, less the `fixed` names, with each (family, mean, s.d.) of `priors` put in.

    A new prior is cut to the parameter's `bounds`, by default the support of the prior that it replaces.
    An infinite s.d. may be written "inf".
    """
    priors, fixed = {} if priors is None else priors, {} if fixed is None else fixed
    for label, given, example in (("priors", priors, '("beta", 0.5, 0.2)'), ("fixed", fixed, "0.5")):
        if not isinstance(given, Mapping):
            raise ParameterError(f'{label} is {given!r} and must be a dict such as {{"name": {example}}}.')
        for name in given:
            if name not in defaults:
                raise ParameterError(f"{label}: {unknown_name('parameter', str(name), defaults)}")
    for name, value in fixed.items():
        if name in priors:
            raise ParameterError(f"{name} is both fixed and given a prior. Leave it out of one of the two.")
        check_fixed(name, value)
    if defaults and len(fixed) == len(defaults):
        raise ParameterError("Every parameter is fixed, so there is nothing to estimate.")
    chosen = {name: prior for name, prior in defaults.items() if name not in fixed}
    for name, choice in priors.items():
        chosen[name] = as_prior(name, choice, *(bounds or {}).get(name, defaults[name].support))
    return chosen


def as_prior(name: str, choice: Any, low: float = -math.inf, high: float = math.inf) -> Prior:
    """A `Prior`, or (family, mean, s.d.), cut to the bounds of the parameter `name`."""
    try:
        match choice:
            case Prior():
                return choice.cut(low, high)
            case [str(family), mean, sd] if _is_number(mean) and (_is_number(sd) or sd == "inf"):
                return from_moments(family, float(mean), float(sd)).cut(low, high)
        raise ParameterError('A prior is (family, mean, s.d.), such as ("beta", 0.5, 0.2).')
    except ParameterError as error:
        raise ParameterError(f"The prior of {name}, {choice!r}, is impossible. {error}") from None


def check_fixed(name: str, value: Any) -> None:
    if not (_is_number(value) and math.isfinite(value)):
        raise ParameterError(f"{name} is fixed at {value!r}, which must be a finite number.")


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


class JointPrior:
    """Independent priors on named parameters x, and a smooth map to them from all of z-space.

    The map is chosen to make z nearly normal: the normal distribution function between two bounds (the
    logistic would leave exponential tails), the exponential for a gamma or an inverse gamma, and the
    softplus for a normal prior that is cut on one side.
    """

    def __init__(self, marginals: Mapping[str, Prior]) -> None:
        self.marginals = dict(marginals)
        self.names = list(marginals)
        self._table = np.array(
            [(p.family, *p.shape, p.log_constant, p.low, p.high) for p in marginals.values()], dtype=float
        )

    def draw(self, rng: np.random.Generator, tail: float = 0.0) -> np.ndarray:
        """A draw of x; `tail` is the probability left out at each end of each marginal."""
        return np.array([p.quantile(rng.uniform(tail, 1 - tail, 1))[0] for p in self.marginals.values()])

    def constrain(self, z: np.ndarray) -> tuple[np.ndarray, float, float]:
        """x, its log prior density, and log |dx/dz|."""
        return _constrain(z, self._table)

    def constrain_all(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`constrain` at each row of (draws, n)."""
        return _constrain_all(np.ascontiguousarray(points), self._table)

    def slopes(self, z: np.ndarray) -> np.ndarray:
        """(3, n): the derivatives of the three results of `constrain` by each coordinate of z."""
        return _slopes(z, self._table)

    def unconstrain(self, x: np.ndarray) -> np.ndarray:
        """The z of a point strictly inside the support."""
        z = np.empty(len(x))
        for i, (value, p) in enumerate(zip(x, self.marginals.values(), strict=True)):
            if not p.low < value < p.high:
                raise ParameterError(f"{self.names[i]} is {value}; its prior lives on ({p.low}, {p.high}).")
            if math.isfinite(p.high - p.low):
                z[i] = special.ndtri((value - p.low) / (p.high - p.low))
            elif p.family != _NORMAL:
                z[i] = math.log(value - p.low)
            elif p.support == (-math.inf, math.inf):
                z[i] = value / p.sd
            else:
                inside = min(value - p.low, p.high - value) / p.sd
                z[i] = (inside + math.log(-math.expm1(-inside))) * (1 if p.high == math.inf else -1)
        return z

    def log_density(self, x: np.ndarray) -> float:
        return float(sum(p.log_density(value) for value, p in zip(x, self.marginals.values(), strict=True)))


@compiled
def _coordinate(z: float, row: np.ndarray) -> tuple[float, float, float, float, float]:
    """x, log p(x), log dx/dz, and the derivatives by z of the last two."""
    family, first, second, log_prior, low, high = row[0], row[1], row[2], row[3], row[4], row[5]
    to_one = 0.0  # 1 - x, without the cancellation that would lose a beta prior's upper tail
    if math.isfinite(high - low):
        x = low + (high - low) * math.erfc(-z / math.sqrt(2)) / 2
        to_one = 1 - high + (high - low) * math.erfc(z / math.sqrt(2)) / 2
        log_slope, bend = math.log((high - low) / math.sqrt(2 * math.pi)) - z * z / 2, -z
    elif family != _NORMAL:
        x, log_slope, bend = low + math.exp(z), z, 1.0
    elif low == -math.inf and high == math.inf:
        x, log_slope, bend = second * z, math.log(second), 0.0
    else:
        side, bound = (1.0, low) if high == math.inf else (-1.0, high)
        softplus = max(side * z, 0.0) + math.log1p(math.exp(-abs(z)))
        x = bound + side * second * softplus
        log_slope, bend = math.log(second) + side * z - softplus, side * math.exp(-softplus)

    score = 0.0
    if family == _NORMAL:
        log_prior -= 0.5 * ((x - first) / second) ** 2
        score = (first - x) / second**2
    elif family == _BETA:
        log_prior += (first - 1) * np.log(x) + (second - 1) * np.log(to_one)
        score = (first - 1) / x - (second - 1) / to_one
    elif family == _GAMMA:
        log_prior += (first - 1) * np.log(x) - x / second
        score = (first - 1) / x - 1 / second
    elif family == _INVERSE_GAMMA:
        log_prior -= (second + 1) * np.log(x) + first / (2 * x * x)
        score = (first / (x * x) - second - 1) / x
    return x, log_prior, log_slope, score * math.exp(log_slope), bend


@compiled
def _constrain(z: np.ndarray, table: np.ndarray) -> tuple[np.ndarray, float, float]:
    x = np.empty(len(z))
    log_prior = log_jacobian = 0.0
    for i in range(len(z)):
        x[i], density, log_slope, _, _ = _coordinate(z[i], table[i])
        log_prior += density
        log_jacobian += log_slope
    return x, log_prior, log_jacobian


@compiled
def _constrain_all(points: np.ndarray, table: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    x, log_prior, log_jacobian = np.empty_like(points), np.empty(len(points)), np.empty(len(points))
    for row in range(len(points)):
        values, log_prior[row], log_jacobian[row] = _constrain(points[row], table)
        for i in range(len(values)):
            x[row, i] = values[i]
    return x, log_prior, log_jacobian


@compiled
def _slopes(z: np.ndarray, table: np.ndarray) -> np.ndarray:
    slopes = np.empty((3, len(z)))
    for i in range(len(z)):
        _, _, log_slope, slopes[1, i], slopes[2, i] = _coordinate(z[i], table[i])
        slopes[0, i] = math.exp(log_slope)
    return slopes
