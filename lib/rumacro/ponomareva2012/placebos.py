"""Data in which we know the answer, to ask whether the estimates could tell it.

Each keeps the real training sample, and so the real prior. The data do not depend on the notebook's seed.
"""

import numpy as np
import pandas as pd

from rumacro.numerics.drifting_var import Model, local_means
from rumacro.numerics.drifting_var.model import lagged
from rumacro.ponomareva2012.calvo import INFLATION
from rumacro.ponomareva2012.estimation import LAGS, PER_CENT_A_YEAR, Problem
from rumacro.ponomareva2012.phillips import Array

__all__ = ["constant_trend", "table", "with_constant_trend", "without_persistence"]

JUDGED = {
    "trend": "trend",
    "trend_range": "its range",
    "rho_low": "5% point of ρ",
    "crisis_rise": "rise in the crisis",
}


def constant_trend(problem: Problem) -> float:
    """The true trend of `with_constant_trend`, in per cent a year."""
    return float(PER_CENT_A_YEAR * local_means(_least_squares(problem.model))[INFLATION])


def with_constant_trend(problem: Problem) -> Problem:
    """The estimation sample simulated from its own constant VAR, with resampled residuals."""
    model, values = problem.model, problem.series.to_numpy().copy()
    coefficients = _least_squares(model)
    residuals = np.random.default_rng(0).choice(model.y - model.x @ coefficients, len(model.y))
    for t, residual in enumerate(residuals, len(values) - len(model.y)):
        values[t] = np.r_[1, values[t - LAGS : t][::-1].ravel()] @ coefficients + residual
    return _with_values(problem, values)


def without_persistence(problem: Problem) -> Problem:
    """The estimation sample's inflation rates in a random order."""
    values = problem.series.to_numpy().copy()
    np.random.default_rng(0).shuffle(values[-len(problem.model.y) :, INFLATION])
    return _with_values(problem, values)


def table(estimates: pd.DataFrame, true_trends: list[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From `readings.rows`, whose first rows have the `true_trends`; and the Monte Carlo errors."""
    frame = estimates[list(JUDGED)].rename(columns=JUDGED)
    errors = estimates[[f"{name}_mcse" for name in JUDGED]].set_axis(frame.columns, axis="columns")
    frame.insert(0, "true trend", pd.Series(true_trends, frame.index[: len(true_trends)]))
    return frame, errors


def _least_squares(model: Model) -> Array:
    return np.linalg.lstsq(model.x, model.y)[0].astype(float)


def _with_values(problem: Problem, values: Array) -> Problem:
    series, model = problem
    y, x = (part[-len(model.y) :] for part in lagged(values, LAGS))
    return Problem(pd.DataFrame(values, series.index, series.columns), Model(y, x, model.prior, model.stable))
