"""Words the comparison of the model with 2022 and 2023."""

from collections.abc import Iterable

import pandas as pd

from rumacro.styrin2024.mappings import OUTCOMES, every_mapping
from rumacro.styrin2024.signs import FIT, HEADLINE_YEARS, SURVIVES, Trials, Years, agreement, right_size
from rumacro.styrin2024.years import LAST_FREE_YEAR

__all__ = ["which_restrictions_fit"]

_REGIMES = {
    "no restrictions": "the unrestricted model",
    "financial only": "the financial restriction",
    "import only": "the import restriction",
    "both": "the two together",
}
_OUTCOMES = {name: name if name in ("imports", "inflation") else f"the {name}" for name in OUTCOMES}


def which_restrictions_fit(trials: Trials) -> str:
    """A sentence on each of the two years, and one on what chance and ordinary years score."""
    sentences = [_year(trials, (year, LAST_FREE_YEAR)) for year in HEADLINE_YEARS]
    return " ".join([*sentences, _placebos(trials)] if trials.headline else sentences)


def _year(trials: Trials, years: Years) -> str:
    year = years[0]
    if years not in trials.episodes:
        return f"**{year} cannot be compared.** {trials.record.lacks(*years)}"
    points, shares = trials.points(years).iloc[0], trials.shares(years)
    if points.isna().all():
        return f"**{year} cannot be compared.** No regime has an equilibrium at that year's exports."
    best = pd.DataFrame({"points": points, "share": shares}).nlargest(1, ["points", "share"]).index[0]
    happened, predicted = trials.changes(years).loc[["happened", best]].to_numpy()
    wrong = [
        name for name, one in zip(_OUTCOMES.values(), agreement(predicted, happened), strict=True) if one == 0
    ]
    fitting = points.index[points >= FIT]
    verdict = f"the signs fit {_listed(_REGIMES[one] for one in fitting)}" if len(fitting) else "nothing fits"
    survival = "survives" if shares[best] >= SURVIVES else "does not survive"
    unsolved = _listed(_REGIMES[one] for one in points.index[points.isna()])
    exports = f"{trials.exports(years):+.0f}%".replace("-", "−")
    return (
        f"**In {year} {verdict}** under our mapping: with exports {exports} on {LAST_FREE_YEAR} "
        f"net of trend, the best case, {_REGIMES[best]}, scores {points[best]:g} of {len(OUTCOMES)} "
        f"({right_size(predicted, happened).sum()} of the right size), "
        + (f"misses {_listed(wrong)}, " if wrong else "")
        + f"and fits in {shares[best]:.0%} of all {len(every_mapping()):,} mappings"
        + (f", so the fit {survival} them" if len(fitting) else "")
        + (f"; there is no equilibrium for {unsolved}." if unsolved else ".")
    )


def _placebos(trials: Trials) -> str:
    chances = _listed(f"{trials.coin(one):.0%} of the time in {one[0]}" for one in trials.headline)
    coin = f"A coin would give some regime the best score {chances}"
    if not trials.ordinary:
        return f"{coin}; the statistics cover no ordinary year."
    fits = pd.DataFrame([trials.points(one).iloc[0] >= FIT for one in trials.ordinary])
    return (
        f"{coin}, and some regime fits in {fits.any(axis=1).sum()} of {len(fits)} trials on ordinary years "
        f"(one that restricts imports in {fits[['import only', 'both']].any(axis=1).sum() or 'none'})."
    )


def _listed(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last
