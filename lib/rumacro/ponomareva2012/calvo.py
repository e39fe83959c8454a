"""The second stage: for each draw of the VAR, the Calvo parameters that minimise the distance (11)."""

from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.numerics.drifting_var import companion, local_means, stable
from rumacro.numerics.parallel import run_tasks
from rumacro.ponomareva2012.phillips import Array, Forecasts, calvo_parameters, cross_products

PARAMETERS = ["alpha", "rho", "theta"]
INFLATION, MARGINAL_COST, DISCOUNT, GROWTH = range(4)

# Table 2's open intervals, closed just inside, in the coordinates of `calvo_parameters`.
LARGEST_THETA = 1e4
LOWER, UPPER = np.array([1e-3, 0.0, 1 / LARGEST_THETA]), np.array([0.999, 1.0, 0.99])

# The distance has local minima, so the best few of these points each start a search.
GRID = np.array(list(product([0.05, 0.3, 0.6, 0.9], [0.0, 0.5, 0.9, 1.0], [0.003, 0.2, 0.35, 0.6])))
MOST_ITERATIONS = 200
DRAWS_A_TASK = 125


def forecasts(coefficients: Array) -> Forecasts:
    """From coefficients (draws, dates, regressors, 4)."""
    a, means = companion(coefficients), local_means(coefficients)
    states = a.shape[-1]
    discount_growth = means[..., DISCOUNT] + means[..., INFLATION] + means[..., GROWTH]
    with np.errstate(over="ignore"):
        trends = np.stack(
            [means[..., INFLATION], np.exp(discount_growth), np.exp(means[..., MARGINAL_COST])], -1
        )
    a2 = a @ a
    lagged_inflation = np.broadcast_to(np.eye(states)[INFLATION], a.shape[:-1])
    near = [a[..., INFLATION, :], lagged_inflation, a[..., MARGINAL_COST, :], a2[..., INFLATION, :]]
    far = np.stack([(a2 @ a)[..., INFLATION, :], a[..., DISCOUNT, :] + a2[..., GROWTH, :]], axis=-2)

    # Faddeev and LeVerrier: adj(I - φA) = Σ M_j φ^j and det(I - φA) = Σ c_j φ^j.
    numerators, determinant = [], [np.ones(a.shape[:-2])]
    term = np.broadcast_to(np.eye(states), a.shape)
    for power in range(1, states + 1):
        numerators.append(far @ term)
        term = a @ term
        determinant.append(-np.trace(term, axis1=-2, axis2=-1) / power)
        term += determinant[-1][..., None, None] * np.eye(states)
    sums = np.ascontiguousarray(np.moveaxis(np.stack(numerators[::-1], axis=-1), -3, 0))
    near_rows = np.ascontiguousarray(np.stack(near, axis=-2))
    return Forecasts(
        stable(coefficients), trends, near_rows, sums[0], sums[1], np.stack(determinant[::-1], -1)
    )


def estimate(coefficients: Array, omega: float) -> pd.DataFrame:
    """One row a draw: α, ρ, θ, the distance, and how the search ended.

    A date at which the VAR is explosive has no trend, and is left out of that draw's distance. The
    parameters must give a steady state at all other dates. A draw with no finite distance gets NaN.
    """
    tasks = [
        (coefficients[at : at + DRAWS_A_TASK], omega) for at in range(0, len(coefficients), DRAWS_A_TASK)
    ]
    return pd.concat(run_tasks(_estimate, tasks, "Calvo parameters"), ignore_index=True)


def distances(points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts) -> Array:
    """(11) at each point of the search coordinates, for its draw; infinite where it overflows."""
    parameters = calvo_parameters(points, draws, omega, var)
    values = cross_products(parameters.reshape(-1, 1, 3), draws, omega, var)[:, 0, 0]
    return np.where(np.isnan(values), np.inf, values)


def _estimate(coefficients: Array, omega: float) -> pd.DataFrame:
    var, draws = forecasts(coefficients), np.arange(len(coefficients))
    screened = distances(np.tile(GRID, (len(draws), 1)), draws.repeat(len(GRID)), omega, var)
    screened = screened.reshape(len(draws), -1)
    # The best point at each value of ρ, and at the smallest and largest α and the largest θ.
    regions = [GRID[:, 1] == rho for rho in np.unique(GRID[:, 1])]
    regions += [GRID[:, 0] == GRID[0, 0], GRID[:, 0] == GRID[-1, 0], GRID[:, 2] == GRID[0, 2]]
    chosen = np.zeros(screened.shape, bool)
    for region in regions:
        chosen[draws, np.where(region, screened, np.inf).argmin(axis=1)] = True
    owners, starts = (np.ascontiguousarray(index) for index in np.nonzero(chosen))

    with np.errstate(all="ignore"):
        points, values, converged = _levenberg_marquardt(GRID[starts], owners, omega, var)
    best = pd.Series(values).fillna(np.inf).groupby(owners).idxmin().to_numpy()
    points, solved = points[best], np.isfinite(values[best]) & var.usable.any(axis=1)
    frame = pd.DataFrame(calvo_parameters(points, draws, omega, var), columns=PARAMETERS)
    frame["distance"] = values[best]
    frame.loc[~solved] = np.nan
    low, high = (points <= LOWER) & solved[:, None], (points >= UPPER) & solved[:, None]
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
    points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Many searches within the bounds at once. Returns their ends, distances, and which converged."""
    values = distances(points, draws, omega, var)
    damping, normal = np.full(len(points), 1e-2), np.zeros((len(points), 4, 4))
    active = np.isfinite(values)
    moved = active.copy()
    for _ in range(MOST_ITERATIONS):
        normal[moved] = _linearised(points[moved], draws[moved], omega, var)
        active &= np.isfinite(normal).all(axis=(1, 2))
        if not len(at := np.flatnonzero(active)):
            break
        gradient, curvature = normal[at, 0, 1:], normal[at, 1:, 1:]
        held = ((points[at] <= LOWER) & (gradient > 0)) | ((points[at] >= UPPER) & (gradient < 0))
        units = ~held / np.sqrt(np.diagonal(curvature, axis1=1, axis2=2) + 1e-300)
        system = curvature * units[:, :, None] * units[:, None, :] + damping[at, None, None] * np.eye(3)
        step = -units * np.linalg.solve(system, (units * gradient)[..., None])[..., 0]
        trial = np.clip(points[at] + step, LOWER, UPPER)
        reached = distances(trial, draws[at], omega, var)
        gain = values[at] - reached

        # A step that delivers little of the gain that it promised has overshot.
        promised = -2 * (gradient * step).sum(axis=1) - np.einsum("si,sij,sj->s", step, curvature, step)
        factor = np.where(gain > 0.6 * promised, 0.2, np.where(gain > 0.25 * promised, 1.0, 5.0))
        damping[at] = np.maximum(damping[at] * factor, 1e-10)
        better = gain > 0
        moved[:] = False
        moved[at[better]] = True
        points[moved], values[moved] = trial[better], reached[better]
        active[at] = promised > 1e-8 * values[at] + 1e-24
        moved &= active
    return points, values, ~active


def _linearised(points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts) -> Array:
    """[F J]'[F J], with the Jacobian J by one-sided differences that stay within the bounds."""
    steps = np.where(points > (LOWER + UPPER) / 2, -1e-8, 1e-8)
    around = points[:, None] + steps[:, None] * np.eye(4, 3, -1)
    parameters = calvo_parameters(around.reshape(-1, 3), draws.repeat(4), omega, var).reshape(-1, 4, 3)
    units = np.column_stack([np.ones(len(points)), steps])
    return cross_products(parameters, draws, omega, var) / (units[:, :, None] * units[:, None, :])
