"""Draws of the coefficient path, with and without the stability condition.

A path and its residuals are a linear function of standard normal disturbances, held in one vector: k for
ϑ_0, then k for each step v_t, then n for each residual. Every draw here rests on one operation: correct
the disturbances, by the smoother, so that they produce the data. Correcting a draw from the prior is
Durbin and Koopman's (2002) simulation smoother.
"""

import numpy as np
from numpy.random import Generator
from scipy.linalg import lapack

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.model import Model, State
from rumacro.numerics.drifting_var.products import Array, product
from rumacro.numerics.drifting_var.smoother import filter_gains, noise_covariances, smoothing_weights
from rumacro.numerics.drifting_var.stability import stable_dates

# The bracket of an elliptical slice is 1e-15 wide after about 70 rejections; by then nothing would move.
MOST_SHRINKS = 100


class PathPosterior:
    """The normal posterior of the path, given a state's Ω, B and ln h."""

    def __init__(self, model: Model, state: State) -> None:
        self.model, self.drift_root = model, lapack.dpotrf(state.drift, lower=1)[0].T
        self.loadings = np.ascontiguousarray(lapack.dtrtri(state.impact, lower=1, unitdiag=1)[0])
        self.deviations = np.exp(state.log_volatility[1:] / 2)
        noise = noise_covariances(self.loadings, state.log_volatility)
        self.whiteners, self.gains, self._log_determinant = filter_gains(
            model.x, noise, model.prior.variance, state.drift, model.width
        )
        self.size = state.path.size + model.y.size
        self._roots = model.prior.root, self.drift_root, self.loadings, self.deviations

    def log_likelihood(self) -> float:
        """Of the data with the path integrated out, up to a constant."""
        y, x, prior = self.model.y, self.model.x, self.model.prior
        squares = smoothing_weights(y - x @ prior.mean, x, self.whiteners, self.gains, self.model.width)[2]
        return self._log_determinant - squares / 2

    def outcome(self, disturbances: Array) -> tuple[Array, Array, Array]:
        """The path, the orthogonal shocks B ε and the observations that the disturbances produce."""
        return _outcome(disturbances, self.model.x, self.model.prior.mean, *self._roots)

    def fitted(self, disturbances: Array) -> tuple[Array, Array]:
        """The path and shocks of the nearest disturbances that produce the data."""
        model = self.model
        misfit = model.y - self.outcome(disturbances)[2]
        r, u, _ = smoothing_weights(misfit, model.x, self.whiteners, self.gains, model.width)
        return self.outcome(disturbances + _correction(r, u, *self._roots))[:2]

    def draw(self, rng: Generator) -> tuple[Array, Array]:
        return self.fitted(rng.standard_normal(self.size))

    def slice_stable(self, path: Array, shocks: Array, rng: Generator) -> tuple[Array, Array]:
        """From one stable path to another, leaving the truncated posterior invariant.

        An elliptical slice step (Murray, Adams and MacKay 2010) whose likelihood is the stability
        indicator. Its bracket shrinks toward the current path, so it ends however rare stable paths are.
        """
        (mean, mean_shocks), (fresh, fresh_shocks) = self.fitted(np.zeros(self.size)), self.draw(rng)
        current, other = path - mean, fresh - mean
        angle = rng.uniform(0, 2 * np.pi)
        low, high = angle - 2 * np.pi, angle
        for _ in range(MOST_SHRINKS):
            cos, sin = np.cos(angle), np.sin(angle)
            if is_stable(proposal := mean + cos * current + sin * other):
                return proposal, (1 - cos - sin) * mean_shocks + cos * shocks + sin * fresh_shocks
            low, high = (angle, high) if angle < 0 else (low, angle)
            angle = rng.uniform(low, high)
        return path, shocks


def is_stable(path: Array) -> bool:
    return bool(stable_dates(path[1:]).all())


@compiled
def _outcome(
    normals: Array, x: Array, mean: Array, root: Array, drift_root: Array, loadings: Array, deviations: Array
) -> tuple[Array, Array, Array]:
    periods, (m, n), k = len(x), mean.shape, mean.size
    steps = product(normals[k : k * (periods + 1)].reshape(periods, k), drift_root)
    path, shocks, y = np.empty((periods + 1, k)), np.empty((periods, n)), np.empty((periods, n))
    for a in range(k):
        total = mean.flat[a]
        for b in range(k):
            total += root[a, b] * normals[b]
        path[0, a] = total
    for t in range(periods):
        for a in range(k):
            path[t + 1, a] = path[t, a] + steps[t, a]
        for i in range(n):
            shocks[t, i] = deviations[t, i] * normals[k * (periods + 1) + t * n + i]
            value = 0.0
            for j in range(i + 1):
                value += loadings[i, j] * shocks[t, j]
            for a in range(m):
                value += x[t, a] * path[t + 1, a * n + i]
            y[t, i] = value
    return path.reshape(periods + 1, m, n), shocks, y


@compiled
def _correction(
    r: Array, u: Array, root: Array, drift_root: Array, loadings: Array, deviations: Array
) -> Array:
    (periods, k), n = r.shape, len(loadings)
    change, steps = np.zeros(k + r.size + u.size), product(r, drift_root.T.copy())
    for a in range(k):
        for b in range(k):
            change[b] += r[0, a] * root[a, b]
    for a in range(r.size):
        change[k + a] = steps.flat[a]
    for t in range(periods):
        for i in range(n):
            for j in range(i + 1):
                change[k + r.size + t * n + j] += u[t, i] * loadings[i, j] * deviations[t, j]
    return change
