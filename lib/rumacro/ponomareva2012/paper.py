"""What the paper prints, and what its formulas make of that."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from rumacro.ponomareva2012.calvo import PARAMETERS
from rumacro.ponomareva2012.phillips import PhillipsCurve, phillips_curve
from rumacro.report import published

__all__ = ["half_life", "markup", "printed", "printed_calvo", "printed_curve", "printed_trends"]

PAPER = "ponomareva2012"
TEXT = "section_3.4"
DISCOUNT_GROWTH = 0.99  # the paper never gives q̄ḡ


@cache
def printed(exhibit: str, item: str) -> float:
    return float(published(PAPER).loc[(exhibit, item), "value"])


def printed_calvo(number: int) -> pd.DataFrame:
    """Table 3's rows for one specification, indexed by parameter: value, low, high and rounding."""
    rows = published(PAPER).loc["table_3"].loc[[f"{name}, specification {number}" for name in PARAMETERS]]
    return rows.set_axis(PARAMETERS)


def printed_trends(number: int) -> list[float]:
    """In per cent a year: one value, or the ends of a range. Specification 6 is said to repeat 5."""
    rows = published(PAPER).loc[TEXT]
    return list(rows.loc[rows.index.str.fullmatch(f"trend.*, specification {min(number, 5)}"), "value"])


def printed_curve(number: int, omega: float, **changes: float) -> PhillipsCurve:
    """(2) at the paper's medians and trend."""
    point = printed_calvo(number)["value"].to_dict() | {
        "omega": omega,
        "trend_inflation": (1 + np.mean(printed_trends(number)) / 100) ** 0.25,
        "discount_growth": DISCOUNT_GROWTH,
    }
    return phillips_curve(**point | changes)


def half_life(alpha: Any) -> Any:
    """Footnote 2: the quarters after which half of all prices have been reoptimised."""
    return -np.log(2) / np.log(alpha)


def markup(theta: Any) -> Any:
    """Footnote 3, in per cent."""
    return 100 / (theta - 1)
