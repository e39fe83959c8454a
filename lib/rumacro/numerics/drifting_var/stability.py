"""Whether a VAR is stable, at many dates at once and without eigenvalues."""

import numpy as np
from numpy.typing import NDArray

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var.products import Array


@compiled
def stable_dates(path: Array) -> NDArray[np.bool_]:
    """For coefficients (T, 1 + n lags, n), whether all roots of each date's VAR are inside the unit circle.

    Faddeev and LeVerrier's recursion gives the companion matrix's characteristic polynomial, and the
    Schur-Cohn test locates its roots. Dates are the innermost loop, which the compiler vectorises.
    """
    periods, m, n = path.shape
    size = m - 1
    slopes = np.empty((n, size, periods))
    for t in range(periods):
        for a in range(size):
            for i in range(n):
                slopes[i, a, t] = path[t, 1 + a, i]

    # Multiplying by the companion matrix adds n rows on top and drops n, so the product slides up a stack.
    stack = np.zeros((size * (n + 1), size, periods))
    polynomial = np.zeros((size + 1, periods))
    for t in range(periods):
        polynomial[0, t] = 1.0
    for degree in range(1, size + 1):
        top = (size - degree) * n
        for a in range(size):
            for t in range(periods):
                stack[top + n + a, a, t] += polynomial[degree - 1, t]
        for i in range(n):
            for a in range(size):
                for b in range(size):
                    for t in range(periods):
                        stack[top + i, b, t] += slopes[i, a, t] * stack[top + n + a, b, t]
        for a in range(size):
            for t in range(periods):
                polynomial[degree, t] -= stack[top + a, a, t] / degree

    stable = np.ones(periods, np.bool_)
    reduced = np.empty_like(polynomial)
    for degree in range(size, 0, -1):
        for t in range(periods):
            stable[t] &= abs(polynomial[degree, t]) < polynomial[0, t]
        for a in range(degree):
            for t in range(periods):
                reflection = polynomial[degree, t] / polynomial[0, t]
                reduced[a, t] = polynomial[a, t] - reflection * polynomial[degree - a, t]
        polynomial, reduced = reduced, polynomial
    return stable
