"""What a row's verdict is worth, and what knowing nothing would score.

Whether a row is weak depends on the printed number and on how much its rule lets through, never on
where our number fell. So a weak row leaves the count whether it agrees or differs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from rumacro.report.verdicts import AGREEMENTS, MONTE_CARLO_ERRORS, Interval, Rule

DECLARED = ("repeat", "fitted", "arithmetic")
EVIDENCE = (*DECLARED, "weak", "noise", "test")

WIDEST_SPAN = 10
FURTHEST_AGREEMENT = 5
COIN = 0.5


class Tally(NamedTuple):
    """Of `rows` that agree or differ; `null` of them would agree with zeros or the prior alone."""

    rows: int
    agree: int
    differ: int
    null: int
    null_score: int


def is_lax(rule: Rule, printed: float, admissible: Interval) -> bool:
    """Whether the rule spans tenfold or half of what is admissible, or admits a number five times off."""
    least, most = admissible
    return (
        spans_tenfold((rule.low, rule.high))
        or rule.accepts(printed * FURTHEST_AGREEMENT)
        or rule.accepts(printed / FURTHEST_AGREEMENT)
        or rule.high - rule.low >= (most - least) / 2
    )


def spans_tenfold(interval: Interval) -> bool:
    low, high = interval
    return low <= 0 <= high or max(abs(low), abs(high)) >= WIDEST_SPAN * min(abs(low), abs(high))


def grade(declared: str, weak: bool, margin: float | None, mcse: float | None) -> str:
    """The first kind of evidence that applies."""
    if declared:
        return declared
    if weak:
        return "weak"
    noisy = margin is not None and mcse is not None and abs(margin) < MONTE_CARLO_ERRORS * mcse
    return "noise" if noisy else "test"


def chance(rule: Rule, others: Sequence[float]) -> float:
    """The share of our numbers for other rows that this row's rule would accept."""
    return sum(map(rule.accepts, others)) / len(others) if others else 0.0


def tally(card: pd.DataFrame) -> Tally:
    """The null score takes, row by row, the best of zeros, the prior alone and chance."""
    judged = card[card["verdict"] != "unavailable"]
    agree = int(judged["verdict"].isin(AGREEMENTS).sum())
    null = judged["null"].isin(AGREEMENTS)
    best = judged["chance"].astype(float).mask(null, 1.0)
    return Tally(len(judged), agree, len(judged) - agree, int(null.sum()), round(best.sum()))


def headline(card: pd.DataFrame) -> Tally:
    return tally(card[card["evidence"] == "test"])
