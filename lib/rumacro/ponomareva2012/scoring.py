"""Our value for each number and claim that the paper prints, and the cause where an experiment shows one."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from rumacro.ponomareva2012 import inertia
from rumacro.ponomareva2012.estimation import COEFFICIENTS, Fit
from rumacro.ponomareva2012.phillips import PhillipsCurve, phillips_curve
from rumacro.ponomareva2012.statements import Summaries, statements
from rumacro.ponomareva2012.summary import Summary, constant, monte_carlo_errors
from rumacro.ponomareva2012.tables import PAPER, TEXT, half_life, markup, printed, printed_calvo
from rumacro.report import published
from rumacro.report.scorecard import Scorecard
from rumacro.report.verdicts import MONTE_CARLO_ERRORS

DISCOUNT_GROWTH = 0.99  # the paper never gives q̄ḡ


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
    columns = {name: constant(paths) for name, paths in fit.curves().items()}
    return pd.DataFrame(columns, ["low", "median", "high"])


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
    vanish = abs(indexed.b2) + abs(indexed.b3) < 1e-12
    card.claim("section_2", "with full indexation b2 and b3 vanish", vanish, null=True)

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


def score_estimates(
    card: Scorecard, fits: Mapping[int, Fit], priors: Mapping[int, Fit] | None = None
) -> None:
    """With Monte Carlo errors. `priors` are the same two stages on draws from the prior alone."""
    summaries = _summaries(fits)
    errors = monte_carlo_errors(_values, summaries)
    zeros = statements({number: summary.zeroed() for number, summary in summaries.items()})
    alone = statements(_summaries(priors)) if priors else zeros
    for key, (_, value, interval, holds, note, _) in statements(summaries).items():
        if not np.isfinite(value):
            note = "No draw that it rests on is stable at these dates."
        if holds is None:
            card.score(*key, value, errors[key], interval, note=note, null=alone[key].value)
        else:
            null = bool(zeros[key].holds or alone[key].holds)
            card.claim(*key, holds, note, null=null, margin=value, mcse=errors[key])


def explain_by(card: Scorecard, fits: Mapping[int, Fit], cause: str, reading: str) -> dict[str, int]:
    """Score `fits`, of which some were re-estimated under another reading, and count the rows that change.

    The reading is named as their cause only if it closes more rows than it opens.
    """
    other = Scorecard(PAPER)
    for key, (_, value, interval, holds, _, _) in statements(_summaries(fits)).items():
        if holds is None:
            other.score(*key, value, interval=interval)
        else:
            other.claim(*key, holds)
    both = card.frame().merge(other.frame(), on=["exhibit", "item"], suffixes=("", "_other"))
    both = both[both["evidence"] != "repeat"]
    # A row within Monte Carlo error of its other verdict changes sides with any new chain.
    margins, errors = (pd.to_numeric(both[column]) for column in ("margin", "mcse"))
    both = both[(margins.abs() > MONTE_CARLO_ERRORS * errors) & (both["verdict_other"] != "unavailable")]
    differs, still = both["verdict"] == "differs", both["verdict_other"] == "differs"
    closed, opened = both[differs & ~still], both[~differs & still]
    for row in closed.itertuples():
        outcome = "it holds" if row.rule == "claim" else f"it is {float(row.ours_other):.3g}"
        note = f"With {reading} {outcome}; that closes {len(closed)} rows and opens {len(opened)}."
        card.explain(row.exhibit, row.item, cause if len(closed) > len(opened) else "unexplained", note)
    return {"rows closed": len(closed), "rows opened": len(opened)}


def explain_from_text(card: Scorecard) -> None:
    """What the paper's own text shows of a disagreement."""
    note = "The printed theta of 3.65 gives 37.7. The paper seems to truncate, as it does 35.7 to 35."
    card.explain(TEXT, "markup at the printed theta, per cent, specification 4", "misprint", note)
    note = "Neither omega nor the discount factor times growth is given, and the gap is under 0.005."
    card.explain("equation_20", "* at the printed medians", "unexplained", note)
    note = (
        "The paper leaves most of this experiment unstated, and no reading that we tried gives all its times."
    )
    card.explain("figure_2?", "*", "unexplained", note)
    card.explain("section_4", "*", "unexplained", note)
    note = "Half of the yields are a stand-in of ours, and the bound on theta is ours too."
    for item in ("*specification [56]", "*GKO*"):
        card.explain("*", item, "unexplained", note)
    note = "The paper names the CPI both for the larger slope and for the smaller; we score the second."
    card.explain(TEXT, "slope is smaller with the CPI *", "unexplained", note)


def _summaries(fits: Mapping[int, Fit]) -> dict[int, Summary]:
    return {number: Summary.of(fit) for number, fit in fits.items()}


def _values(summaries: Summaries) -> dict[tuple[str, str], float]:
    return {key: statement.value for key, statement in statements(summaries).items()}
