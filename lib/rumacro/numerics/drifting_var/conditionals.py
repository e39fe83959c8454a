"""The Gibbs steps that condition on the coefficient path: Ω, B, the log volatilities and σ."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import lapack

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.model import Prior
from rumacro.numerics.drifting_var.products import Array, product


def draw_drift(path: Array, prior: Prior, rng: Generator) -> Array:
    """Ω given the path: inverse Wishart, by Bartlett's decomposition."""
    steps = (path[1:] - path[:-1]).reshape(len(path) - 1, -1)
    k = steps.shape[1]
    scale_root = lapack.dpotrf(prior.drift_scale + product(steps.T, steps), lower=1)[0]
    bartlett = rng.standard_normal((k, k))  # only its lower triangle is read
    bartlett.flat[:: k + 1] = np.sqrt(rng.chisquare(prior.drift_degrees + len(steps) - np.arange(k)))
    root = lapack.dtrtrs(bartlett, scale_root.T, lower=1)[0]
    return root.T @ root


def draw_impact(
    shocks: Array, impact: Array, log_volatility: Array, prior: Prior, rng: Generator
) -> tuple[Array, Array]:
    """B given the residuals ε and the volatilities, and the shocks B ε that go with the new B."""
    normals = rng.standard_normal(impact.shape)
    return _regress_rows(shocks.copy(), impact.copy(), log_volatility, prior.impact_variance**-0.5, normals)


@compiled
def _regress_rows(
    shocks: Array, impact: Array, log_volatility: Array, prior_weight: float, normals: Array
) -> tuple[Array, Array]:
    """Each row's change is a weighted regression of its shock on the earlier residuals.

    The weights can span twenty orders of magnitude, so it is solved by Givens rotations.
    """
    periods, n = shocks.shape
    residuals, triangle, row = shocks.copy(), np.empty((n, n)), np.empty(n)
    for i in range(1, n):
        for a in range(i):
            for b in range(i):
                triangle[a, b] = prior_weight * (a == b)
            triangle[a, i] = -prior_weight * impact[i, a]
        for t in range(periods):
            weight = np.exp(-log_volatility[t + 1, i] / 2)
            for a in range(i):
                residuals[t, i] -= impact[i, a] * residuals[t, a]
                row[a] = weight * residuals[t, a]
            row[i] = -weight * shocks[t, i]
            for a in range(i):
                length = np.sqrt(triangle[a, a] ** 2 + row[a] ** 2)
                cos, sin = triangle[a, a] / length, row[a] / length
                for b in range(a, i + 1):
                    above, below = triangle[a, b], row[b]
                    triangle[a, b], row[b] = cos * above + sin * below, cos * below - sin * above
        for a in range(i - 1, -1, -1):
            total = triangle[a, i] + normals[i, a]
            for b in range(a + 1, i):
                total -= triangle[a, b] * row[b]
            row[a] = total / triangle[a, a]
            impact[i, a] += row[a]
            for t in range(periods):
                shocks[t, i] += row[a] * residuals[t, a]
    return shocks, impact


def draw_log_volatility(shocks: Array, current: Array, sigma: Array, prior: Prior, rng: Generator) -> Array:
    """ln h given the orthogonal shocks B ε, a date at a time (Jacquier, Polson and Rossi 1994)."""
    normals, thresholds = rng.standard_normal(current.shape), rng.standard_exponential(shocks.shape)
    start = prior.log_volatility_mean, prior.log_volatility_variance
    return _single_moves(shocks**2, current.copy(), sigma, *start, normals, thresholds)


@compiled
def _single_moves(
    squares: Array, logs: Array, sigma: Array, mean: Array, variance: float, normals: Array, thresholds: Array
) -> Array:
    """Propose each ln h from its prior given its neighbours, and accept by the likelihood ratio."""
    periods, n = squares.shape
    for i in range(n):
        share = variance / (variance + sigma[i] ** 2)
        logs[0, i] = mean[i] + share * (logs[1, i] - mean[i]) + np.sqrt(share) * sigma[i] * normals[0, i]
        for t in range(1, periods + 1):
            if t < periods:
                proposal = (logs[t - 1, i] + logs[t + 1, i]) / 2 + sigma[i] * np.sqrt(0.5) * normals[t, i]
            else:
                proposal = logs[t - 1, i] + sigma[i] * normals[t, i]
            loss = proposal - logs[t, i] + squares[t - 1, i] * (np.exp(-proposal) - np.exp(-logs[t, i]))
            if loss / 2 < thresholds[t - 1, i]:
                logs[t, i] = proposal
    return logs


def draw_sigma(log_volatility: Array, prior: Prior, rng: Generator) -> Array:
    """σ given the log volatilities: each σ² is inverse gamma."""
    steps = log_volatility[1:] - log_volatility[:-1]
    squares = prior.sigma_degrees * prior.sigma_scale**2 + (steps**2).sum(axis=0)
    return np.sqrt(squares / rng.chisquare(prior.sigma_degrees + len(steps), len(squares)))
