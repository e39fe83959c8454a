"""Hamiltonian proposals that follow a cheap imitation of the posterior's gradient (Rasmussen, 2003).

The leapfrog is reversible and keeps volume under any force that depends on the position alone. So one
evaluation of the true density at the end of a path makes the move exact, and a poor imitation costs only
rejections. The imitation is a polynomial regression of the gradient: quadratic in all coordinates, and of
higher degree in the few whose slopes a straight line fits worst.
"""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from rumacro.numerics.compilation import compiled

_WIDTHS = {2: 40, 3: 8, 4: 4}  # how many coordinates enter the products of each degree
_REACH = 6.0  # standard deviations at which a factor levels off, so that no path is flung away
_RIDGE = 2.0
_FITS = 2  # each discounts the points that the one before missed by most
_TURN = (0.4 * math.pi, 0.85 * math.pi)  # a quarter of a period makes a normal's draws independent
_LEAPS = 10


class Field(NamedTuple):
    """A force at s = (z - centre) / sd. Momenta have unit variance, and s moves by `root` times them."""

    centre: np.ndarray
    sd: np.ndarray
    root: np.ndarray
    factors: np.ndarray  # (products, 4): the coordinates in each, with n for none
    coefficients: np.ndarray  # (n + products, n)

    def glide(self, point: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, float]:
        """A candidate, and the log ratio of the reverse proposal's density to its own."""
        return _leapfrog(*self, point, rng.standard_normal(len(point)), rng.uniform(*_TURN) / _LEAPS)


def fit(points: np.ndarray, gradients: np.ndarray, centre: np.ndarray, covariance: np.ndarray) -> Field:
    """From the gradients at `points`, both (count, n). With few, it leans on the normal of these moments."""
    sd, n = np.sqrt(covariance.diagonal()), len(centre)
    root, positions = np.linalg.cholesky(covariance / np.outer(sd, sd)), (points - centre) / sd
    inverse = np.linalg.inv(root)
    target = gradients * sd @ root + positions @ inverse.T  # less the normal's force
    _, misses = _regress(np.column_stack([positions, np.ones(len(points))]), target, target)
    worst = np.argsort(-np.abs(misses @ inverse).mean(axis=0))
    products = [()] + [
        chosen
        for degree, width in _WIDTHS.items()
        for chosen in combinations_with_replacement(worst[:width], degree)
    ]
    products += [(i, i, i) for i in worst[_WIDTHS[3] :]]
    factors = np.array([(*chosen, n, n, n, n)[:4] for chosen in products], np.uint32)
    terms = np.array([_terms(s, factors) for s in positions])
    for _ in range(_FITS):
        coefficients, misses = _regress(terms, target, misses)
    coefficients[:n] -= inverse.T
    return Field(centre, sd, root, factors, np.ascontiguousarray(coefficients))


def _regress(terms: np.ndarray, target: np.ndarray, misses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ridge coefficients and their residuals, with Huber's weights from the earlier residuals `misses`."""
    sizes = np.linalg.norm(misses, axis=1) + 1e-12
    roots = np.sqrt(np.minimum(1, 1.5 * np.median(sizes) / sizes))[:, None]
    scaled = terms * roots
    moments = scaled.T @ scaled + _RIDGE * np.eye(terms.shape[1])
    coefficients = np.linalg.solve(moments, scaled.T @ (target * roots))
    return coefficients, target - terms @ coefficients


@compiled
def _terms(s: np.ndarray, factors: np.ndarray) -> np.ndarray:
    n = len(s)
    terms, bounded = np.empty(n + len(factors)), np.ones(n + 1)
    for i in range(n):
        terms[i], bounded[i] = s[i], s[i] / math.sqrt(1 + (s[i] / _REACH) ** 2)
    for k in range(len(factors)):
        a, b, c, d = factors[k, 0], factors[k, 1], factors[k, 2], factors[k, 3]
        terms[n + k] = bounded[a] * bounded[b] * bounded[c] * bounded[d]
    return terms


@compiled
def _leapfrog(
    centre: np.ndarray,
    sd: np.ndarray,
    root: np.ndarray,
    factors: np.ndarray,
    coefficients: np.ndarray,
    point: np.ndarray,
    first: np.ndarray,
    step: float,
) -> tuple[np.ndarray, float]:
    """Half a drift, a kick and half a drift, `_LEAPS` times."""
    s, momentum = (point - centre) / sd, first.copy()
    for leap in range(_LEAPS + 1):
        drift, length = root @ momentum, step if 0 < leap < _LEAPS else step / 2
        for i in range(len(s)):
            s[i] += length * drift[i]
        if leap < _LEAPS:
            force = _terms(s, factors) @ coefficients
            for i in range(len(s)):
                momentum[i] += step * force[i]
    return centre + sd * s, (first @ first - momentum @ momentum) / 2
