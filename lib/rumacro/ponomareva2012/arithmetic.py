"""Our result for each number and claim that needs no estimate: the paper's own arithmetic, and section 4."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from rumacro.ponomareva2012 import inertia
from rumacro.ponomareva2012.estimation import COEFFICIENTS
from rumacro.ponomareva2012.paper import PAPER, TEXT, half_life, markup, printed, printed_calvo, printed_curve
from rumacro.report import published
from rumacro.report.scores import ANYWHERE, Claim, Number, Scores, under

__all__ = ["from_printed", "from_start_dates"]


def from_printed(omega: float) -> Scores:
    """All that follows from the paper's printed numbers and equations alone."""
    return _effects_of_the_trend(omega) | _footnotes() | _equation_20(omega) | _return_times()


def from_start_dates(series: pd.DataFrame) -> Scores:
    times = {}
    for start in ("1997Q3", "2002Q2"):
        paths = inertia.paths(inertia.EQUATION_20, series, start).iloc[1:]
        times[start] = [
            inertia.return_time((paths[kind] - paths["no shock"]).to_numpy()) for kind in inertia.SHOCKS
        ]
    longer = bool(np.greater(times["1997Q3"], times["2002Q2"]).all())
    claim = Claim(longer, f"Quarters: {times['1997Q3']} against {times['2002Q2']}.")
    return {("section_4", "a shock lasts longer from 1997Q3 than from 2002Q2"): claim}


def _effects_of_the_trend(omega: float) -> Scores:
    low, high = (printed_curve(4, omega, trend_inflation=gross**0.25) for gross in (1.0, 1.08))
    indexed = printed_curve(4, omega, rho=1.0)
    claims = {
        "higher trend inflation lowers the slope and raises the weight on expected inflation": Claim(
            high.zeta < low.zeta and high.b1 > low.b1,
            f"From 0 to 8%, zeta changes by {high.zeta - low.zeta:+.3f} and b1 by {high.b1 - low.b1:+.3f}.",
        ),
        "with full indexation b2 and b3 vanish": Claim(abs(indexed.b2) + abs(indexed.b3) < 1e-12, null=True),
    }
    return under("section_2", claims)


def _footnotes() -> Scores:
    """Durations and markups at every printed α and θ; the scorecard takes those that the text states."""

    def derived(function: Callable[[float], float], value: float, rounding: float) -> Number:
        return Number(function(value), input_rounding=abs(function(value + rounding) - function(value)))

    def months(alpha: float) -> float:
        return 3 * half_life(alpha)

    duration = "price duration at the printed alpha"
    found = {f"{duration}, months, US": derived(months, printed(TEXT, "US alpha"), 0.005)}
    for number in (1, 2, 3, 4):
        alpha, _, theta = printed_calvo(number)[["value", "rounding"]].to_numpy()
        found[f"markup at the printed theta, per cent, specification {number}"] = derived(markup, *theta)
        found[f"{duration}, quarters, specification {number}"] = derived(half_life, *alpha)
        found[f"{duration}, months, specification {number}"] = derived(months, *alpha)
    return under(ANYWHERE, found)


def _equation_20(omega: float) -> Scores:
    curve = np.array(printed_curve(4, omega))
    nudged = [
        printed_curve(4, omega, **{name: row.value + row.rounding})
        for name, row in printed_calvo(4).iterrows()
    ]
    rows = zip(COEFFICIENTS[:3], curve, np.abs(nudged - curve).sum(axis=0), strict=False)
    return {
        ("equation_20", f"{name} at the printed medians"): Number(value, input_rounding=slack)
        for name, value, slack in rows
    }


def _return_times() -> Scores:
    times = inertia.return_times(inertia.CURVES)["ours"]
    numbers: Scores = {
        (exhibit, item): Number(times[equation, item.removeprefix("return time, ")])
        for exhibit, (equation, _) in inertia.FIGURES.items()
        for item in published(PAPER).loc[exhibit].index
    }
    own, other = times["(20)"].to_numpy(), times["(21)"].to_numpy()
    us = printed("section_4", "US return time, quarters")
    claims = {
        "a more persistent shock takes longer to leave": Claim((np.diff(own) > 0).all(), f"Quarters: {own}."),
        "a shock lasts longer in (21) than in (20)": Claim(
            (other > own).all(), f"Quarters: {other} against {own}."
        ),
        "a one-off shock lasts longer than in the US": Claim(own[0] > us, f"{own[0]} quarters against {us}."),
    }
    for name, curve in inertia.CURVES.items():
        effects = [inertia.held(curve, inertia.shock(persistence)) for persistence in inertia.SHOCKS.values()]
        least = min(effect[:5].sum() / effect.sum() for effect in effects)
        item = f"most of any shock has left {name} within five quarters"
        claims[item] = Claim(least > 0.5, f"At least {least:.0%}.")
    return numbers | under("section_4", claims)
