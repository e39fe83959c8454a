"""The specifications of Table 1, and the four series of section 3.2 for each."""

from dataclasses import dataclass
from typing import Final, Literal

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics, seasonal
from rumacro.errors import DataError
from rumacro.ponomareva2012.settings import Settings

__all__ = ["BONDS", "SPECIFICATIONS", "YIELD_PROXY", "Specification", "observables", "proxy_quarters"]

RISK_PREMIUM = 0.03
BONDS: Final = "GKO, then bond yield"
YIELD_PROXY = "The overnight interbank rate stands in for GKO yields in their gaps and after 2003."


@dataclass(frozen=True)
class Specification:
    """A row of Table 1, and how we read what it leaves open. "CPI + 3%" is the year's."""

    prices: Literal["PPI", "CPI", "adjusted PPI", "adjusted CPI"]
    rate: Literal["quarter's CPI + 3%", "year's CPI + 3%", "CPI + 3%", "GKO yield", "GKO, then bond yield"]
    stable: bool
    end: str
    labour_share: Literal["raw", "adjusted", "spliced"] = "raw"
    timing: Literal["end of quarter", "quarter's average"] = "end of quarter"


SPECIFICATIONS = {
    1: Specification("PPI", "quarter's CPI + 3%", stable=True, end="2009Q4"),
    2: Specification("PPI", "quarter's CPI + 3%", stable=False, end="2009Q4"),
    # The quarter's CPI is this VAR's inflation already.
    3: Specification("CPI", "year's CPI + 3%", stable=True, end="2009Q4"),
    4: Specification("adjusted PPI", "quarter's CPI + 3%", stable=False, end="2010Q4"),
    5: Specification("adjusted PPI", "GKO yield", stable=False, end="2010Q4"),
    6: Specification("adjusted PPI", "GKO yield", stable=True, end="2010Q4"),
}


def observables(statistics: Statistics, specification: Specification, settings: Settings) -> pd.DataFrame:
    """x_t of section 3.1, in logs and per quarter. Growth rates use up the sample's first quarter."""
    levels = pd.period_range(settings.start, settings.end or specification.end, freq="Q")
    quarters = levels[1:]
    if len(quarters) < 2:
        raise DataError(
            f"The sample is too short: it starts in {settings.start} and ends in {specification.end}."
        )
    # With a labour elasticity of 1 / (1 + ω), real marginal cost is the labour share over that elasticity.
    share = _labour_share(statistics, specification, quarters)
    series = {
        "inflation": _inflation(statistics, specification, levels),
        "marginal_cost": np.log(share * (1 + settings.omega)),
        "discount_factor": -np.log1p(_interest_rate(statistics, specification, quarters)) / 4,
        "output_growth": np.log(_whole(statistics, "gdp_real_sa", levels)).diff(),
    }
    return pd.DataFrame(series).loc[quarters]


def proxy_quarters(statistics: Statistics, specification: Specification, quarters: pd.Index) -> int:
    """In how many quarters another rate stands in for a missing yield."""
    if not specification.rate.startswith("GKO"):
        return 0
    return int(statistics.series("gko_yield_last_month").reindex(quarters).isna().sum())


def _whole(statistics: Statistics, name: str, periods: pd.PeriodIndex) -> pd.Series:
    series = statistics.series(name)
    if periods[0] < series.index[0] or periods[-1] > series.index[-1]:
        raise DataError(
            f"The series {name} covers {series.index[0]} to {series.index[-1]}, "
            f"and the sample needs it from {periods[0]} to {periods[-1]}."
        )
    series = series.loc[periods]
    if series.isna().any():
        raise DataError(f"The series {name} has a gap: no value for {series.isna().idxmax()}.")
    return series


def _price_growth(statistics: Statistics, index: str, timing: str, quarters: pd.PeriodIndex) -> pd.Series:
    """The PPI or the CPI over its level in the quarter before."""
    if timing == "end of quarter":
        return _whole(statistics, f"{index.lower()}_qoq", quarters) / 100
    months = pd.period_range((quarters[0] - 1).asfreq("M", "start"), quarters[-1].asfreq("M", "end"))
    if index == "PPI":
        level = _whole(statistics, "ppi_level", months)
    else:
        level = (_whole(statistics, "cpi_mom", months) / 100).cumprod()
    means = level.groupby(months.asfreq("Q")).mean()
    return (means / means.shift()).loc[quarters]


def _inflation(statistics: Statistics, specification: Specification, levels: pd.PeriodIndex) -> pd.Series:
    """(13), with the price level seasonally adjusted where the specification says so."""
    growth = _price_growth(statistics, specification.prices.split()[-1], specification.timing, levels)
    if specification.prices.startswith("adjusted"):
        return np.log(seasonal.adjust(growth.cumprod(), log=True)).diff()
    return np.log(growth)


def _labour_share(
    statistics: Statistics, specification: Specification, quarters: pd.PeriodIndex
) -> pd.Series:
    def ratio(pay: str, gdp: str, periods: pd.PeriodIndex) -> pd.Series:
        return (_whole(statistics, pay, periods) / _whole(statistics, gdp, periods)).rename("labour share")

    older = quarters[quarters.year <= 2010] if specification.labour_share == "spliced" else quarters
    share = ratio("compensation_of_employees", "gdp_nominal", older)
    if specification.labour_share != "raw":
        share = seasonal.adjust(share, log=True)
    if len(older) < len(quarters):
        # The accounts change basis in 2011 with no overlap, so the link assumes no change in that quarter.
        newer = ratio("compensation_of_employees_sa", "gdp_income_side_sa", quarters[len(older) :])
        share = pd.concat([share, newer * share.iloc[-1] / newer.iloc[0]])
    return share


def _interest_rate(
    statistics: Statistics, specification: Specification, quarters: pd.PeriodIndex
) -> pd.Series:
    """A fraction a year."""
    if specification.rate.startswith("GKO"):
        rate = statistics.series("gko_yield_last_month").reindex(quarters)
        if specification.rate == BONDS:
            rate = rate.fillna(statistics.series("ofz_yield_1y"))
        if len(gaps := quarters[rate.isna()]):
            rate[gaps] = _whole(statistics, "interbank_rate", gaps.asfreq("M", "end")).to_numpy()
        return rate / 100
    span = 1 if specification.rate == "quarter's CPI + 3%" else 4
    spanned = pd.period_range(quarters[0] - (span - 1), quarters[-1])
    cpi = _price_growth(statistics, "CPI", specification.timing, spanned)
    return np.expm1(4 * np.log(cpi).rolling(span).mean()) + RISK_PREMIUM
