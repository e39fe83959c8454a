"""Our value for each number and claim that the paper prints.

Words are read by fixed rules: "about", "much the same" and "nearly constant" mean within 20%, and a claim
about a band holds when it does at most dates.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from rumacro.ponomareva2012 import inertia, tables
from rumacro.ponomareva2012.calvo import PARAMETERS
from rumacro.ponomareva2012.estimation import COEFFICIENTS, Fit, band
from rumacro.ponomareva2012.phillips import PhillipsCurve, phillips_curve
from rumacro.ponomareva2012.tables import PAPER, half_life, markup, printed_calvo
from rumacro.report import published
from rumacro.report.scorecard import Scorecard
from rumacro.report.verdicts import ABOUT

TEXT = "section_3.4"
DISCOUNT_GROWTH = 0.99  # the paper never gives q̄ḡ


def printed(exhibit: str, item: str) -> float:
    return float(published(PAPER).loc[(exhibit, item), "value"])


def printed_trends(number: int) -> list[float]:
    """In per cent a year: one value, or the ends of a range. Specification 6 is said to repeat 5."""
    rows = published(PAPER).loc[TEXT]
    return list(rows.loc[rows.index.str.fullmatch(f"trend.*, specification {min(number, 5)}"), "value"])


def printed_curve(number: int, omega: float, **changes: float) -> PhillipsCurve:
    """(2) at the paper's medians and trend."""
    point = printed_calvo(number)["value"].to_dict() | {
        "omega": omega,
        "trend_inflation": (1 + np.mean(printed_trends(number)) / 100) ** 0.25,
        "discount_growth": DISCOUNT_GROWTH,
    }
    return phillips_curve(**point | changes)


def constant_curve(fit: Fit) -> pd.DataFrame:
    """Our (20): quantiles over draws of each coefficient's median over time."""
    medians = {name: pd.DataFrame(paths).median(axis=1) for name, paths in fit.curves().items()}
    return pd.DataFrame(medians).quantile([0.05, 0.5, 0.95]).set_axis(["low", "median", "high"])


def score_arithmetic(card: Scorecard, omega: float) -> None:
    """All that follows from the paper's printed numbers and equations alone."""
    low, high = (printed_curve(4, omega, trend_inflation=gross**0.25) for gross in (1.0, 1.08))
    card.claim(
        "section_2",
        "higher trend inflation lowers the slope and raises the weight on expected inflation",
        high.zeta < low.zeta and high.b1 > low.b1,
        f"From 0 to 8%, zeta changes by {high.zeta - low.zeta:+.3f} and b1 by {high.b1 - low.b1:+.3f}.",
    )
    indexed = printed_curve(4, omega, rho=1.0)
    card.claim(
        "section_2", "with full indexation b2 and b3 vanish", abs(indexed.b2) + abs(indexed.b3) < 1e-12
    )

    def derived(item: str, function: Callable[[float], float], value: float, rounding: float) -> None:
        card.score(
            TEXT, item, function(value), input_rounding=abs(function(value + rounding) - function(value))
        )

    def months(alpha: float) -> float:
        return 3 * half_life(alpha)

    derived("price duration at the printed alpha, months, US", months, printed(TEXT, "US alpha"), 0.005)
    for number in (1, 2, 3, 4):
        alpha, _, theta = printed_calvo(number)[["value", "rounding"]].to_numpy()
        derived(f"markup at the printed theta, per cent, specification {number}", markup, *theta)
        if number != 2:
            derived(
                f"price duration at the printed alpha, quarters, specification {number}", half_life, *alpha
            )
            derived(f"price duration at the printed alpha, months, specification {number}", months, *alpha)

    curve = np.array(printed_curve(4, omega))
    nudged = [
        printed_curve(4, omega, **{name: row.value + row.rounding})
        for name, row in printed_calvo(4).iterrows()
    ]
    for name, value, slack in zip(COEFFICIENTS[:3], curve, np.abs(nudged - curve).sum(axis=0), strict=False):
        card.score("equation_20", f"{name} at the printed medians", value, input_rounding=slack)
    _score_inertia(card)


def _score_inertia(card: Scorecard) -> None:
    times = inertia.return_times(inertia.CURVES)["ours"]
    for exhibit, (equation, _) in inertia.FIGURES.items():
        for item in published(PAPER).loc[exhibit].index:
            card.score(exhibit, item, times[equation, item.removeprefix("return time, ")])

    def claim(item: str, holds: bool, evidence: object) -> None:
        card.claim("section_4", item, bool(holds), f"{evidence}.")

    own, other = times["(20)"].to_numpy(), times["(21)"].to_numpy()
    claim("a more persistent shock takes longer to leave", (np.diff(own) > 0).all(), f"Quarters: {own}")
    claim(
        "a shock lasts longer in (21) than in (20)", (other > own).all(), f"Quarters: {other} against {own}"
    )
    us = printed("section_4", "US return time, quarters")
    claim("a one-off shock lasts longer than in the US", own[0] > us, f"{own[0]} quarters against {us}")
    for name, curve in inertia.CURVES.items():
        effects = [inertia.held(curve, inertia.shock(persistence)) for persistence in inertia.SHOCKS.values()]
        least = min(effect[:5].sum() / effect.sum() for effect in effects)
        claim(f"most of any shock has left {name} within five quarters", least > 0.5, f"At least {least:.0%}")


def score_start_dates(card: Scorecard, series: pd.DataFrame) -> None:
    times = {}
    for start in ("1997Q3", "2002Q2"):
        paths = inertia.paths(inertia.EQUATION_20, series, start).iloc[1:]
        times[start] = [
            inertia.return_time((paths[kind] - paths["no shock"]).to_numpy()) for kind in inertia.SHOCKS
        ]
    longer = bool(np.greater(times["1997Q3"], times["2002Q2"]).all())
    evidence = f"Quarters: {times['1997Q3']} against {times['2002Q2']}."
    card.claim("section_4", "a shock lasts longer from 1997Q3 than from 2002Q2", longer, evidence)


def score_estimates(card: Scorecard, fits: dict[int, Fit]) -> None:
    """Table 3 for each specification that was run; the comparisons of the text need all six."""
    for number, fit in fits.items():
        for name, (low, median, high) in fit.quantiles().items():
            card.score("table_3", f"{name}, specification {number}", median, interval=(low, high))
    if len(fits) == 6:
        _score_trends(card, fits)
        _score_calvo(card, fits)
        _score_coefficients(card, fits)


def _greater(card: Scorecard, item: str, larger: float, smaller: float) -> None:
    card.claim(TEXT, item, bool(larger > smaller), f"Needs {larger:.4g} > {smaller:.4g}.")


def _alike(card: Scorecard, item: str, one: float, other: float) -> None:
    card.claim(TEXT, item, bool(abs(one - other) <= ABOUT * abs(other)), f"{one:.3g} against {other:.3g}.")


def _score_trends(card: Scorecard, fits: dict[int, Fit]) -> None:
    bands = {number: fit.first.trend_band() for number, fit in fits.items()}
    paths = {number: quantiles["median"] for number, quantiles in bands.items()}
    level = {number: path.mean() for number, path in paths.items()}
    width = {number: (quantiles["high"] - quantiles["low"]).median() for number, quantiles in bands.items()}
    clear = {number: (quantiles["low"] * quantiles["high"] > 0).mean() for number, quantiles in bands.items()}
    for number in (1, 4, 5):
        card.score(TEXT, f"trend, specification {number}", level[number])
    card.score(TEXT, "trend (midpoint of 12-13), specification 3", level[3])
    card.score(TEXT, "trend at its lowest, specification 2", paths[2].min())
    card.score(TEXT, "trend at its highest, specification 2", paths[2].max())
    for number in (1, 3, 4):
        path = paths[number]
        steady = bool((abs(path / level[number] - 1) <= ABOUT).all())
        evidence = f"It runs from {path.min():.1f}% to {path.max():.1f}%."
        card.claim(TEXT, f"trend is nearly constant in specification {number}", steady, evidence)
    for number, words, holds in (
        (1, "covers zero", clear[1] < 0.5),
        (2, "excludes zero at some dates", clear[2] > 0),
        (3, "excludes zero", clear[3] > 0.5),
        (4, "excludes zero", clear[4] > 0.5),
    ):
        evidence = f"It excludes zero at {clear[number]:.0%} of dates."
        card.claim(TEXT, f"trend's band {words} in specification {number}", bool(holds), evidence)
    _greater(card, "trend is higher with the CPI than with the PPI", level[3], level[1])
    _greater(card, "trend moves more without the stability condition", paths[2].std(), paths[1].std())
    _alike(card, "trend is much the same in specifications 1 and 2", level[2], level[1])
    _alike(card, "trend is much the same in specifications 5 and 6", level[6], level[5])
    _greater(card, "trend's band narrows with seasonal adjustment", width[2], width[4])
    _greater(card, "trend's band widens with GKO yields", width[5], width[4])


def _score_calvo(card: Scorecard, fits: dict[int, Fit]) -> None:
    quantiles = {number: fit.quantiles() for number, fit in fits.items()}
    alpha, rho, theta = ({n: q.loc["median", name] for n, q in quantiles.items()} for name in PARAMETERS)
    for number in (1, 4):
        item = f"alpha in specification {number} is below the US value"
        _greater(card, item, printed(TEXT, "US alpha"), alpha[number])
    _alike(card, "alpha is much the same in specifications 1 and 2", alpha[2], alpha[1])
    _greater(card, "alpha is higher with the CPI than with the PPI", alpha[3], alpha[1])
    _greater(card, "alpha is higher with seasonal adjustment", alpha[4], alpha[2])
    _alike(card, "rho is close to one in specification 1", rho[1], 1)
    _greater(card, "rho is lower with the CPI than with the PPI", rho[1], rho[3])
    _greater(card, "theta is higher with the CPI than with the PPI", theta[3], theta[1])
    _greater(card, "markup is below 1% with GKO yields", 1, max(markup(theta[5]), markup(theta[6])))
    count = sum(q.loc["low", "rho"] > 0 for q in quantiles.values())
    card.claim(
        TEXT, "rho's interval excludes zero in at least five specifications", count >= 5, f"In {count}."
    )

    widths = {number: q.loc["high"] - q.loc["low"] for number, q in quantiles.items()}
    for words, wider in (("narrow with seasonal adjustment", 2), ("widen with GKO yields", 5)):
        ratios = widths[wider] / widths[4]
        evidence = f"Widths in specification {wider} over 4: {_listed(ratios)}."
        card.claim(TEXT, f"Calvo intervals {words}", bool((ratios > 1).all()), evidence)
    interior, preferred = (tables.interior_medians(fits[number]) for number in (5, 4))
    card.claim(
        TEXT,
        "Calvo medians with GKO yields resemble specification 4 once failed draws are removed",
        bool((abs(interior / preferred - 1) <= ABOUT).all()),
        f"With theta inside its bounds: {_listed(interior)} against {_listed(preferred)}.",
    )
    for number in (1, 2, 3, 4):
        low, median, high = quantiles[number]["theta"].map(markup)
        card.score(TEXT, f"markup, per cent, specification {number}", median, interval=(high, low))
        if number != 2:
            low, median, high = quantiles[number]["alpha"].map(half_life)
            card.score(
                TEXT, f"price duration, quarters, specification {number}", median, interval=(low, high)
            )


def _score_coefficients(card: Scorecard, fits: dict[int, Fit]) -> None:
    bands = {
        (number, name): band(paths, fit.first.dates)
        for number, fit in fits.items()
        for name, paths in fit.curves().items()
    }
    lag = {number: bands[number, "rho_tilde"]["median"] for number in fits}
    for number in (1, 2, 4, 5):
        card.score(TEXT, f"lag coefficient, specification {number}", lag[number].mean())
    swing = max(abs(lag[number] / lag[number].mean() - 1).max() for number in (1, 2))
    item = "lag coefficient is nearly constant in specifications 1 and 2"
    card.claim(TEXT, item, bool(swing <= ABOUT), f"It strays up to {swing:.0%} from its mean.")
    for item, others, names in (
        ("zeta, b1 and b3 are alike in specifications 1, 2 and 4", (1, 2), ["zeta", "b1", "b3"]),
        ("GKO yields leave the coefficients much as they were", (5, 6), COEFFICIENTS),
    ):
        least = min(_share_inside(bands[n, name]["median"], bands[4, name]) for n in others for name in names)
        evidence = f"Each median is inside specification 4's band at {least:.0%} of dates or more."
        card.claim(TEXT, item, least > 0.5, evidence)
    _greater(card, "lag coefficient is lower with the CPI than with the PPI", lag[1].mean(), lag[3].mean())
    slope = {number: bands[number, "zeta"]["median"].mean() for number in (1, 3)}
    _greater(card, "slope is smaller with the CPI than with the PPI", slope[1], slope[3])
    crisis, calm = lag[1]["2008Q3":"2009Q4"].mean(), lag[1]["2003Q1":"2007Q4"].mean()
    _greater(card, "lag coefficient is higher in the crisis of 2008-2009", crisis, calm)
    for number in (4, 5, 6):
        early, late = (lag[number][f"{year}Q1" : f"{year}Q4"].mean() for year in (2003, 2008))
        _greater(card, f"lag coefficient rises from 2003 to 2008 in specification {number}", late, early)
    flat = [quantiles["low"].max() <= quantiles["high"].min() for quantiles in bands.values()]
    evidence = f"A constant fits inside {sum(flat)} of the {len(flat)} bands."
    card.claim(TEXT, "coefficients move over time only within their 90% bands", all(flat), evidence)
    for name, (low, median, high) in constant_curve(fits[4]).items():
        card.score("equation_20", name, median, interval=(low, high))


def _share_inside(path: pd.Series, quantiles: pd.DataFrame) -> float:
    low, high = (quantiles[side].reindex(path.index) for side in ("low", "high"))
    return float(path.between(low, high).mean())


def _listed(values: pd.Series) -> str:
    return ", ".join(f"{name} {value:.3g}" for name, value in values.items())
