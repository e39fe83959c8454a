"""The paper's preferred specification under each reading of it, and the estimates that judge its findings."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.ponomareva2012 import inertia
from rumacro.ponomareva2012.data import SPECIFICATIONS
from rumacro.ponomareva2012.estimation import Fit, Key, Problem
from rumacro.ponomareva2012.paper import PAPER
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings
from rumacro.ponomareva2012.statements import CALM, CRISIS
from rumacro.ponomareva2012.summary import LOW, MEDIAN, Summary, constant, monte_carlo_errors
from rumacro.report.registry import registered_choices

__all__ = ["PREFERRED", "combinations", "key_estimates", "problem", "rows", "table"]

PREFERRED = 4

Reading = tuple[str, ...]  # an option for each registered choice


def combinations(quick: bool = False) -> list[Reading]:
    """The default, then those whose chains are longest. A quick run takes only those one change away."""
    choices = registered_choices(PAPER).values()
    default = [choice.default for choice in choices]

    def changes(reading: Reading) -> int:
        return sum(option != usual for option, usual in zip(reading, default, strict=True))

    every = sorted(product(*(choice.options for choice in choices)), key=changes)
    every[1:] = sorted(every[1:], key=lambda reading: "adjusted" not in reading)
    return [reading for reading in every if not quick or changes(reading) <= 1]


def problem(statistics: Statistics, settings: Settings, reading: Reading) -> Problem:
    chosen: dict[str, Any] = dict(zip(registered_choices(PAPER), reading, strict=True))
    specification = replace(
        SPECIFICATIONS[PREFERRED],
        rate=chosen["rate"] + " + 3%",
        labour_share=chosen["labour share"],
        timing=chosen["prices"],
    )
    if chosen["drift prior"] == "three times as wide":
        settings = replace(settings, unbiased=True)
    return Problem.of(statistics, specification, settings)


class KeyEstimates(NamedTuple):
    """The estimates that judge the findings, each followed by its Monte Carlo error; and the chains."""

    row: dict[str, float]
    watched: Mapping[str, Array]


def key_estimates(fit: Fit) -> KeyEstimates:
    whole = Summary.of(fit)
    summaries = {PREFERRED: replace(whole, curves={"rho_tilde": whole.curves["rho_tilde"]})}
    errors = monte_carlo_errors(_estimates, summaries)
    row: dict[str, float] = {}
    for name, value in _estimates(summaries).items():
        row |= {name: value, f"{name}_mcse": errors[name]}
    return KeyEstimates(row, fit.first.watched)


def rows(estimates: Mapping[Key, KeyEstimates]) -> pd.DataFrame:
    return pd.DataFrame.from_dict({key: one.row for key, one in estimates.items()}, orient="index")


def table(estimates: Mapping[Reading, KeyEstimates]) -> pd.DataFrame:
    """`rows`, indexed by the choices."""
    return rows(estimates).rename_axis(list(registered_choices(PAPER)))


def _estimates(summaries: Mapping[int, Summary]) -> dict[str, float]:
    summary = summaries[PREFERRED]
    with np.errstate(all="ignore"):
        return_time = np.log(inertia.GONE) / np.log(summary.lag())
    return {
        "trend": summary.level,
        "trend_low": constant(summary.trends)[LOW],
        "trend_range": np.ptp(summary.trend[MEDIAN]),
        **{name: values[MEDIAN] for name, values in summary.calvo.items()},
        "rho_low": summary.calvo["rho"][LOW],
        "theta_on_bound": summary.on_bound.mean(),
        "lag": summary.lag(),
        "crisis_rise": summary.lag(*CRISIS) - summary.lag(*CALM),
        "return_time": return_time,
    }
