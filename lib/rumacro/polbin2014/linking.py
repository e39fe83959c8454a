"""Joining series of different vintages, and adding up volumes at the prices of different years."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from rumacro.errors import DataError

__all__ = ["aggregate", "carried_back", "extended", "spliced", "total", "valued", "with_pattern_of"]

BASE_YEAR = 2003


def total(series: pd.Series, year: int = BASE_YEAR) -> float:
    quarters = series.to_numpy(float)[series.index.year == year]
    if len(quarters) < 4 or np.isnan(quarters).any():
        raise DataError(f"{series.name or 'Each series'} must cover {year}, where the series are linked.")
    return float(quarters.sum())


def valued(index: pd.Series, value: pd.Series, year: int = BASE_YEAR) -> pd.Series:
    """`index` rescaled to have the total of `value` in that year."""
    return index * total(value, year) / total(index, year)


def carried_back(later: pd.Series, earlier: pd.Series) -> pd.Series:
    return later.combine_first(valued(earlier, later))


def extended(earlier: pd.Series, later: pd.Series) -> pd.Series:
    """`earlier`, then growing as `later` does from quarter to quarter."""
    last = earlier.index[-1]
    if last not in later.index:
        return earlier
    return earlier.combine_first(later.loc[last:] * earlier[last] / later[last])


def spliced(earlier: pd.Series, later: pd.Series) -> pd.Series:
    """Section 3.1: `earlier`, then growing as `later` does on the same quarter of the year before."""
    earlier, later = earlier.dropna(), later.dropna()
    factors = (earlier.iloc[-4:] / later).dropna()
    if len(factors) < 4:
        raise DataError(f"{later.name or 'Each table'} must cover the year to {earlier.index[-1]}.")
    after = later[later.index > earlier.index[-1]]
    return pd.concat(
        [earlier, after * factors.set_axis(factors.index.quarter)[after.index.quarter].to_numpy()]
    )


def aggregate(
    parts: list[tuple[pd.Series, pd.Series]], prices_of: Callable[[int], int], seasonal: bool = False
) -> pd.Series:
    """The sum of volumes, each given with its value, which is negative for one that is subtracted.

    Up to 2003 it is at that year's prices. Each later year is linked to the total of the year before,
    with both at the prices of `prices_of(year)`: the annual overlap of the national accounts.
    `seasonal` volumes are linked quarter by quarter, as in section 3.1, so that new prices do not break
    their pattern.
    """
    volumes = pd.concat([volume for volume, _ in parts], axis="columns").dropna()

    @cache
    def at_prices(year: int) -> pd.Series:
        prices = [total(value, year) / total(volume, year) for volume, value in parts]
        return pd.Series((volumes.to_numpy(float) * prices).sum(axis=1), volumes.index)

    linked = at_prices(BASE_YEAR)
    # A user's volumes and values may end apart, or before 2008: the last prices there are then serve.
    last = min((series.last_valid_index() + 1).year - 1 for part in parts for series in part)
    for year in range(BASE_YEAR + 1, linked.index[-1].year + 1):
        later = at_prices(min(prices_of(year), last))
        link = later * (linked / later).shift(4) if seasonal else valued(later, linked, year - 1)
        linked = linked.where(linked.index.year != year, link)
    return linked


def with_pattern_of(volume: pd.Series, value: pd.Series) -> pd.Series:
    """`volume` times one factor for each quarter of the year, which leaves its deflator no seasonal pattern.

    The factors are measured from 2003, since the value of investment is near zero or negative in 1998-1999.
    Growth on the year before does not change.
    """
    prices = (value / volume).loc[pd.Period(f"{BASE_YEAR}Q1") :].dropna()
    if len(prices) < 12 or prices.min() <= 0:
        raise DataError(
            f"{volume.name} and {value.name} need three years of positive values from {BASE_YEAR}."
        )
    logs = np.log(prices)
    pattern = logs - logs.rolling(4).mean().rolling(2).mean().shift(-2)
    factors = np.exp(pattern.groupby(pattern.index.quarter).mean())
    return volume * factors[volume.index.quarter].to_numpy()
