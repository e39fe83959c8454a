"""The monthly data of the projections, and the samples cut from them."""

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.eliseev2021.regional.observations import FIRST_YEAR, LAST_YEAR
from rumacro.numerics.projections import Projection

__all__ = ["PROJECTION", "monthly_changes", "samples"]

PROJECTION = Projection(outcome="cpi", impulse="rouble", controls=("oil",), lags=3, fewest=24)
LEFT_OUT = 2022
PAPERS, SINCE, WHOLE = f"{FIRST_YEAR}–{LAST_YEAR}", f"since {LAST_YEAR + 1}", "all years"
WITHOUT, EFFECTIVE = f", without {LEFT_OUT}", ", effective rate"


def monthly_changes(statistics: Statistics) -> pd.DataFrame:
    """Log changes of the CPI, the rouble price of the dollar, Brent, and the effective price of currencies.

    The months are consecutive, and one that a series lacks is NaN.
    """
    changes = pd.DataFrame(
        {
            "cpi": np.log(statistics.series("cpi_mom") / 100),
            "rouble": np.log(statistics.series("rub_per_usd_monthly")).diff(),
            "oil": np.log(statistics.series("brent_usd")).diff(),
            "effective": -np.log(statistics.series("neer")).diff(),
        }
    )
    return changes.reindex(pd.period_range(changes.index.min(), changes.index.max(), name="month"))


def samples(changes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The paper's window, the time since, and all months; each with the lags of its first month.

    A year is left out by blanking it, so that no window joins the months on its two sides.
    """
    dollar = changes[["cpi", "rouble", "oil"]]
    dollar = dollar.where(dollar.notna().all(axis="columns"), axis="index")
    blanked = dollar.copy()
    blanked.loc[blanked.index.year == LEFT_OUT] = np.nan
    window = slice(pd.Period(f"{FIRST_YEAR}-01") - PROJECTION.lags, pd.Period(f"{LAST_YEAR}-12"))
    later = slice(window.stop + 1 - PROJECTION.lags, None)
    found = {
        PAPERS: dollar.loc[window],
        PAPERS + EFFECTIVE: changes[["cpi", "oil"]].assign(rouble=changes["effective"]).loc[window],
        SINCE: dollar.loc[later],
        SINCE + WITHOUT: blanked.loc[later],
        WHOLE: dollar,
        WHOLE + WITHOUT: blanked,
    }
    return {name: _trimmed(sample) for name, sample in found.items()}


def _trimmed(sample: pd.DataFrame) -> pd.DataFrame:
    whole = sample.dropna().index
    return sample.loc[whole[0] : whole[-1]] if len(whole) else sample.iloc[:0]
