"""Each series that we build, against an official one that had no part in building it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.datasets.agreement import agreement
from rumacro.errors import DataError
from rumacro.polbin2014 import data
from rumacro.polbin2014.accounts import Source, gdp_less_exports, quarterly_means
from rumacro.polbin2014.linking import aggregate, carried_back
from rumacro.polbin2014.model import label
from rumacro.polbin2014.recipe import Recipe

__all__ = ["annual_growth", "counterparts", "late_quarters", "series_checks", "three_ways"]

RECESSIONS = (1998, 2009, 2015)
OFFICIAL = "official, from GDP"

# The first three rest on one identity of the accounts, so they are one test seen from three sides.
AGAINST = {
    "output": "GDP less exports",
    "consumption": "GDP less net exports and investment",
    "investment": "GDP less net exports and consumption",
    "real_wage": "all employees' pay over the CPI",
    "imports": "none: the official series as it stands",
    "relative_price": "the real effective exchange rate, inverted",
    "depreciation": "the rouble price of the dollar",
    "exports": "exports in the national accounts, in dollars",
}


def counterparts(statistics: Statistics) -> pd.DataFrame:
    """The quarterly levels of the series in `AGAINST`, under the names of ours."""
    source = Source(statistics, Recipe(), None)
    series = source.quarterly
    value = series("gross_capital_formation_nominal_sa")
    volume = (value / series("gross_capital_formation_deflator_sa")).dropna()
    investment = carried_back(volume, series("gross_capital_formation_real")), value

    def spending_less(*parts: tuple[pd.Series, pd.Series]) -> pd.Series:
        less = [(volume, -value) for volume, value in [source.official("exports"), *parts]]
        return aggregate([source.official("gdp"), source.official("imports"), *less], lambda year: year - 1)

    # The two tables of pay do not overlap, so 2011 has no growth.
    later_pay = series("compensation_of_employees_sa")
    pay = series("compensation_of_employees").combine_first(later_pay.mask(later_pay.index.year == 2011))
    return pd.DataFrame(
        {
            "output": gdp_less_exports(source),
            "consumption": spending_less(investment),
            "investment": spending_less(*map(source.official, ["hh_npish_consumption", "govt_consumption"])),
            "real_wage": pay / quarterly_means((statistics.series("cpi_mom") / 100).cumprod()),
            "relative_price": 1 / series("reer"),
            "depreciation": series("rub_per_usd"),
            "exports": source.nominal("exports") / series("rub_per_usd"),
        }
    )


def annual_growth(levels: pd.DataFrame) -> pd.DataFrame:
    """Per cent on the year before, for whole years."""
    totals = levels.groupby(levels.index.year).sum(min_count=4)
    return 100 * (totals / totals.shift() - 1)


def series_checks(levels: pd.DataFrame, statistics: Statistics, recipe: Recipe) -> pd.DataFrame:
    """Our annual growth against the official: overall, and in each recession that `levels` covers."""
    rate = levels["depreciation"] if recipe.depreciation == "gross rate" else np.exp(levels["depreciation"])
    ours = annual_growth(levels.assign(depreciation=rate.cumprod()))
    against = AGAINST | ({"output": AGAINST["imports"]} if recipe.output == "GDP - X" else {})
    checked = [name for name, words in against.items() if words != AGAINST["imports"]]
    official = annual_growth(counterparts(statistics)[checked]).reindex_like(ours)
    rows = {
        label(name): {"against": words, **agreement(ours[name], official[name], RECESSIONS)}
        for name, words in against.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("series")


def three_ways(statistics: Statistics, adjusted: pd.DataFrame, recipe: Recipe) -> dict[str, pd.DataFrame]:
    """Our levels to 2019Q2, or else `adjusted`; those added up at 2003 prices; and the official ones."""
    try:
        ours = data.levels(statistics, data.START, "2019Q2", recipe)
    except DataError:
        ours = adjusted
    added = replace(recipe, output="C + I - M", investment="as copied")
    return {
        "ours": ours,
        "added at 2003 prices, investment as copied": data.levels(
            statistics, str(ours.index[0]), str(ours.index[-1]), added
        ),
        OFFICIAL: counterparts(statistics).reindex(ours.index)[["output", "consumption", "investment"]],
    }


def late_quarters(statistics: Statistics) -> pd.DataFrame:
    """The OECD's adjusted series around the pandemic, against Rosstat's unadjusted ones, in per cent."""
    source = Source(statistics, Recipe(), None)
    volume, value = source.official("hh_npish_consumption")
    compared = {
        "prices on the quarter: OECD": (value / volume, 1),
        "prices on the quarter: Rosstat": (
            quarterly_means((statistics.series("cpi_mom") / 100).cumprod()),
            1,
        ),
        "GDP on the year: OECD": (source.quarterly("gdp_real_sa"), 4),
        "GDP on the year: Rosstat": (source.quarterly("gdp_real_2021_prices"), 4),
    }
    growth = pd.DataFrame({name: 100 * (x / x.shift(lag) - 1) for name, (x, lag) in compared.items()})
    return (
        growth.reindex(pd.period_range("2018Q3", "2021Q3", freq="Q")).rename(index=str).rename_axis("quarter")
    )
