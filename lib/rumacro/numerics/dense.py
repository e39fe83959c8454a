"""Compiled algebra on small dense matrices, for the solver, the filters and their gradients."""

import numpy as np

from rumacro.numerics.compilation import compiled
from rumacro.numerics.product import dot

NEGLIGIBLE = 1e-26  # for a product of two squared norms
_SINGULAR = 1e-10  # a variance this small, relative to what it was before conditioning
_MAX_SQUARINGS = 26


@compiled
def geometric_sum(left: np.ndarray, middle: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Σ leftⁱ · middle · rightⁱ by repeated squaring; NaN if it does not converge."""
    for _ in range(_MAX_SQUARINGS):
        middle = add(dot(dot(left, middle), right), 1.0, middle)
        left, right = dot(left, left), dot(right, right)
        if inner(left, left) * inner(right, right) < NEGLIGIBLE:
            return middle
    return add(middle, np.nan, middle)


@compiled
def stationary_covariance(t: np.ndarray, q: np.ndarray) -> np.ndarray:
    """Σ TⁱQT'ⁱ, with half the squarings of `geometric_sum`; NaN if T is not stable."""
    for _ in range(_MAX_SQUARINGS):
        q = add(dot(dot(t, q), t.T), 1.0, q)
        t = dot(t, t)
        if inner(t, t) ** 2 < NEGLIGIBLE:
            return q
    return add(q, np.nan, q)


@compiled
def inverse_cholesky(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """L⁻¹ for matrix = LL', and the log determinant; NaN if the matrix is nearly singular."""
    n = len(matrix)
    work, inverse, log_det = matrix.copy(), identity_plus(0.0, np.zeros((n, n))), 0.0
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
def solve_pair(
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
    return columns(work, n, n_first), columns(work, n + n_first, n_second), log_det


# Loops in place of NumPy's slices and operators: they run faster here and compile several times faster.


@compiled
def columns(matrix: np.ndarray, start: int, count: int) -> np.ndarray:
    part = np.empty((len(matrix), count))
    for i in range(len(matrix)):
        for j in range(count):
            part[i, j] = matrix[i, np.uint64(start + j)]
    return part


@compiled
def rows(matrix: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    part = np.empty((len(chosen), matrix.shape[1]))
    for i in range(len(chosen)):
        for j in range(matrix.shape[1]):
            part[i, j] = matrix[chosen[i], j]
    return part


@compiled
def every_other(matrix: np.ndarray, start: int, count: int) -> np.ndarray:
    part = np.empty((count, matrix.shape[1]))
    for i in range(count):
        for j in range(matrix.shape[1]):
            part[i, j] = matrix[start + 2 * i, j]
    return part


@compiled
def place(target: np.ndarray, start: int, step: int, part: np.ndarray) -> np.ndarray:
    """Put the rows of `part` at start, start + step, … of `target`, in its first columns."""
    for i in range(len(part)):
        for j in range(part.shape[1]):
            target[start + step * i, j] = part[i, j]
    return target


@compiled
def beside(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    both = place(np.empty((len(left), left.shape[1] + right.shape[1])), 0, 1, left)
    for i in range(len(right)):
        for j in range(right.shape[1]):
            both[i, np.uint64(left.shape[1] + j)] = right[i, j]
    return both


@compiled
def symmetrised(target: np.ndarray) -> np.ndarray:
    """(target + target') / 2, in place."""
    for i in range(len(target)):
        for j in range(i):
            target[i, j] = target[j, i] = (target[i, j] + target[j, i]) / 2
    return target


@compiled
def transposed(matrix: np.ndarray) -> np.ndarray:
    flipped = np.empty((matrix.shape[1], len(matrix)))
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            flipped[j, i] = matrix[i, j]
    return flipped


@compiled
def add(target: np.ndarray, factor: float, source: np.ndarray) -> np.ndarray:
    """target += factor · source, in place."""
    for i in range(target.size):
        target.flat[i] += factor * source.flat[i]
    return target


@compiled
def identity_plus(factor: float, target: np.ndarray) -> np.ndarray:
    """I + factor · target, in place."""
    for i in range(target.size):
        target.flat[i] *= factor
    for i in range(len(target)):
        target[i, i] += 1.0
    return target


@compiled
def inner(left: np.ndarray, right: np.ndarray) -> float:
    total = 0.0
    for i in range(left.size):
        total += left.flat[i] * right.flat[i]
    return total
