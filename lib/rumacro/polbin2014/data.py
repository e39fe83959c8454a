"""From official statistics to the eight cycles of section 3.1.

The paper's own tables (national accounts in 2003 and 2008 prices) are not in `data/`,
so the series are rebuilt from a later vintage. `Recipe` names every choice that this leaves open.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics, load_statistics, seasonal
from rumacro.errors import DataError, ParameterError
from rumacro.polbin2014.model import OBSERVABLES
from rumacro.validation import check_fields, within

START, END = "1995Q1", "2012Q4"  # the paper's sample
MIN_QUARTERS = 24
_BASE_YEAR = 2003


@dataclass(frozen=True)
class Recipe:
    """The defaults follow the paper's words, except that depreciation is not seasonally adjusted."""

    hp_lambda: float = within("(0, inf)", 1600.0)
    cycle: Literal["ratio", "log"] = "ratio"  # level over its trend less one, or the cycle of the log
    adjustment: Literal["X-13", "X-13, no outliers", "STL"] = "X-13"  # STL anyway where X-13 is missing
    volumes: Literal["OECD", "Rosstat"] = "OECD"  # of consumption and imports, up to 2010
    investment: Literal["with inventories", "multiplicative", "residual", "fixed"] = "with inventories"
    output: Literal["C + I - M", "GDP - X"] = "C + I - M"
    wage_deflator: Literal["consumption", "CPI"] = "consumption"
    relative_price: Literal["deflators", "real exchange rate"] = "deflators"
    depreciation: Literal["log", "adjusted", "ratio", "unfiltered", "last month", "dollar"] = "log"
    exports: Literal["goods", "goods and services"] = "goods"

    def __post_init__(self) -> None:
        check_fields(self)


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
    chosen = _all_levels(_Source(statistics, recipe, max(quarters[-1], pd.Period(END)))).reindex(quarters)
    if chosen.isna().to_numpy().any():
        complete = _all_levels(_Source(statistics, recipe, None)).dropna().index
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
        if name == "depreciation":  # already a rate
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
    """
    source = _Source(statistics, Recipe(), pd.Period(END, "Q"))
    gdp, exports, imports, investment = (
        (
            source.nominal(f"{name}_nominal", f"{name}_nominal_sa")
            if linked
            else source.quarterly(f"{name}_nominal")
        ).reindex(sample(start, end))
        for name in ("gdp", "exports", "imports", "gross_capital_formation")
    )
    spending = gdp - exports + imports
    return {"imports": (imports / spending).mean(), "consumption": 1 - (investment / spending).mean()}


@dataclass(frozen=True)
class _Source:
    """Raw series at quarterly frequency. Seasonal adjustment sees 1995Q1 to `last`, as the paper's did."""

    statistics: Statistics
    recipe: Recipe
    last: pd.Period | None

    def quarterly(self, name: str) -> pd.Series:
        series = self.statistics.series(name)
        return series if series.index.freqstr.startswith("Q") else _quarterly_means(series)

    def adjust(self, series: pd.Series, log: bool | None = None) -> pd.Series:
        return seasonal.adjust(
            series.loc[pd.Period(START, "Q") : self.last],
            log=log,
            outliers=self.recipe.adjustment != "X-13, no outliers",
            using="STL" if self.recipe.adjustment == "STL" else None,
        )

    def adjusted(self, name: str) -> pd.Series:
        return self.adjust(self.quarterly(name))

    def nominal(self, rosstat: str, oecd: str) -> pd.Series:
        """The OECD's adjusted values, which start in 2003, carried back with Rosstat's."""
        return _carried_back(self.quarterly(oecd), self.adjusted(rosstat))


def _all_levels(source: _Source) -> pd.DataFrame:
    official, recipe = source.quarterly, source.recipe

    households = _valued(
        official("hh_npish_consumption_real_sa"), official("hh_npish_consumption_nominal_sa")
    )
    government = _valued(official("govt_consumption_real_sa"), official("govt_consumption_nominal_sa"))
    imports = _valued(official("imports_real_sa"), official("imports_nominal_sa"))
    if recipe.volumes == "Rosstat":
        households = _valued(_extended(source.adjusted("hh_consumption_real"), households), households)
        imports = _valued(_extended(source.adjusted("imports_real"), imports), imports)
    consumption = households + government
    investment = _investment(source)
    output = consumption + investment - imports
    if recipe.output == "GDP - X" or recipe.investment == "residual":
        gdp = _valued(official("gdp_real_sa"), official("gdp_nominal_sa"))
        output = gdp - _valued(official("exports_real_sa"), official("exports_nominal_sa"))
    if recipe.investment == "residual":
        investment = output - consumption + imports

    export_value = source.nominal("exports_nominal", "exports_nominal_sa")
    if recipe.relative_price == "deflators":
        import_value = source.nominal("imports_nominal", "imports_nominal_sa")
        output_value = source.nominal("gdp_nominal", "gdp_nominal_sa") - export_value
        relative_price = (import_value / imports) / (output_value / output)
    else:
        relative_price = 1 / official("reer")

    if recipe.exports == "goods":
        exports = source.adjusted("goods_exports_usd")
    else:
        exports = export_value / official("rub_per_usd")

    return pd.DataFrame(
        {
            "output": output,
            "consumption": consumption,
            "investment": investment,
            "real_wage": source.adjusted("nominal_wage") / _consumer_prices(source, consumption),
            "imports": imports,
            "relative_price": relative_price,
            "depreciation": _depreciation(source),
            "exports": exports,
        }
    )[OBSERVABLES]


def _investment(source: _Source) -> pd.Series:
    official = source.quarterly
    if source.recipe.investment == "fixed":
        volume = official("fixed_capital_formation_real_sa")
        return _valued(volume, official("fixed_capital_formation_nominal_sa"))
    value = official("gross_capital_formation_nominal_sa")
    later = value / official("gross_capital_formation_deflator_sa")
    log = source.recipe.investment == "multiplicative" or None
    return _valued(_extended(source.adjust(official("gross_capital_formation_real"), log), later), value)


def _consumer_prices(source: _Source, consumption: pd.Series) -> pd.Series:
    if source.recipe.wage_deflator == "CPI":
        return source.adjust(_quarterly_means((source.statistics.series("cpi_mom") / 100).cumprod()))
    value = source.quarterly("hh_npish_consumption_nominal_sa") + source.quarterly(
        "govt_consumption_nominal_sa"
    )
    # Before 2003 the tables value households' consumption only.
    early = source.adjusted("hh_consumption_nominal") / source.adjusted("hh_consumption_real")
    return _carried_back((value / consumption).dropna(), early)


def _depreciation(source: _Source) -> pd.Series:
    choice = source.recipe.depreciation
    change = -np.log(source.quarterly("neer_last_month")).diff()
    if choice != "last month":
        rate = source.quarterly("rub_per_usd") if choice == "dollar" else 1 / source.quarterly("neer")
        change = np.log(rate).diff().combine_first(change)  # quarterly means wherever they exist
    if choice == "adjusted":
        return source.adjust(change.dropna(), log=False)
    return np.expm1(change) if choice == "ratio" else change


def _quarterly_means(monthly: pd.Series) -> pd.Series:
    groups = monthly.groupby(monthly.index.asfreq("Q"))
    return groups.mean()[groups.count() == 3]


def _base_total(series: pd.Series) -> float:
    year = series[series.index.year == _BASE_YEAR].dropna()
    if len(year) < 4:
        raise DataError(
            f"{series.name or 'Each series'} must cover {_BASE_YEAR}, where the series are linked."
        )
    return float(year.sum())


def _valued(index: pd.Series, value: pd.Series) -> pd.Series:
    """`index` rescaled to have the total of `value` in the base year."""
    return index * _base_total(value) / _base_total(index)


def _carried_back(later: pd.Series, earlier: pd.Series) -> pd.Series:
    return later.combine_first(_valued(earlier, later))


def _extended(earlier: pd.Series, later: pd.Series) -> pd.Series:
    """`earlier`, then growing as `later` does."""
    last = earlier.index[-1]
    if last not in later.index:
        return earlier
    return earlier.combine_first(later.loc[last:] * earlier[last] / later[last])
