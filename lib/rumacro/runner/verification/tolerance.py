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


def joint_error(one: float, other: float) -> float:
    """The error of a difference. One run's stands in for the other's unstated (NaN) or unknown (inf) one."""
    if known := [error for error in (one, other) if math.isfinite(error)]:
        return math.hypot(known[0], known[-1])
    return math.inf if math.isinf(one) or math.isinf(other) else 0.0


def allowance(committed: float, error: float, critical: float) -> float:
    if error == 0:
        return RELATIVE * abs(committed) + ABSOLUTE
    last_digit = 10.0 ** (math.floor(math.log10(abs(committed) or ABSOLUTE)) + 1 - _DIGITS_WRITTEN)
    return critical * error + last_digit
