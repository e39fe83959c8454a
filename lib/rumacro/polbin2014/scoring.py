"""Our results for the rows of `data/published/polbin2014/`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rumacro.datasets import Statistics
from rumacro.polbin2014 import analysis, claims, data
from rumacro.polbin2014.estimation import BATCHES, Estimate, Problem, Search
from rumacro.polbin2014.model import ENDOGENOUS
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.printed import DENSITY, PAPER, printed_estimates, printed_lead, printed_parameters
from rumacro.polbin2014.specifications import FIXED, STRUCTURAL, Specification
from rumacro.report.registry import registered_choices
from rumacro.report.scorecard import Scorecard
from rumacro.report.scores import Missing, Number, Scores, under, with_errors, with_nulls

__all__ = ["at_modes", "at_printed_estimates", "explain_by_readings", "fill", "of_posteriors"]
__all__ += ["printed_estimates", "printed_parameters"]  # where the notebook of version 0.1.0 finds them

_CONTRACTS = {"wage": "xi_w", "import price": "xi_m", "domestic price": "xi_d"}
_SECTION_OF = {"baseline": "section_3.2", "optimal": "section_4"}
_OF_THE_DATA = "section_3.4", claims.ABOUT_THE_DATA


def fill(
    card: Scorecard,
    statistics: Statistics,
    estimates: Mapping[str, Estimate],
    summaries: Mapping[str, pd.DataFrame],
    shown: str,
    responses: analysis.Responses,
    fits: pd.DataFrame,
    correlations: analysis.CrossCorrelations,
    nested: Mapping[str, Search] | None = None,
    by_reading: pd.DataFrame | None = None,
) -> None:
    """Score every row, and name the causes. Without `nested`, section 3.3 is left unscored."""
    found = of_posteriors(estimates, summaries, nested or {}, shown, responses, fits, correlations)
    shares = _shares(statistics, estimates[shown].search.problem.observables.index)
    crises = {("section_3.5", "*"): Missing("The sample does not cover the crises of 1998 and 2008.")}
    card.fill(at_printed_estimates() | shares | found | crises)
    if by_reading is not None:
        explain_by_readings(card, by_reading)


def at_printed_estimates() -> Scores:
    """What follows from Table 1's means and the equations alone, with no data and no sampler."""
    p, prior = printed_parameters("optimal", "mean"), Specification(FIXED["optimal"])
    found = with_nulls(_responses(p), _responses(prior.at_prior_means))
    for name, section in _SECTION_OF.items():
        means = printed_estimates(name, "mean")
        moved, nulls = _implied(means + 0.0005), _implied(prior.prior_means)
        for item, value in _implied(means).items():
            found[section, item] = Number(value, input_rounding=abs(moved[item] - value), null=nulls[item])
    rate = {"real interest rate, per cent a quarter": Number(100 * (1 / p.beta - 1))}
    found = {(exhibit, f"at the paper's means: {item}"): one for (exhibit, item), one in found.items()}
    return found | under("section_3.2", rate)


def at_modes(searches: Mapping[str, Search]) -> Scores:
    """Every result that a mode can stand for. `searches` has "optimal", and maybe the other models."""
    densities = {name: one.best.laplace for name, one in searches.items()}
    found = _dynamics(searches["optimal"].parameters, searches["optimal"].problem.observables)
    for name in filter(searches.__contains__, FIXED):
        estimates = searches[name].reported
        found |= _table_1(name, "mode", estimates) | _means(name, estimates)
        found["table_1", f"{name}: {DENSITY}"] = _density(name, densities)
    if len(searches) > len(FIXED):
        found |= under("section_3.3", claims.about_frictions(densities))
    return found


def of_posteriors(
    estimates: Mapping[str, Estimate],
    summaries: Mapping[str, pd.DataFrame],
    nested: Mapping[str, Search],
    shown: str,
    responses: analysis.Responses,
    fits: pd.DataFrame,
    correlations: analysis.CrossCorrelations,
) -> Scores:
    """Our results, each with its Monte Carlo error and with what the prior alone gives.

    `responses`, `fits` (R², a row a draw) and `correlations` are of the model `shown`.
    """
    problem = estimates[shown].search.problem
    draws = _Draws({name: estimates[name].reported for name in FIXED}, responses, fits, correlations)
    count = min(BATCHES, max(4, len(fits) // 4))
    batches = [_sampled(draws.batch(i, count), shown, problem) for i in range(count)]
    found = at_modes({name: estimates[name].search for name in FIXED} | dict(nested))
    found |= with_errors(_sampled(draws, shown, problem), [_of_the_model(batch) for batch in batches])
    for name in FIXED:
        for parameter, row in summaries[name].loc[printed_estimates(name, "mean").index].iterrows():
            mean = _within(row["mean"], row["low"], row["high"])
            found["table_1", f"{name}: {parameter} mean"] = mean._replace(mcse=row["mcse_mean"])
    return with_nulls(found, _at_prior(problem, simulations=correlations.samples.shape[1]))


def explain_by_readings(card: Scorecard, readings: pd.DataFrame) -> None:
    """Name a cause for a specification's modes only if one reading puts all of them in their intervals.

    No chains are run under the readings, so they explain no posterior mean.
    """
    choices, count = list(registered_choices(PAPER)), len(readings)
    for name in FIXED:
        closing = readings[readings[f"{name}_modes_outside"] == 0]
        every = f"Under {len(closing)} of {count} readings every mode lies in the paper's interval"
        if len(closing):
            first = ", ".join(f"{choice}: {option}" for choice, option in closing[choices].iloc[0].items())
            card.explain("table_1", f"{name}: * mode", "unstated choice", f"{every}, first under {first}.")
        card.explain("table_1", f"{name}: *", "unexplained", f"{every}.")
    for item, gain in {
        "dropping wage indexation lowers the density": "gain_from_wage_indexation",
        "dropping all indexation gains less *": "gain_from_wage_indexation",
        "no further simplification beats *": "optimal_gain_from_wage_indexation",
    }.items():
        note = f"Wage indexation raises the density under {(readings[gain] > 0).sum()} of {count} readings."
        card.explain("section_3.3", item, "unexplained", note)


class _Draws(NamedTuple):
    """Everything that the sampler's draws give, each in the order of the chains."""

    parameters: Mapping[str, pd.DataFrame]
    responses: analysis.Responses
    fits: pd.DataFrame
    correlations: analysis.CrossCorrelations

    def batch(self, number: int, count: int) -> "_Draws":
        def part(length: int) -> np.ndarray:
            return np.array_split(np.arange(length), count)[number]

        paths, samples = self.responses.paths, self.correlations.samples
        return _Draws(
            {name: table.iloc[part(len(table))] for name, table in self.parameters.items()},
            analysis.Responses(paths[:, part(paths.shape[1])]),
            self.fits.iloc[part(len(self.fits))],
            analysis.CrossCorrelations.of(self.correlations.data, samples[:, part(samples.shape[1])]),
        )


def _sampled(draws: _Draws, shown: str, problem: Problem) -> Scores:
    from rumacro.numerics.diagnostics import shortest_interval  # ArviZ takes seconds to import

    mean = problem.specification.parameters(draws.parameters[shown].mean().to_dict())
    found = _dynamics(mean, problem.observables, draws.responses, draws.fits)
    for name, table in draws.parameters.items():
        ends = pd.DataFrame({n: shortest_interval(d.to_numpy()) for n, d in table.items()}, ["low", "high"]).T
        found |= _means(name, table.mean())
        low, high = _implied(ends["low"]), _implied(ends["high"])
        for item, value in _implied(table.mean()).items():
            found[_SECTION_OF[name], item] = _within(value, *sorted([low[item], high[item]]))
        if name == "baseline":
            found |= under("section_3.2", claims.about_priors(ends, problem.specification.priors))
    return found | under("section_3.4", claims.about_correlations(draws.correlations))


def _at_prior(problem: Problem, simulations: int) -> Scores:
    """The same results with every parameter at its prior mean."""
    p, means = problem.specification.at_prior_means, problem.specification.prior_means
    found = _dynamics(p, problem.observables)
    for name in FIXED:
        found |= _table_1(name, "mode", means) | _means(name, means)
    # A seed of its own, so that which rows count does not depend on the run's.
    correlations = analysis.cross_correlations([p] * simulations, problem.observables, seed=0)
    return _of_the_model(found | under("section_3.4", claims.about_correlations(correlations)))


def _of_the_model(found: Scores) -> Scores:
    """Without the claim that no parameter bears on, and which so has no error and no null."""
    return {key: result for key, result in found.items() if key != _OF_THE_DATA}


def _within(value: float, low: float, high: float) -> Number:
    return Number(value, interval=(low, high), note=f"Our 90% interval: {low:.3f} to {high:.3f}.")


def _table_1(specification: str, statistic: str, estimates: pd.Series) -> Scores:
    names = estimates.index.intersection(STRUCTURAL)
    return {("table_1", f"{specification}: {name} {statistic}"): Number(estimates[name]) for name in names}


def _means(specification: str, estimates: pd.Series) -> Scores:
    """A column of Table 1, and what the text makes of it."""
    about = claims.about_estimates if specification == "baseline" else claims.about_stickiness
    implied = {item: Number(value) for item, value in _implied(estimates).items()}
    in_text = under(_SECTION_OF[specification], {**implied, **about(estimates)})
    return _table_1(specification, "mean", estimates) | in_text


def _implied(estimates: pd.Series) -> dict[str, float]:
    """The contract lengths and the elasticity that the text derives from Table 1."""
    values = {f"{name} contract, quarters": 1 / (1 - estimates[xi]) for name, xi in _CONTRACTS.items()}
    if "psi_u" in estimates:
        values["elasticity of utilisation"] = 1 / estimates["psi_u"] - 1
    return values


def _dynamics(
    p: Parameters,
    observables: pd.DataFrame,
    responses: analysis.Responses | None = None,
    fits: pd.DataFrame | None = None,
) -> Scores:
    fit, found = analysis.r_squared(p, observables), _responses(p, responses)
    for name in ENDOGENOUS:
        ends = [] if fits is None else list(fits[name].quantile([0.05, 0.95]))
        found["table_2", name] = _within(fit[name], *ends) if ends else Number(fit[name])
    if analysis.covers_crises(observables):
        found |= under("section_3.5", claims.about_history(analysis.history(p, observables)))
    return found | under("section_3.4", claims.about_fit(fit))


def _responses(p: Parameters, responses: analysis.Responses | None = None) -> Scores:
    responses = responses or analysis.responses([p])
    path = responses.mean("exports")
    sizes = {f"peak of {name}": path[name][path[name].abs().idxmax()] for name in ENDOGENOUS}
    sizes["size"] = path["exports"][0]
    numbers = {f"export shock, {what}, per cent": Number(float(size)) for what, size in sizes.items()}
    return under("section_3.6", {**numbers, **claims.about_responses(responses, p.alpha)})


def _density(name: str, densities: Mapping[str, float]) -> Number | Missing:
    if not np.isfinite(value := densities[name]):
        return Number(value, note="The posterior has no proper mode.")
    note = f"A density belongs to one data set, and we lack the paper's. On ours it is {value:.1f}."
    if np.isfinite(lead := densities["optimal"] - densities.get("baseline", np.nan)):
        note += f" The optimal specification leads by {lead:.1f}, and in the paper by {printed_lead():.0f}."
    return Missing(note)


def _shares(statistics: Statistics, quarters: pd.Index) -> Scores:
    start, end = str(quarters[0]), str(quarters[-1])
    ours, rosstat = (data.expenditure_shares(statistics, start, end, linked) for linked in (True, False))
    note = "We lack the paper's vintage. Ours gives {:.3f}; Rosstat's values alone, {:.3f}."
    missing = {f"average share of {name}": Missing(note.format(ours[name], rosstat[name])) for name in ours}
    return under("section_3.2", missing)


def __getattr__(name: str) -> Any:
    if name in ("explain", "findings", "findings_at_modes", "score", "score_at_printed_estimates"):
        return getattr(import_module("rumacro.polbin2014.released"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
