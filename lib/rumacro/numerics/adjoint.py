"""Exact gradients of the solution and of the likelihood, by running `doubling` backwards.

`x_bar` is the derivative of the log likelihood by `x`. A whole gradient costs less than three evaluations,
whatever the number of parameters (reverse differentiation; Griewank and Walther, 2008).
"""

import numpy as np

from rumacro.numerics.compilation import compiled
from rumacro.numerics.dense import (
    add,
    beside,
    columns,
    geometric_sum,
    identity_plus,
    place,
    rows,
    solve_pair,
    stationary_covariance,
    symmetrised,
    transposed,
)
from rumacro.numerics.doubling import (
    Blocks,
    Conditioned,
    filter_first,
    is_accurate,
    merge_pairs,
    single_periods,
)
from rumacro.numerics.product import dot

# The log likelihood, and its derivatives by the transition, the measurement, the errors' s.d. and the data.
Score = tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]


@compiled
def through_policy(
    jacobian: np.ndarray,
    forward: np.ndarray,
    states: np.ndarray,
    policy: np.ndarray,
    observed: np.ndarray,
    transition_bar: np.ndarray,
    measurement_bar: np.ndarray,
) -> np.ndarray:
    """The derivative by the Jacobian, from those by the `states` and `observed` rows of its policy [G, H].

    The policy P, whose states' rows are P_s, satisfies lead·G·P_s + current·P + [lag, shock] = 0. The
    multipliers Λ of that equation solve B'Λ + [lead'·Λ·P_s', 0] = -policy_bar, where B is `current` with
    lead·G added to the states' columns. Only Λ's forward-looking rows enter the second term.
    """
    n, ns, policy_bar = len(jacobian), len(states), np.zeros(policy.shape)
    for chosen, part in ((states, transition_bar), (observed, measurement_bar)):
        for i in range(len(chosen)):
            for j in range(policy.shape[1]):
                policy_bar[chosen[i], j] += part[i, j]
    lead, by_state, of_states = (
        columns(rows(jacobian, forward), 0, n),
        columns(policy, 0, ns),
        rows(policy, states),
    )
    b, expected = columns(jacobian, n, n), dot(lead, by_state)
    for i in range(len(forward)):
        for j in range(ns):
            b[forward[i], states[j]] += expected[i, j]
    direct, feedback, _ = solve_pair(add(np.zeros((n, n)), -1.0, transposed(b)), policy_bar, transposed(lead))
    carried = geometric_sum(
        rows(feedback, forward),
        dot(rows(direct, forward), of_states.T),
        transposed(columns(of_states, 0, ns)),
    )
    multipliers = add(direct, 1.0, place(np.zeros(policy.shape), 0, 1, dot(feedback, carried)))

    both_bar = beside(dot(dot(multipliers, of_states.T), by_state.T), dot(multipliers, policy.T))
    jacobian_bar = place(np.zeros(jacobian.shape), 0, 1, both_bar)
    for i in range(n):
        for j in range(policy.shape[1]):
            jacobian_bar[i, 2 * n + states[j] if j < ns else 3 * n + j - ns] = multipliers[i, j]
    return jacobian_bar


@compiled
def score(transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray) -> Score:
    """`doubling.log_likelihood` and its derivatives, which mean nothing where it is NaN."""
    ns = len(transition)
    blocks, stationary, white, deviance = single_periods(transition, measurement, error_sd, data)
    mean, covariance = np.zeros((1, ns)), stationary
    levels, firsts, middles = [], [], []
    while True:
        if not is_accurate(blocks):
            return np.nan, transition, measurement, error_sd, data
        levels.append(blocks)
        if len(blocks.b) % 2:
            mean, covariance, first = filter_first(blocks, mean, covariance)
            deviance += first.cost
            firsts.append(first)
        if len(blocks.b) == 1:
            break
        blocks, middle = merge_pairs(blocks)
        deviance += middle.cost
        middles.append(middle)

    mean_bar, covariance_bar, bar = np.zeros((1, ns)), np.zeros((ns, ns)), _zeros_like(blocks)
    while levels:
        blocks = levels.pop()
        if len(blocks.b) > 1:
            bar = _unmerge(blocks, middles.pop(), bar)
        if len(blocks.b) % 2:
            mean_bar, covariance_bar = _unfilter(blocks, firsts.pop(), mean_bar, covariance_bar, bar)
    transition_bar, measurement_bar, error_bar, data_bar = _through_periods(
        transition, measurement, error_sd, data, white, bar
    )
    add(transition_bar, 1.0, through_stationary(transition, stationary, covariance_bar))
    return -0.5 * deviance, transition_bar, measurement_bar, error_bar, data_bar


@compiled
def through_stationary(
    transition: np.ndarray, covariance: np.ndarray, covariance_bar: np.ndarray
) -> np.ndarray:
    """The derivative by [T, R], from the (symmetric) one by the stationary covariance P = TPT' + RR'."""
    ns = len(transition)
    t, r = columns(transition, 0, ns), columns(transition, ns, transition.shape[1] - ns)
    total = stationary_covariance(transposed(t), covariance_bar)
    return dot(add(total, 1.0, total), beside(dot(t, covariance), r))


@compiled
def _unmerge(blocks: Blocks, middle: Conditioned, merged_bar: Blocks) -> Blocks:
    """`merge_pairs` backwards."""
    a, j, odd, bar = blocks.a, blocks.j, len(blocks.b) % 2, _zeros_like(blocks)
    a_j = dot(a, merged_bar.j)
    add(bar.a, 1.0, dot(merged_bar.a, middle.solved_a.T))
    add(bar.a, 1.0, dot(dot(j, middle.solved_a), merged_bar.j))
    add(add(bar.j, 1.0, merged_bar.j), 1.0, dot(a_j, middle.solved_a.T))
    solved_a_bar = add(dot(a.T, merged_bar.a), 1.0, dot(j, a_j))
    add(solved_a_bar, 1.0, dot(middle.pull.T, merged_bar.eta))
    pull_bar = dot(merged_bar.eta, middle.solved_a.T)

    shrink = identity_plus(-1.0, dot(middle.spread, j))  # M
    a_bar = dot(shrink.T, solved_a_bar)
    add(bar.a, 1.0, a_bar)
    add(bar.c, -1.0, dot(a_bar, dot(j, middle.solved_a).T))
    add(bar.j, -1.0, dot(dot(middle.spread, solved_a_bar), middle.solved_a.T))
    means_bar, covariance_bar, eta_bar = _uncondition(
        blocks, middle, shrink, merged_bar.b, merged_bar.c, pull_bar, bar
    )
    symmetrised(add(bar.c, 1.0, covariance_bar))
    place(place(bar.b, odd, 2, means_bar), odd + 1, 2, merged_bar.b)
    place(place(bar.eta, odd, 2, merged_bar.eta), odd + 1, 2, eta_bar)
    return bar


@compiled
def _unfilter(
    blocks: Blocks, first: Conditioned, mean_bar: np.ndarray, covariance_bar: np.ndarray, bar: Blocks
) -> tuple[np.ndarray, np.ndarray]:
    """`filter_first` backwards; it adds to `bar`."""
    place(bar.b, 0, 1, mean_bar)
    shrink = identity_plus(-1.0, dot(first.spread, blocks.j))
    mean_bar, covariance_bar, eta_bar = _uncondition(
        blocks, first, shrink, mean_bar, covariance_bar, np.zeros(mean_bar.shape), bar
    )
    place(bar.eta, 0, 1, eta_bar)
    return mean_bar, symmetrised(covariance_bar)


@compiled
def _uncondition(
    blocks: Blocks,
    state: Conditioned,
    shrink: np.ndarray,
    later_means_bar: np.ndarray,
    later_covariance_bar: np.ndarray,
    pull_bar: np.ndarray,
    bar: Blocks,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Conditioning on a block and advancing through it, backwards.

    Adds to A, C and J of `bar`, and returns the derivatives by the earlier means, their covariance and η.
    """
    a, j, count = blocks.a, blocks.j, len(state.means)
    means, pull, shift, spread = state.means, state.pull, state.shift, state.spread
    weighed_a = dot(later_covariance_bar, a)
    add(bar.a, 2.0, dot(weighed_a, spread))
    add(bar.a, 1.0, dot(later_means_bar.T, add(shift.copy(), 1.0, means)))
    add(bar.c, 1.0, later_covariance_bar)

    moved_bar = dot(later_means_bar, a)
    add(add(pull_bar, 1.0, shift), 1.0, dot(moved_bar, spread))
    spread_bar = add(dot(a.T, weighed_a), 1.0, dot(pull.T, add(moved_bar.copy(), 0.5, pull)))
    add(bar.j, -1.0, dot(means.T, add(pull_bar.copy(), 0.5, means)))
    add(bar.j, -1.0, dot(dot(spread, spread_bar), spread))
    symmetrised(add(bar.j, -0.5 * count, spread))
    covariance_bar = dot(add(dot(shrink.T, spread_bar), -0.5 * count, j), shrink)
    means_bar = add(add(moved_bar, 1.0, pull), -1.0, dot(pull_bar, j))
    return means_bar, covariance_bar, add(pull_bar, 1.0, means)


@compiled
def _through_periods(
    transition: np.ndarray,
    measurement: np.ndarray,
    error_sd: np.ndarray,
    data: np.ndarray,
    white: np.ndarray,
    bar: Blocks,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """`single_periods` backwards. With N = DD' + diag(error_sd²), S = DR' and the data Y, its blocks are

    A = T - S'N⁻¹Z,    b = YN⁻¹S,    C = RR' - S'N⁻¹S,    η = YN⁻¹Z,    J = Z'N⁻¹Z.
    """
    ns, shocks = len(transition), transition.shape[1] - len(transition)
    r, z, d = columns(transition, ns, shocks), columns(measurement, 0, ns), columns(measurement, ns, shocks)
    precision, cross = dot(white.T, white), dot(d, r.T)
    scaled_z, gain, scaled_data = dot(precision, z), dot(precision, cross), dot(data, precision)

    z_bar = add(dot(scaled_data.T, bar.eta), -1.0, dot(gain, bar.a))
    cross_bar = add(dot(scaled_data.T, bar.b), -1.0, dot(gain, bar.c))
    by_j = dot(scaled_z, bar.j)
    noise_bar = add(dot(add(z_bar, 1.0, by_j), scaled_z.T), 1.0, dot(cross_bar, gain.T))
    add(add(noise_bar, -0.5, dot(scaled_data.T, scaled_data)), 0.5 * len(data), precision)
    noise_bar = symmetrised(add(np.zeros(noise_bar.shape), -1.0, noise_bar))
    add(z_bar, 1.0, by_j)
    add(add(cross_bar, -1.0, dot(gain, bar.c)), -1.0, dot(scaled_z, bar.a.T))

    r_bar = add(dot(cross_bar.T, d), 2.0, dot(bar.c, r))
    d_bar = add(dot(cross_bar, r), 2.0, dot(noise_bar, d))
    error_bar = np.empty(len(error_sd))
    for i in range(len(error_sd)):
        error_bar[i] = 2 * error_sd[i] * noise_bar[i, i]
    data_bar = add(add(dot(bar.b, gain.T), 1.0, dot(bar.eta, scaled_z.T)), -1.0, scaled_data)
    return beside(bar.a, r_bar), beside(z_bar, d_bar), error_bar, data_bar


@compiled
def _zeros_like(blocks: Blocks) -> Blocks:
    square, tall = blocks.a.shape, blocks.b.shape
    return Blocks(np.zeros(square), np.zeros(tall), np.zeros(square), np.zeros(tall), np.zeros(square))
