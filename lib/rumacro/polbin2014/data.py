"""From official statistics to the eight cycles of section 3.1.

The paper's own tables (national accounts in 2003 and 2008 prices) are not in `data/`,
so the series are rebuilt from a later vintage, unless the user supplies them.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics, load_statistics
from rumacro.datasets.catalogue import EXPENDITURE, expenditure_name
from rumacro.errors import DataError, ParameterError
from rumacro.polbin2014.accounts import Source, accounts, has_own_tables, quarterly_means
from rumacro.polbin2014.model import OBSERVABLES
from rumacro.polbin2014.recipe import END, START, Recipe

__all__ = [
    "END",
    "START",
    "Recipe",
    "build",
    "cycles",
    "expenditure_shares",
    "levels",
    "observables",
    "sample",
]

MIN_QUARTERS = 24


def observables(
    start: str = START, end: str = END, *, hp_lambda: float = 1600.0, data_dir: str | Path | None = None
) -> pd.DataFrame:
    """The eight cyclical series from `start` to `end` (quarters such as "1995Q1"), as fractions of trend."""
    return build(load_statistics(data_dir), start, end, Recipe(hp_lambda))


def build(statistics: Statistics, start: str, end: str, recipe: Recipe) -> pd.DataFrame:
    """The observables under any recipe."""
    return cycles(levels(statistics, start, end, recipe), recipe)


def sample(start: str, end: str) -> pd.PeriodIndex:
    """The quarters of a sample that is long enough to estimate on."""
    for name, value in {"start": start, "end": end}.items():
        if not re.fullmatch(r"[12]\d{3}-?[Qq][1-4]", str(value)):
            raise ParameterError(f"{name} is {value!r} and must be a quarter such as '1995Q1'.")
    quarters = pd.period_range(start, end, freq="Q", name="quarter")
    if quarters.empty:
        raise ParameterError(f"The sample {start} to {end} ends before it starts.")
    if len(quarters) < MIN_QUARTERS:
        raise ParameterError(
            f"The sample {start} to {end} has {len(quarters)} quarters; a trend and up to 25 parameters "
            f"need at least {MIN_QUARTERS}."
        )
    return quarters


def levels(statistics: Statistics, start: str, end: str, recipe: Recipe) -> pd.DataFrame:
    """The seasonally adjusted series before detrending, with volumes in 2003 roubles."""
    quarters = sample(start, end)
    chosen = all_levels(Source(statistics, recipe, max(quarters[-1], pd.Period(END)))).reindex(quarters)
    if chosen.isna().to_numpy().any():
        complete = all_levels(Source(statistics, recipe, None)).dropna().index
        raise DataError(
            f"The sample {start} to {end} is outside the data: all eight series can be built from "
            f"{complete[0]} to {complete[-1]}."
        )
    return chosen


def cycles(adjusted: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    """Deviations from the Hodrick-Prescott trend, as fractions."""
    from statsmodels.tsa.filters.hp_filter import hpfilter

    table = {}
    for name, series in adjusted.items():
        cycle, trend = hpfilter(series, recipe.hp_lambda)
        if name == "depreciation" and recipe.depreciation != "gross rate":  # already a fraction
            table[name] = series - series.mean() if recipe.depreciation == "unfiltered" else cycle
        elif (series if recipe.cycle == "log" else trend).min() <= 0:
            raise DataError(
                f"{name} has no cycle as a fraction of its trend: with hp_lambda = {recipe.hp_lambda:g}, "
                "the series or the trend is not positive throughout. Try a smaller hp_lambda."
            )
        elif recipe.cycle == "log":
            table[name] = hpfilter(np.log(series), recipe.hp_lambda)[0]
        else:
            table[name] = cycle / trend
    return pd.DataFrame(table)


def expenditure_shares(statistics: Statistics, start: str, end: str, linked: bool = True) -> dict[str, float]:
    """Average shares of imports and of consumption in consumption plus investment, at current prices.

    Unless `linked`, they come from Rosstat's values alone, which end in 2010 and have a lower GDP.
    The user's own tables at current prices come before either.
    """
    source = Source(statistics, Recipe(), pd.Period(END, "Q"))
    if has_own_tables(statistics):
        consumption, investment, imports = (
            source.quarterly(expenditure_name(line, None)).reindex(sample(start, end)) for line in EXPENDITURE
        )
        spending = consumption + investment
        return {"imports": (imports / spending).mean(), "consumption": (consumption / spending).mean()}
    gdp, exports, imports, investment = (
        (source.nominal(name) if linked else source.quarterly(f"{name}_nominal")).reindex(sample(start, end))
        for name in ("gdp", "exports", "imports", "gross_capital_formation")
    )
    spending = gdp - exports + imports
    return {"imports": (imports / spending).mean(), "consumption": 1 - (investment / spending).mean()}


def all_levels(source: Source) -> pd.DataFrame:
    """The eight series, each as far as it goes."""
    series, recipe = accounts(source), source.recipe
    if recipe.relative_price == "real exchange rate":
        series["relative_price"] = 1 / source.quarterly("reer")
    if recipe.wage_deflator == "CPI":
        prices = quarterly_means((source.statistics.series("cpi_mom") / 100).cumprod())
        series["real_wage"] = source.adjusted("nominal_wage") / source.adjust(prices)
    if recipe.exports == "goods":
        series["exports"] = source.adjusted("goods_exports_usd")
    else:
        series["exports"] = source.nominal("exports") / source.quarterly("rub_per_usd")
    return pd.DataFrame(series | {"depreciation": _depreciation(source)})[OBSERVABLES]


def _depreciation(source: Source) -> pd.Series:
    choice = source.recipe.depreciation
    change = -np.log(source.quarterly("neer_last_month")).diff()
    if choice != "last month":
        rate = source.quarterly("rub_per_usd") if choice == "dollar" else 1 / source.quarterly("neer")
        change = np.log(rate).diff().combine_first(change)  # quarterly means wherever they exist
    if choice == "adjusted":
        return source.adjust(change.dropna(), log=False)
    if choice == "gross rate":
        return source.adjust(np.exp(change.dropna()))
    return np.expm1(change) if choice == "ratio" else change
