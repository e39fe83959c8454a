"""The rules that turn a published number and ours into a verdict: one rule for each kind of number."""

import math
from decimal import Decimal
from typing import NamedTuple

VERDICTS = ("match", "consistent", "differs", "unavailable")
AGREEMENTS = ("match", "consistent")
CAUSES = ("misprint", "data", "unstated choice", "sampling", "unexplained")
KINDS = ("deterministic", "sampled", "rebuilt", "about", "claim", "input")

MONTE_CARLO_ERRORS = 3
ABOUT = 0.2

Interval = tuple[float, float]


class Rule(NamedTuple):
    """Any number from `low` to `high`, put in place of ours, would get the verdict `agreement`."""

    text: str
    low: float
    high: float
    agreement: str

    def margin(self, number: float) -> float:
        """The distance from the other verdict: negative for a number that differs."""
        return min(number - self.low, self.high - number)

    def accepts(self, number: float) -> bool:
        return self.low <= number <= self.high

    def verdict(self, number: float) -> str:
        return self.agreement if self.accepts(number) else "differs"


def rounding(printed: str) -> float:
    """Half a unit of the last printed digit: 0.005 for "1.25"."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def rule_for(
    kind: str,
    printed: str,
    ours: float,
    *,
    mcse: float | None = None,
    their_interval: Interval | None = None,
    our_interval: Interval | None = None,
    input_rounding: float = 0.0,
) -> Rule | None:
    """The rule for `kind`, or None if our number, or anything that its rule needs, is not finite."""
    theirs = float(printed)
    # The last term keeps a value exactly half a digit away from failing on binary round-off.
    slack = rounding(printed) + input_rounding + 1e-12

    if kind == "about":
        slack = ABOUT * abs(theirs)
        rule = Rule(f"within {ABOUT:.0%}", theirs - slack, theirs + slack, "consistent")
    elif kind == "sampled":
        if mcse is None:
            raise ValueError("A sampled number needs its Monte Carlo error.")
        slack += MONTE_CARLO_ERRORS * mcse
        text = f"rounding + {MONTE_CARLO_ERRORS} MCSE: ±{slack:.2g}"
        rule = Rule(text, theirs - slack, theirs + slack, "match")
    elif kind == "rebuilt" and their_interval is not None:
        low, high = their_interval
        rule = Rule(f"in the paper's 90% interval [{low:g}, {high:g}]", low, high, "consistent")
    elif kind == "rebuilt" and our_interval is not None:
        low, high = our_interval
        # Our interval moves with our number, and must reach the paper's.
        text = f"in our 90% interval [{low:.3g}, {high:.3g}]"
        rule = Rule(text, ours + (theirs - high), ours + (theirs - low), "consistent")
    elif kind in ("deterministic", "rebuilt"):
        rule = Rule(f"rounding: ±{slack:.2g}", theirs - slack, theirs + slack, "match")
    else:
        raise ValueError(f"A row of kind {kind!r} takes no number.")
    return rule if all(map(math.isfinite, (ours, rule.low, rule.high))) else None
