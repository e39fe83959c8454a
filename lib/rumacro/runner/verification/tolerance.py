"""How far two runs' values of one number may lie apart."""

import math

from scipy.special import stdtrit

RELATIVE, ABSOLUTE = 1e-3, 1e-7
FALSE_ALARMS = 0.01
# A Monte Carlo error is itself estimated, from a few dozen batches or their equivalent.
DEGREES_OF_FREEDOM = 30
_DIGITS_WRITTEN = 6


def critical_value(comparisons: int) -> float:
    """The joint errors that honest runs exceed in any of so many comparisons 1% of the time (Bonferroni)."""
    return -float(stdtrit(DEGREES_OF_FREEDOM, FALSE_ALARMS / 2 / max(comparisons, 1)))


def joint_error(one: float | None, other: float | None) -> float:
    """The error of a difference, zero if deterministic. One run's error stands in for an unstated one."""
    stated = [error for error in (one, other) if error is not None] or [0.0]
    return math.hypot(stated[0], stated[-1])


def allowance(committed: float, error: float, critical: float) -> float:
    if error == 0:
        return RELATIVE * abs(committed) + ABSOLUTE
    last_digit = 10.0 ** (math.floor(math.log10(abs(committed) or ABSOLUTE)) + 1 - _DIGITS_WRITTEN)
    return critical * error + last_digit
