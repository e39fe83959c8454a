"""What coefficients (..., 1 + n lags, n) imply: the constant in row 0, then lag 1, lag 2 and so on."""

import numpy as np
from numpy.typing import NDArray

from rumacro.numerics.drifting_var.products import Array
from rumacro.numerics.drifting_var.stability import stable_dates

DATES_AT_ONCE = 64  # the test's work space then stays in the processor's cache


def companion(coefficients: Array) -> Array:
    """A in z_t = μ + A z_{t-1} + ε_t, where z_t stacks y_t and its lags."""
    *batch, m, n = coefficients.shape
    matrix = np.zeros((*batch, m - 1, m - 1))
    matrix[..., :n, :] = coefficients[..., 1:, :].swapaxes(-1, -2)
    matrix[..., n:, :-n] = np.eye(m - 1 - n)
    return matrix


def local_means(coefficients: Array) -> Array:
    """(I - A)⁻¹ μ, of shape (..., n): where a stable VAR would settle if its coefficients stopped."""
    *batch, _, n = coefficients.shape
    summed = coefficients[..., 1:, :].reshape(*batch, -1, n, n).sum(axis=-3, dtype=float).swapaxes(-1, -2)
    return np.linalg.solve(np.eye(n) - summed, coefficients[..., 0, :, None])[..., 0]


def stable(coefficients: Array) -> NDArray[np.bool_]:
    """Whether all roots lie inside the unit circle."""
    flat = np.reshape(coefficients, (-1, *coefficients.shape[-2:]))
    parts = [
        stable_dates(np.ascontiguousarray(flat[at : at + DATES_AT_ONCE], dtype=float))
        for at in range(0, len(flat), DATES_AT_ONCE)
    ]
    return np.concatenate(parts).reshape(coefficients.shape[:-2])
