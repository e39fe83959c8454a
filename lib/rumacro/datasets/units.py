"""Catching a unit slip in a user's series, by its size and by comparison with ours.

The bounds are wide on purpose: they let through any revision of the statistics, and stop another unit.
"""

import numpy as np
import pandas as pd

from rumacro.datasets.catalogue import Entry

_GROWTH_MEDIAN = (70, 160)
# Points by which an index on the period before may typically differ from ours: a revision moves it by
# tenths, while an index on the year before, or on a fixed base, is off by far more.
_GROWTH_GAP = {"M": 1.5, "Q": 3.0}
_ANNUAL_GROWTH_GAP = 6.0
_SAME_UNIT, _SAME_UNIT_IN_OTHER_YEARS = 2.0, 30.0
_LARGEST_REVISION = 1.2
_SAME_STEPS = 20.0  # seasonal adjustment alone makes the steps of a wage several times smaller
_SMOOTH = 0.1
_FEWEST_TO_COMPARE = 8


def slip(entry: Entry, theirs: pd.Series, ours: pd.Series | None) -> str | None:
    """Why these values cannot be in the entry's unit, or None.

    Both series are indexed by period, or by region and year, and have no gaps.
    """
    median = float(theirs.median())
    if entry.typical and not entry.typical[0] <= _median_of_positive(theirs) <= entry.typical[1]:
        low, high = entry.typical
        return f"its median is {median:.4g}, outside {low:,} to {high:,}.{_likely(entry, theirs)}"
    if entry.measure == "growth" and not _GROWTH_MEDIAN[0] <= median <= _GROWTH_MEDIAN[1]:
        return f"its median is {median:.4g}.{_likely(entry, theirs)}"
    if ours is None or entry.measure in ("signed", "free"):
        return None
    if entry.measure == "logarithm":
        return _steps(theirs, ours)
    if entry.measure == "growth":
        return _growth(theirs, ours)
    if entry.measure == "percent":
        return _scale(theirs, ours)
    theirs, ours = theirs[theirs > 0], ours[ours > 0]
    return _tracking(theirs, ours) or (_scale(theirs, ours) if entry.measure == "amount" else None)


def other_coverage(entry: Entry, theirs: pd.Series, ours: pd.Series | None) -> str | None:
    """Why an amount in the right unit may yet be of something else, such as one industry; or None."""
    if ours is None or entry.measure != "amount":
        return None
    ratios = (theirs / ours).dropna()
    if ratios.empty or 1 / _LARGEST_REVISION <= ratios.median() <= _LARGEST_REVISION:
        return None
    return f"is typically {ratios.median():.3g} times ours. Does it cover the whole economy?"


def _median_of_positive(values: pd.Series) -> float:
    return float(values[values > 0].median() if (values > 0).any() else values.median())


def _likely(entry: Entry, theirs: pd.Series) -> str:
    median = theirs.median()
    if "=100" not in entry.unit:
        return ""
    if 0.9 < median < 1.1:
        return " It looks like a ratio (1.052 for 105.2) or a change in per cent (5.2 for 105.2)."
    # Changes jump about, while a level moves by a small part of itself.
    is_smooth = (theirs > 0).all() and np.log(theirs).diff().abs().median() < _SMOOTH
    if median < _GROWTH_MEDIAN[0] and (theirs.index.nlevels > 1 or not is_smooth):
        return " It looks like a change in per cent: write a rise of 5.2% as 105.2."
    other = " or a rate on the year before" if median < _GROWTH_MEDIAN[0] else ""
    return f" It looks like a level{other}. Give each level as a percentage of the one before."


def _growth(theirs: pd.Series, ours: pd.Series) -> str | None:
    gap = (theirs - ours).dropna().abs()
    allowed = _GROWTH_GAP.get(getattr(theirs.index, "freqstr", "Y")[0], _ANNUAL_GROWTH_GAP)
    if len(gap) and gap.median() > allowed:
        return (
            f"it typically differs from ours by {gap.median():.3g} points. "
            "Is it a level, or an index on another period?"
        )
    return None


def _tracking(theirs: pd.Series, ours: pd.Series) -> str | None:
    """Two versions of one level move together, so their ratio varies far less than either."""
    gap = np.log(theirs / ours).dropna()
    if len(gap) < _FEWEST_TO_COMPARE or gap.std() <= max(0.05, 0.75 * np.log(ours[gap.index]).std()):
        return None
    return (
        "it does not move with ours where both have values. "
        "Is it a growth rate, a logarithm or the inverse, not the level?"
    )


def _steps(theirs: pd.Series, ours: pd.Series) -> str | None:
    """A logarithm may have any base year, but that leaves the size of its changes alone."""
    ratio = theirs.diff().abs().median() / ours.diff().abs().median()
    if len(theirs) < _FEWEST_TO_COMPARE or 1 / _SAME_STEPS <= ratio <= _SAME_STEPS:
        return None
    return f"its changes are typically {ratio:.3g} times ours. Is it the level, or its log times 100?"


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
