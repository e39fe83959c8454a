"""The likelihood of (81), at many points at once.

With weight b on the producer's cost, the shocks are ε = (I − λW)φ and

    log L = log|I − λW| − n log b − n/2 log 2πσ² − ε'ε / 2σ².

The markups φ combine four vectors: goods inflation, services inflation, relative costs and ones. So ε'ε
is a quadratic form in their moments and those of their neighbours' averages, whatever the number of regions.
"""

import math

import numpy as np
from scipy import special

from rumacro.eliseev2021.regional import equations
from rumacro.eliseev2021.regional.equations import Coefficients, Regressors
from rumacro.numerics.priors import Prior
from rumacro.numerics.spatial import real_eigenvalues

_LOG_2PI = math.log(2 * math.pi)


class Likelihood:
    """Each parameter is an array (points,)."""

    def __init__(self, goods_inflation: np.ndarray, x: Regressors, weights: np.ndarray) -> None:
        own = np.array([goods_inflation, x.services_inflation, x.relative_cost])
        vectors = np.vstack([own, own @ weights.T])
        self._means = vectors.mean(axis=1)
        self._root = np.linalg.qr((vectors - self._means[:, None]).T, mode="r")
        self._eigenvalues = real_eigenvalues(weights)
        self._n = len(weights)
        # A linear equation evaluated at unit vectors gives its own coefficients, after its constant.
        self._goods, services, cost = np.eye(4)[1:, :, None]
        self._regressors = x._replace(services_inflation=services, relative_cost=cost)

    def __call__(self, p: Coefficients) -> np.ndarray:
        return self._density(p, *self._shocks(p))

    def with_intercept(self, p: Coefficients, prior: Prior) -> tuple[np.ndarray, np.ndarray]:
        """For a `p.mu_t` that is a standard normal score: μ_T, and the likelihood in that coordinate.

        μ_T loses its identification as λ nears 1, a funnel that would trap a sampler. But the likelihood is
        a bell in μ_T, so we map the score onto that bell, times one for the prior, cut to its support. Under
        a uniform or normal prior the score is then independent of the rest; under any, the map is exact.
        """
        mean, squares = self._shocks(p._replace(mu_t=0.0))
        loading = 1 - p.lambda_t  # (I − λW)1 = (1 − λ)1
        before = 0.0 if prior.name == "uniform" else prior.sd**-2
        precision = self._n * (loading / p.sigma_eps) ** 2 + before
        centre = (self._n * loading * mean / p.sigma_eps**2 + before * prior.mean) / precision
        sd = precision**-0.5
        t, log_mass = _truncated_normal(p.mu_t, (prior.low - centre) / sd, (prior.high - centre) / sd)
        mu_t = centre + sd * t
        proposed = -(t**2 + _LOG_2PI) / 2 - np.log(sd) - log_mass
        return mu_t, self._density(p, mean - loading * mu_t, squares) + prior.log_density(mu_t) - proposed

    def _shocks(self, p: Coefficients) -> tuple[np.ndarray, np.ndarray]:
        """The mean of ε over the regions, and its sum of squares around that."""
        constant, *at_units = equations.regional_markup(p, self._regressors, self._goods)
        slopes = np.array(at_units) - constant
        loadings = np.vstack([slopes, -p.lambda_t * slopes])
        return self._means @ loadings + (1 - p.lambda_t) * constant, ((self._root @ loadings) ** 2).sum(
            axis=0
        )

    def _density(self, p: Coefficients, mean: np.ndarray, squares: np.ndarray) -> np.ndarray:
        determinant = (1 - np.multiply.outer(self._eigenvalues, p.lambda_t)).prod(axis=0)
        scale = np.log(equations.producer_weight(p) * p.sigma_eps) + _LOG_2PI / 2
        return np.log(determinant) - self._n * scale - (squares + self._n * mean**2) / (2 * p.sigma_eps**2)


def _truncated_normal(score: np.ndarray, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The standard normal cut to (low, high): its quantile at Φ(score), and the log of its mass.

    SciPy's `truncnorm.ppf` gives the same, but far more slowly.
    """
    side = np.where(low > -high, -1.0, 1.0)  # only the lower tail keeps its digits
    below, above = special.log_ndtr(np.sort([side * low, side * high], axis=0))
    log_mass = above + np.log(-np.expm1(below - above))
    return side * special.ndtri_exp(np.logaddexp(below, log_mass + special.log_ndtr(side * score))), log_mass
