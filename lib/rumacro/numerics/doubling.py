"""Compiled doubling algorithms: the hot path from a linear model to its likelihood.

Each step of a doubling algorithm turns a description of n periods into one of 2n periods. That solves a
rational-expectations model and filters a sample, each in about ten steps of small dense algebra. A kernel
that cannot vouch for its answer says so, and its caller in `expectations` or `kalman` takes another route.
"""

from typing import NamedTuple

import numpy as np

from rumacro.numerics.compilation import compiled
from rumacro.numerics.dense import (
    NEGLIGIBLE,
    add,
    columns,
    every_other,
    identity_plus,
    inner,
    inverse_cholesky,
    rows,
    solve_pair,
    stationary_covariance,
)
from rumacro.numerics.product import dot

# 2^22 periods: enough unless a root is within about 1e-5 of the unit circle, which is left to QZ.
_MAX_STEPS = 22
_AMPLIFICATION = 1e3  # of |A|²; the relative rounding error grows as its square


class Blocks(NamedTuple):
    """Stretches of equal length. Given the state s before it, each has the joint density
    exp(const + η's - s'Js/2) · N(last state; As + b, C). Rows of `b` and `eta` are blocks."""

    a: np.ndarray
    b: np.ndarray
    c: np.ndarray
    eta: np.ndarray
    j: np.ndarray


class Conditioned(NamedTuple):
    """Normals N(row of `means`, C), each weighed by exp(η's - s'Js/2). M is (I + CJ)⁻¹."""

    means: np.ndarray
    pull: np.ndarray  # η - J·mean
    shift: np.ndarray  # of the means
    spread: np.ndarray  # the new covariance, MC
    solved_a: np.ndarray  # MA
    cost: float  # -2 log of the weights' integrals, summed


@compiled
def solve_policy(jacobian: np.ndarray, forward: np.ndarray, states: np.ndarray) -> np.ndarray:
    """The policy matrix of `expectations.Solution`; empty unless it is shown to be stable and unique.

    Let s be the states and f_t = lead[forward] y_t the terms whose expectation enters. Solving for the
    current variables removes the static ones and leaves

        f_t = E f_{t+1} + Y s_{t-1},    s_t = X f_{t+1} + F s_{t-1},

    the first standard form of structure-preserving doubling (Huang, Li and Lin, 2018). After k steps the
    same form links dates 2^k apart. E and F both vanish exactly when the Blanchard-Kahn conditions hold,
    and Y is then the expectations rule.
    """
    n, nf, ns = len(jacobian), len(forward), len(states)
    drivers = ns + jacobian.shape[1] - 3 * n
    lead, others = np.empty((nf, n)), np.zeros((n, nf + drivers))
    for i in range(nf):
        others[forward[i], i] = -1.0
        for j in range(n):
            lead[i, j] = jacobian[forward[i], j]
    for i in range(n):
        for j in range(drivers):
            others[i, nf + j] = -jacobian[i, 2 * n + states[j] if j < ns else 3 * n + j - ns]
    by_expectation, by_driver, _ = solve_pair(
        columns(jacobian, n, n), columns(others, 0, nf), columns(others, nf, drivers)
    )
    by_state = columns(by_driver, 0, ns)
    e, y = dot(lead, by_expectation), dot(lead, by_state)
    x, f = rows(by_expectation, states), rows(by_state, states)
    first_x = x
    for _step in range(_MAX_STEPS):
        solved_e, solved_yf, _ = solve_pair(identity_plus(-1.0, dot(y, x)), e, dot(y, f))
        fx = dot(f, x)
        x, y = add(dot(fx, solved_e), 1.0, x), add(dot(e, solved_yf), 1.0, y)
        e, f = dot(e, solved_e), add(dot(f, f), 1.0, dot(fx, solved_yf))
        size_e, size_f = inner(e, e), inner(f, f)
        if size_e < 1e-2 and size_f < 1e-2 and size_e * size_f < NEGLIGIBLE:
            feedback = identity_plus(-1.0, dot(first_x, y))
            transition, _, _ = solve_pair(feedback, rows(by_driver, states), np.empty((ns, 0)))
            policy = add(by_driver, 1.0, dot(by_expectation, dot(y, transition)))
            if inner(policy, policy) < np.inf:
                return policy
            break
    return np.empty((0, 0))


@compiled
def log_likelihood(
    transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray
) -> float:
    """The exact log likelihood of a `kalman.StateSpace` for complete data; NaN where it cannot be trusted.

    Two adjacent `Blocks` merge into one of the same form (Särkkä and García-Fernández, 2021). In a
    time-invariant model A, C and J are common to all blocks of one length, so each halving of their number
    takes one linear solve.
    """
    blocks, covariance, _, deviance = single_periods(transition, measurement, error_sd, data)
    mean = np.zeros((1, len(transition)))
    while is_accurate(blocks):
        if len(blocks.b) % 2:
            mean, covariance, first = filter_first(blocks, mean, covariance)
            deviance += first.cost
        if len(blocks.b) == 1:
            return -0.5 * deviance
        blocks, middle = merge_pairs(blocks)
        deviance += middle.cost
    return np.nan


@compiled
def single_periods(
    transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray
) -> tuple[Blocks, np.ndarray, np.ndarray, float]:
    """Blocks of one period; the stationary covariance; the matrix that gives the observations unit variance
    given the state before; and -2 times the sum of the blocks' constants."""
    ns, (periods, series) = len(transition), data.shape
    shocks = transition.shape[1] - ns
    t, r = columns(transition, 0, ns), columns(transition, ns, shocks)
    z, d = columns(measurement, 0, ns), columns(measurement, ns, shocks)
    c, noise = dot(r, r.T), dot(d, d.T)
    covariance = stationary_covariance(t, c)
    for i in range(series):
        noise[i, i] += error_sd[i] ** 2
    white, log_det = inverse_cholesky(noise)
    z, gain, surprises = dot(white, z), dot(white, dot(d, r.T)), dot(data, white.T)
    a, c = add(t, -1.0, dot(gain.T, z)), add(c, -1.0, dot(gain.T, gain))
    blocks = Blocks(a, dot(surprises, gain), c, dot(surprises, z), dot(z.T, z))
    return (
        blocks,
        covariance,
        white,
        periods * (series * np.log(2 * np.pi) + log_det) + inner(surprises, surprises),
    )


@compiled
def is_accurate(blocks: Blocks) -> bool:
    return inner(blocks.a, blocks.a) < _AMPLIFICATION


@compiled
def filter_first(
    blocks: Blocks, mean: np.ndarray, covariance: np.ndarray
) -> tuple[np.ndarray, np.ndarray, Conditioned]:
    """The state's mean and covariance after the first block, which has no partner if their number is odd."""
    a, b, c, eta, j = blocks
    first = _condition(mean, covariance, every_other(eta, 0, 1), j, np.empty((len(a), 0)))
    mean, covariance = _advance(first, a, every_other(b, 0, 1), c)
    return mean, covariance, first


@compiled
def merge_pairs(blocks: Blocks) -> tuple[Blocks, Conditioned]:
    """Half as many blocks, less an odd first one; and the state in the middle of each."""
    a, b, c, eta, j = blocks
    odd, pairs = len(b) % 2, len(b) // 2
    middle = _condition(every_other(b, odd, pairs), c, every_other(eta, odd + 1, pairs), j, a)
    b, c = _advance(middle, a, every_other(b, odd + 1, pairs), c)
    eta = add(dot(middle.pull, middle.solved_a), 1.0, every_other(eta, odd, pairs))
    j = add(dot(a.T, dot(j, middle.solved_a)), 1.0, j)
    return Blocks(dot(a, middle.solved_a), b, c, eta, j), middle


@compiled
def _condition(
    means: np.ndarray, covariance: np.ndarray, eta: np.ndarray, j: np.ndarray, a: np.ndarray
) -> Conditioned:
    solved_a, spread, log_det = solve_pair(identity_plus(1.0, dot(covariance, j)), a, covariance)
    pull = add(eta.copy(), -1.0, dot(means, j))
    shift = dot(pull, spread)
    cost = len(means) * log_det - inner(means, eta) - inner(means, pull) - inner(pull, shift)
    return Conditioned(means, pull, shift, spread, solved_a, cost)


@compiled
def _advance(
    state: Conditioned, a: np.ndarray, b: np.ndarray, c: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The means and the covariance of As + b + N(0, C)."""
    means = add(state.shift.copy(), 1.0, state.means)
    return add(dot(means, a.T), 1.0, b), add(dot(dot(a, state.spread), a.T), 1.0, c)
