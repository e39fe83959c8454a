"""Log marginal densities of the data from simulation. Laplace's approximation is in `mode`."""

import math

import numpy as np
from scipy import special


def importance_sampling(log_weights: np.ndarray) -> tuple[float, float]:
    """log mean(p/q) over independent draws from q, and its standard error by the delta method."""
    weights = np.exp(log_weights - log_weights.max())
    error = weights.std(ddof=1) / weights.mean() / math.sqrt(len(weights))
    return float(log_weights.max() + math.log(weights.mean())), float(error)


def harmonic_mean(points: np.ndarray, log_density: np.ndarray, mass: float = 0.5) -> float:
    """Geweke's (1999) modified harmonic mean, from posterior draws (draws, n) and log p at each.

    The weighting density is the normal with the draws' moments, cut to its central `mass`.
    """
    count, n = points.shape
    root = np.linalg.cholesky(np.atleast_2d(np.cov(points.T)))
    distance = (np.linalg.solve(root, (points - points.mean(axis=0)).T) ** 2).sum(axis=0)
    log_normal = -(distance + n * math.log(2 * math.pi)) / 2 - np.log(root.diagonal()).sum()
    inside = distance < special.chdtri(n, 1 - mass)
    return float(math.log(count * mass) - special.logsumexp((log_normal - log_density)[inside]))
