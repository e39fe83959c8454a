"""The notebook's computed sentences."""

import re
from collections.abc import Iterable

import pandas as pd

from rumacro.styrin2024.mappings import OUTCOMES
from rumacro.styrin2024.model import WORLD_RATES, Parameters
from rumacro.styrin2024.signs import FIT, HEADLINE_YEARS, SURVIVES, Trials, Years, agreement, right_size
from rumacro.styrin2024.years import LAST_FREE_YEAR

__all__ = [
    "accuracy",
    "calibrations",
    "coarse_grid",
    "costs",
    "last_digits",
    "loss_alone",
    "sacrifice",
    "second_period",
    "summary",
    "unexplained_digits",
    "wage_reversals",
    "which_restrictions_fit",
]

_REGIMES = {
    "no restrictions": "the unrestricted model",
    "financial only": "the financial restriction",
    "import only": "the import restriction",
    "both": "the two together",
}
_OUTCOMES = {name: name if name in ("imports", "inflation") else f"the {name}" for name in OUTCOMES}


def summary(free: pd.Series, tightest: pd.Series) -> str:
    return (
        f"Losing a third of export revenue gives inflation of {free.pi1:z.1%} if borrowing abroad and "
        f"importing are unrestricted, and {tightest.pi1:.1%} if both are costly (the paper: about 6%)."
    )


def costs(p: Parameters, free: pd.Series) -> str:
    """What the restrictions of `p` would cost at the trade of the unrestricted equilibrium."""
    return (
        f"For scale: at the trade of the unrestricted economy, κ = {p.kappa:g} would cost "
        f"{p.kappa * abs(free.b2) / (1 + p.i_star) / 2:.0%} of the sum borrowed, and χ = {p.chi:g} would "
        f"cost {p.chi * free.m1 / 2:.0%} of imports."
    )


def accuracy(residual: float, points: int) -> str:
    # Round-off differs between machines, so a small residual is not printed.
    size = "below $10^{-10}$" if residual < 1e-10 else f"at most {residual:.1e}"
    return f"At all {points:,} points, the residual of every equation is {size}."


def loss_alone(together: pd.Series, of_loss: pd.Series) -> str:
    return (
        "**The paper's experiment joins the loss and the restrictions.** With the restrictions already in "
        f"force, the loss accounts for {of_loss['both']:.1f} of the {together['both']:.1f} points at the "
        f"tightest corner. It moves inflation by {of_loss['financial only']:+.1f} points under the financial "
        f"restriction alone, and by {of_loss['import only']:+.1f} under the import restriction alone."
    )


def last_digits(rates: pd.DataFrame) -> str:
    """`rates` is `audit.two_world_rates`."""
    missed = {rate: rates.index[rates[f"fits at {rate}"] == "no"] for rate in WORLD_RATES}
    largest = rates.loc[missed["1/β − 1"], "gap at 1/β − 1, %"].abs().max()
    return (
        f"The printed {', '.join(missed['1/β − 1'])} are within {largest:.2f}% of ours. A world rate of 5% "
        f"only moves the mismatch: {', '.join(missed['5%'])} then miss."
    )


def unexplained_digits(rates: pd.DataFrame) -> str:
    """`last_digits` for the page, where m_1 is set with a subscript."""
    return "**Unexplained, and tiny.** " + re.sub(r"\b([a-z])([12])\b", r"\1_\2", last_digits(rates))


def wage_reversals(wage: pd.DataFrame) -> str:
    """`wage` is `audit.wage_along_kappa`."""
    change = 100 * (wage.iloc[-1] / wage.iloc[0] - 1)
    late_rise, early_fall = wage[0].iloc[-1] / wage[0].min() - 1, 1 - wage[0.2].min() / wage[0.2].iloc[0]
    return (
        f"**From κ = 0 to 2 the wage** moves by {change[0]:+.2f}% at χ = 0 and by {change[0.2]:+.2f}% at "
        "χ = 0.2, where the paper has it fall and rise. On the way, short stretches go the other way, by "
        f"{late_rise:.4%} and {early_fall:.3%}."
    )


def coarse_grid(slopes: pd.DataFrame) -> str:
    """`slopes` is `audit.wage_slopes`, of which the first row is read."""
    return (
        f"The paper gives no grid; in steps of {slopes.index[0]} the wage rises at {slopes.iloc[0, 0]} steps "
        f"at chi = 0 and at {slopes.iloc[0, 1]} at chi = 0.2."
    )


def sacrifice(ratios: pd.Series) -> str:
    return (
        f"**Beyond the paper: a point less inflation costs** {ratios['no restrictions']:.2f}% of consumption "
        f"with neither restriction, {ratios['financial only']:.2f}% with the financial one, "
        f"{ratios['import only']:.2f}% with the one on imports and {ratios['both']:.2f}% with both."
    )


def calibrations(sweep: pd.DataFrame) -> str:
    """`sweep` is `transmission.across_calibrations`."""
    by_regime = sweep.unstack("regime")
    restricted = by_regime["pi1", "restricted"]
    dearer = by_regime["sacrifice ratio", "restricted"] / by_regime["sacrifice ratio", "unrestricted"]
    name, value = dearer.idxmax()
    return (
        f"With restrictions, inflation runs from {restricted.min():.1%} to {restricted.max():.1%} over these "
        f"calibrations. They multiply the sacrifice ratio by anything from {dearer.min():.2f} to "
        f"{dearer.max():.2f}, the most at {name} = {value:g}."
    )


def which_restrictions_fit(trials: Trials) -> str:
    """A paragraph on each of the two years, and one on what chance and ordinary years score."""
    parts = [_year(trials, (year, LAST_FREE_YEAR)) for year in HEADLINE_YEARS]
    return "\n\n".join([*parts, _placebos(trials)] if trials.headline else parts)


def second_period(points: pd.DataFrame) -> str:
    """`points` is `sequence.points_over_two_years`."""
    tried = points.query(f"year > {LAST_FREE_YEAR}").dropna(axis="columns")
    if tried.empty:
        return "**2022 and 2023 cannot be tried as the two periods,** for want of data or of an equilibrium."
    best = tried.sum().idxmax()
    first, on_first, on_base = tried[best]
    sentence = (
        f"**With 2023 as period 2,** in a test that we added afterwards, the best case is {_REGIMES[best]}. "
        f"It scores {first:g} of {len(OUTCOMES)} for 2022; for 2023 it scores {on_first:g} against 2022, and "
        f"{on_base:g} against 2021."
    )
    ordinary = points.query(f"year <= {LAST_FREE_YEAR} and `as period` == 2 and against == year - 1")
    if placebos := _listed(f"{one:g}" for one in ordinary[best].dropna()):
        sentence += f" In the placebos, its period 2 scores {placebos} against the year before."
    return sentence


def _year(trials: Trials, years: Years) -> str:
    year = years[0]
    if years not in trials.episodes:
        return f"**{year} cannot be compared.** {trials.record.lacks(*years)}"
    points = trials.points(years).iloc[0]
    if points.isna().all():
        return f"**{year} cannot be compared.** No regime has an equilibrium at that year's exports."
    fitting = list(points.index[points >= FIT])
    verdict = f"the signs fit {_listed(_REGIMES[one] for one in fitting)}" if fitting else "nothing fits"
    if fitting == ["import only", "both"]:
        verdict = "the signs fit the import restriction, alone or with the financial one"
    evidence = _fit(trials, years, fitting) if fitting else _no_fit(trials, years)
    if unsolved := _listed(_REGIMES[one] for one in points.index[points.isna()]):
        evidence += f"; there is no equilibrium for {unsolved}"
    exports = f"{trials.exports(years):+.0f}%".replace("-", "−")
    return f"**In {year} {verdict}.** With exports {exports} net of trend, {evidence}."


def _fit(trials: Trials, years: Years, fitting: list[str]) -> str:
    scores, shares = trials.one_choice_at_a_time(years), trials.shares(years)
    best = max(fitting, key=lambda regime: (scores[regime].iloc[0], shares[regime]))
    happened, predicted = trials.changes(years).loc[["happened", best]].to_numpy()
    points = agreement(predicted, happened)
    text = f"the best case, {_REGIMES[best]}, scores {points.sum():g} of {len(OUTCOMES)}"
    text += f" ({right_size(predicted, happened).sum()} of the right size)"
    if wrong := _listed(name for name, one in zip(_OUTCOMES.values(), points, strict=True) if one == 0):
        text += f" and misses {wrong}"
    if (net := scores.loc["imports: net", best]) > points.sum():
        text += f"; it scores {net:g} if imports are counted net of the restriction's cost"
    enough = "at least" if shares[best] >= SURVIVES else "short of"
    text += f". It fits in {shares[best]:.0%} of the mappings, {enough} the {SURVIVES:.0%} that we asked for"
    if len(others := shares.drop(fitting)):
        text += "; the regimes that miss fit in " + (
            f"{others.max():.0%} at most" if others.max() else "none"
        )
    return text


def _no_fit(trials: Trials, years: Years) -> str:
    points = trials.points(years)
    own_trends = (points.xs("own", level="trend") >= FIT).mean().max()
    return (
        f"no regime scores more than {points.iloc[0].max():g} of {len(OUTCOMES)}, or fits in more than "
        f"{trials.shares(years).max():.0%} of the mappings ({own_trends:.0%} of those that take out each "
        "series' own trend)"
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
