"""Two years in a row as the model's two periods. We added this test after seeing the answer of `signs`."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.errors import ModelError
from rumacro.styrin2024.equilibrium import before_the_shock, find_equilibrium
from rumacro.styrin2024.mappings import OUTCOMES, REGIMES, Array, Episode, Mapping
from rumacro.styrin2024.model import Equilibrium, Parameters, regimes
from rumacro.styrin2024.signs import agreement
from rumacro.styrin2024.years import LAST_FREE_YEAR, Record

__all__ = ["points_over_two_years"]

_YEARS_BEFORE = (LAST_FREE_YEAR, 2016, 2017)  # the last two start the runs within the ordinary years


def points_over_two_years(p: Parameters, record: Record) -> pd.DataFrame:
    """Each regime's points under our mapping, if the exports of both years are known in the first.

    The restrictions, the κ and χ of `p`, end after the first year. A regime with no equilibrium is NaN.
    """
    rows, ours = {}, Mapping()
    for before in (year for year in _YEARS_BEFORE if not record.lacks(year + 2, year)):
        first, second = Episode(p, record, before + 1, before), Episode(p, record, before + 2, before)
        shocked = replace(p, x1=p.x2 * first.exports(ours), x2=p.x2 * second.exports(ours))
        start, _ = _levels(before_the_shock(p), replace(p, chi=0))
        one, two = np.stack([_periods(economy) for economy in regimes(shocked).values()], axis=1)
        comparisons = {
            (before + 1, 1, before): (one - start, first.changes(ours)),
            (before + 2, 2, before + 1): (two - one, second.changes(Mapping(base="year before"))),
            (before + 2, 2, before): (two - start, second.changes(ours)),
        }
        for key, (predicted, [happened, *_]) in comparisons.items():
            rows[key] = agreement(predicted.round(8), happened).sum(axis=1)
    index = pd.MultiIndex.from_tuples(rows, names=["year", "as period", "against"])
    return pd.DataFrame(list(rows.values()), index, list(REGIMES), dtype=float)


def _periods(p: Parameters) -> Array:
    try:
        return _levels(find_equilibrium(p), p)
    except ModelError:
        return np.full((2, len(OUTCOMES)), math.nan)


def _levels(v: Equilibrium, p: Parameters) -> Array:
    """The six outcomes in each period. The second has no policy rate, so it gets the rule's at π₂ = 0."""
    lending = v.b2 / (1 + p.i_star)
    return np.array(
        [
            [v.e1, v.m1 + p.chi / 2 * v.m1**2, v.w1, lending, v.pi1, v.i1],
            [v.e2, v.m2, v.w2, -lending, 0.0, 1 / p.beta - 1],
        ]
    )
