"""What the years after the paper say: the shocks behind two recessions, and how real the replay is."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.numerics import kalman
from rumacro.numerics.batches import batch_error
from rumacro.polbin2014.accounts import quarterly_means
from rumacro.polbin2014.floating import CRISES, FLOAT, HISTORY, Replays
from rumacro.polbin2014.model import OBSERVABLES, SHOCKS, as_array, as_vector, label, state_space_quickly
from rumacro.polbin2014.parameters import Parameters

__all__ = ["Bands", "bands", "deepest_fall", "realism", "recessions"]

YEARS = (2015, 2020)
RATE, ROUBLE = "rise of the interest rate in 2008–09", "fall of the floating rouble in 2014–15"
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


def realism(replays: Replays, statistics: Statistics) -> pd.DataFrame:
    """Two things that the replay says and the statistics can check, in points: draws by (source, thing).

    The rate, at its peak, is that of the model's history and the interbank one. The rouble, at its lowest,
    is that of our float and of the real one.
    """
    found, (first, second) = {}, map(replays.paths.get, CRISES)
    if first is not None:
        rate = first.xs(HISTORY)["interest_rate"].unstack()
        actual = quarterly_means(statistics.series("interbank_rate")).reindex(rate.columns)
        found["model", RATE] = rate.max(axis="columns") - rate.iloc[:, 0]
        found["data", RATE] = actual.max() - actual.iloc[0]
    if second is not None:
        found["model", ROUBLE], found["data", ROUBLE] = (
            deepest_fall(second, bank) for bank in (FLOAT, HISTORY)
        )
    return pd.DataFrame(found)


def deepest_fall(paths: pd.DataFrame, bank: str) -> pd.Series:
    """Of the rouble in one crisis of `Replays`, in log points, by draw."""
    return paths.xs(bank)["depreciation"].unstack().iloc[:, 1:].cumsum(axis="columns").max(axis="columns")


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
