"""Kalman filter, smoother and score for a regression whose coefficients are random walks.

    y_t = Θ_t' x_t + ε_t,   ε_t ~ N(0, R_t),   ϑ_t = ϑ_{t-1} + v_t,   v_t ~ N(0, Ω),   ϑ_0 ~ N(0, P)

Θ_t is m regressors by n equations, and ϑ_t its k = mn elements row by row. In that order the design
matrix Z_t = x_t' ⊗ I is never formed: Z_t M is a weighted sum of M's n by n blocks. The recursions are those
of Durbin and Koopman (2012), Time Series Analysis by State Space Methods, sections 4.3-4.6 and 7.3.3.
`width` is a tuple of length n: see `blocks`.
"""

import numpy as np

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.blocks import Width, block, put, times, transposed, transposed_times, zeros
from rumacro.numerics.drifting_var.products import Array, product


@compiled
def noise_covariances(loadings: Array, log_volatility: Array) -> Array:
    """R (T, n, n) from the unit lower triangle B⁻¹ and from ln h, which starts at date 0."""
    periods, n = len(log_volatility) - 1, len(loadings)
    noise = np.zeros((periods, n, n))
    for t in range(periods):
        for a in range(n):
            variance = np.exp(log_volatility[t + 1, a])
            for i in range(a, n):
                for j in range(a, n):
                    noise[t, i, j] += loadings[i, a] * loadings[j, a] * variance
    return noise


@compiled
def filter_gains(
    x: Array, noise: Array, initial: Array, drift: Array, width: Width
) -> tuple[Array, Array, float]:
    """The part of the filter that does not depend on y, from x (T, m), R (T, n, n), P and Ω.

    With F_t the forecast variance, returns U_t = chol(F_t)⁻¹ (T, n, n), the gains G_t = U_t Z_t P_t
    (T, n, k) and Σ ln det U_t, which is NaN if some F_t is not positive definite.
    """
    (periods, m), n = x.shape, len(width)
    k = m * n
    noises, whiteners = noise.reshape(periods * n, n), np.zeros((periods * n, n))
    variance, root = initial.copy(), np.empty((n, n))
    gains, covariance = np.empty(((periods + 1) * n, k)), np.empty((n, k))  # the gains start at date 0
    log_determinant, zero = 0.0, zeros(width)
    for b in range(m):
        put(gains, 0, b, zero)
    for t in range(periods):
        # One pass over the lower triangle gives P_t = P_{t-1} - G_{t-1}' G_{t-1} + Ω, and Z_t P_t.
        for a in range(m):
            mirrored = zero
            for b in range(a + 1):
                part = block(variance, a, b, width) + block(drift, a, b, width)
                part = transposed_times(gains, t, a, -1.0 * block(gains, t, b, width), part)
                put(variance, a, b, part)
                mirrored = mirrored + x[t, b] * part
                if b < a:
                    put(covariance, 0, b, block(covariance, 0, b, width) + x[t, a] * part)
            put(covariance, 0, a, transposed(mirrored))
        forecast = block(noises, t, 0, width)
        for b in range(m):
            forecast = forecast + x[t, b] * block(covariance, 0, b, width)

        put(root, 0, 0, forecast)
        top, determinant = t * n, 1.0
        for i in range(n):
            for j in range(i + 1):
                total = root[i, j]
                for a in range(j):
                    total -= root[i, a] * root[j, a]
                root[i, j] = total * whiteners[top + j, j] if j < i else np.sqrt(total)
            whiteners[top + i, i] = reciprocal = 1.0 / root[i, i]
            determinant *= reciprocal
            for j in range(i):
                total = 0.0
                for a in range(j, i):
                    total -= root[i, a] * whiteners[top + a, j]
                whiteners[top + i, j] = total * reciprocal
        log_determinant += np.log(determinant)
        for b in range(m):
            put(gains, t + 1, b, times(whiteners, t, 0, block(covariance, 0, b, width), zero))
    return whiteners.reshape(periods, n, n), gains[n:].reshape(periods, n, k), log_determinant


@compiled
def smoothing_weights(
    y: Array, x: Array, whiteners: Array, gains: Array, width: Width
) -> tuple[Array, Array, float]:
    """r (T, k) and u (T, n) with E[v_t | y] = Ω r_t, E[ϑ_0 | y] = P r_1 and E[ε_t | y] = R_t u_t.

    The third result is the sum of squared standardised forecast errors.
    """
    (periods, m), n = x.shape, len(width)
    k = m * n
    mean, error, surprises = np.zeros(k), np.empty(n), np.empty((periods, n))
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
            total = mean[a]
            for i in range(n):
                total += surprises[t, i] * gains[t, i, a]
            mean[a] = total

    r, u = np.zeros((periods + 1, k)), np.zeros((periods, n))
    for t in range(periods - 1, -1, -1):
        for i in range(n):
            total = surprises[t, i]
            for a in range(m):
                part = 0.0  # so that the sums of different blocks need not wait for each other
                for j in range(n):
                    part += gains[t, i, a * n + j] * r[t + 1, a * n + j]
                total -= part
            for j in range(i + 1):
                u[t, j] += whiteners[t, i, j] * total
        for a in range(m):
            for i in range(n):
                r[t, a * n + i] = r[t + 1, a * n + i] + x[t, a] * u[t, i]
    return r[:periods], u, squares


@compiled
def score(x: Array, whiteners: Array, gains: Array, r: Array, u: Array, width: Width) -> tuple[Array, Array]:
    """Twice the derivatives of the log likelihood: Σ (r_t r_t' - N_t) for Ω, and u_t u_t' - D_t for R_t.

    N_t and D_t are the variances of r_t and u_t. With K_t' = U_t' G_t and A_t = D_t Z_t / 2 - K_t' N_t,
    D_t = F_t⁻¹ + K_t' N_t K_t and N_{t-1} = N_t + Z_t' A_t + A_t' Z_t.
    """
    (periods, m), n = x.shape, len(width)
    k = m * n
    roots, whitened = whiteners.reshape(periods * n, n), gains.reshape(periods * n, k)
    variance, gain, weighted = np.zeros((k, k)), np.empty((n, k)), np.empty((n, k))
    change, mirrored = np.zeros((n, k)), np.zeros((n, k))  # A_{t+1}, and its blocks transposed
    by_noise, terms, counted = np.empty((periods * n, n)), np.empty((periods, n, k)), np.empty((m, periods))
    zero = zeros(width)
    for t in range(periods - 1, -1, -1):
        later = min(t + 1, periods - 1)
        for a in range(m):
            put(gain, 0, a, transposed_times(roots, t, 0, block(whitened, t, a, width), zero))
        # One pass gives N_t, whose block (a, b) is kept at (b, a), and K_t' N_t.
        for b in range(m):
            total, own, regressor = zero, block(change, 0, b, width), x[later, b]
            for a in range(m):
                part = block(variance, b, a, width) + x[later, a] * own
                part = part + regressor * block(mirrored, 0, a, width)
                put(variance, b, a, part)
                total = times(gain, 0, a, part, total)
            put(weighted, 0, b, total)
        spread = transposed_times(roots, t, 0, block(roots, t, 0, width), zero)
        for b in range(m):
            spread = spread + times(gain, 0, b, transposed(block(weighted, 0, b, width)), zero)
        spread = 0.5 * (spread + transposed(spread))
        for b in range(m):
            own = 0.5 * x[t, b] * spread - block(weighted, 0, b, width)
            put(change, 0, b, own)
            put(mirrored, 0, b, transposed(own))

        put(by_noise, t, 0, spread)
        for i in range(n):
            for j in range(n):
                by_noise[t * n + i, j] = u[t, i] * u[t, j] - by_noise[t * n + i, j]
            weight, share = u[t, i] / 2, 1.0 if later > t else 0.0
            for a in range(k):
                terms[t, i, a] = weight * (r[t, a] + share * r[later, a]) - change[i, a]
        for a in range(m):
            counted[a, t] = (t + 1) * x[t, a]

    # From t + 1 to t, r r' - N grows by Z_t' terms_t and its transpose. That stays in each earlier one.
    half = product(counted, terms.reshape(periods, n * k)).reshape(k, k)
    for a in range(m):
        for b in range(m):
            put(variance, a, b, block(half, a, b, width) + transposed(block(half, b, a, width)))
    return variance, by_noise.reshape(periods, n, n)
