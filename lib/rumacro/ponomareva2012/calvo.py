"""The second stage: for each draw of the VAR, the Calvo parameters that minimise the distance (11)."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.numerics.compilation import compiled
from rumacro.numerics.drifting_var import companion, local_means, stable
from rumacro.numerics.parallel import run_tasks
from rumacro.ponomareva2012.phillips import STATES, Array, Forecasts, calvo_parameters, cross_products

PARAMETERS = ["alpha", "rho", "theta"]
INFLATION, MARGINAL_COST, DISCOUNT, GROWTH = range(4)

# Table 2's open intervals, closed just inside, in the coordinates of `calvo_parameters`.
LARGEST_THETA = 1e4
LOWER, UPPER = np.array([1e-3, 0.0, 1 / LARGEST_THETA]), np.array([0.999, 1.0, 0.99])

# The distance has local minima, so the best few of these points each start a search.
GRID = np.array(list(product([0.05, 0.3, 0.6, 0.9], [0.0, 0.5, 0.9, 1.0], [0.003, 0.2, 0.35, 0.6])))
MOST_SEARCHES, MOST_ITERATIONS = 7, 200
NEAR = 0.3
DRAWS_A_TASK = 250


class Search(NamedTuple):
    """The box of the search coordinates, which has no width for a fixed parameter."""

    lower: Array = LOWER
    upper: Array = UPPER
    alpha: float = np.nan  # if fixed

    @classmethod
    def of(cls, fixed: Mapping[str, float]) -> "Search":
        is_fixed = [name in fixed for name in PARAMETERS]
        point = [0.5, fixed.get("rho", 0.0), 1 / fixed.get("theta", 1.0)]
        lower, upper = (np.where(is_fixed, point, end) for end in (LOWER, UPPER))
        return cls(lower, upper, float(fixed.get("alpha", np.nan)))


def forecasts(coefficients: Array) -> Forecasts:
    """From coefficients (draws, dates, regressors, 4)."""
    a, means, usable = companion(coefficients), local_means(coefficients), stable(coefficients)
    discount_growth = means[..., DISCOUNT] + means[..., INFLATION] + means[..., GROWTH]
    with np.errstate(over="ignore"):
        levels = np.exp(discount_growth), np.exp(means[..., MARGINAL_COST])
    trends = np.stack([means[..., INFLATION], *levels, discount_growth], -1)
    a2 = a @ a
    lagged_inflation = np.broadcast_to(np.eye(STATES)[INFLATION], a.shape[:-1])
    near = [a[..., INFLATION, :], lagged_inflation, a[..., MARGINAL_COST, :], a2[..., INFLATION, :]]
    far = np.stack([(a2 @ a)[..., INFLATION, :], a[..., DISCOUNT, :] + a2[..., GROWTH, :]], axis=-2)

    # Faddeev and LeVerrier: adj(I - φA) = Σ M_j φ^j and det(I - φA) = Σ c_j φ^j.
    numerators, determinant = [], [np.ones(a.shape[:-2])]
    term = np.broadcast_to(np.eye(STATES), a.shape)
    for power in range(1, STATES + 1):
        numerators.append(far @ term)
        term = a @ term
        diagonal = np.einsum("...ii->...i", term)
        determinant.append(-diagonal.sum(axis=-1) / power)
        diagonal += determinant[-1][..., None]
    sums = np.stack(numerators[::-1], axis=-1)
    parts = [trends, np.stack(near, axis=-2), sums[:, :, 0], sums[:, :, 1], np.stack(determinant[::-1], -1)]
    for part in parts:
        part[~usable] = 0
    return Forecasts(usable, *(np.ascontiguousarray(np.moveaxis(part, 1, -1)) for part in parts))


def estimate(coefficients: Array, omega: float, fixed: Mapping[str, float] | None = None) -> pd.DataFrame:
    """One row a draw: α, ρ, θ, the distance, and how the search ended. Those in `fixed` keep their values.

    A date at which the VAR is explosive has no trend, and is left out of that draw's distance. The
    parameters must give a steady state at all other dates. A draw with no finite distance gets NaN.
    """
    search, firsts = Search.of(fixed or {}), range(0, len(coefficients), DRAWS_A_TASK)
    tasks = [(coefficients[at : at + DRAWS_A_TASK], omega, search) for at in firsts]
    return pd.concat(run_tasks(_estimate, tasks, "Calvo parameters"), ignore_index=True)


def distances(
    points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts, alpha: float = np.nan
) -> Array:
    """(11) at each point of the search coordinates, for its draw; infinite where it overflows."""
    parameters = calvo_parameters(points, draws, omega, var, alpha)
    values = cross_products(parameters.reshape(-1, 1, 3), draws, omega, var)[:, 0, 0]
    return np.where(np.isnan(values), np.inf, values)


def _estimate(coefficients: Array, omega: float, search: Search) -> pd.DataFrame:
    var, draws = forecasts(coefficients), np.arange(len(coefficients))
    grid = np.unique(GRID.clip(search.lower, search.upper), axis=0)
    screened = distances(np.tile(grid, (len(draws), 1)), draws.repeat(len(grid)), omega, var, search.alpha)
    screened = screened.reshape(len(draws), -1)
    # The best point at each value of ρ, and at the smallest and largest α and the largest θ.
    regions = [grid[:, 1] == rho for rho in np.unique(grid[:, 1])]
    regions += [grid[:, 0] == grid[0, 0], grid[:, 0] == grid[-1, 0], grid[:, 2] == grid[0, 2]]
    chosen = np.full(screened.shape, len(grid) < len(GRID))  # a fixed parameter leaves few, so all are tried
    for region in regions:
        chosen[draws, np.where(region, screened, np.inf).argmin(axis=1)] = True
    owners, starts = (np.ascontiguousarray(index) for index in np.nonzero(chosen))

    with np.errstate(all="ignore"):
        points, values, converged = _levenberg_marquardt(grid[starts], owners, omega, var, search)
    best = pd.Series(values).fillna(np.inf).groupby(owners).idxmin().to_numpy()
    points, solved = points[best], np.isfinite(values[best]) & var.usable.any(axis=1)
    frame = pd.DataFrame(calvo_parameters(points, draws, omega, var, search.alpha), columns=PARAMETERS)
    frame["distance"] = values[best]
    frame.loc[~solved] = np.nan
    searched = solved[:, None] & (search.lower < search.upper)
    low, high = (points <= LOWER) & searched, (points >= UPPER) & searched
    limited = high[:, 0] & (frame["alpha"].to_numpy() < UPPER[0])
    return frame.assign(
        explosive_dates=(~var.usable).sum(axis=1),
        alpha_on_bound=low[:, 0] | (high[:, 0] & ~limited),
        rho_on_bound=low[:, 1] | high[:, 1],
        theta_on_bound=low[:, 2] | high[:, 2],
        steady_state_binds=limited,
        unconverged=~converged[best] & solved,
    )


def _levenberg_marquardt(
    points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts, search: Search
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Many searches within the bounds at once. Returns their ends, distances, and which converged."""
    lower, upper, alpha = search
    values = distances(points, draws, omega, var, alpha)
    damping, normal = np.full(len(points), 1e-2), np.zeros((len(points), 4, 4))
    active = np.isfinite(values)
    moved = active.copy()
    for _ in range(MOST_ITERATIONS):
        normal[moved] = _linearised(points[moved], draws[moved], omega, var, alpha)
        active[moved] &= np.isfinite(normal[moved]).all(axis=(1, 2))
        if not len(at := np.flatnonzero(active)):
            break
        gradient, curvature = normal[at, 0, 1:], normal[at, 1:, 1:]
        held = ((points[at] <= lower) & (gradient >= 0)) | ((points[at] >= upper) & (gradient <= 0))
        units = ~held / np.sqrt(np.diagonal(curvature, axis1=1, axis2=2) + 1e-300)
        system = curvature * units[:, :, None] * units[:, None, :] + damping[at, None, None] * np.eye(3)
        step = -units * np.linalg.solve(system, (units * gradient)[..., None])[..., 0]
        trial = np.clip(points[at] + step, lower, upper)
        reached = distances(trial, draws[at], omega, var, alpha)
        gain = values[at] - reached

        # A step that delivers little of the gain that it promised has overshot.
        promised = -2 * (gradient * step).sum(axis=1) - np.einsum("si,sij,sj->s", step, curvature, step)
        factor = np.where(gain > 0.6 * promised, 0.2, np.where(gain > 0.25 * promised, 1.0, 5.0))
        damping[at] = np.maximum(damping[at] * factor, 1e-10)
        better = gain > 0
        moved[:] = False
        moved[at[better]] = True
        points[moved], values[moved] = trial[better], reached[better]
        active[at] = (promised > 1e-8 * values[at] + 1e-24) & ~_following(at, points, values, draws)
        moved &= active
    return points, values, ~active


@compiled
def _following(
    at: NDArray[np.int64], points: Array, values: Array, draws: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Which of the searches `at` have come near a lower one of their draw, and would only repeat it."""
    following = np.zeros(len(at), np.bool_)
    for place, i in enumerate(at):
        for j in range(max(i - MOST_SEARCHES, 0), min(i + MOST_SEARCHES, len(draws))):
            if draws[j] == draws[i] and values[j] < values[i]:
                # The valley toward θ = ∞ has α, 1 - ρ and 1/θ all small, so gaps are relative to those.
                sizes = points[j, 0], 1 - points[j, 1], points[j, 2]
                near = True
                for a in range(3):
                    near &= abs(points[i, a] - points[j, a]) <= NEAR * sizes[a]
                following[place] |= near
    return following


def _linearised(points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts, alpha: float) -> Array:
    """[F J]'[F J], with the Jacobian J by one-sided differences that stay within the bounds."""
    steps = np.where(points > (LOWER + UPPER) / 2, -1e-8, 1e-8)
    around = points[:, None] + steps[:, None] * np.eye(4, 3, -1)
    parameters = calvo_parameters(around.reshape(-1, 3), draws.repeat(4), omega, var, alpha).reshape(-1, 4, 3)
    units = np.column_stack([np.ones(len(points)), steps])
    return cross_products(parameters, draws, omega, var) / (units[:, :, None] * units[:, None, :])
