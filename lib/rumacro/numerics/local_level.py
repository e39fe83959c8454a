"""The local level model with known variances that change over time.

    y_t = τ_t + η_t,        η_t ~ N(0, noise_t)
    τ_t = τ_{t-1} + ε_t,    ε_t ~ N(0, drift_t),    τ_0 ~ N(0, FIRST_VARIANCE)

for t = 1, ..., T. A NaN in y is a missing observation. The Kalman filter gives the likelihood with τ
integrated out. Its gradient comes from the disturbance smoother: if u_t is a smoothed shock over its
variance and D_t the variance of u_t, the derivative with respect to the shock's variance is (u_t² - D_t) / 2.
"""

import numpy as np
from numpy.typing import NDArray

from rumacro.numerics.compilation import compiled

__all__ = ["FIRST_VARIANCE", "draw_levels", "log_likelihood"]

Array = NDArray[np.float64]

FIRST_VARIANCE = 100.0**2  # vague, for a series in per cent


@compiled
def _filter(y: Array, variances: Array) -> tuple[Array, Array, Array, Array]:
    """The mean and variance of τ_t given y up to t; the error of y_t's forecast, and its precision."""
    means, spreads = np.empty(len(y)), np.empty(len(y))
    errors, precisions = np.zeros(len(y)), np.zeros(len(y))
    mean, spread = 0.0, FIRST_VARIANCE
    for t in range(len(y)):
        spread += variances[1, t]
        if not np.isnan(y[t]):
            errors[t], precisions[t] = y[t] - mean, 1 / (spread + variances[0, t])
            mean += spread * precisions[t] * errors[t]
            spread *= variances[0, t] * precisions[t]
        means[t], spreads[t] = mean, spread
    return means, spreads, errors, precisions


@compiled
def log_likelihood(y: Array, variances: Array) -> tuple[float, Array]:
    """The log density of y, and its gradient. `variances` is (2, T): the noise's, then the drift's."""
    _, _, errors, precisions = _filter(y, variances)
    gradient = np.zeros(variances.shape)
    total, r, n = 0.0, 0.0, 0.0  # r is u of the next ε, and n its D
    for t in range(len(y) - 1, -1, -1):
        if not np.isnan(y[t]):
            error, precision = errors[t], precisions[t]
            total += (np.log(precision / (2 * np.pi)) - precision * error**2) / 2
            kept = variances[0, t] * precision  # one less the Kalman gain
            u = precision * error - (1 - kept) * r
            gradient[0, t] = (u**2 - precision - (1 - kept) ** 2 * n) / 2
            r, n = r + u, precision + kept**2 * n
        gradient[1, t] = (r**2 - n) / 2
    return total, gradient


def draw_levels(y: Array, variances: Array, rng: np.random.Generator) -> Array:
    """One path of τ given y for each of (..., 2, T) variances, by filtering forward and sampling back."""
    flat = np.ascontiguousarray(variances).reshape(-1, 2, len(y))
    means, spreads = np.stack([_filter(y, one)[:2] for one in flat], axis=-1)
    levels = rng.standard_normal(means.shape)
    levels[-1] = means[-1] + np.sqrt(spreads[-1]) * levels[-1]
    for t in range(len(y) - 2, -1, -1):
        drift = flat[:, 1, t + 1]
        pull = spreads[t] / (spreads[t] + drift)
        levels[t] = means[t] + pull * (levels[t + 1] - means[t]) + np.sqrt(pull * drift) * levels[t]
    return levels.T.reshape(*variances.shape[:-2], len(y))
