"""Russia's statistics year by year, and the years on which the model can be tried."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rumacro.datasets import splices
from rumacro.datasets.statistics import Statistics
from rumacro.errors import DataError

__all__ = ["LAST_FREE_YEAR", "ORDINARY", "Record", "yearly"]

LAST_FREE_YEAR = 2021
ORDINARY = ((2017, 2016), (2018, 2017), (2019, 2018), (2019, 2017))
"""Each placebo year with its year before the shock. The last pair lies as far apart as 2023 and 2021."""
_FIRST_YEAR = 2015  # where the balance of payments starts
_TRENDING = ("exports", "imports", "rouble", "real rouble", "real wage", "real GDP")


@dataclass(frozen=True, eq=False)
class Record:
    """A row of `table` a year, NaN where a period of it is missing. `flaws` say why a series is unusable."""

    table: pd.DataFrame
    flaws: tuple[str, ...] = ()

    @cached_property
    def trends(self) -> dict[str, float]:
        """Log growth a year, from the first to the last value of 2015–21."""
        trends = {}
        for name in _TRENDING:
            logs = np.log(self.table.loc[:LAST_FREE_YEAR, name].dropna())
            span = logs.index[-1] - logs.index[0] if len(logs) > 1 else 0
            trends[name] = (logs.iloc[-1] - logs.iloc[0]) / span if span else np.nan
        return trends

    def lacks(self, year: int, before: int = LAST_FREE_YEAR) -> str:
        """What keeps `year` from being compared with `before` under every mapping; empty if nothing does."""
        if self.flaws:
            return " ".join(self.flaws)
        for needed in sorted({before, year - 1, year}):
            row = self.table.drop(columns="real GDP").reindex([needed]).iloc[0]
            if row.isna().any():
                names = dict.fromkeys(name.removesuffix(", December") for name in row.index[row.isna()])
                return f"The statistics lack all or part of {needed} for: {', '.join(names)}."
        if short := [name for name, trend in self.trends.items() if np.isnan(trend)]:
            return f"A trend needs two whole years of {_FIRST_YEAR}–{LAST_FREE_YEAR} for: {', '.join(short)}."
        return ""

    def episodes(self) -> list[tuple[int, int]]:
        """(year, year before the shock): each whole year under restrictions, then the ordinary ones."""
        later = [(year, LAST_FREE_YEAR) for year in self.table.index if year > LAST_FREE_YEAR]
        return [pair for pair in (*later, *ORDINARY) if not self.lacks(*pair)]


def yearly(statistics: Statistics) -> Record:
    """Trade in goods and services and the current account in billion dollars, and rates in per cent.

    The rouble is roubles per dollar. It and the wage are real once divided by consumer prices.
    """
    series, flaws = statistics.series, []

    def spliced(splice: Callable[[Statistics], pd.Series]) -> pd.Series:
        try:
            return splice(statistics)
        except DataError as error:
            flaws.append(str(error))
            return np.nan * series("cpi_mom")

    prices, rouble = spliced(splices.consumer_prices), series("rub_per_usd_monthly")
    flows = {
        # Not the spliced exports: their level would be off that of the imports and the current account.
        "exports": series("bop_goods_exports_usd") + series("bop_services_exports_usd"),
        "imports": series("bop_goods_imports_usd") + series("bop_services_imports_usd"),
        "current account": series("current_account_usd"),
        "real GDP": series("gdp_real_2021_prices"),
    }
    monthly = {
        "rouble": rouble,
        "real rouble": rouble / prices,
        "inflation": 100 * (prices / prices.shift(12) - 1),
        "key rate": series("key_rate_end_of_month"),
    }
    columns = {name: 4 * _means(flow, 4) for name, flow in flows.items()}
    columns["real wage"] = _means(spliced(splices.nominal_wage) / prices, 12)
    for name, months in monthly.items():
        decembers = months[months.index.month == 12]
        columns |= {name: _means(months, 12), f"{name}, December": decembers.set_axis(decembers.index.year)}
    table = pd.DataFrame(columns).sort_index().loc[_FIRST_YEAR:].dropna(how="all")
    return Record(table.rename_axis("year"), tuple(dict.fromkeys(flaws)))


def _means(series: pd.Series, periods: int) -> pd.Series:
    years = series.groupby(series.index.year)
    return years.mean().where(years.count() == periods)
