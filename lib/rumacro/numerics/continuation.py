"""Roots of nonlinear systems, by pseudo-arclength continuation (Keller, 1977).

To solve F(x, 1) = 0 from a known root of F(x, 0), follow the curve F(x, t) = 0 by its length rather
than by t. The curve may then bend back in t, as it does where a model has several solutions.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import approx_fprime, root

Vector = NDArray[np.float64]

TOLERANCE = 1e-12
_ON_THE_WAY = 1e-8
_SHORTEST, _LONGEST, _MOST_STEPS = 1e-5, 2.0, 300


def find_root(
    system: Callable[[Vector], Sequence[float]], guess: Vector, tolerance: float = TOLERANCE
) -> Vector | None:
    """Powell's hybrid method; None if it fails or leaves the system's domain."""
    # MINPACK scales its steps and its stopping rule by the start, so we shift that to 1.
    shift = guess - 1
    options = {"xtol": tolerance / 100, "maxfev": 10 * len(guess) + 50}
    try:
        found = root(lambda x: system(x + shift), np.ones(len(guess)), method="hybr", options=options)
    except (ArithmeticError, ValueError):
        return None
    return found.x + shift if np.abs(found.fun).max() < tolerance else None


def follow_path(system: Callable[[Vector, float], Sequence[float]], start: Vector) -> tuple[Vector, float]:
    """The root at t = 1 and 1.0, or the last point reached and its t < 1. `start` is the root at t = 0."""

    def curve(point: Vector) -> Sequence[float]:
        return system(point[:-1], point[-1])

    here, length = np.append(start, 0.0), _LONGEST
    direction = _tangent(curve, here, np.append(np.zeros_like(start), 1.0))
    for _ in range(_MOST_STEPS):
        ahead = here + length * direction
        if ahead[-1] >= 1:
            length = (1 - here[-1]) / direction[-1]
            guess = (here + length * direction)[:-1]
            end = find_root(lambda x: system(x, 1.0), guess)
            if end is not None and np.linalg.norm(end - guess) < length:
                return end, 1.0
        elif (found := _correct(curve, ahead, direction, length)) is not None:
            here, length = found, min(1.5 * length, _LONGEST)
            direction = _tangent(curve, here, direction)
            continue
        if (length := length / 2) < _SHORTEST:
            break
    return here[:-1], float(here[-1])


def _tangent(curve: Callable[[Vector], Sequence[float]], point: Vector, previous: Vector) -> Vector:
    """The unit vector along the curve that keeps the previous heading."""
    try:
        jacobian = approx_fprime(point, lambda y: np.array(curve(y)), 1e-7)
    except (ArithmeticError, ValueError):  # at the edge of the domain
        return previous
    tangent = np.linalg.svd(np.atleast_2d(jacobian))[2][-1]
    return np.asarray(tangent if tangent @ previous > 0 else -tangent)


def _correct(
    curve: Callable[[Vector], Sequence[float]], ahead: Vector, direction: Vector, length: float
) -> Vector | None:
    """Back to the curve, at right angles to the step; None if that is so far as to be another branch."""
    found = find_root(lambda y: [*curve(y), float(direction @ (y - ahead))], ahead, _ON_THE_WAY)
    is_near = found is not None and found[-1] < 1 and np.linalg.norm(found - ahead) < length / 2
    return found if is_near else None
