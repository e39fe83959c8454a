"""Compiled doubling algorithms: the hot path from a linear model to its likelihood.

Each step of a doubling algorithm turns a description of n periods into one of 2n periods. That solves a
rational-expectations model, sums a stationary covariance and filters a sample, each in about ten steps of
small dense algebra. A kernel that cannot vouch for its answer says so, and its caller in `expectations` or
`kalman` takes the textbook route. The kernels share one file because numba's cache does not notice an
edit to a callee in another.
"""

import numpy as np

from rumacro.numerics.compilation import compiled

# 2^22 periods: enough unless a root is within about 1e-5 of the unit circle, which is left to QZ.
_MAX_STEPS = 22
_NEGLIGIBLE = 1e-26  # for a product of two squared norms
_SINGULAR = 1e-10  # a forecast variance this small, relative to what it was before conditioning
_AMPLIFICATION = 1e3  # of |A|²; the relative rounding error grows as its square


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
    by_expectation, by_driver, _ = _solve_pair(
        _columns(jacobian, n, n), _columns(others, 0, nf), _columns(others, nf, drivers)
    )
    by_state = _columns(by_driver, 0, ns)
    e, y = np.dot(lead, by_expectation), np.dot(lead, by_state)
    x, f = _rows(by_expectation, states), _rows(by_state, states)
    first_x = x
    for _step in range(_MAX_STEPS):
        solved_e, solved_yf, _ = _solve_pair(_identity_plus(-1.0, np.dot(y, x)), e, np.dot(y, f))
        fx = np.dot(f, x)
        x, y = _add(np.dot(fx, solved_e), 1.0, x), _add(np.dot(e, solved_yf), 1.0, y)
        e, f = np.dot(e, solved_e), _add(np.dot(f, f), 1.0, np.dot(fx, solved_yf))
        size_e, size_f = _inner(e, e), _inner(f, f)
        if size_e < 1e-2 and size_f < 1e-2 and size_e * size_f < _NEGLIGIBLE:
            feedback = _identity_plus(-1.0, np.dot(first_x, y))
            transition, _, _ = _solve_pair(feedback, _rows(by_driver, states), np.empty((ns, 0)))
            policy = _add(by_driver, 1.0, np.dot(by_expectation, np.dot(y, transition)))
            if _inner(policy, policy) < np.inf:
                return policy
            break
    return np.empty((0, 0))


@compiled
def log_likelihood(
    transition: np.ndarray, measurement: np.ndarray, error_sd: np.ndarray, data: np.ndarray
) -> float:
    """The exact log likelihood of a `kalman.StateSpace` for complete data; NaN where it cannot be trusted.

    Given the state s before it, a block of periods has the joint density
    exp(c + η's - s'Js/2) · N(last state; As + b, C), and two adjacent blocks merge into one of the same
    form (Särkkä and García-Fernández, 2021). In a time-invariant model A, C and J are common to all blocks
    of one length, so each halving of their number takes one linear solve. Rows of `b` and `eta` are blocks.
    """
    ns, (periods, series) = len(transition), data.shape
    shocks = transition.shape[1] - ns
    t, r = _columns(transition, 0, ns), _columns(transition, ns, shocks)
    z, d = _columns(measurement, 0, ns), _columns(measurement, ns, shocks)
    c = np.dot(r, _transposed(r))
    mean, covariance = np.zeros((1, ns)), _stationary_covariance(t, c)

    # Blocks of one period, with the observations scaled to have unit variance given the state before.
    noise = np.dot(d, _transposed(d))
    for i in range(series):
        noise[i, i] += error_sd[i] ** 2
    white, log_det = _inverse_cholesky(noise)
    z, gain = np.dot(white, z), np.dot(white, np.dot(d, _transposed(r)))
    surprises, gain_t = np.dot(data, _transposed(white)), _transposed(gain)
    a, c = _add(t, -1.0, np.dot(gain_t, z)), _add(c, -1.0, np.dot(gain_t, gain))
    j, b, eta = np.dot(_transposed(z), z), np.dot(surprises, gain), np.dot(surprises, z)
    deviance = periods * (series * np.log(2 * np.pi) + log_det) + _inner(surprises, surprises)

    while True:
        if not _inner(a, a) < _AMPLIFICATION:
            return np.nan
        odd, pairs, a_t = len(b) % 2, len(b) // 2, _transposed(a)
        if odd:  # the first block has no partner: filter through it
            first = _every_other(eta, 0, 1)
            cost, _, mean, _, spread = _condition(mean, covariance, first, j, np.empty((ns, 0)))
            deviance += cost
            mean = _add(np.dot(mean, a_t), 1.0, _every_other(b, 0, 1))
            covariance = _add(np.dot(np.dot(a, spread), a_t), 1.0, c)
        if pairs == 0:
            return -0.5 * deviance
        b_early, eta_late = _every_other(b, odd, pairs), _every_other(eta, odd + 1, pairs)
        cost, pull, middle, solved_a, spread = _condition(b_early, c, eta_late, j, a)
        deviance += cost
        b = _add(np.dot(middle, a_t), 1.0, _every_other(b, odd + 1, pairs))
        eta = _add(np.dot(pull, solved_a), 1.0, _every_other(eta, odd, pairs))
        c = _add(np.dot(np.dot(a, spread), a_t), 1.0, c)
        j = _add(np.dot(a_t, np.dot(j, solved_a)), 1.0, j)
        a = np.dot(a, solved_a)


@compiled
def _condition(
    means: np.ndarray, covariance: np.ndarray, eta: np.ndarray, j: np.ndarray, a: np.ndarray
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Weigh each N(mean, C) by exp(η's - s'Js/2). With M = (I + CJ)⁻¹, returns
    -2 log of the weights' integrals summed, η - J·mean, the new means, MA and the new covariance MC."""
    solved_a, spread, log_det = _solve_pair(_identity_plus(1.0, np.dot(covariance, j)), a, covariance)
    pull = _add(eta.copy(), -1.0, np.dot(means, j))
    shift = np.dot(pull, spread)
    cost = len(means) * log_det - _inner(means, eta) - _inner(means, pull) - _inner(pull, shift)
    return cost, pull, _add(shift, 1.0, means), solved_a, spread


@compiled
def _stationary_covariance(t: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Σ TⁱQT'ⁱ; NaN if T is not stable."""
    for _ in range(_MAX_STEPS + 4):
        q = _add(np.dot(np.dot(t, q), _transposed(t)), 1.0, q)
        t = np.dot(t, t)
        if _inner(t, t) ** 2 < _NEGLIGIBLE:
            return q
    return _add(q, np.nan, q)


@compiled
def _inverse_cholesky(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """L⁻¹ for matrix = LL', and the log determinant; NaN if the matrix is nearly singular."""
    n = len(matrix)
    work, inverse, log_det = matrix.copy(), _identity_plus(0.0, np.zeros((n, n))), 0.0
    for k in range(n):
        pivot = work[k, k] if work[k, k] > _SINGULAR * matrix[k, k] else np.nan
        log_det += np.log(pivot)
        for i in range(k + 1, n):
            factor = work[i, k] / pivot
            for j in range(n):
                work[i, j] -= factor * work[k, j]
                inverse[i, j] -= factor * inverse[k, j]
        scale = 1.0 / np.sqrt(pivot)
        for j in range(n):
            inverse[k, j] *= scale
    return inverse, log_det


@compiled
def _solve_pair(
    matrix: np.ndarray, first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """matrix⁻¹first, matrix⁻¹second and log|det|, by Gauss-Jordan elimination with partial pivoting.

    At these sizes LAPACK's overhead exceeds the work, and it would not skip a sparse model's zeros.
    """
    n, n_first, n_second = len(matrix), first.shape[1], second.shape[1]
    width = (n + n_first + n_second + 15) // 16 * 16  # whole vector registers, with no scalar tail
    work, scaled = np.zeros((n, width)), np.empty(width)
    for i in range(n):
        for j in range(n):
            work[i, j] = matrix[i, j]
        for j in range(n_first):
            work[i, np.uint64(n + j)] = first[i, j]
        for j in range(n_second):
            work[i, np.uint64(n + n_first + j)] = second[i, j]
    log_det = 0.0
    for k in range(n):
        best, largest = k, 0.0
        for i in range(k, n):
            if abs(work[i, k]) > largest:
                best, largest = i, abs(work[i, k])
        log_det += np.log(largest)
        reciprocal = 1.0 / work[best, k]
        for j in range(width):
            scaled[j] = work[best, j] * reciprocal
        if best != k:
            for j in range(width):
                work[best, j] = work[k, j]
        for i in range(n):
            factor = work[i, k]
            if factor != 0.0 and i != k:
                for j in range(width):
                    work[i, j] -= factor * scaled[j]
        for j in range(width):
            work[k, j] = scaled[j]
    return _columns(work, n, n_first), _columns(work, n + n_first, n_second), log_det


# Loops in place of NumPy's slices and operators: they run faster here and compile several times faster.


@compiled
def _columns(matrix: np.ndarray, start: int, count: int) -> np.ndarray:
    part = np.empty((len(matrix), count))
    for i in range(len(matrix)):
        for j in range(count):
            part[i, j] = matrix[i, np.uint64(start + j)]
    return part


@compiled
def _rows(matrix: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    part = np.empty((len(chosen), matrix.shape[1]))
    for i in range(len(chosen)):
        for j in range(matrix.shape[1]):
            part[i, j] = matrix[chosen[i], j]
    return part


@compiled
def _every_other(matrix: np.ndarray, start: int, count: int) -> np.ndarray:
    part = np.empty((count, matrix.shape[1]))
    for i in range(count):
        for j in range(matrix.shape[1]):
            part[i, j] = matrix[start + 2 * i, j]
    return part


@compiled
def _transposed(matrix: np.ndarray) -> np.ndarray:
    flipped = np.empty((matrix.shape[1], len(matrix)))
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            flipped[j, i] = matrix[i, j]
    return flipped


@compiled
def _add(target: np.ndarray, factor: float, source: np.ndarray) -> np.ndarray:
    """target += factor · source, in place."""
    for i in range(target.size):
        target.flat[i] += factor * source.flat[i]
    return target


@compiled
def _identity_plus(factor: float, target: np.ndarray) -> np.ndarray:
    """I + factor · target, in place."""
    for i in range(target.size):
        target.flat[i] *= factor
    for i in range(len(target)):
        target[i, i] += 1.0
    return target


@compiled
def _inner(left: np.ndarray, right: np.ndarray) -> float:
    total = 0.0
    for i in range(left.size):
        total += left.flat[i] * right.flat[i]
    return total
