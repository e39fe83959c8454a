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
    "behind_the_fit",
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
        f"For scale: with borrowing and imports at their unrestricted levels, κ = {p.kappa:g} would cost "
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
        f"tightest settings. It moves inflation by {of_loss['financial only']:+.1f} points under the "
        f"financial restriction alone, and by {of_loss['import only']:+.1f} under the import one alone."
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
    """A sentence on each of the two years, and one on how firm their fits are."""
    asked = [(year, LAST_FREE_YEAR) for year in HEADLINE_YEARS]
    sentences = [_verdict(trials, years) for years in asked]
    if fitted := [years for years in trials.headline if _fitting(trials, years)]:
        sentences.append(_firmness(trials, fitted))
    return " ".join(sentences)


def behind_the_fit(trials: Trials) -> str:
    """The details of `which_restrictions_fit`: a paragraph on each year, and one on the ordinary years."""
    solved = [years for years in trials.headline if trials.points(years).iloc[0].notna().any()]
    return "\n\n".join([*(_year(trials, years) for years in solved), _placebos(trials)])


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
        sentence += f" In ordinary years, its period 2 scores {placebos} against the year before."
    return sentence


def _fitting(trials: Trials, years: Years) -> list[str]:
    """The regimes that fit under our mapping."""
    points = trials.points(years).iloc[0]
    return list(points.index[points >= FIT])


def _best(trials: Trials, years: Years) -> str:
    points, shares = trials.points(years).iloc[0], trials.shares(years)
    return max(_fitting(trials, years), key=lambda regime: (points[regime], shares[regime]))


def _verdict(trials: Trials, years: Years) -> str:
    year = years[0]
    if years not in trials.episodes:
        return f"**{year} cannot be compared.** {trials.record.lacks(*years)}"
    points = trials.points(years).iloc[0]
    if points.isna().all():
        return f"**{year} cannot be compared.** No regime has an equilibrium at that year's exports."
    fitting = _fitting(trials, years)
    verdict = f"the signs fit {_listed(_REGIMES[one] for one in fitting)}" if fitting else "nothing fits"
    if fitting == ["import only", "both"]:
        verdict = "the signs fit the import restriction, alone or with the financial one"
    score = f"the best score is {points.max():g} of {len(OUTCOMES)}"
    if unsolved := _listed(_REGIMES[one] for one in points.index[points.isna()]):
        score += f"; there is no equilibrium for {unsolved}"
    return f"**In {year} {verdict}:** {score}."


def _firmness(trials: Trials, fitted: list[Years]) -> str:
    shares = [trials.shares(years)[_best(trials, years)] for years in fitted]
    subject = f"The fit of {fitted[0][0]}" if len(fitted) == 1 else "The weaker fit"
    verdict, enough = ("robust", "at least") if min(shares) >= SURVIVES else ("not robust", "short of")
    return (
        f"{subject} is {verdict}: it survives {min(shares):.0%} of the ways to match the model to the "
        f"statistics, {enough} the {SURVIVES:.0%} that we asked for."
    )


def _year(trials: Trials, years: Years) -> str:
    change = trials.exports(years)
    exports = f"{'rose' if change > 0 else 'fell'} by {abs(change):.0f}%"
    evidence = _fit(trials, years) if _fitting(trials, years) else _no_fit(trials, years)
    return (
        f"In {years[0]} exports {exports}, net of trend. {evidence} Coin tosses would match the best score "
        f"{trials.coin(years):.0%} of the time."
    )


def _fit(trials: Trials, years: Years) -> str:
    best = _best(trials, years)
    happened, predicted = trials.changes(years).loc[["happened", best]].to_numpy()
    points = agreement(predicted, happened)
    text = f"The best regime, {_REGIMES[best]}, has the right size for "
    text += f"{right_size(predicted, happened).sum()} changes"
    if wrong := _listed(name for name, one in zip(_OUTCOMES.values(), points, strict=True) if one == 0):
        text += f" and the wrong sign for {wrong}"
    if (net := trials.one_choice_at_a_time(years).loc["imports: net", best]) > points.sum():
        text += f". It scores {net:g} if imports are counted net of the restriction's cost"
    if len(others := trials.shares(years).drop(_fitting(trials, years))):
        share = f"at most {others.max():.0%}" if others.max() else "none"
        text += f". The regimes that miss here fit under {share} of the mappings"
    return f"{text}."


def _no_fit(trials: Trials, years: Years) -> str:
    own_trends = (trials.points(years).xs("own", level="trend") >= FIT).mean().max()
    return (
        f"No regime fits under more than {trials.shares(years).max():.0%} of the mappings, or "
        f"{own_trends:.0%} of those that take out each series' own trend."
    )


def _placebos(trials: Trials) -> str:
    if not trials.ordinary:
        return "The statistics cover no ordinary year, so there is no placebo."
    fits = pd.DataFrame([trials.points(one).iloc[0] >= FIT for one in trials.ordinary])
    on_imports = fits[["import only", "both"]].any(axis=1).sum()
    return (
        f"Some regime fits in {fits.any(axis=1).sum()} of the {len(fits)} placebo trials on ordinary years. "
        f"A regime that restricts imports fits in {on_imports or 'none'} of them."
    )


def _listed(names: Iterable[str]) -> str:
    *others, last = list(names) or [""]
    return f"{', '.join(others)} and {last}" if others else last
