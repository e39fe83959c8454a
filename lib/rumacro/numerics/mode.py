"""Posterior modes by multi-start BFGS, with their curvature and Laplace's marginal density.

The search runs in unconstrained coordinates z but maximises the density of the parameters x themselves, as
Dynare does. Newton steps then settle a proper mode to about 1e-6, so that it does not depend on the start.
The Hessian is taken in z, where no step can cross a bound; at a stationary point it converts to x exactly.
A mode that is on a bound, or is not a maximum, says so and has no Laplace value.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from rumacro.errors import ModelError
from rumacro.numerics.posterior import Posterior

_SAME_MODE = 0.1  # largest difference in any coordinate of z
_NEAR_BOUND = 0.05  # distance from a bound, relative to that of the prior mean
_UNCLIMBED = 0.01  # log density that a Newton step would still gain
_LONGEST_STEP = 1.0  # in any coordinate of z
_FLAT = 1e-9  # log density that a quasi-Newton step would still gain
_LEVEL = 1e-2  # slope in any coordinate
_MAX_ITERATIONS, _MAX_TRIALS = 3000, 20
_MAX_DEAD_ENDS, _OUT_OF_REACH = 8, 50.0  # points with no solution, and log density below a known summit
_NEWTON_STEPS, _SETTLED, _SAME_CURVATURE = 6, 1e-6, 1e-4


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


def find_modes(posterior: Posterior, starts: Iterable[np.ndarray], restarts: int = 0) -> list[Mode]:
    """The distinct modes reached from the starts (values of x), highest first.

    A restart keeps about half of the highest mode so far and draws the other parameters from the prior,
    always with the same seed. They go on until `restarts` in a row have found nothing higher.
    """
    return [_describe(posterior, *summit) for summit in _summits(posterior, starts, None, restarts)]


def highest_mode(posterior: Posterior, starts: Iterable[np.ndarray], like: Mode) -> Mode:
    """The first of `find_modes`, in fewer steps if the posterior is curved much as at the mode `like`."""
    return _describe(posterior, *_summits(posterior, starts, None if like.problem else like.precision)[0])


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
    posterior: Posterior, starts: Iterable[np.ndarray], precision: np.ndarray | None, restarts: int = 0
) -> list[tuple[np.ndarray, int]]:
    """Where the searches end and how many end there, highest first."""
    points = [posterior.prior.unconstrain(x) for x in starts]
    ends: list[tuple[float, np.ndarray]] = []

    def climb(z: np.ndarray) -> float:
        height, z = _climb(posterior, z, precision, ends)
        if math.isfinite(height):
            ends.append((height, z))
        return height

    for z in points:
        climb(z)
    rng, failures = np.random.default_rng(0), 0
    while failures < restarts:
        z = posterior.prior.unconstrain(posterior.prior.draw(rng, tail=0.02))
        height, best = max(ends, key=itemgetter(0), default=(-math.inf, z))
        is_higher = climb(np.where(rng.random(len(z)) < 0.5, best, z)) > height + _UNCLIMBED
        failures = 0 if is_higher else failures + 1
    if not ends:
        raise ModelError(
            f"The model has no solution or no likelihood at any of {len(points)} starting points."
            + (_reason(posterior, points[0]) if points else "")
        )
    groups: list[list[np.ndarray]] = []
    for _, z in sorted(ends, key=itemgetter(0), reverse=True):
        if near := [group for group in groups if np.abs(group[0] - z).max() < _SAME_MODE]:
            near[0].append(z)
        else:
            groups.append([z])
    return [(group[0], len(group)) for group in groups]


def _climb(
    posterior: Posterior, z: np.ndarray, precision: np.ndarray | None, known: list[tuple[float, np.ndarray]]
) -> tuple[float, np.ndarray]:
    """The height and place of the summit above z, by BFGS (Nocedal and Wright, 2006, chapters 3 and 6).

    SciPy's line search gives up where the model has no solution, and its first step, as long as the slope
    is steep, often lands there. Here steps are short, and shrink until they rise. A climb that creeps
    along the edge of that region, far below a `known` summit, is given up with a height of -inf.
    """
    dead_ends, hopeless = 0, max((summit[0] for summit in known), default=-math.inf) - _OUT_OF_REACH

    def ascent(point: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal dead_ends
        found = posterior.ascent(point)
        dead_ends += found[0] == -math.inf
        return found

    # Curvatures in z run from about 1 to a few hundred; a first guess between them saves many iterations.
    first_guess = np.eye(len(z)) / 30 if precision is None else np.linalg.inv(precision)
    spread, (height, slope), last_start = first_guess, posterior.ascent(z), -math.inf
    for _ in range(_MAX_ITERATIONS):
        if dead_ends > _MAX_DEAD_ENDS and height < hopeless:
            return -math.inf, z
        for summit in known:
            if height < summit[0] < height + _UNCLIMBED and np.abs(summit[1] - z).max() < _SAME_MODE / 2:
                return summit
        direction = spread @ slope
        found = _step(ascent, z, height, slope, direction) if slope @ direction > _FLAT else None
        if found is None:
            # A curvature learnt on the way up can hide a slope that remains: forget it while that helps.
            if np.abs(slope).max() < _LEVEL or height < last_start + _FLAT:
                break
            spread, last_start = first_guess, height
            continue
        move, height, new_slope = found
        z, change, slope = z + move, slope - new_slope, new_slope
        if (bend := move @ change) > 0:
            image = spread @ change
            half = np.outer(move, (move * (1 + image @ change / bend) / 2 - image) / bend)
            spread = spread + half + half.T
    return height, z


def _step(
    ascent: Callable[[np.ndarray], tuple[float, np.ndarray]],
    z: np.ndarray,
    height: float,
    slope: np.ndarray,
    direction: np.ndarray,
) -> tuple[np.ndarray, float, np.ndarray] | None:
    """A move along `direction` that rises, with the height and the slope at its end."""
    longest, promise = _LONGEST_STEP / np.abs(direction).max(), slope @ direction
    length, best = min(1.0, longest), None
    for _ in range(_MAX_TRIALS):
        new_height, new_slope = ascent(z + length * direction)
        if new_height > (best[1] if best else height + 1e-4 * length * promise):
            best = length * direction, new_height, new_slope
            if length >= longest or new_slope @ direction < 0.9 * promise:
                break
            length = min(4 * length, longest)  # still as steep as it was
        elif best:
            break
        else:  # to the top of the parabola through what is known
            top = length * promise / 2 / max(height + length * promise - new_height, 1e-300)
            length = longest = length * min(max(top, 0.1), 0.5)
    return best


def _curvature(posterior: Posterior, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The gradient and minus the Hessian: from n more gradients, if they are exact."""
    if posterior.score is None:
        gradient, hessian = derivatives(posterior.height, z)
        return gradient, -hessian
    step, gradient = 1e-6, posterior.ascent(z)[1]
    heights, moved = zip(*(posterior.ascent(z + move) for move in step * np.eye(len(z))), strict=True)
    falls = np.where(np.isfinite(heights)[:, None], gradient - np.array(moved), np.nan) / step
    return gradient, (falls + falls.T) / 2


def _settle(posterior: Posterior, z: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """Newton steps at a fixed curvature. BFGS stops a little short, on a side that depends on its start."""
    height, slope = posterior.ascent(z)
    for _ in range(_NEWTON_STEPS):
        change = np.linalg.solve(precision, slope)
        if np.abs(change).max() < _SETTLED:
            return z + change
        new_height, slope = posterior.ascent(z + change)
        if new_height < height - _FLAT:
            break
        z, height = z + change, new_height
    return z


def _describe(posterior: Posterior, z: np.ndarray, starts: int) -> Mode:
    gradient, precision = _curvature(posterior, z)
    problem = _problem(posterior, z, gradient, precision)
    if not problem:
        z, unsettled = _settle(posterior, z, precision), z
        if np.abs(z - unsettled).max() > _SAME_CURVATURE:
            gradient, precision = _curvature(posterior, z)
            problem = _problem(posterior, z, gradient, precision)
    x, _, log_jacobian = posterior.prior.constrain(z)
    height = posterior.height(z)
    laplace = math.nan
    if not problem:
        laplace = (
            height + log_jacobian + (len(z) * math.log(2 * math.pi) - np.linalg.slogdet(precision)[1]) / 2
        )
    return Mode(z, x, height, precision, laplace, starts, problem)


def _reason(posterior: Posterior, z: np.ndarray) -> str:
    try:
        posterior.log_likelihood(posterior.prior.constrain(z)[0])
    except ModelError as error:
        return f" At the first: {error}"
    return ""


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
