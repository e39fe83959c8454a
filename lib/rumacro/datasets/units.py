"""Catching a unit slip in a user's series, by its size and by comparison with ours.

The bounds are wide on purpose: they let through any revision of the statistics, and stop another unit.
"""

import numpy as np
import pandas as pd

from rumacro.datasets.catalogue import Entry

_GROWTH_MEDIAN = (70, 160)
_GROWTH_EXTREMES = (10, 1000)
# Points by which an index on the period before may typically differ from ours: a revision moves it by
# tenths, while an index on the year before, or on a fixed base, is off by far more.
_GROWTH_GAP = {"M": 1.5, "Q": 3.0}
_ANNUAL_GROWTH_GAP = 6.0
_SAME_UNIT, _SAME_UNIT_IN_OTHER_YEARS = 2.0, 30.0
_LARGEST_JUMP = 50.0
_FEWEST_TO_COMPARE = 8


def slip(entry: Entry, theirs: pd.Series, ours: pd.Series | None) -> str | None:
    """Why these values cannot be in the entry's unit, or None.

    Both series are indexed by period, or by region and year, and have no gaps.
    """
    median = float(theirs.median())
    if entry.typical and not entry.typical[0] <= _median_of_positive(theirs) <= entry.typical[1]:
        low, high = entry.typical
        return f"its median is {median:.4g}, outside {low:,} to {high:,}.{_likely(entry, median)}"
    if entry.measure == "signed":
        return None
    if entry.measure == "free":
        return f"it is {_at(theirs, theirs < 0)}." if (theirs < 0).any() else None
    if entry.measure == "growth":
        return _growth(entry, theirs, ours)
    if entry.measure == "percent":
        return None if ours is None else _scale(theirs, ours)
    # Capital formation includes inventories, and was negative once.
    signed = ours is not None and (ours <= 0).any()
    if (theirs <= 0).any() and not (signed and (theirs <= 0).mean() < 0.1):
        return (
            f"it is {_at(theirs, theirs <= 0)}, but a level is positive. Is it a growth rate or a logarithm?"
        )
    theirs = theirs[theirs > 0]
    found = None if signed else _jump(theirs)
    if ours is None:
        return found
    ours = ours[ours > 0]
    return found or _tracking(theirs, ours) or (_scale(theirs, ours) if entry.measure == "amount" else None)


def _median_of_positive(values: pd.Series) -> float:
    return float(values[values > 0].median() if (values > 0).any() else values.median())


def _likely(entry: Entry, median: float) -> str:
    if "=100" not in entry.unit:
        return ""
    if 0.9 < median < 1.1:
        return " It looks like a ratio (1.052 for 105.2) or a change in per cent (5.2 for 105.2)."
    if median < _GROWTH_MEDIAN[0]:
        return " It looks like a change in per cent: write a rise of 5.2% as 105.2."
    return " It looks like a level, not a growth rate."


def _growth(entry: Entry, theirs: pd.Series, ours: pd.Series | None) -> str | None:
    median = float(theirs.median())
    if not _GROWTH_MEDIAN[0] <= median <= _GROWTH_MEDIAN[1]:
        return f"its median is {median:.4g}.{_likely(entry, median)}"
    if (extreme := ~theirs.between(*_GROWTH_EXTREMES)).any():
        return f"it is {_at(theirs, extreme)}, while its median is {median:.4g}."
    if ours is None:
        return None
    gap = (theirs - ours).dropna().abs()
    allowed = _GROWTH_GAP.get(getattr(theirs.index, "freqstr", "Y")[0], _ANNUAL_GROWTH_GAP)
    if len(gap) and gap.median() > allowed:
        return (
            f"it typically differs from ours by {gap.median():.3g} points. "
            "Is it a level, or an index on another period?"
        )
    return None


def _jump(theirs: pd.Series) -> str | None:
    """A change of unit part of the way, or a lost decimal mark."""
    before = theirs.groupby(level=0).shift() if theirs.index.nlevels > 1 else theirs.shift()
    jumps = np.log(theirs / before).abs() > np.log(_LARGEST_JUMP)
    if not jumps.any():
        return None
    return f"it jumps from {before[jumps].iloc[0]:.6g} to {_at(theirs, jumps)}. Does its unit change there?"


def _tracking(theirs: pd.Series, ours: pd.Series) -> str | None:
    """Two versions of one level move together, so their ratio varies far less than either."""
    gap = np.log(theirs / ours).dropna()
    if len(gap) < _FEWEST_TO_COMPARE or gap.std() <= max(0.05, 0.75 * np.log(ours[gap.index]).std()):
        return None
    return (
        "it does not move with ours where both have values. "
        "Is it a growth rate, a logarithm or the inverse, not the level?"
    )


def _scale(theirs: pd.Series, ours: pd.Series) -> str | None:
    ratios = (theirs / ours).dropna()
    ratio, allowed = float(ratios.median()) if len(ratios) else 0.0, _SAME_UNIT
    if not len(ratios):
        # With no period in common, compare with our end that is nearest in time.
        earlier = theirs.index.nlevels == 1 and theirs.index[0] < ours.index[0]
        ratio = float(theirs.median() / (ours.head(12) if earlier else ours.tail(12)).median())
        allowed = _SAME_UNIT_IN_OTHER_YEARS
    if 1 / allowed <= ratio <= allowed:
        return None
    return f"it is typically {ratio:.3g} times ours."


def _at(values: pd.Series, where: pd.Series) -> str:
    label = values.index[where][0]
    place = ", ".join(map(str, label)) if isinstance(label, tuple) else label
    return f"{values[label]:.6g} in {place}"
