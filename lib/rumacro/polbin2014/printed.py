"""What the paper prints in Table 1, in the shapes of our own estimates."""

from functools import cache

import pandas as pd

from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.specifications import FIXED, STRUCTURAL, Specification
from rumacro.report.scorecard import published

__all__ = [
    "DENSITY",
    "PAPER",
    "outside_intervals",
    "printed_density",
    "printed_estimates",
    "printed_lead",
    "printed_parameters",
]

PAPER = "polbin2014"
DENSITY = "log marginal density"


def printed_estimates(specification: str, statistic: str) -> pd.Series:
    """A column of Table 1: `statistic` is "mode", "mean", or the "low" or "high" end of the interval."""
    rows = _table_1()
    row, column = ("mean", statistic) if statistic in ("low", "high") else (statistic, "value")
    names = [name for name in STRUCTURAL if name not in FIXED[specification]]
    return pd.Series({name: rows.loc[f"{specification}: {name} {row}", column] for name in names})


def printed_parameters(specification: str, statistic: str) -> Parameters:
    return Specification(FIXED[specification]).parameters(
        printed_estimates(specification, statistic).to_dict()
    )


def printed_density(specification: str) -> float:
    return float(_table_1()["value"][f"{specification}: {DENSITY}"])


def printed_lead() -> float:
    """By how many log points the optimal specification leads the baseline."""
    return printed_density("optimal") - printed_density("baseline")


def outside_intervals(specification: str, estimates: pd.Series) -> list[str]:
    """The parameters whose estimate misses the paper's 90% interval."""
    low, high = (printed_estimates(specification, end) for end in ("low", "high"))
    return list(low.index[~estimates[low.index].between(low, high)])


@cache
def _table_1() -> pd.DataFrame:
    return published(PAPER).loc["table_1"]
