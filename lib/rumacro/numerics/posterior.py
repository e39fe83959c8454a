"""A prior and a likelihood, seen from unconstrained coordinates."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rumacro.errors import ModelError
from rumacro.numerics.priors import JointPrior

_HOPELESS = -1e4  # a log prior that no likelihood could make up for, and whose arithmetic may overflow
_STEP = 1e-5


@dataclass(frozen=True)
class Posterior:
    """A point at which `log_likelihood` raises `ModelError` has no posterior mass.

    `score` gives the log likelihood with its gradient. Without it, slopes are central differences.
    """

    prior: JointPrior
    log_likelihood: Callable[[np.ndarray], float]
    score: Callable[[np.ndarray], tuple[float, np.ndarray]] | None = None

    def height(self, z: np.ndarray) -> float:
        """log prior + log likelihood of the parameters x(z): what a posterior mode maximises."""
        x, log_prior, _ = self.prior.constrain(z)
        return self._with_likelihood(x, log_prior)

    def log_density(self, z: np.ndarray) -> float:
        """The unnormalised log density of z itself: what a sampler explores."""
        x, log_prior, log_jacobian = self.prior.constrain(z)
        return self._with_likelihood(x, log_prior + log_jacobian)

    def ascent(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        """The height and its gradient in z, which is zero where the height is -inf."""
        if self.score is None:
            return self._by_differences(z)
        x, log_prior, _ = self.prior.constrain(z)
        if log_prior > _HOPELESS:
            with suppress(ModelError):
                value, by_x = self.score(x)
                slopes = self.prior.slopes(z)
                gradient = by_x * slopes[0] + slopes[1]
                if math.isfinite(value + gradient.sum()):
                    return log_prior + value, gradient
        return -math.inf, np.zeros(len(z))

    def gradient(self, z: np.ndarray) -> np.ndarray:
        """Of `log_density`, at a point where that is finite."""
        return self.ascent(z)[1] + self.prior.slopes(z)[2]

    def _by_differences(self, z: np.ndarray) -> tuple[float, np.ndarray]:
        if (height := self.height(z)) == -math.inf:
            return height, np.zeros(len(z))
        rises = np.array([self.height(z + move) - self.height(z - move) for move in _STEP * np.eye(len(z))])
        return height, np.where(np.isfinite(rises), rises, 0.0) / (2 * _STEP)

    def _with_likelihood(self, x: np.ndarray, log_prior: float) -> float:
        if not log_prior > _HOPELESS:
            return -math.inf
        try:
            total = log_prior + self.log_likelihood(x)
        except ModelError:
            return -math.inf
        return total if math.isfinite(total) else -math.inf
