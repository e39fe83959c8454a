"""Coordinates for random-walk log volatilities in which σ and the path hardly constrain each other.

A path is its level plus a walk built by bisection: each piece sets one date given two that are set
already, and the pieces are independent under the prior. A piece is measured in units of σ where the prior
decides it, and in its own units where the data do: the partial non-centring of Papaspiliopoulos, Roberts
and Sköld (2007).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.model import Prior
from rumacro.numerics.drifting_var.products import Array


class Layout(NamedTuple):
    """What the kernels need of a `Bridge` and its prior."""

    dates: NDArray[np.int64]  # for each piece, the date that it sets and the two that it lies between
    weight: Array  # of the later of those two
    spread: Array  # the piece's prior size at σ = 1
    evidence: Array  # (T, n)
    anchor: Array  # the dates' weights in the level, (T + 1, n)
    start_mean: Array
    start_variance: float
    sigma_scale: float
    sigma_degrees: float


class Bridge:
    """A position holds ln σ (n), the levels (n) and the pieces (T, n).

    `information` (T, n) is a rough precision of the likelihood about each ln h. It affects how fast a
    sampler mixes, and never its target.
    """

    def __init__(self, prior: Prior, information: Array) -> None:
        periods, n = information.shape
        information = np.vstack([np.full(n, 1 / prior.log_volatility_variance), information])
        self.anchor = information / information.sum(axis=0)
        dates, spans = [(periods, 0, 0)], [(0, periods)]
        for before, after in spans:
            if after - before > 1:
                date = (before + after) // 2
                dates.append((date, before, after))
                spans += [(before, date), (date, after)]
        self.dates = np.array(dates, np.int64)
        self.weight = np.array([0.0] + [(date - low) / (high - low) for date, low, high in dates[1:]])
        self.spread = np.sqrt(self.weight * (self.dates[:, 2] - self.dates[:, 0]))
        self.spread[0] = np.sqrt(periods)

        # The data's precision about a piece, at a fixed level, over the prior's at σ = 1.
        self.evidence = np.empty((periods, n))
        for piece, (date, before, after) in enumerate(dates):
            span = np.arange(before, max(date, after) + 1)
            shape = self.spread[piece] * np.interp(span, [before, date, max(after, date + 1)], [0, 1, 0])
            moved = shape @ information[span]
            self.evidence[piece] = shape**2 @ information[span] - moved * (shape @ self.anchor[span])
        scalars = map(float, (prior.log_volatility_variance, prior.sigma_scale, prior.sigma_degrees))
        arrays = self.dates, self.weight, self.spread, self.evidence, self.anchor, prior.log_volatility_mean
        self.layout = Layout(*arrays, *scalars)

    def position(self, sigma: Array, logs: Array) -> Array:
        date, before, after = logs[self.dates.T]
        surprises = (date - before - self.weight[:, None] * (after - before)) / self.spread[:, None]
        pieces = surprises * np.sqrt(self.evidence + sigma**-2)
        return np.concatenate([np.log(sigma), (self.anchor * logs).sum(axis=0), pieces.ravel()])


@compiled
def volatilities(position: Array, layout: Layout) -> tuple[Array, Array]:
    """σ and ln h."""
    dates, weight, spread, evidence, anchor = layout[:5]
    periods, n = evidence.shape
    sigma, logs = np.empty(n), np.zeros((periods + 1, n))
    for i in range(n):
        sigma[i] = np.exp(position[i])
        level = 0.0
        for piece in range(periods):
            date, before, after = dates[piece, 0], dates[piece, 1], dates[piece, 2]
            unit = spread[piece] / np.sqrt(evidence[piece, i] + 1 / sigma[i] ** 2)
            between = logs[before, i] + weight[piece] * (logs[after, i] - logs[before, i])
            logs[date, i] = between + unit * position[n * (piece + 2) + i]
            level += anchor[date, i] * logs[date, i]
        for t in range(periods + 1):
            logs[t, i] += position[n + i] - level
    return sigma, logs


@compiled
def volatility_prior(position: Array, layout: Layout, logs: Array, by_logs: Array, gradient: Array) -> float:
    """The log prior. `gradient` takes its gradient, plus `by_logs` (by ln h at dates 1 to T)."""
    dates, weight, spread, evidence, anchor, start_mean, start_variance, sigma_scale, sigma_degrees = layout
    periods, n = evidence.shape
    log_prior, pulls = 0.0, np.empty(periods + 1)
    for i in range(n):
        start_gap = logs[0, i] - start_mean[i]
        log_prior -= start_gap**2 / (2 * start_variance)
        by_level = pulls[0] = -start_gap / start_variance
        for t in range(periods):
            pulls[t + 1] = by_logs[t, i]
            by_level += by_logs[t, i]
        for t in range(periods + 1):
            pulls[t] -= anchor[t, i] * by_level
        variance = np.exp(2 * position[i])
        log_prior -= sigma_degrees * (position[i] + sigma_scale**2 / (2 * variance))
        by_sigma = sigma_degrees * (sigma_scale**2 / variance - 1)
        for piece in range(periods - 1, -1, -1):
            date, before, after = dates[piece, 0], dates[piece, 1], dates[piece, 2]
            pulls[before] += (1 - weight[piece]) * pulls[date]
            pulls[after] += weight[piece] * pulls[date]
            value, share = position[n * (piece + 2) + i], 1 / (1 + variance * evidence[piece, i])
            pull = pulls[date] * spread[piece] * np.sqrt(variance * share)
            log_prior += (np.log(share) - share * value**2) / 2
            gradient[n * (piece + 2) + i] = pull - share * value
            by_sigma += pull * value * share + (1 - share) * (share * value**2 - 1)
        gradient[i], gradient[n + i] = by_sigma, by_level
    return log_prior
