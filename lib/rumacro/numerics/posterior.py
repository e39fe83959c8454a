"""A prior and a likelihood, seen from unconstrained coordinates."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rumacro.errors import ModelError
from rumacro.numerics.priors import JointPrior


@dataclass(frozen=True)
class Posterior:
    """A point at which `log_likelihood` raises `ModelError` has no posterior mass."""

    prior: JointPrior
    log_likelihood: Callable[[np.ndarray], float]

    def height(self, z: np.ndarray) -> float:
        """log prior + log likelihood of the parameters x(z): what a posterior mode maximises."""
        x, log_prior, _ = self.prior.constrain(z)
        return self._with_likelihood(x, log_prior)

    def log_density(self, z: np.ndarray) -> float:
        """The unnormalised log density of z itself: what a sampler explores."""
        x, log_prior, log_jacobian = self.prior.constrain(z)
        return self._with_likelihood(x, log_prior + log_jacobian)

    def _with_likelihood(self, x: np.ndarray, log_prior: float) -> float:
        if not log_prior > -1e4:  # no likelihood could make up for it, and its arithmetic may overflow
            return -math.inf
        try:
            total = log_prior + self.log_likelihood(x)
        except ModelError:
            return -math.inf
        return total if math.isfinite(total) else -math.inf
