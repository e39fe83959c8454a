"""Single values of a user's series that are impossible, or implausible beside their neighbours and ours.

Both series are indexed by period, or by region and year, and have no gaps. The factors clear the largest
true swings in our data: the overnight rate of the 1990s, and investment in 1998, each 3.5-fold.
"""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from rumacro.datasets.catalogue import Entry

_INDEX_RANGE = (20, 1000)  # prices rose 3.5-fold in January 1992
_RATE_RANGE = (-20, 2000)  # the overnight rate was 823% in January 1995
_SHARE_RANGE = (0, 100)
_GAPS = "Leave a gap empty."
_LARGEST_JUMP = 50.0
_OFF_NEIGHBOURS = 5.0
_OFF_OURS = {"growth": 1.08, "level": 1.5, "amount": 1.5, "percent": 3.0}
_AGREES = 1.1
_CODES_FOR_GAPS = (999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_SMALLEST_RATE = 0.3  # near zero, a rate multiplies at no great step


def impossible(entry: Entry, theirs: pd.Series, ours: pd.Series | None) -> tuple[Hashable, str] | None:
    """The first value that cannot be true, and why."""
    values, rules = theirs.to_numpy(), []
    if entry.measure in ("growth", "percent"):
        # Rates are "a year", and shares are "of" something.
        low, high = (
            _INDEX_RANGE
            if entry.measure == "growth"
            else _SHARE_RANGE
            if " of " in entry.unit
            else _RATE_RANGE
        )
        rules = [((values < low) | (values > high), f"outside {low} to {high:,}. {_GAPS}")]
    elif entry.measure == "free":
        rules = [(values < 0, f"and cannot be negative. {_GAPS}")]
    elif not _is_signed(entry, theirs, ours):
        before = theirs.groupby(level=0).shift() if theirs.index.nlevels > 1 else theirs.shift()
        jumps = _factor(values, before.to_numpy()) > _LARGEST_JUMP
        alone = _factor(values, _usual(entry, theirs)) > _LARGEST_JUMP
        rules = [
            (values <= 0, f"while a level is positive. Is it a growth rate or a logarithm? {_GAPS}"),
            (alone, f"over {_LARGEST_JUMP:g} times off its neighbours. {_GAPS}"),
            (jumps, f"a jump of over {_LARGEST_JUMP:g} times. Does its unit change there?"),
        ]
    return next(((theirs.index[broken.argmax()], cause) for broken, cause in rules if broken.any()), None)


def implausible(entry: Entry, theirs: pd.Series, ours: pd.Series | None) -> dict[Hashable, str]:
    """The values in doubt, each with its reason."""
    values, usual, signed = theirs.to_numpy(), _usual(entry, theirs), _is_signed(entry, theirs, ours)
    floor = _SMALLEST_RATE if entry.measure == "percent" else -np.inf
    expected = np.full(len(values), np.nan)
    if ours is not None:  # ours, on their base and in their vintage
        common = ours.reindex(theirs.index).replace(0, np.nan)
        ratio = theirs / common
        if ratio.count():
            expected = common.to_numpy() * np.nan_to_num(_median_around(ratio), nan=ratio.median())
    off, off_ours = (_factor(values, other, floor) for other in (usual, expected))
    spikes = (off > _OFF_NEIGHBOURS) & ((values > usual) | (not signed))
    if signed:  # beside values near zero, as in a balance, an ordinary one is many times larger
        spikes &= values > 2 * np.quantile(abs(values), 0.75)
    before = _lags(theirs.mask(spikes), [1])[:, 0]
    rules = [
        (
            np.isin(abs(values), _CODES_FOR_GAPS) & ~(off < _AGREES),
            values,
            "which looks like a code for a gap",
        ),
        (spikes, usual, "among values near {:.4g}"),
        ((_factor(values, before, floor) > _OFF_NEIGHBOURS) & (not signed), before, "after {:.4g}"),
        (off_ours > _OFF_OURS.get(entry.measure, np.inf), expected, "where ours suggests {:.4g}"),
    ]
    if ours is not None and entry.measure in ("signed", "logarithm"):  # here gaps count, and not ratios
        gaps = theirs - ours.reindex(theirs.index)
        rebased = gaps - gaps.median() if gaps.count() else gaps
        allowed = np.log(_OFF_OURS["level"]) if entry.measure == "logarithm" else ours.abs().median()
        far = rebased.abs().to_numpy() > allowed
        rules.append((far, values - rebased.to_numpy(), "where ours suggests {:.4g}"))
    found: dict[int, str] = {}
    for broken, others, cause in rules:
        for i in np.flatnonzero(broken & ~(off_ours < _AGREES)):  # what ours shows too is a true crisis
            found.setdefault(int(i), cause.format(others[i]))
    return {theirs.index[i]: found[i] for i in sorted(found)}


def _is_signed(entry: Entry, theirs: pd.Series, ours: pd.Series | None) -> bool:
    """Capital formation includes inventories, and was negative once."""
    was_negative = entry.measure == "amount" and ours is not None and (ours <= 0).any()
    return entry.measure in ("signed", "logarithm") or (was_negative and (theirs <= 0).mean() < 0.1)


def _factor(a: np.ndarray, b: np.ndarray, floor: float = -np.inf) -> np.ndarray:
    """How many times the larger is the smaller; NaN unless both are positive."""
    low, high = np.maximum(np.minimum(a, b), floor), np.maximum(np.maximum(a, b), floor)
    return high / np.where(low > 0, low, np.nan)


def _lags(values: pd.Series, lags: Sequence[int]) -> np.ndarray:
    """A column for each lag, within one region."""
    index = values.index
    is_regional = index.nlevels > 1
    times = (
        index.codes[0].astype(int) * 10_000 + index.get_level_values(1)
        if is_regional
        else pd.Index(index.asi8)
    )
    padded = np.append(values.to_numpy(), np.nan)  # a period that is absent has the position -1
    return np.column_stack([padded[times.get_indexer(times - lag)] for lag in lags])


def _median_around(values: pd.Series) -> np.ndarray:
    """Of each value and two periods on either side; NaN with fewer than three, which cannot outvote one."""
    window = _lags(values, range(-2, 3))
    enough = np.isfinite(window).sum(axis=1) >= 3
    medians = np.full(len(values), np.nan)
    medians[enough] = np.nanmedian(window[enough], axis=1) if enough.any() else []
    return medians


def _usual(entry: Entry, values: pd.Series) -> np.ndarray:
    """What its neighbours in time suggest or, for a wage or an index with too few, the other regions."""
    usual = _median_around(values)
    if values.index.nlevels > 1 and (entry.measure in ("growth", "level") or "a month" in entry.unit):
        return np.where(np.isnan(usual), values.groupby(level=1).transform("median"), usual)
    return usual
