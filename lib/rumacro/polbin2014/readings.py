"""The paper's findings under every reading of section 3.1, at the posterior modes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from rumacro.datasets import Statistics
from rumacro.errors import DataError
from rumacro.numerics.parallel import run_tasks
from rumacro.polbin2014 import analysis
from rumacro.polbin2014.comparison import FROZEN_IMPORT_PRICES, LASTING_PRODUCTIVITY, RIDGE_ENDS
from rumacro.polbin2014.data import Recipe, build
from rumacro.polbin2014.estimation import Problem, Search, search_again, search_one
from rumacro.polbin2014.model import SHOCKS
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.printed import PAPER, outside_intervals
from rumacro.polbin2014.specifications import FIXED
from rumacro.report.registry import registered_choices, registered_findings

__all__ = ["against_thresholds", "at_parameters", "combinations", "estimate", "with_dollar_rate"]

# What each friction adds to a model: the log density with it, less that without it.
GAINS = {
    "gain_from_stickiness": ("baseline", "baseline without any stickiness"),
    "optimal_gain_from_stickiness": ("optimal", "optimal without any stickiness"),
    "gain_from_wage_indexation": ("baseline", "baseline without wage indexation"),
    "optimal_gain_from_wage_indexation": ("optimal", "optimal without wage indexation"),
}
MODELS = [*FIXED, *(simpler for _, simpler in GAINS.values())]
_SHOWN = ["h", "xi_w", "gamma_w", "rho_r", "sigma_a", "sigma_s"]


def combinations(every: bool = True) -> list[dict[str, str]]:
    """Every combination of the registered options; or only the default, and output added at 2003 prices."""
    choices = registered_choices(PAPER)
    if not every:
        default = {name: choice.default for name, choice in choices.items()}
        return [default, default | {"output": "C + I - M"}]
    options = [choice.options for choice in choices.values()]
    return [dict(zip(choices, chosen, strict=True)) for chosen in product(*options)]


def estimate(
    readings: Sequence[Mapping[str, Any]],
    known: Mapping[str, Search],
    statistics: Statistics,
    recipe: Recipe,
) -> pd.DataFrame:
    """A row for each reading: its options, then its key estimates, or NaN if its data cannot be built.

    `known` has the modes of `MODELS` on the default data. Each search starts from there on every hill
    that is the highest under some reading.
    """
    models = {name: known[name] for name in MODELS}
    tasks = [(models, statistics, replace(recipe, **reading)) for reading in readings]
    rows = run_tasks(_one_reading, tasks, "readings")
    return pd.DataFrame([{**reading, **row} for reading, row in zip(readings, rows, strict=True)])


def with_dollar_rate(
    by_reading: pd.DataFrame, optimal: Search, statistics: Statistics, recipe: Recipe
) -> pd.DataFrame:
    """Wage less price stickiness under each reading with log depreciation, and again with the dollar's rate.

    The paper names an effective rate, so this is a test of sensitivity and no reading.
    """
    others = [name for name in registered_choices(PAPER) if name != "depreciation"]
    logs = by_reading[by_reading["depreciation"] == "log"]
    tasks = [
        (optimal, statistics, replace(recipe, **reading, depreciation="dollar"))
        for reading in logs[others].to_dict("records")
    ]
    gaps = logs.set_index(others).reindex(columns=["wage_less_price_stickiness"])
    return gaps.set_axis(["BIS rate"], axis="columns").assign(
        **{"dollar rate": run_tasks(_stickiness_on, tasks, "dollar rate")}
    )


def at_parameters(p: Parameters, observables: pd.DataFrame) -> dict[str, float]:
    """The estimates behind the four findings that need no comparison of models."""
    episodes = analysis.Episodes.of(analysis.history(p, observables))
    risk = exports = float("nan")
    if analysis.covers_crises(observables):
        falls = [-change.loc["output"] for change in episodes.crises.values()]
        risk = min(fall["risk_premium"] / fall[SHOCKS].clip(lower=0).sum() for fall in falls)
        # Over the size of the move, so that a push in the wrong direction is negative.
        exports = min(move["exports"] / abs(move.sum()) for move in (episodes.boom.loc["output"], falls[-1]))
    return {
        "wage_less_price_stickiness": _wage_less_price_stickiness(p),
        "risk_share_of_crises": 100 * risk,
        "export_share_of_2008": 100 * exports,
        "productivity_share": 100 * episodes.variance_share("productivity"),
    }


def against_thresholds(points: Mapping[str, Parameters], observables: pd.DataFrame) -> pd.DataFrame:
    """Those four estimates at each set of parameters, and whether the finding holds there."""
    estimates = pd.DataFrame({name: at_parameters(p, observables) for name, p in points.items()}).dropna()
    rows = {}
    for finding in registered_findings(PAPER):
        if finding.estimate in estimates.index:
            values = estimates.loc[finding.estimate]
            holds = ", ".join(values.index[finding.margin(values) > 0]) or "neither"
            rows[finding.label] = {"threshold": finding.thresholds[0], **values, "holds at": holds}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("estimate")


def _one_reading(known: Mapping[str, Search], statistics: Statistics, recipe: Recipe) -> dict[str, float]:
    try:
        observed = _same_sample(known["optimal"], statistics, recipe)
    except DataError:
        return {}
    found = {name: search_again(one, observed, _hills(one)) for name, one in known.items()}
    density, optimal = {name: one.best.laplace for name, one in found.items()}, found["optimal"]
    return {
        "lead_of_optimal": density["optimal"] - density["baseline"],
        **{gain: density[richer] - density[simpler] for gain, (richer, simpler) in GAINS.items()},
        **at_parameters(optimal.parameters, observed),
        **{f"{name}_density": density[name] for name in FIXED},
        **{f"{name}_modes_outside": len(outside_intervals(name, found[name].reported)) for name in FIXED},
        **optimal.reported[_SHOWN].to_dict(),
        "output_r_squared": analysis.r_squared(optimal.parameters, observed)["output"],
    }


def _stickiness_on(optimal: Search, statistics: Statistics, recipe: Recipe) -> float:
    try:
        observed = _same_sample(optimal, statistics, recipe)
    except DataError:
        return float("nan")
    # These data are far from the default's: led by its curvature, a search can miss the ridge's higher end.
    guesses = [optimal.estimates.to_dict() | hill for hill in _hills(optimal)]
    found = search_one(Problem(optimal.problem.specification, observed, guesses), 0, 0)
    return _wage_less_price_stickiness(found.parameters)


def _wage_less_price_stickiness(p: Parameters) -> float:
    return p.xi_w - max(p.xi_d, p.xi_m)


def _same_sample(found: Search, statistics: Statistics, recipe: Recipe) -> pd.DataFrame:
    quarters = found.problem.observables.index
    return build(statistics, str(quarters[0]), str(quarters[-1]), recipe)


def _hills(found: Search) -> list[dict[str, float]]:
    is_sticky = found.parameters.xi_w or found.parameters.xi_m
    return [*RIDGE_ENDS, FROZEN_IMPORT_PRICES] if is_sticky else [{}, LASTING_PRODUCTIVITY]
