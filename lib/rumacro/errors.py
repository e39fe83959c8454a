"""The failures a user can cause. The command line prints their message and no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class RumacroError(ValueError):
    """Something the user asked for cannot be done; the message says why."""


class ParameterError(RumacroError):
    """A parameter is unknown, of the wrong type or outside its range."""


class DataError(RumacroError):
    """A table is unreadable, ambiguous or unfit for the estimation."""


class ModelError(RumacroError):
    """A model has no solution at these parameters."""


class DataWarning(UserWarning):
    """A user's table was read, but part of it was left out or is implausible; the message names the part."""


class ConvergenceWarning(UserWarning):
    """Markov chains ended before they agreed; the message names the worst quantity."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a misspelt name: the nearest valid one, then all of them."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.0)
    hint = f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
    return f"Unknown {kind} {name!r}.{hint} Valid names: {', '.join(by_folded.values())}."
