"""How well a series that we built agrees with an official one."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

__all__ = ["agreement"]


def agreement(ours: pd.Series, official: pd.Series, years: Iterable[int]) -> dict[str, float]:
    """A row of a table of checks, from annual figures: overall, and in each of `years` that ours covers."""
    row = {"correlation": ours.corr(official), "mean gap": (ours - official).abs().mean()}
    for year in ours.index.intersection(list(years)):
        row |= {f"{year}: ours": ours[year], f"{year}: official": official.get(year, np.nan)}
    return row
