"""Posterior modes by multi-start BFGS, with their curvature and Laplace's marginal density.

The search runs in unconstrained coordinates z but maximises the density of the parameters x themselves, as
Dynare does. Newton steps then settle a proper mode to about 1e-6, so that it does not depend on the start.
The Hessian is taken in z, where no step can cross a bound; at a stationary point it converts to x exactly.
A mode that is on a bound, or is not a maximum, says so and has no Laplace value.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from rumacro.errors import ModelError
from rumacro.numerics.posterior import Posterior

_SAME_MODE = 0.1  # largest difference in any coordinate of z
_NEAR_BOUND = 0.05  # distance from a bound, relative to that of the prior mean
_UNCLIMBED = 0.01  # log density that a Newton step would still gain
_NEWTON_STEPS, _SETTLED = 6, 1e-5


@dataclass(frozen=True)
class Mode:
    """A point where `starts` searches ended. `problem` is empty at a proper interior maximum."""

    z: np.ndarray
    x: np.ndarray
    height: float  # log prior + log likelihood
    precision: np.ndarray  # minus the Hessian of the height in z
    laplace: float  # log marginal density; NaN if there is a problem
    starts: int
    problem: str


def find_modes(posterior: Posterior, starts: Iterable[np.ndarray]) -> list[Mode]:
    """The distinct modes reached from the starts (values of x), highest first."""
    return [_describe(posterior, group[0], len(group)) for group in _summits(posterior, starts, None)]


def highest_mode(posterior: Posterior, starts: Iterable[np.ndarray], like: Mode) -> Mode:
    """The first of `find_modes`, in fewer steps if the posterior is curved much as at the mode `like`."""
    highest = _summits(posterior, starts, None if like.problem else like.precision)[0]
    return _describe(posterior, highest[0], len(highest))


def derivatives(
    function: Callable[[np.ndarray], float], point: np.ndarray, step: float = 2e-3
) -> tuple[np.ndarray, np.ndarray]:
    """Gradient and Hessian by central differences, with errors of order step², in n² + n + 1 evaluations."""
    moves, centre = step * np.eye(len(point)), function(point)
    up, down = (np.array([function(point + sign * move) for move in moves]) for sign in (1, -1))
    with np.errstate(invalid="ignore"):  # beside a region with no solution: the caller checks for NaN
        bend = up + down - 2 * centre
        hessian = np.diag(bend)
        for i, j in zip(*np.triu_indices(len(point), 1), strict=True):
            both = function(point + moves[i] + moves[j]) + function(point - moves[i] - moves[j]) - 2 * centre
            hessian[i, j] = hessian[j, i] = (both - bend[i] - bend[j]) / 2
        return (up - down) / (2 * step), hessian / step**2


def _summits(
    posterior: Posterior, starts: Iterable[np.ndarray], precision: np.ndarray | None
) -> list[list[np.ndarray]]:
    """Where the searches end, grouped by mode, highest first."""
    points = [posterior.prior.unconstrain(x) for x in starts]
    ends = [_climb(posterior, z, precision) for z in points if math.isfinite(posterior.height(z))]
    if not ends:
        raise ModelError(
            f"The model has no solution or no likelihood at any of {len(points)} starting points."
        )
    groups: list[list[np.ndarray]] = []
    for z in sorted(ends, key=posterior.height, reverse=True):
        if near := [group for group in groups if np.abs(group[0] - z).max() < _SAME_MODE]:
            near[0].append(z)
        else:
            groups.append([z])
    return groups


def _climb(posterior: Posterior, start: np.ndarray, precision: np.ndarray | None) -> np.ndarray:
    step = 1e-6
    moves = step * np.eye(len(start))
    floor = posterior.height(start) - 1e3  # stands for "no solution", so that the line search backs away

    def objective(z: np.ndarray) -> tuple[float, np.ndarray]:
        height = posterior.height(z)
        if height < floor:
            return -floor, np.zeros(len(z))
        rises = np.array([posterior.height(z + move) for move in moves]) - height
        return -height, -np.where(np.isfinite(rises), rises, 0.0) / step

    # Curvatures in z run from about 1 to a few hundred; a first guess between them saves many iterations.
    spread = np.eye(len(start)) / 30 if precision is None else np.linalg.inv(precision)
    options = {"gtol": 5e-3, "hess_inv0": (spread + spread.T) / 2}
    return minimize(objective, start, jac=True, method="BFGS", options=options).x


def _settle(posterior: Posterior, z: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """Newton steps at a fixed curvature. BFGS stops some 1e-3 short, on a side that depends on its start."""
    step = 1e-4
    moves = step * np.eye(len(z))
    for _ in range(_NEWTON_STEPS):
        rises = np.array([posterior.height(z + move) - posterior.height(z - move) for move in moves])
        change = np.linalg.solve(precision, rises / (2 * step))
        if not np.isfinite(change).all() or posterior.height(z + change) < posterior.height(z):
            break
        z = z + change
        if np.abs(change).max() < _SETTLED:
            break
    return z


def _describe(posterior: Posterior, z: np.ndarray, starts: int) -> Mode:
    gradient, hessian = derivatives(posterior.height, z)
    problem = _problem(posterior, z, gradient, -hessian)
    if not problem:
        z = _settle(posterior, z, -hessian)
        gradient, hessian = derivatives(posterior.height, z)
        problem = _problem(posterior, z, gradient, -hessian)
    x, _, log_jacobian = posterior.prior.constrain(z)
    height = posterior.height(z)
    laplace = math.nan
    if not problem:
        laplace = (
            height + log_jacobian + (len(z) * math.log(2 * math.pi) - np.linalg.slogdet(-hessian)[1]) / 2
        )
    return Mode(z, x, height, -hessian, laplace, starts, problem)


def _problem(posterior: Posterior, z: np.ndarray, gradient: np.ndarray, precision: np.ndarray) -> str:
    names, x, height = posterior.prior.names, posterior.prior.constrain(z)[0], posterior.height(z)
    # A bound is infinitely far away in z, so a search stops short of it: see if going on would lose anything.
    for value, axis, (name, prior) in zip(x, np.eye(len(z)), posterior.prior.marginals.items(), strict=True):
        for bound, direction in ((prior.low, -axis), (prior.high, axis)):
            near = abs(value - bound) < _NEAR_BOUND * abs(prior.mean - bound)
            if near and posterior.height(z + direction) > height - _UNCLIMBED:
                return f"{name} is on its bound, {bound:g}"
    if not np.isfinite(precision).all():
        return "it is on the edge of the region where the model has a solution"
    curvatures, directions = np.linalg.eigh(precision)
    if curvatures[0] <= 1e-6 * abs(curvatures[-1]):
        return (
            f"the Hessian is not positive definite, mostly along {names[np.abs(directions[:, 0]).argmax()]}"
        )
    if gradient @ np.linalg.solve(precision, gradient) / 2 > _UNCLIMBED:
        return f"the search stopped while still climbing along {names[np.abs(gradient).argmax()]}"
    return ""
