"""Each series that we build, beside an official one that had no part in building it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.datasets.agreement import agreement
from rumacro.ponomareva2012.data import BONDS, SPECIFICATIONS, Specification, observables
from rumacro.ponomareva2012.settings import Settings

__all__ = ["series_checks"]

RECESSIONS = (1998, 2009)
_UNCHECKED = ("labour share", "rates from the CPI")


def series_checks(statistics: Statistics) -> pd.DataFrame:
    """Annual figures in per cent: log growth, or the level of a rate."""

    def ours(specification: Specification, column: str) -> pd.Series:
        return observables(statistics, replace(specification, end="2010Q4"), Settings())[column]

    def rate(specification: Specification) -> pd.Series:
        stand_in = np.expm1(-4 * ours(specification, "discount_factor"))["2004Q1":]
        return 100 * stand_in.groupby(stand_in.index.year).mean()

    monthly_ppi, quarterly_ppi = (
        statistics.series("ppi_level"),
        statistics.series("ppi_qoq").div(100).cumprod(),
    )
    december_ppi = _annual(np.log(monthly_ppi).diff(), 12)
    averaged = ours(replace(SPECIFICATIONS[4], timing="quarter's average"), "inflation")
    # A quarter's average level lies about midway between its two ends.
    midway = _mean_growth(np.sqrt(quarterly_ppi * quarterly_ppi.shift()))
    gdp = np.exp(ours(SPECIFICATIONS[4], "output_growth").cumsum())
    long_yield = statistics.series("ofz_yield_long")
    long_yield = long_yield.groupby(long_yield.index.year).mean()
    pairs = {
        ("PPI", "monthly PPI"): (_annual(ours(SPECIFICATIONS[1], "inflation"), 4), december_ppi),
        ("adjusted PPI", "monthly PPI"): (_annual(ours(SPECIFICATIONS[4], "inflation"), 4), december_ppi),
        ("averaged PPI", "quarterly PPI"): (_mean_growth(np.exp(averaged.cumsum())), midway),
        ("CPI", "monthly CPI"): (
            _annual(ours(SPECIFICATIONS[3], "inflation"), 4),
            _annual(np.log(statistics.series("cpi_mom") / 100), 12),
        ),
        ("GDP", "GDP at 2008 prices"): (
            _mean_growth(gdp),
            _mean_growth(statistics.series("gdp_real_2008_prices")),
        ),
        ("interbank stand-in", "long bond yield"): (rate(SPECIFICATIONS[5]), long_yield),
        ("bond stand-in", "long bond yield"): (rate(replace(SPECIFICATIONS[5], rate=BONDS)), long_yield),
    }
    rows = {
        name: {"against": against, **agreement(*pair, RECESSIONS)} for (name, against), pair in pairs.items()
    }
    rows |= {name: {"against": "none"} for name in _UNCHECKED}
    return pd.DataFrame(rows.values(), pd.Index(rows, name="series"))


def _annual(log_changes: pd.Series, periods: int) -> pd.Series:
    return 100 * log_changes.groupby(log_changes.index.year).sum(min_count=periods)


def _mean_growth(levels: pd.Series) -> pd.Series:
    return 100 * np.log(levels.groupby(levels.index.year).sum(min_count=4)).diff()
