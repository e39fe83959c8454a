"""The posterior of Ω, B, ln h and σ with the coefficient path integrated out, and its gradient.

Given the path these unknowns barely move: Ω is tied to the mnT steps that were drawn from it, and h to
the residuals that the path left. The Kalman filter removes the path, and the coordinates below remove
the funnels of the prior, so that one step size suits the whole posterior.

- Ω = C (A A')⁻¹ C', where C C' is the prior scale and A is Bartlett's triangle, with its diagonal in logs.
  C is rotated to put last the directions that the data know best, which depend only on A's last corner.
- σ and ln h have the coordinates of `bridge`.
- A column of B⁻¹ is measured in units of its shock's size, or of the prior where that shock vanishes.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.blocks import Width
from rumacro.numerics.drifting_var.bridge import Bridge, Layout, volatilities, volatility_prior
from rumacro.numerics.drifting_var.model import Model, State
from rumacro.numerics.drifting_var.products import Array, product
from rumacro.numerics.drifting_var.smoother import filter_gains, score, smoothing_weights


class Point(NamedTuple):
    """A position with its log density and gradient, and the unknowns that it stands for."""

    position: Array
    log_density: float
    gradient: Array
    by_log_volatility: Array  # the gradient by ln h at dates 1 to T
    drift: Array
    log_volatility: Array
    sigma: Array
    impact: Array


class Terms(NamedTuple):
    """What the compiled density needs of a `Marginal`."""

    y: Array  # less what the prior mean predicts
    x: Array
    initial: Array
    degrees: Array
    scale_root: Array
    precisions: Array
    impact_variance: float
    layout: Layout
    width: Width


class Marginal:
    """The coordinates for one model. `noise` (n, n) is a rough size of its forecast errors.

    A position holds A below its diagonal, A's diagonal, the volatilities' coordinates, and B⁻¹'s.
    """

    def __init__(self, model: Model, noise: Array) -> None:
        self.model = model
        prior, (periods, n) = model.prior, model.y.shape
        root = np.linalg.cholesky(prior.drift_scale)
        information = root.T @ np.kron(model.x.T @ model.x, np.linalg.inv(noise)) @ root
        self.scale_root = np.ascontiguousarray((root @ np.linalg.eigh(information)[1]).T)  # C'
        self.precisions = 1 / np.diag(noise)
        self.degrees = prior.drift_degrees - np.arange(float(len(root)))
        self.triangle, self.below = np.tril_indices(len(root), -1), np.tril_indices(n, -1)
        self.bridge = Bridge(prior, np.zeros((periods, n)))
        self.size = len(root) * (len(root) + 1) // 2 + n * (periods + 2) + len(self.below[0])

    def position(self, state: State) -> Array:
        """The coordinates of a state."""
        whitened = lapack.dtrtrs(lapack.dpotrf(state.drift, lower=1)[0], self.scale_root.T, lower=1)[0]
        bartlett = lapack.dpotrf(whitened.T @ whitened, lower=1)[0]
        diagonal = np.log(bartlett.diagonal()) * np.sqrt(2 * self.degrees)
        sums = np.exp(state.log_volatility[1:]).sum(axis=0)
        sizes = self.precisions[:, None] * sums + 1 / self.model.prior.impact_variance
        loadings = lapack.dtrtri(state.impact, lower=1, unitdiag=1)[0] * np.sqrt(sizes)
        of_volatility = self.bridge.position(state.sigma, state.log_volatility)
        return np.concatenate([bartlett[self.triangle], diagonal, of_volatility, loadings[self.below]])

    @property
    def terms(self) -> Terms:
        (y, x, prior), layout = (self.model.y, self.model.x, self.model.prior), self.bridge.layout
        arrays = y - x @ prior.mean, x, prior.variance, self.degrees, self.scale_root, self.precisions
        return Terms(*arrays, float(prior.impact_variance), layout, self.model.width)

    def evaluate(self, position: Array) -> Point:
        return evaluate(position, self.terms)


@compiled
def evaluate(position: Array, terms: Terms) -> Point:
    """The log density, up to a constant, and its gradient; NaN where the filter breaks down."""
    y, x, initial, degrees, scale_root, precisions, impact_variance, layout, width = terms
    first = len(degrees) * (len(degrees) + 1) // 2
    second = first + len(width) * (len(y) + 2)
    of_drift, of_volatility, of_impact = position[:first], position[first:second], position[second:]
    inverse, root, drift = _drift(of_drift, degrees, scale_root)
    sigma, logs = volatilities(of_volatility, layout)
    variances, sums = _variances(logs)
    loadings, noise = _noise(of_impact, variances, sums, precisions, impact_variance, width)

    whiteners, gains, log_determinant = filter_gains(x, noise, initial, drift, width)
    r, u, squares = smoothing_weights(y, x, whiteners, gains, width)
    by_drift, by_noise = score(x, whiteners, gains, r, u, width)

    gradient = np.empty_like(position)
    log_density = log_determinant - squares / 2
    log_density += _drift_prior(of_drift, degrees, inverse, root, by_drift, gradient)
    log_prior, impact, by_logs = _impact_prior(
        loadings, variances, sums, precisions, impact_variance, by_noise, gradient[second:], width
    )
    log_density += log_prior + volatility_prior(of_volatility, layout, logs, by_logs, gradient[first:second])
    return Point(position, log_density, gradient, by_logs, drift, logs, sigma, impact)


@compiled
def _variances(logs: Array) -> tuple[Array, Array]:
    """h at dates 1 to T, and its sum over them."""
    periods, n = len(logs) - 1, logs.shape[1]
    variances, sums = np.empty((periods, n)), np.zeros(n)
    for t in range(periods):
        for i in range(n):
            variances[t, i] = np.exp(logs[t + 1, i])
            sums[i] += variances[t, i]
    return variances, sums


@compiled
def _drift(position: Array, degrees: Array, scale_root: Array) -> tuple[Array, Array, Array]:
    """A⁻¹, A⁻¹ C' and Ω."""
    k = len(degrees)
    inverse, row, at = np.zeros((k, k)), np.empty(k), 0
    for i in range(k):
        for a in range(k):
            row[a] = a == i
        for j in range(i):
            entry = position[at + j]
            for a in range(k):
                row[a] -= entry * inverse[j, a]
        at += i
        reciprocal = np.exp(-position[len(position) - k + i] / np.sqrt(2 * degrees[i]))
        for a in range(k):
            inverse[i, a] = row[a] * reciprocal
    root = product(inverse, scale_root)
    return inverse, root, product(root.T, root)


@compiled
def _drift_prior(
    position: Array, degrees: Array, inverse: Array, root: Array, by_drift: Array, gradient: Array
) -> float:
    """The log prior of A; fills in the gradient of prior and likelihood by A's coordinates."""
    k = len(degrees)
    pull = product(inverse.T, product(root, product(by_drift, root.T.copy())))
    log_prior, at = 0.0, 0
    for i in range(k):
        for j in range(i):
            log_prior -= position[at + j] ** 2 / 2
            gradient[at + j] = -pull[i, j] - position[at + j]
        at += i
        diagonal = 1 / inverse[i, i]
        log_prior += degrees[i] * np.log(diagonal) - diagonal**2 / 2
        by_log = degrees[i] - diagonal * (diagonal + pull[i, i])
        gradient[len(position) - k + i] = by_log / np.sqrt(2 * degrees[i])
    return log_prior


@compiled
def _noise(
    position: Array, variances: Array, sums: Array, precisions: Array, impact_variance: float, width: Width
) -> tuple[Array, Array]:
    """B⁻¹ and R = B⁻¹ diag(h) B⁻¹'."""
    periods, n = len(variances), len(width)
    loadings, at = np.zeros((n, n)), 0
    for i in range(n):
        loadings[i, i] = 1.0
        for j in range(i):
            loadings[i, j] = position[at + j] / np.sqrt(precisions[i] * sums[j] + 1 / impact_variance)
        at += i
    noise = np.empty((periods, n, n))
    for t in range(periods):
        for i in range(n):
            for j in range(i + 1):
                total = 0.0
                for a in range(j + 1):
                    total += loadings[i, a] * variances[t, a] * loadings[j, a]
                noise[t, i, j] = noise[t, j, i] = total
    return loadings, noise


@compiled
def _impact_prior(
    loadings: Array,
    variances: Array,
    sums: Array,
    precisions: Array,
    impact_variance: float,
    by_noise: Array,
    out: Array,
    width: Width,
) -> tuple[float, Array, Array]:
    """The log prior of B⁻¹'s coordinates, B, and the gradient by ln h; `out` takes the coordinates' own."""
    periods, n = len(variances), len(width)
    impact, by_loadings, by_sums = np.zeros((n, n)), np.zeros((n, n)), np.zeros(n)
    by_logs, log_prior, at = np.zeros((periods, n)), 0.0, 0
    for i in range(n):
        impact[i, i] = 1.0
        for j in range(i):
            for a in range(j, i):
                impact[i, j] -= loadings[i, a] * impact[a, j]
            log_prior -= impact[i, j] ** 2 / (2 * impact_variance)
    for t in range(periods):
        for j in range(n):
            for i in range(j, n):
                total = 0.0
                for a in range(j, n):
                    total += by_noise[t, i, a] * loadings[a, j] * variances[t, j]
                by_loadings[i, j] += total
                by_logs[t, j] += loadings[i, j] * total / 2
    for i in range(n):
        for j in range(i):
            for a in range(i, n):
                for b in range(j + 1):
                    by_loadings[i, j] += impact[a, i] * impact[a, b] * impact[j, b] / impact_variance
            size = precisions[i] * sums[j] + 1 / impact_variance
            log_prior -= np.log(size) / 2
            out[at + j] = by_loadings[i, j] / np.sqrt(size)
            by_sums[j] -= (1 + by_loadings[i, j] * loadings[i, j]) * precisions[i] / (2 * size)
        at += i
    for t in range(periods):
        for j in range(n):
            by_logs[t, j] += by_sums[j] * variances[t, j]
    return log_prior, impact, by_logs
