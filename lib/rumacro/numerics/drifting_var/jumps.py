"""Long Metropolis steps for a shock that the data barely see.

When drift explains a series, its shock's level is bounded only from above. And a shock that hardly
moves its own series, and acts on later ones through B⁻¹, fits as well with its sign reversed, or in the
place of a later shock. Small steps are slow to cross either.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.linalg import lapack

from rumacro.numerics.drifting_var.model import Prior, State
from rumacro.numerics.drifting_var.products import Array

SHIFT_SHARE = 0.65
SHIFT_SIZE = 3.0
EXCHANGE_SHARE = 0.7


def jump(state: State, prior: Prior, rng: Generator) -> tuple[State, float]:
    """A proposal for B, ln h and σ, and the log of its prior ratio times its Jacobian."""
    n = len(state.sigma)
    if n > 1 and rng.random() > SHIFT_SHARE:
        return relabelled(state, prior, rng)
    logs = state.log_volatility.copy()
    logs[:, rng.integers(n)] += SHIFT_SIZE * rng.standard_normal()
    moved = replace(state, log_volatility=logs)
    return moved, _log_prior(moved, prior) - _log_prior(state, prior)


def relabelled(state: State, prior: Prior, rng: Generator) -> tuple[State, float]:
    """For a random pair of shocks, reverse the first one's effects on the series from the second on.

    Or exchange the two: those effects, σ and the shape of ln h. Either undoes itself when repeated.
    """
    n = len(state.sigma)
    first, second = pair = sorted(rng.permutation(n)[:2])
    sizes = np.sqrt(np.exp(state.log_volatility[1:]).sum(axis=0))
    effects = _inverse(state.impact) * sizes
    order = np.arange(n)
    if exchange := rng.random() < EXCHANGE_SHARE:
        order[pair] = second, first
        effects[second:] = effects[second:, order]
        effects[second:, pair] *= np.sign(effects[second, second])
    if not exchange or rng.random() < 0.5:
        effects[second:, first] *= -1
    new_sizes = effects.diagonal()
    moved = replace(
        state,
        sigma=state.sigma[order],
        log_volatility=state.log_volatility.take(order, axis=1) + 2 * np.log(new_sizes / sizes[order]),
        impact=_inverse(effects / new_sizes),
    )
    log_jacobian = (n - second) * np.log(sizes[second] / new_sizes[second])
    return moved, _log_prior(moved, prior) - _log_prior(state, prior) + log_jacobian


def _inverse(triangle: Array) -> Array:
    return np.ascontiguousarray(lapack.dtrtri(triangle, lower=1, unitdiag=1)[0])


def _log_prior(state: State, prior: Prior) -> float:
    """The terms that a jump changes: all shocks share one prior for σ and the steps of ln h."""
    start = state.log_volatility[0] - prior.log_volatility_mean
    return (
        -(start @ start / prior.log_volatility_variance + (state.impact**2).sum() / prior.impact_variance) / 2
    )
