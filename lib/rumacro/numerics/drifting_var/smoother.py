"""Kalman filter, smoother and score for a regression whose coefficients are random walks.

    y_t = Θ_t' x_t + ε_t,   ε_t ~ N(0, R_t),   ϑ_t = ϑ_{t-1} + v_t,   v_t ~ N(0, Ω),   ϑ_0 ~ N(0, P)

Θ_t is m regressors by n equations, and ϑ_t its k = mn elements row by row. In that order the design
matrix Z_t = x_t' ⊗ I is never formed: Z_t M is a sum of m contiguous blocks of M. The recursions are those
of Durbin and Koopman (2012), Time Series Analysis by State Space Methods, sections 4.3-4.6 and 7.3.3.
"""

import numpy as np

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.products import Array, multiply_add


@compiled
def filter_gains(x: Array, noise: Array, initial: Array, drift: Array) -> tuple[Array, Array, float]:
    """The part of the filter that does not depend on y, from x (T, m), R (T, n, n), P and Ω.

    With F_t the forecast variance, returns U_t = chol(F_t)⁻¹ (T, n, n), the gains U_t Z_t P_t (T, n, k)
    and Σ ln det U_t, which is NaN if some F_t is not positive definite.
    """
    periods, m = x.shape
    n = noise.shape[1]
    k = m * n
    whiteners, gains = np.zeros((periods, n, n)), np.empty((periods, n, k))
    filtered, predicted, root = initial.copy(), np.empty((k, k)), np.empty((n, n))
    covariance, negative, zeros = np.empty((n, k)), np.empty((n, k)), np.zeros((n, k))
    blocks, flat_covariance = predicted.reshape(m, n * k), covariance.reshape(n * k)
    log_determinant = 0.0
    for t in range(periods):
        for a in range(k * k):
            predicted.flat[a] = filtered.flat[a] + drift.flat[a]
        for b in range(n * k):
            flat_covariance[b] = 0.0
        for a in range(m):
            regressor = x[t, a]
            for b in range(n * k):
                flat_covariance[b] += regressor * blocks[a, b]
        determinant = 1.0
        for i in range(n):
            for j in range(i + 1):
                total = noise[t, i, j]
                for a in range(m):
                    total += covariance[i, a * n + j] * x[t, a]
                for a in range(j):
                    total -= root[i, a] * root[j, a]
                root[i, j] = total * whiteners[t, j, j] if j < i else np.sqrt(total)
            whiteners[t, i, i] = 1.0 / root[i, i]
            determinant *= whiteners[t, i, i]
            for j in range(i):
                total = 0.0
                for a in range(j, i):
                    total -= root[i, a] * whiteners[t, a, j]
                whiteners[t, i, j] = total * whiteners[t, i, i]
        log_determinant += np.log(determinant)
        gain = gains[t]
        multiply_add(gain, zeros, whiteners[t], covariance)
        for a in range(n * k):
            negative.flat[a] = -gain.flat[a]
        multiply_add(filtered, predicted, negative.T, gain)
    return whiteners, gains, log_determinant


@compiled
def smoothing_weights(y: Array, x: Array, whiteners: Array, gains: Array) -> tuple[Array, Array, float]:
    """r (T, k) and u (T, n) with E[v_t | y] = Ω r_t, E[ϑ_0 | y] = P r_1 and E[ε_t | y] = R_t u_t.

    The third result is the sum of squared standardised forecast errors.
    """
    periods, n, k = gains.shape
    m = k // n
    mean, error, surprises = np.zeros(k), np.empty(n), np.zeros((periods, n))
    squares = 0.0
    for t in range(periods):
        for i in range(n):
            total = y[t, i]
            for a in range(m):
                total -= x[t, a] * mean[a * n + i]
            error[i] = total
        for i in range(n):
            total = 0.0
            for j in range(i + 1):
                total += whiteners[t, i, j] * error[j]
            surprises[t, i] = total
            squares += total * total
            for a in range(k):
                mean[a] += total * gains[t, i, a]

    r, u = np.zeros((periods + 1, k)), np.zeros((periods, n))
    for t in range(periods - 1, -1, -1):
        for i in range(n):
            total = surprises[t, i]
            for a in range(k):
                total -= gains[t, i, a] * r[t + 1, a]
            for j in range(i + 1):
                u[t, j] += whiteners[t, i, j] * total
        for a in range(m):
            for i in range(n):
                r[t, a * n + i] = r[t + 1, a * n + i] + x[t, a] * u[t, i]
    return r[:periods], u, squares


@compiled
def score(x: Array, whiteners: Array, gains: Array, r: Array, u: Array) -> tuple[Array, Array]:
    """Twice the derivatives of the log likelihood: Σ (r_t r_t' - N_t) for Ω, and u_t u_t' - D_t for R_t.

    N_t and D_t are the variances of r_t and u_t. With K_t the gain and A_t = D_t Z_t / 2 - K_t' N_t,
    D_t = F_t⁻¹ + K_t' N_t K_t and N_{t-1} = N_t + Z_t' A_t + A_t' Z_t.
    """
    periods, n, k = gains.shape
    m = k // n
    variance, earlier, summed = np.zeros((k, k)), np.empty((k, k)), np.zeros((k, k))
    gain, weighted, zeros = np.empty((n, k)), np.empty((n, k)), np.zeros((n, k))
    left, right = np.zeros((2 * n, k)), np.zeros((2 * n, k))  # Z over A, and A over Z
    by_noise = np.empty((periods, n, n))
    for t in range(periods - 1, -1, -1):
        multiply_add(gain, zeros, whiteners[t].T, gains[t])
        multiply_add(weighted, zeros, gain, variance)
        for i in range(n):
            for j in range(i + 1):
                total = 0.0
                for a in range(k):
                    total += weighted[i, a] * gain[j, a]
                for a in range(i, n):
                    total += whiteners[t, a, i] * whiteners[t, a, j]
                by_noise[t, i, j] = by_noise[t, j, i] = u[t, i] * u[t, j] - total
                for a in range(m):
                    right[i, a * n + j] = 0.5 * total * x[t, a] - weighted[i, a * n + j]
                    right[j, a * n + i] = 0.5 * total * x[t, a] - weighted[j, a * n + i]
            for a in range(m):
                left[i, a * n + i] = right[n + i, a * n + i] = x[t, a]
        for a in range(n * k):
            left.flat[n * k + a] = right.flat[a]
        multiply_add(earlier, variance, left.T, right)
        variance, earlier = earlier, variance
        for a in range(k * k):
            summed.flat[a] -= variance.flat[a]
    multiply_add(earlier, summed, r.T, r)
    return earlier, by_noise
