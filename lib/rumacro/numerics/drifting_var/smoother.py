"""Kalman filter, smoother and score for a regression whose coefficients are random walks.

    y_t = Θ_t' x_t + ε_t,   ε_t ~ N(0, R_t),   ϑ_t = ϑ_{t-1} + v_t,   v_t ~ N(0, Ω),   ϑ_0 ~ N(0, P)

Θ_t is m regressors by n equations, and ϑ_t its k = mn elements row by row. In that order the design
matrix Z_t = x_t' ⊗ I is never formed: Z_t M is a weighted sum of M's n by n blocks. The recursions are those
of Durbin and Koopman (2012), Time Series Analysis by State Space Methods, sections 4.3-4.6 and 7.3.3.
`width` is a tuple of length n: see `blocks`.
"""

import numpy as np

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.blocks import (
    Width,
    block,
    lay,
    layer,
    new_stack,
    outer,
    put,
    spread,
    spread_times,
    times,
    transposed,
    zeros,
)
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
    variance, drifts = new_stack(m * m, n), new_stack(m * m, n)
    covariance, gain, factors = new_stack(m, n), new_stack(m, n), new_stack(n, n)
    gains, root = np.empty((periods * n, k)), np.empty((n, n))
    log_determinant, zero = 0.0, zeros(width)
    for a in range(m):
        for b in range(a + 1):
            lay(variance, a * m + b, block(initial, a, b, width))
            lay(drifts, a * m + b, block(drift, a, b, width))
    for t in range(periods):
        # One pass over the lower triangle gives P_t = P_{t-1} - G_{t-1}' G_{t-1} + Ω, and Z_t P_t.
        for a in range(m):
            mirrored, regressor = zero, x[t, a]
            spread(factors, 0, -1.0 * transposed(layer(gain, a, width)))
            for b in range(a + 1):
                part = layer(variance, a * m + b, width) + layer(drifts, a * m + b, width)
                part = spread_times(factors, 0, layer(gain, b, width), part)
                lay(variance, a * m + b, part)
                mirrored = mirrored + x[t, b] * part
                lay(covariance, b, layer(covariance, b, width) + regressor * part)
            lay(covariance, a, transposed(mirrored))
        forecast = layer(noises, t, width)
        for b in range(m):
            forecast = forecast + x[t, b] * layer(covariance, b, width)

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
        whitener = block(whiteners, t, 0, width)
        for b in range(m):
            part = times(whitener, layer(covariance, b, width), zero)
            lay(gain, b, part)
            put(gains, t, b, part)
    return whiteners.reshape(periods, n, n), gains.reshape(periods, n, k), log_determinant


@compiled
def forecast_errors(y: Array, x: Array, whiteners: Array, gains: Array, width: Width) -> tuple[Array, float]:
    """Standardised, (T, n), and the sum of their squares."""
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
    return surprises, squares


@compiled
def smoothing_weights(
    y: Array, x: Array, whiteners: Array, gains: Array, width: Width
) -> tuple[Array, Array, float]:
    """r (T, k) and u (T, n) with E[v_t | y] = Ω r_t, E[ϑ_0 | y] = P r_1 and E[ε_t | y] = R_t u_t.

    The third result is the sum of squared standardised forecast errors.
    """
    (periods, m), n = x.shape, len(width)
    k = m * n
    surprises, squares = forecast_errors(y, x, whiteners, gains, width)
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
    variance, factors, weighted = new_stack(m * m, n), new_stack(m * n, n), new_stack(m, n)
    change, mirrored = new_stack(m, n), new_stack(m, n)  # A_{t+1}, and its blocks transposed
    by_noise, terms, counted = np.empty((periods * n, n)), np.empty((periods * n, k)), np.empty((m, periods))
    weights, zero = r.reshape(periods * m, n), zeros(width)
    for t in range(periods - 1, -1, -1):
        later, root = min(t + 1, periods - 1), layer(roots, t, width)
        for a in range(m):
            spread(factors, a, times(transposed(root), block(whitened, t, a, width), zero))
        # One pass gives N_t, whose block (a, b) is kept at (b, a), and K_t' N_t.
        of_noise = times(transposed(root), root, zero)
        for b in range(m):
            total, own, regressor = zero, layer(change, b, width), x[later, b]
            for a in range(m):
                part = layer(variance, b * m + a, width) + x[later, a] * own
                part = part + regressor * layer(mirrored, a, width)
                lay(variance, b * m + a, part)
                total = total + spread_times(factors, a, part, zero)  # so no product waits for the last
            lay(weighted, b, total)
            of_noise = of_noise + spread_times(factors, b, transposed(total), zero)
        of_noise, square = 0.5 * (of_noise + transposed(of_noise)), outer(u, t, u, t, width)
        for b in range(m):
            own = 0.5 * x[t, b] * of_noise - layer(weighted, b, width)
            lay(change, b, own)
            lay(mirrored, b, transposed(own))
            # The mean of r_t and r_{t+1} is r_t less half of Z_t' u_t.
            put(terms, t, b, outer(u, t, weights, t * m + b, width) - 0.5 * x[t, b] * square - own)
            counted[b, t] = (t + 1) * x[t, b]
        lay(by_noise, t, square - of_noise)

    # From t + 1 to t, r r' - N grows by Z_t' terms_t and its transpose. That stays in each earlier one.
    half = product(counted, terms.reshape(periods, n * k)).reshape(k, k)
    by_drift = np.empty((k, k))
    for a in range(m):
        for b in range(m):
            put(by_drift, a, b, block(half, a, b, width) + transposed(block(half, b, a, width)))
    return by_drift, by_noise.reshape(periods, n, n)
