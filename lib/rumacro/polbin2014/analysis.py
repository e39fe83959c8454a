"""What the estimated model says: responses, fit, history, variances and cross-correlations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from rumacro.numerics import kalman
from rumacro.polbin2014.equations import Variables
from rumacro.polbin2014.model import (
    ENDOGENOUS,
    MEASURES,
    OBSERVABLES,
    SHOCKS,
    all_variables,
    as_array,
    as_vector,
    state_space_quickly,
)
from rumacro.polbin2014.parameters import Parameters

__all__ = [
    "CrossCorrelations",
    "Episodes",
    "Responses",
    "covers_crises",
    "cross_correlations",
    "history",
    "r_squared",
    "responses",
]

HORIZON = 41
LAGS = 8
BURN_IN = 1000  # section 3.4
SOURCES = [*SHOCKS, "initial_state"]

# The model's variables, with the observed ones under their names in the data.
VARIABLES = [{v: k for k, v in MEASURES.items()}.get(name, name) for name in Variables._fields]


@dataclass(frozen=True)
class Responses:
    """Per cent deviations after one-standard-deviation shocks: (quarter, draw, shock, variable)."""

    paths: np.ndarray

    def draws(self, shock: str, variable: str) -> np.ndarray:
        """(quarter, draw)."""
        return self.paths[:, :, SHOCKS.index(shock), VARIABLES.index(variable)]

    def mean(self, shock: str) -> pd.DataFrame:
        """Quarters by variables."""
        return pd.DataFrame(self.paths[:, :, SHOCKS.index(shock)].mean(axis=1), columns=VARIABLES)

    def variance_shares(self, horizons: Sequence[int] = (1, 4, 40)) -> pd.DataFrame:
        """Each shock's mean per cent share of the forecast-error variance, without measurement error."""
        variances = (self.paths[..., [VARIABLES.index(name) for name in ENDOGENOUS]] ** 2).cumsum(axis=0)
        shares = 100 * (variances / variances.sum(axis=2, keepdims=True)).mean(axis=1)
        rows = {(name, h): shares[h - 1, :, i] for i, name in enumerate(ENDOGENOUS) for h in horizons}
        return pd.DataFrame(rows, index=SHOCKS).T.rename_axis(["series", "quarters ahead"])


def responses(draws: Sequence[Parameters]) -> Responses:
    return Responses(100 * kalman.impulse_responses(_stack([all_variables(p) for p in draws]), HORIZON))


def r_squared(p: Parameters, observables: pd.DataFrame) -> pd.Series:
    """Table 2: one less the smoothed measurement error's sum of squares over the series'."""
    fitted = kalman.smooth_quickly(state_space_quickly(as_vector(p)), as_array(observables)).fitted
    data = observables[OBSERVABLES]
    return (1 - ((data - fitted) ** 2).sum() / ((data - data.mean()) ** 2).sum())[ENDOGENOUS]


def history(p: Parameters, observables: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each variable, quarters by `SOURCES`, in per cent. A row adds up to the smoothed value."""
    smoothed = kalman.smooth_quickly(state_space_quickly(as_vector(p)), as_array(observables))
    parts = 100 * kalman.contributions(all_variables(p), smoothed)
    return {name: pd.DataFrame(parts[..., i], observables.index, SOURCES) for i, name in enumerate(VARIABLES)}


@dataclass(frozen=True)
class Episodes:
    """What section 3.5 reads from a history. A crisis runs from the quarter before the devaluation to the
    next year's second. Each table is variables by `SOURCES`, in points."""

    parts: pd.DataFrame  # quarters by (variable, source)

    @classmethod
    def of(cls, history: Mapping[str, pd.DataFrame]) -> "Episodes":
        return cls(pd.concat({name: history[name] for name in [*ENDOGENOUS, "premium"]}, axis=1))

    @cached_property
    def boom(self) -> pd.DataFrame:
        return self._mean("2008Q1", "2008Q3")

    @cached_property
    def crises(self) -> dict[str, pd.DataFrame]:
        return {
            "1998": self._mean("1998Q3", "1999Q2") - self._mean("1998Q2", "1998Q2"),
            "2008": self._mean("2008Q4", "2009Q2") - self._mean("2008Q3", "2008Q3"),
        }

    def variance_share(self, shock: str, rows: slice = slice(None)) -> float:
        """The shock's share of the squared contributions, on average over the six series."""
        squares = (self.parts.iloc[rows] ** 2).sum().unstack().loc[ENDOGENOUS, SHOCKS]
        return float((squares[shock] / squares.sum(axis=1)).mean())

    def _mean(self, first: str, last: str) -> pd.DataFrame:
        return self.parts.loc[pd.Period(first) : pd.Period(last)].mean().unstack()


def covers_crises(observables: pd.DataFrame) -> bool:
    return bool(observables.index[0] <= pd.Period("1998Q2") and observables.index[-1] >= pd.Period("2009Q2"))


@dataclass(frozen=True)
class CrossCorrelations:
    """corr(row series at t, column series at t - lag), each (lag, row, column); the band is 95%."""

    data: np.ndarray
    low: np.ndarray
    median: np.ndarray
    high: np.ndarray
    samples: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)  # (lag, draw, row, column)

    @classmethod
    def of(cls, data: np.ndarray, samples: np.ndarray) -> "CrossCorrelations":
        low, median, high = np.quantile(samples, [0.025, 0.5, 0.975], axis=1)
        return cls(data, low, median, high, samples)

    def inside(self) -> pd.DataFrame:
        """For each pair, the share of lags at which the data lie in the band."""
        hits = ((self.low <= self.data) & (self.data <= self.high)).astype(float)
        np.fill_diagonal(hits[0], np.nan)  # a series with itself is no test
        return pd.DataFrame(np.nanmean(hits, axis=0), OBSERVABLES, OBSERVABLES)


def cross_correlations(
    draws: Sequence[Parameters], observables: pd.DataFrame, seed: int
) -> CrossCorrelations:
    """Figure 1: for each draw, simulate 1,000 quarters and then a sample as long as the data."""
    rng, samples = np.random.default_rng(seed), []
    for first in range(0, len(draws), 250):  # in batches, to keep the discarded quarters small in memory
        models = _stack([state_space_quickly(as_vector(p)) for p in draws[first : first + 250]])
        count = len(models.transition)
        shocks = rng.standard_normal((BURN_IN + len(observables), count, 1, models.shocks))
        paths = kalman.propagate(models, np.zeros((count, 1, models.states)), shocks)
        samples.append(sample_correlations(paths[BURN_IN:, :, 0].swapaxes(0, 1)))
    return CrossCorrelations.of(sample_correlations(as_array(observables)), np.concatenate(samples, axis=1))


def sample_correlations(series: np.ndarray) -> np.ndarray:
    """(..., quarter, series) → (lag, ..., series at t, series at t - lag)."""
    centred = series - series.mean(axis=-2, keepdims=True)
    unit, length = centred / np.linalg.norm(centred, axis=-2, keepdims=True), series.shape[-2]
    return np.array([unit[..., lag:, :].mT @ unit[..., : length - lag, :] for lag in range(LAGS + 1)])


def _stack(models: Sequence[kalman.StateSpace]) -> kalman.StateSpace:
    return kalman.StateSpace(*map(np.array, zip(*models, strict=True)))
