"""Long Metropolis steps for a shock that the data barely see, with the coefficient path integrated out.

When drift explains a series, its shock's level is bounded only from above. And a shock that hardly
moves its own series, and acts on later ones through B⁻¹, fits as well with its sign reversed, or in the
place of a later shock. Small steps are slow to cross either.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.marginal import Terms
from rumacro.numerics.drifting_var.model import State
from rumacro.numerics.drifting_var.products import Array
from rumacro.numerics.drifting_var.smoother import filter_gains, forecast_errors, noise_covariances

SHIFT_SHARE = 0.3
SHIFT_SIZE = 3.0
EXCHANGE_SHARE = 0.85
# A jump whose prior ratio is beyond e to this power, either way, is refused without a pass of the filter.
HOPELESS = 10.0


class Shocks(NamedTuple):
    """What a jump changes."""

    log_volatility: Array
    sigma: Array
    impact: Array


def jumped(state: State, terms: Terms, count: int, rng: Generator) -> State:
    """After `count` steps. All are drawn alike, so that together they are reversible."""
    n = len(state.sigma)
    first = rng.integers(n, size=count)
    second = (first + rng.integers(1, max(n, 2), size=count)) % n
    shift, exchange, reverse = rng.random((3, count)) < [[SHIFT_SHARE], [EXCHANGE_SHARE], [0.5]]
    shifts = SHIFT_SIZE * rng.standard_normal(count) * (shift | (n == 1))
    proposals = first, second, shifts, exchange, reverse | ~exchange
    start = Shocks(state.log_volatility, state.sigma, state.impact)
    end = _steps(start, state.drift, terms, *proposals, rng.standard_exponential(count))
    return replace(state, **end._asdict())


@compiled
def _steps(
    shocks: Shocks,
    drift: Array,
    terms: Terms,
    first: Array,
    second: Array,
    shifts: Array,
    exchange: Array,
    reverse: Array,
    thresholds: Array,
) -> Shocks:
    likelihood = _log_likelihood(shocks, drift, terms)
    for step in range(len(shifts)):
        i, j = first[step], second[step]
        if shifts[step]:
            moved, log_ratio = Shocks(shocks.log_volatility.copy(), shocks.sigma, shocks.impact), 0.0
            for t in range(len(moved.log_volatility)):
                moved.log_volatility[t, i] += shifts[step]
        else:
            moved, log_ratio = relabelled(shocks, min(i, j), max(i, j), exchange[step], reverse[step])
        log_ratio += _log_prior(moved, terms) - _log_prior(shocks, terms)
        if abs(log_ratio) < HOPELESS:
            proposed = _log_likelihood(moved, drift, terms)
            if log_ratio + proposed - likelihood > -thresholds[step]:
                shocks, likelihood = moved, proposed
    return shocks


@compiled
def relabelled(
    shocks: Shocks, first: int, second: int, exchange: bool, reverse: bool
) -> tuple[Shocks, float]:
    """A proposal for a pair of shocks, which undoes itself when repeated, and its log Jacobian.

    It exchanges their effects on the series from the second on, with their σ and the shapes of their ln h.
    Or it reverses the first one's effects there, or does both.
    """
    logs, n = shocks.log_volatility, len(shocks.sigma)
    effects, sizes, order = _inverse(shocks.impact), np.zeros(n), np.arange(n)
    for j in range(n):
        for t in range(1, len(logs)):
            sizes[j] += np.exp(logs[t, j])
        sizes[j] = np.sqrt(sizes[j])
        for i in range(n):
            effects[i, j] *= sizes[j]
    sign = np.sign(effects[second, first])
    for i in range(second, n):
        if exchange:
            effects[i, first], effects[i, second] = sign * effects[i, second], sign * effects[i, first]
        if reverse:
            effects[i, first] *= -1
    if exchange:
        order[first], order[second] = second, first
    log_jacobian = (n - second) * np.log(sizes[second] / effects[second, second])

    new_logs, sigma = np.empty_like(logs), np.empty(n)
    for j in range(n):
        size, sigma[j] = effects[j, j], shocks.sigma[order[j]]
        change = 2 * np.log(size / sizes[order[j]])
        for t in range(len(logs)):
            new_logs[t, j] = logs[t, order[j]] + change
        for i in range(n):
            effects[i, j] /= size
    return Shocks(new_logs, sigma, _inverse(effects)), log_jacobian


@compiled
def _inverse(triangle: Array) -> Array:
    """Of a unit lower triangle."""
    inverse = np.zeros_like(triangle)
    for i in range(len(triangle)):
        inverse[i, i] = 1.0
        for j in range(i):
            for a in range(j, i):
                inverse[i, j] -= triangle[i, a] * inverse[a, j]
    return inverse


@compiled
def _log_likelihood(shocks: Shocks, drift: Array, terms: Terms) -> float:
    noise = noise_covariances(_inverse(shocks.impact), shocks.log_volatility)
    whiteners, gains, log_determinant = filter_gains(terms.x, noise, terms.initial, drift, terms.width)
    return log_determinant - forecast_errors(terms.y, terms.x, whiteners, gains, terms.width)[1] / 2


@compiled
def _log_prior(shocks: Shocks, terms: Terms) -> float:
    """The terms that a jump changes: all shocks share one prior for σ and the steps of ln h."""
    total = 0.0
    for i in range(len(shocks.sigma)):
        total += (shocks.log_volatility[0, i] - terms.layout.start_mean[i]) ** 2 / terms.layout.start_variance
        for j in range(i):
            total += shocks.impact[i, j] ** 2 / terms.impact_variance
    return -total / 2
