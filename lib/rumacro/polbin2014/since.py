"""What the years after the paper say: the shocks behind two recessions, and the section's answer."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rumacro.numerics import kalman
from rumacro.polbin2014.floating import CRISES, FLOAT, HISTORY, Replays
from rumacro.polbin2014.forecasts import (
    ALL,
    AR,
    FEWEST_QUARTERS,
    FLOATING,
    MANAGED,
    NO_CHANGE,
    VAR,
    Comparison,
)
from rumacro.polbin2014.model import OBSERVABLES, SHOCKS, as_array, as_vector, label, state_space_quickly
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.scoring import batch_error

__all__ = ["Bands", "answer", "bands", "recessions"]

YEARS = (2015, 2020)
_BATCHES = 10  # few, so that each has draws enough for a 5% quantile


class Bands(NamedTuple):
    """Posterior means with their 90% intervals, and the Monte Carlo errors of all three."""

    table: pd.DataFrame
    mcse: pd.DataFrame


def recessions(
    draws: Sequence[Parameters], observables: pd.DataFrame, years: Sequence[int] = YEARS
) -> pd.DataFrame:
    """The change in output's mean cycle on the year before, in points: draws by (year, source).

    `other` is the measurement error and the initial state. A year that the data do not cover is left out.
    """
    values, output, year = as_array(observables), OBSERVABLES.index("output"), observables.index.year
    changes = {t: (year == t) / 4 - (year == t - 1) / 4 for t in years if year.isin([t - 1, t]).sum() == 8}
    weights, rows = np.reshape(list(changes.values()), (-1, len(values))), []
    for p in draws:
        model = state_space_quickly(as_vector(p))
        parts = kalman.contributions(model, kalman.smooth_quickly(model, values))[:, : len(SHOCKS), output]
        total = values[:, output]
        rows.append(100 * (weights @ np.column_stack([parts, total - parts.sum(axis=1), total])).ravel())
    sources = [*map(label, SHOCKS), "other", "data"]
    return pd.DataFrame(rows, columns=pd.MultiIndex.from_product([list(changes), sources]))


def bands(draws: pd.DataFrame) -> Bands:
    """From draws by (column, row) of the table."""
    if draws.empty:
        return Bands(pd.DataFrame(), pd.DataFrame())

    def statistics(values: np.ndarray) -> np.ndarray:
        return np.array([values.mean(axis=0), *np.quantile(values, [0.05, 0.95], axis=0)])

    def laid_out(values: np.ndarray) -> pd.DataFrame:
        rows = pd.DataFrame(values, ["", ": 5%", ": 95%"], draws.columns)
        names = draws.columns.unique(0)
        return pd.DataFrame({f"{name}{end}": row for name in names for end, row in rows[name].iterrows()})

    values = draws.to_numpy()
    whole, errors = statistics(values), np.full((3, values.shape[1]), np.nan)
    if len(values) >= _BATCHES:
        errors = batch_error([statistics(batch) for batch in np.array_split(values, _BATCHES)])
    return Bands(laid_out(whole), laid_out(errors))


def answer(comparison: Comparison, shocks: pd.DataFrame, replays: Replays) -> str:
    """One sentence each for the forecasts, for `recessions` and for the replay."""
    return " ".join([_on_forecasts(comparison.scores), _on_shocks(shocks), _on_replays(replays)])


def _on_forecasts(scores: pd.DataFrame) -> str:
    periods = scores.index.unique("period")
    if FLOATING not in periods:
        return f"**The forecasts cannot be judged** on fewer than {FEWEST_QUARTERS} new floating quarters."

    def ratio(period: str, rival: str) -> str:
        return "{:.2f} [{:.2f}, {:.2f}]".format(*scores.loc[[(period, rival, ALL)]].iloc[0])

    against_ar = scores.xs(FLOATING).xs(AR)
    _, low, high = against_ar.loc[ALL].to_numpy()
    verdict = "fails" if low > 1 else "survives" if high < 1 else "is not shown to fail"
    before = f" (before the float, {ratio(MANAGED, AR)})" if MANAGED in periods else ""
    by_series = against_ar["ratio"].drop(ALL)
    return (
        f"**As a forecaster the model {verdict} under the float**: its errors are {ratio(FLOATING, AR)} "
        f"times an AR(1)'s{before}, {ratio(FLOATING, VAR)} times a VAR's and {ratio(FLOATING, NO_CHANGE)} "
        f"times those of no change; against the AR(1) it does worst for {label(str(by_series.idxmax()))} "
        f"({by_series.max():.1f}) and best for {label(str(by_series.idxmin()))} ({by_series.min():.1f})."
    )


def _on_shocks(shocks: pd.DataFrame) -> str:
    if shocks.empty:
        return f"The sample does not cover {' or '.join(map(str, YEARS))} with the year before."
    clauses = []
    for year in shocks.columns.unique(0):
        means = shocks[year].mean()
        parts = means[list(map(label, SHOCKS))]
        first, *others = parts.abs().nlargest(3).index
        named = [first, *(name for name in others if abs(parts[name]) > abs(parts[first]) / 2)]
        sources = ", ".join(f"{name} {parts[name]:+.1f}" for name in parts[named].sort_values().index)
        clauses.append(f"{means['data']:+.1f} points in {year} (chiefly {sources})")
    return f"Output's cycle moves by {' and '.join(clauses)}."


def _on_replays(replays: Replays) -> str:
    if replays.refused == 1:
        return replays.rule.refusal()
    if not replays.paths:
        return f"The sample covers neither {' nor '.join(CRISES)}, so nothing is replayed."
    clauses, falls, peaks, gains = [], [], [], replays.gains()
    for crisis, paths in replays.paths.items():
        gain = gains[crisis][HISTORY]
        low, high = gain.quantile([0.05, 0.95])
        verb = "cushions" if low > 0 else "deepens" if high < 0 else "has no clear effect on"
        clauses.append(f"{verb} {crisis} ({gain.mean():+.1f} [{low:.1f}, {high:.1f}] points of output)")
        rouble, rate = (paths[name].unstack().iloc[:, 1:] for name in ("depreciation", "interest_rate"))
        falls.append(f"{rouble.xs(FLOAT).cumsum(axis='columns').median().max():.0f}")
        peaks.append(f"{rate.xs(HISTORY).median().max():.0f}")
    dropped = f"; {replays.refused:.1%} of the draws have no unique solution and are left out"
    return (
        f"With the other parameters held, our float {' and '.join(clauses)}, with the rouble down by up to "
        f"{' and '.join(falls)} log points, against a history whose annual interest rate the model puts up "
        f"to {' and '.join(peaks)} points above trend{dropped if replays.refused else ''}."
    )
