"""Our side of the scorecard. A paper computes `Scores`, and `Scorecard.fill` sets them beside its tables."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from rumacro.numerics.batches import batch_error

__all__ = ["ANYWHERE", "Claim", "Key", "Missing", "Number", "Scores", "under", "with_errors", "with_nulls"]

ANYWHERE = "*"


class Number(NamedTuple):
    """If `value` is not finite the row is unavailable, and `note` should say why."""

    value: float
    mcse: float | None = None
    interval: tuple[float, float] | None = None  # our 90% interval
    input_rounding: float = 0.0  # how far the rounding of the paper's printed inputs can move it
    note: str = ""
    null: float | None = None  # what the prior alone gives
    smooth: bool = True  # in the draws; an end of a shortest interval is not


class Claim(NamedTuple):
    """A statement in words. If `margin` is not finite the row is unavailable."""

    holds: bool
    note: str = ""
    null: bool = False  # whether zeros or the prior alone would satisfy it
    margin: float | None = None  # the signed distance from failing
    mcse: float | None = None  # of the margin
    smooth: bool = True


class Missing(NamedTuple):
    """We lack the row's input. With `stand_in`, a number of ours for the row is kept but not judged."""

    note: str
    stand_in: bool = False


Key: TypeAlias = tuple[str, str]
Scores: TypeAlias = dict[Key, Number | Claim | Missing]


def under(exhibit: str, results: Mapping[str, Number | Claim | Missing]) -> Scores:
    """Results by item, as rows of one exhibit or of `ANYWHERE`."""
    return {(exhibit, item): result for item, result in results.items()}


def with_errors(found: Scores, by_batch: Sequence[Scores]) -> Scores:
    """Monte Carlo errors, from the same results on consecutive batches of the draws.

    The ends of an interval decide its verdict and are less certain than its number, so the larger error
    counts. A result that the batches lack stays as it is.
    """
    errors: Scores = {}
    for key in found.keys() & by_batch[0].keys():
        result, parts = found[key], [batch[key] for batch in by_batch]
        if isinstance(result, Number):
            numbers = [part for part in parts if isinstance(part, Number)]
            error = batch_error([part.value for part in numbers], result.smooth)
            if numbers[0].interval:
                error = max(error, *batch_error([part.interval for part in numbers], smooth=False))
            errors[key] = result._replace(mcse=float(error))
        elif isinstance(result, Claim) and result.margin is not None:
            margins = np.array([part.margin for part in parts if isinstance(part, Claim)], float)
            errors[key] = result._replace(mcse=float(batch_error(margins, result.smooth)))
    return found | errors


def with_nulls(found: Scores, knowing_nothing: Scores) -> Scores:
    """Marks each result with what the prior alone, or zeros, would give in its place."""
    marked: Scores = {}
    for key in found.keys() & knowing_nothing.keys():
        result, null = found[key], knowing_nothing[key]
        if isinstance(result, Number) and isinstance(null, Number):
            marked[key] = result._replace(null=null.value)
        elif isinstance(result, Claim) and isinstance(null, Claim):
            marked[key] = result._replace(null=bool(result.null or null.holds))
    return found | marked
