"""The eight series after the paper's sample, as they could have been built at the end of each quarter.

Our seasonal adjustment and the trend see nothing later than that quarter. The statistics themselves are
today's, and the OECD's come already adjusted.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics, splices
from rumacro.errors import DataError
from rumacro.polbin2014 import data
from rumacro.polbin2014.accounts import Source
from rumacro.polbin2014.model import ENDOGENOUS, label
from rumacro.polbin2014.recipe import END, Recipe

__all__ = ["Vintage", "Vintages", "build"]

_SPLICES = {"nominal_wage": splices.nominal_wage, "goods_exports_usd": splices.goods_exports}


@dataclass(frozen=True)
class Vintage:
    """The adjusted levels and their cycles, as known in their last quarter."""

    levels: pd.DataFrame
    cycles: pd.DataFrame
    recipe: Recipe

    @property
    def growth(self) -> np.ndarray:
        """Of the six domestic series in the last quarter, in per cent."""
        before, last = self._last_two[0]
        return 100 * (last / before - 1)

    def growth_at(self, next_cycles: np.ndarray) -> np.ndarray:
        """Their growth next quarter, if they have these cycles around a trend that goes straight on."""
        levels, cycles = self._last_two
        if self.recipe.cycle == "log":
            before, last = np.log(levels) - cycles
            return 100 * (np.exp(2 * last - before + next_cycles) / levels[-1] - 1)
        before, last = levels / (1 + cycles)
        return 100 * ((2 * last - before) * (1 + next_cycles) / levels[-1] - 1)

    @cached_property
    def _last_two(self) -> list[np.ndarray]:
        return [table[ENDOGENOUS].to_numpy()[-2:] for table in (self.levels, self.cycles)]


@dataclass(frozen=True)
class Vintages:
    """One vintage for each consecutive quarter, and a sentence on why there are no more."""

    each: list[Vintage]
    ending: str

    @property
    def latest(self) -> pd.DataFrame:
        """The cycles of the longest sample."""
        return self.each[-1].cycles


def build(statistics: Statistics, start: str, end: str, recipe: Recipe) -> Vintages:
    """From `end`, or the paper's last quarter if that is later, until a series ends or has a gap."""
    longer, unjoined = {}, []
    for name, splice in _SPLICES.items():
        try:
            longer[name] = splice(statistics)
        except DataError as reason:
            unjoined.append(str(reason))

    each, last = [], max(pd.Period(end, "Q"), pd.Period(END, "Q"))
    while True:
        try:
            each.append(_vintage(Source(statistics, recipe, last, longer), start))
        except DataError as reason:
            stop = str(reason)
            break
        last += 1
    if not each:
        levels = data.levels(statistics, start, end, recipe)
        each = [Vintage(levels, data.cycles(levels, recipe), recipe)]
    return Vintages(each, " ".join([f"The sample ends in {each[-1].levels.index[-1]}.", stop, *unjoined]))


def _vintage(source: Source, start: str) -> Vintage:
    levels = data.all_levels(source).reindex(data.sample(start, str(source.last)))
    if len(lacking := levels.columns[levels.isna().any()]):
        first = levels.isna().any(axis="columns").idxmax()
        raise DataError(f"For {first} the statistics do not give: {', '.join(map(label, lacking))}.")
    return Vintage(levels, data.cycles(levels, source.recipe), source.recipe)
