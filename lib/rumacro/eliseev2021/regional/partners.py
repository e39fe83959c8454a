"""The growth of Russia's trading partners for Figure D3: the user's series, or else a proxy.

The paper weights the World Bank's growth rates by the Bank of Russia's shares of trade, which we lack.
The scorecard does not read the proxy, so no row rests on it.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.eliseev2021.regional.observations import FIRST_YEAR, LAST_YEAR, gdp_growth
from rumacro.errors import DataError

__all__ = ["Proxy", "growth_abroad", "trade_weighted_growth"]

_WORLD, _RUSSIA = "WLD", "RUS"
_LEAST_COVERED = 0.5


class Proxy(NamedTuple):
    growth: pd.Series
    """Yearly log growth."""
    weights: pd.Series
    year: int
    """The year of the weights."""
    covered: float
    """The weighted partners' share of that year's turnover."""


def trade_weighted_growth(statistics: Statistics) -> Proxy:
    """The partners' log growth, weighted by exports plus imports in the year nearest the window's middle."""
    turnover = statistics.partners("partner_trade").sum(axis="columns")
    year = min(turnover.index.unique("year"), key=lambda y: (abs(2 * y - FIRST_YEAR - LAST_YEAR), y))
    turnover = turnover.xs(year, level="year")
    listed = turnover.drop([_WORLD, _RUSSIA], errors="ignore").loc[lambda amount: amount > 0]
    if listed.empty:
        raise DataError(f"partner_trade has no trade with any partner in {year}, the year of the weights.")
    rates = statistics.partners("partner_gdp")["gdp_growth_pct"].unstack("year")
    rates = rates.reindex(index=listed.index, columns=range(FIRST_YEAR, LAST_YEAR + 1))
    complete = rates.notna().all(axis="columns")
    if listed[complete].sum() < _LEAST_COVERED * listed.sum():
        largest = listed[~complete].idxmax()
        raise DataError(
            f"partner_gdp has all of {FIRST_YEAR}–{LAST_YEAR} for under half of the turnover in "
            f"partner_trade: {largest} lacks {rates.loc[largest].isna().idxmax()}, for one. Add the missing "
            "rows, or supply the series partners_gdp_index."
        )
    weights = listed[complete] / listed[complete].sum()
    covered = listed[complete].sum() / max(turnover.get(_WORLD, 0), listed.sum())
    return Proxy(weights @ np.log1p(rates[complete] / 100), weights, int(year), covered)


def growth_abroad(statistics: Statistics) -> tuple[pd.DataFrame, dict[str, str]]:
    """Yearly log growth of the world and of the partners, and the status and note of Figure D3."""
    growth = gdp_growth(statistics)
    if statistics.has("partners_gdp_index"):
        return growth, {"status": "computed", "note": ""}
    proxy = trade_weighted_growth(statistics)
    note = (
        f"The partners' line weights the growth of {len(proxy.weights)} countries by their trade with Russia "
        f"in {proxy.year} ({proxy.covered:.0%} of turnover), and not by the Bank of Russia's weights. It "
        f"ends at {100 * proxy.growth.sum():.1f}%, and is not scored; `partners_gdp_index` replaces it."
    )
    growth["trading partners, proxy"] = proxy.growth.to_numpy()
    return growth, {"status": "proxy", "note": note}
