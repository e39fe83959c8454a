"""The rules that turn a published number and ours into a verdict: one rule for each kind of number."""

import math
from decimal import Decimal
from typing import NamedTuple

VERDICTS = ("match", "consistent", "differs", "unavailable")
CAUSES = ("misprint", "data", "unstated choice", "sampling", "unexplained")
KINDS = ("deterministic", "sampled", "rebuilt", "about", "claim", "input")

MONTE_CARLO_ERRORS = 3
ABOUT = 0.2


class Judgement(NamedTuple):
    rule: str
    verdict: str


def rounding(printed: str) -> float:
    """Half a unit of the last printed digit: 0.005 for "1.25"."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def judge(
    kind: str,
    printed: str,
    ours: float,
    *,
    mcse: float | None = None,
    their_interval: tuple[float, float] | None = None,
    our_interval: tuple[float, float] | None = None,
    input_rounding: float = 0.0,
) -> Judgement:
    """Apply the rule for `kind`. A value of ours that is not a number always differs."""
    theirs = float(printed)
    gap = abs(ours - theirs)
    # The last term keeps a value exactly half a digit away from failing on binary round-off.
    slack = rounding(printed) + input_rounding + 1e-12

    if kind == "about":
        return _decide(f"within {ABOUT:.0%}", gap <= ABOUT * abs(theirs), "consistent")
    if kind == "sampled":
        if mcse is None:
            raise ValueError("A sampled number needs its Monte Carlo error.")
        slack += MONTE_CARLO_ERRORS * mcse
        return _decide(f"rounding + {MONTE_CARLO_ERRORS} MCSE: ±{slack:.2g}", gap <= slack, "match")
    if kind == "rebuilt" and their_interval is not None:
        low, high = their_interval
        return _decide(f"in the paper's 90% interval [{low:g}, {high:g}]", low <= ours <= high, "consistent")
    if kind == "rebuilt" and our_interval is not None:
        low, high = our_interval
        inside = low <= theirs <= high and not math.isnan(ours)
        return _decide(f"in our 90% interval [{low:.3g}, {high:.3g}]", inside, "consistent")
    if kind in ("deterministic", "rebuilt"):
        return _decide(f"rounding: ±{slack:.2g}", gap <= slack, "match")
    raise ValueError(f"A row of kind {kind!r} takes no number.")


def _decide(rule: str, agrees: bool, verdict: str) -> Judgement:
    return Judgement(rule, verdict if agrees else "differs")
