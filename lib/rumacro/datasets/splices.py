"""Series that run to the present, each joined from an older and a newer source.

The older source is kept to its last value, so a longer one from the user takes over by itself.
"""

import numpy as np
import pandas as pd

from rumacro.datasets.statistics import Statistics
from rumacro.errors import DataError

__all__ = [
    "consumer_prices",
    "continued",
    "goods_exports",
    "nominal_wage",
    "quarterly_means",
]


def continued(earlier: pd.Series, later: pd.Series) -> pd.Series:
    """`earlier`, and after its last period the growth of `later`. Both are levels of one frequency."""
    last = earlier.last_valid_index()
    after = later[later.index > last]
    if after.isna().all():
        return earlier
    if pd.isna(later.get(last)):
        raise DataError(
            f"{earlier.name} ends in {last}, where {later.name} has no value, so the two cannot be joined. "
            f"Supply a longer {earlier.name}, or an earlier start of {later.name}."
        )
    return pd.concat([earlier.loc[:last], after * earlier[last] / later[last]]).rename(earlier.name)


def quarterly_means(monthly: pd.Series) -> pd.Series:
    """From the first whole quarter to the last; one that lacks a month is NaN."""
    quarters = monthly.groupby(monthly.index.asfreq("Q"))
    means = quarters.mean().where(quarters.count() == 3)
    return means.loc[means.first_valid_index() : means.last_valid_index()]


def consumer_prices(statistics: Statistics) -> pd.Series:
    """The monthly level, with the month before the first at 1."""
    growth = statistics.series("cpi_mom")
    if growth.isna().any():
        raise DataError(f"cpi_mom lacks {growth.index[growth.isna()][0]}, so later prices have no level.")
    return (growth / 100).cumprod()


def nominal_wage(statistics: Statistics) -> pd.Series:
    """Roubles a month. The newer source is a real wage, so consumer prices put the inflation back."""
    real = np.exp(statistics.series("real_wage_log"))
    later = (real * consumer_prices(statistics)).dropna().rename(real.name)
    return continued(statistics.series("nominal_wage"), later)


def goods_exports(statistics: Statistics) -> pd.Series:
    """Billion dollars a quarter. The two sources disagree before 2005, and are joined long after it."""
    return continued(statistics.series("goods_exports_usd"), statistics.series("bop_goods_exports_usd"))
