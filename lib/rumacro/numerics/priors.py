"""Priors in Dynare's parameterisation, and the unconstrained coordinates in which searches move.

Dynare names a prior by its mean and standard deviation. Its inverse gamma (type 1) is a distribution of a
standard deviation x, with density ∝ x^-(ν+1) exp(-s / 2x²).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from rumacro.errors import ParameterError
from rumacro.numerics.compilation import compiled

_NORMAL, _BETA, _INVERSE_GAMMA = range(3)


@dataclass(frozen=True)
class Prior:
    """One parameter's prior; made by `normal`, `beta` or `inverse_gamma`."""

    family: int
    mean: float
    sd: float
    shape: tuple[float, float]
    log_constant: float
    low: float
    high: float = math.inf

    @property
    def name(self) -> str:
        return ("normal", "beta", "inverse gamma")[self.family]

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        first, second = self.shape
        if self.family == _NORMAL:
            cut = special.ndtr((self.low - first) / second)
            return first + second * special.ndtri(cut + (1 - cut) * probability)
        if self.family == _BETA:
            return special.betaincinv(first, second, probability)
        return np.sqrt(first / 2 / special.gammainccinv(second / 2, probability))

    def density(self, points: np.ndarray) -> np.ndarray:
        alone = JointPrior({"x": self})
        return np.exp([alone.log_density(np.array([point])) for point in points])


def normal(mean: float, sd: float, low: float = -math.inf) -> Prior:
    """A normal prior. As with a bound in Dynare, cutting it at `low` does not rescale the density."""
    if not (sd > 0 and mean > low):
        raise ParameterError(f"A normal prior needs sd > 0 and a mean above {low}; got {mean} and {sd}.")
    return Prior(_NORMAL, mean, sd, (mean, sd), -math.log(sd * math.sqrt(2 * math.pi)), low)


def beta(mean: float, sd: float) -> Prior:
    """A beta prior on (0, 1)."""
    if not (sd > 0 and sd**2 < mean * (1 - mean)):
        raise ParameterError(f"No beta distribution has mean {mean} and standard deviation {sd}.")
    size = mean * (1 - mean) / sd**2 - 1
    a, b = mean * size, (1 - mean) * size
    return Prior(_BETA, mean, sd, (a, b), -float(special.betaln(a, b)), 0.0, 1.0)


def inverse_gamma(mean: float, degrees: float = 2.0) -> Prior:
    """An inverse gamma of type 1. Two degrees of freedom are Dynare's `inv_gamma_pdf, mean, inf`."""
    if not (mean > 0 and degrees > 1):
        raise ParameterError(f"An inverse gamma needs mean > 0 and degrees > 1; got {mean} and {degrees}.")
    s = 2 * mean**2 * math.exp(2 * (math.lgamma(degrees / 2) - math.lgamma((degrees - 1) / 2)))
    sd = math.sqrt(s / (degrees - 2) - mean**2) if degrees > 2 else math.inf
    constant = math.log(2) - math.lgamma(degrees / 2) + degrees / 2 * math.log(s / 2)
    return Prior(_INVERSE_GAMMA, mean, sd, (s, degrees), constant, 0.0)


class JointPrior:
    """Independent priors on named parameters x, and a smooth map to them from all of z-space.

    The map is chosen to make z nearly normal: the normal distribution function for a beta prior (the
    logistic would leave exponential tails), the exponential for an inverse gamma, and the softplus for a
    normal prior that is cut.
    """

    def __init__(self, marginals: Mapping[str, Prior]) -> None:
        self.marginals = dict(marginals)
        self.names = list(marginals)
        self._table = np.array([(p.family, *p.shape, p.log_constant, p.low) for p in marginals.values()])

    def draw(self, rng: np.random.Generator, tail: float = 0.0) -> np.ndarray:
        """A draw of x; `tail` is the probability left out at each end of each marginal."""
        return np.array([p.quantile(rng.uniform(tail, 1 - tail, 1))[0] for p in self.marginals.values()])

    def constrain(self, z: np.ndarray) -> tuple[np.ndarray, float, float]:
        """x, its log prior density, and log |dx/dz|."""
        return _constrain(z, self._table)

    def unconstrain(self, x: np.ndarray) -> np.ndarray:
        """The z of a point strictly inside the support."""
        z = np.empty(len(x))
        for i, (value, p) in enumerate(zip(x, self.marginals.values(), strict=True)):
            if not p.low < value < p.high:
                raise ParameterError(f"{self.names[i]} is {value}; its prior lives on ({p.low}, {p.high}).")
            if p.family == _BETA:
                z[i] = special.ndtri(value)
            elif p.family == _INVERSE_GAMMA:
                z[i] = math.log(value)
            elif p.low == -math.inf:
                z[i] = value / p.sd
            else:
                above = (value - p.low) / p.sd
                z[i] = above + math.log(-math.expm1(-above))
        return z

    def log_density(self, x: np.ndarray) -> float:
        inside = all(p.low < value < p.high for value, p in zip(x, self.marginals.values(), strict=True))
        return self.constrain(self.unconstrain(x))[1] if inside else -math.inf


@compiled
def _constrain(z: np.ndarray, table: np.ndarray) -> tuple[np.ndarray, float, float]:
    x = np.empty(len(z))
    log_prior = log_jacobian = 0.0
    for i in range(len(z)):
        family, first, second, low = table[i, 0], table[i, 1], table[i, 2], table[i, 4]
        log_prior += table[i, 3]
        if family == _INVERSE_GAMMA:
            x[i] = math.exp(z[i])
            log_prior -= (second + 1) * z[i] + first / (2 * x[i] * x[i])
            log_jacobian += z[i]
        elif family == _BETA:
            x[i], rest = math.erfc(-z[i] / math.sqrt(2)) / 2, math.erfc(z[i] / math.sqrt(2)) / 2
            log_prior += (first - 1) * np.log(x[i]) + (second - 1) * np.log(rest)
            log_jacobian -= (z[i] * z[i] + math.log(2 * math.pi)) / 2
        else:
            x[i] = second * z[i]
            log_jacobian += math.log(second)
            if low > -math.inf:
                softplus = max(z[i], 0.0) + math.log1p(math.exp(-abs(z[i])))
                x[i] = low + second * softplus
                log_jacobian += z[i] - softplus
            log_prior -= 0.5 * ((x[i] - first) / second) ** 2
    return x, log_prior, log_jacobian
