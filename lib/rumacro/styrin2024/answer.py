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
    unsolved = _listed(_REGIMES[one] for one in points.index[points.isna()])
    score = f"{points[best]:g} of {len(OUTCOMES)} ({right_size(predicted, happened).sum()} of the right size)"
    spread = f"it fits under {shares[best]:.0%} of the mappings"
    if len(fitting):
        spread += (
            f", {'at least' if shares[best] >= SURVIVES else 'short of'} the {SURVIVES:.0%} we asked for"
        )
        if len(others := shares.drop(fitting)):
            spread += f", and the regimes that miss do under {others.max():.0%}"
            spread += " at most" * bool(others.max())
    return (
        f"**In {year} {verdict}:** "
        + (f"{_REGIMES[best]} scores {score}" if len(fitting) else f"the best score is {score}")
        + (f" and misses {_listed(wrong)}" if wrong and len(fitting) else "")
        + (
            f"; {spread}"
            if len(fitting)
            else f", and no regime fits under more than {shares.max():.0%} of the mappings"
        )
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
