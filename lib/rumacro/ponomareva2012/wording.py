"""The notebook's sentences whose numbers, or words, depend on the run."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from rumacro.ponomareva2012 import paper, since, statements, tables
from rumacro.ponomareva2012.data import SPECIFICATIONS
from rumacro.ponomareva2012.estimation import FirstStage, Fit
from rumacro.ponomareva2012.paper import printed_calvo, printed_trends
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.readings import PREFERRED

__all__ = ["calvo_medians", "notes", "specification", "summary", "theta_on_bound", "trend_level"]
__all__ += ["prior_note", "trend_since", "unadjusted_trend", "untested"]


def specification(number: int) -> str:
    """For a caption."""
    row = SPECIFICATIONS[number]
    return (
        f"specification {number} ({row.prices}, {row.rate}, {'with' if row.stable else 'without'} stability)"
    )


def calvo_medians(number: int, fit: Fit) -> str:
    ours, theirs = (
        ", ".join(f"{value:,.2f}" for value in medians)
        for medians in (fit.quantiles().loc["median"], printed_calvo(number)["value"])
    )
    return f"**In specification {number}, our median α, ρ and θ are {ours}** (paper: {theirs})."


def theta_on_bound(fits: Mapping[int, Fit]) -> str:
    shares = pd.Series([fit.calvo["theta_on_bound"].mean() for fit in fits.values()])
    interior = pd.Series([tables.interior_medians(fit)["rho"] for fit in fits.values()])
    return (
        f"**θ is weakly identified:** {shares.min():.0%} to {shares.max():.0%} of the draws reach a bound, "
        f"by specification. Without them, median ρ is {interior.min():.2f} to {interior.max():.2f}."
    )


def untested(estimates: pd.DataFrame, placebo: pd.DataFrame) -> dict[str, str]:
    """Why a finding's test cannot tell. The placebos are two with a constant trend, then the shuffled one."""
    usual, ranges, shuffled = estimates.iloc[0], placebo["trend_range"].iloc[:2], placebo.iloc[2]
    reasons = {"return_time": "We chose the rule for when a shock has gone to fit the paper."}
    if ranges.max() > statements.widest_constant_trend():
        reasons["trend_range"] = (
            f"It spans {usual['trend_range']:.1f} points by default, "
            f"but two placebos with constant trends span {ranges.min():.0f} and {ranges.max():.0f}."
        )
    if shuffled["rho_low"] > 0:
        reasons["rho_low"] = "Our estimates show indexation, but so do those on shuffled inflation."
    if abs(usual["crisis_rise"]) < (placebo["crisis_rise"].abs() + 3 * placebo["crisis_rise_mcse"]).max():
        reasons["crisis_rise"] = (
            "Our rise cannot be told from a placebo's. The paper's introduction also leaves it open."
        )
    return reasons


def notes(estimates: pd.DataFrame, placebo: pd.DataFrame) -> dict[str, str]:
    """What the same placebos say of a finding that they leave tested."""
    if not ((estimates["trend_low"] <= 0).any() and (placebo["trend_low"].iloc[:2] <= 0).any()):
        return {}
    return {
        "trend_low": f"Every reading's median trend is {estimates['trend'].min():.0f}% or more. The failures "
        "are weak evidence: the test also fails on a placebo with a high trend. That casts no doubt on a "
        "pass."
    }


def prior_note(prior: Fit) -> dict[str, str]:
    """A note on the finding about α, if the preferred specification's prior passes its test too."""
    alpha, us = prior.quantiles()["alpha"]["median"], paper.printed(paper.TEXT, "US alpha")
    note = f"Weak evidence: our default prior alone also passes, with a median α below the US's {us:g}."
    return {"alpha": note} if alpha < us else {}


def trend_level(estimates: pd.DataFrame, placebos: pd.DataFrame) -> str:
    """`placebos` is the table of `placebos.table`."""
    trend, true, found = estimates["trend"], placebos["true trend"].iloc, placebos["trend"].iloc
    (printed,) = printed_trends(PREFERRED)
    return (
        f"**The preferred specification has a trend of {trend.iloc[0]:.1f}%** (paper: {printed:g}%), and of "
        f"{trend.min():.1f}% to {trend.max():.1f}% over the {len(trend)} readings. That need not be Russia's "
        f"trend: on placebos whose trends are {true[0]:.1f}% and {true[1]:.1f}%, the estimator returns "
        f"{found[0]:.1f}% (default rate) and {found[1]:.1f}% (the year's CPI)."
    )


def unadjusted_trend(first: FirstStage) -> str:
    band, (printed,) = first.trend_band(), printed_trends(1)
    covered = ((band["low"] < printed) & (printed < band["high"])).mean()
    return (
        f"With unadjusted prices (specification 1) the trend is {band['median'].mean():.1f}%, and the "
        f"paper's {printed:g}% lies inside our 90% band at {covered:.0%} of dates."
    )


def summary(estimates: pd.DataFrame, findings: pd.DataFrame) -> str:
    trend, (printed,) = estimates["trend"], printed_trends(PREFERRED)
    return (
        "The paper traces Russia's persistent inflation to a high trend and to firms copying past inflation. "
        f"For 1999–2010 we estimate a {trend.iloc[0]:.1f}% trend (paper: {printed:g}%), or up to "
        f"{trend.max():.0f}% with other reasonable choices. But our evidence cannot test "
        f"{(findings['verdict'] == 'untested').sum()} of its {len(findings)} findings."
    )


def trend_since(trends: Mapping[str, since.Trend]) -> str:
    """Two lines: the answer in three sentences, then the last quarter and the other runs."""
    runs = {name: [_Interval.of(x) for x in trend.averages().values()] for name, trend in trends.items()}
    (calm, later, last), (_, fake, _) = runs.pop(since.MAIN), runs.pop(since.PLACEBO)
    ceiling, quiet = f"{since.CEILING:g}%", runs[since.WITHOUT_SPIKES][0]
    came = {
        "below": f"so it came down below {ceiling}",
        "open": f"which leaves open whether it came below {ceiling}",
        "above": f"so it did not come down to {ceiling}",
    }
    stayed = {
        "below": f"at most a point above the {since.TARGET:g}% target",
        "open": f"too near {ceiling} to judge",
        "above": f"more than a point above the {since.TARGET:g}% target",
    }
    passes = sum(run[0].side == "below" for run in runs.values())
    fails = sum(run[1].side == "above" for run in runs.values())
    return (
        f"**Trend inflation averaged {calm.median:.1f}% in 2017–19** (90% interval {calm.span}), "
        f"{came[calm.side]}. "
        f"**From 2020 it has averaged {later.median:.1f}%** ({later.span}), {stayed[later.side]}. "
        f"A simulation suggests that the price spike of 2022 alone "
        f"{'would also' if fake.side == 'above' else 'would not'} put it clearly above {ceiling}.\n"
        f"In {trends[since.MAIN].inflation.index[-1]} it was {last.median:.1f}% ({last.span}). "
        f"As for 2017–19, without the spikes it is {quiet.median:.1f}% ({quiet.span}). "
        f"Of the {len(runs)} runs with another step or without the spikes, {passes} put 2017–19 below "
        f"{ceiling} and {fails} put the later years above it."
    )


class _Interval(NamedTuple):
    low: float
    median: float
    high: float

    @classmethod
    def of(cls, draws: Array) -> "_Interval":
        return cls(*np.quantile(draws, [0.05, 0.5, 0.95]))

    @property
    def side(self) -> str:
        return "below" if self.high < since.CEILING else "above" if self.low > since.CEILING else "open"

    @property
    def span(self) -> str:
        return f"{self.low:.1f}% to {self.high:.1f}%"
