"""Our results against the paper's printed numbers and claims."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rumacro.polbin2014 import analysis, claims
from rumacro.polbin2014.estimation import Estimate, Problem, Search
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.specifications import FIXED, PRIORS, STRUCTURAL, Specification
from rumacro.report.registry import registered_choices
from rumacro.report.scorecard import Scorecard, published

PAPER = "polbin2014"
Key = tuple[str, str]

BATCHES = 20
PRIOR_MEANS = pd.Series({name: prior.mean for name, prior in PRIORS.items()})

_PEAKS = ["output", "consumption", "investment", "imports", "relative_price", "real_wage"]
_CONTRACTS = {"wage": "xi_w", "import price": "xi_m", "domestic price": "xi_d"}
_DENSITY = "log marginal density"
_SECTION_OF = {"baseline": "section_3.2", "optimal": "section_4"}


class Number(NamedTuple):
    value: float
    interval: tuple[float, float] | None = None
    mcse: float | None = None
    null: float | None = None  # what the prior alone gives


class Findings(NamedTuple):
    numbers: dict[Key, Number]
    claims: dict[Key, claims.Claim]


def printed_estimates(specification: str, statistic: str) -> pd.Series:
    """A column of Table 1: `statistic` is "mode", "mean", or the "low" or "high" end of the interval."""
    rows = _printed_table_1()
    row, column = ("mean", statistic) if statistic in ("low", "high") else (statistic, "value")
    names = [name for name in STRUCTURAL if name not in FIXED[specification]]
    return pd.Series({name: rows.loc[f"{specification}: {name} {row}", column] for name in names})


def printed_parameters(specification: str, statistic: str) -> Parameters:
    return Specification(FIXED[specification]).parameters(
        printed_estimates(specification, statistic).to_dict()
    )


def outside_intervals(specification: str, estimates: pd.Series) -> list[str]:
    """The parameters whose estimate misses the paper's 90% interval."""
    low, high = (printed_estimates(specification, end) for end in ("low", "high"))
    return list(low.index[~estimates[low.index].between(low, high)])


def at_prior_means(specification: Specification) -> Parameters:
    return specification.parameters(specification.prior_means.to_dict())


def batch_error(values: Any, smooth: bool = True) -> Any:
    """The Monte Carlo error of a statistic, from its values (first axis) on consecutive batches of draws.

    One that is not `smooth` in the draws, like an end of a shortest interval, settles at the cube root of
    their number.
    """
    return np.std(values, axis=0, ddof=1) / len(values) ** (1 / 2 if smooth else 1 / 3)


def score_at_printed_estimates(card: Scorecard) -> None:
    """What follows from Table 1's means and the equations alone, with no data and no sampler."""
    for specification in FIXED:
        means = printed_estimates(specification, "mean")
        nulls = _implied(specification, PRIOR_MEANS)
        for (exhibit, item), value in _implied(specification, means).items():
            moved = _implied(specification, means + 0.0005)[exhibit, item]
            rounding, null = abs(moved - value), nulls[exhibit, item]
            card.score(exhibit, f"at the paper's means: {item}", value, input_rounding=rounding, null=null)
    p = printed_parameters("optimal", "mean")
    card.score("section_3.2", "real interest rate, per cent a quarter", 100 * (1 / p.beta - 1))
    found, at_prior = Findings({}, {}), Findings({}, {})
    _add_responses(found, analysis.responses([p]), p.alpha)
    _add_responses(at_prior, analysis.responses([at_prior_means(Specification(FIXED["optimal"]))]), p.alpha)
    _add_nulls(found, at_prior)
    score(card, found, prefix="at the paper's means: ")


def findings_at_modes(searches: Mapping[str, Search]) -> Findings:
    """Every result that a mode can stand for. `searches` has "optimal", and maybe the other models."""
    found = Findings({}, {})
    for name in filter(searches.__contains__, FIXED):
        estimates = searches[name].reported
        found.numbers["table_1", f"{name}: {_DENSITY}"] = Number(searches[name].best.laplace)
        found.numbers.update(_table_1(name, "mode", estimates))
        _add_estimates(found, name, estimates)
    _add_dynamics(found, searches["optimal"].parameters, searches["optimal"].problem.observables)
    if len(searches) > len(FIXED):
        _add(found, "section_3.3", claims.about_frictions({k: s.best.laplace for k, s in searches.items()}))
    return found


def findings(
    estimates: Mapping[str, Estimate],
    summaries: Mapping[str, pd.DataFrame],
    nested: Mapping[str, Search],
    shown: str,
    responses: analysis.Responses,
    fits: pd.DataFrame,
    correlations: analysis.CrossCorrelations,
) -> Findings:
    """Our results, each with its Monte Carlo error and with what the prior alone gives.

    `responses`, `fits` (R², a row a draw) and `correlations` are of the model `shown`.
    """
    problem = estimates[shown].search.problem
    draws = _Draws({name: estimates[name].reported for name in FIXED}, responses, fits, correlations)
    sampled = _sampled(draws, shown, problem)
    count = min(BATCHES, max(4, len(fits) // 4))
    _add_errors(sampled, [_sampled(draws.batch(i, count), shown, problem) for i in range(count)])
    for name in FIXED:
        for parameter, row in summaries[name].loc[printed_estimates(name, "mean").index].iterrows():
            key = "table_1", f"{name}: {parameter} mean"
            sampled.numbers[key] = Number(row["mean"], (row["low"], row["high"]), row["mcse_mean"])

    found = findings_at_modes({name: estimates[name].search for name in FIXED} | dict(nested))
    found.numbers.update(sampled.numbers)
    found.claims.update(sampled.claims)
    _add_nulls(found, _at_prior(problem, simulations=correlations.samples.shape[1]))
    return found


def score(card: Scorecard, found: Findings, prefix: str = "") -> None:
    for (exhibit, item), (value, interval, mcse, null) in found.numbers.items():
        if item.endswith(_DENSITY) and np.isfinite(value):
            card.unavailable(exhibit, prefix + item, _density_note(found, value))
            continue
        note = f"Our 90% interval: {interval[0]:.3f} to {interval[1]:.3f}." if interval else ""
        note = note if np.isfinite(value) else "The posterior has no proper mode."
        card.score(exhibit, prefix + item, value, mcse=mcse, interval=interval, note=note, null=null)
    for (exhibit, item), one in found.claims.items():
        card.claim(
            exhibit, prefix + item, one.holds, one.note, null=one.null, margin=one.margin, mcse=one.mcse
        )


def printed_lead() -> float:
    """By how many log points the optimal specification leads the baseline in Table 1."""
    printed = published(PAPER).loc["table_1", "value"]
    return float(printed[f"optimal: {_DENSITY}"] - printed[f"baseline: {_DENSITY}"])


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


@cache
def _printed_table_1() -> pd.DataFrame:
    return published(PAPER).loc["table_1"]


def _density_note(found: Findings, value: float) -> str:
    note = f"A density belongs to one data set, and we lack the paper's. On ours it is {value:.1f}."
    baseline, optimal = (found.numbers.get(("table_1", f"{n}: {_DENSITY}")) for n in ("baseline", "optimal"))
    if baseline and optimal and np.isfinite(lead := optimal.value - baseline.value):
        note += f" The optimal specification leads by {lead:.1f}, and in the paper by {printed_lead():.0f}."
    return note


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


def _sampled(draws: _Draws, shown: str, problem: Problem) -> Findings:
    from rumacro.numerics.diagnostics import shortest_interval  # ArviZ takes seconds to import

    found = Findings({}, {})
    for name, table in draws.parameters.items():
        ends = pd.DataFrame({n: shortest_interval(d.to_numpy()) for n, d in table.items()}, ["low", "high"]).T
        _add_estimates(found, name, table.mean())
        low, high = _implied(name, ends["low"]), _implied(name, ends["high"])
        for key in low:
            interval = min(low[key], high[key]), max(low[key], high[key])
            found.numbers[key] = found.numbers[key]._replace(interval=interval)
        if name == "baseline":
            _add(found, "section_3.2", claims.about_priors(ends, problem.specification.priors))
    mean = problem.specification.parameters(draws.parameters[shown].mean().to_dict())
    _add_dynamics(found, mean, problem.observables, draws.responses)
    for series, fit in draws.fits.items():
        key = "table_2", str(series)
        found.numbers[key] = found.numbers[key]._replace(interval=tuple(fit.quantile([0.05, 0.95])))
    _add(found, "section_3.4", claims.about_correlations(draws.correlations))
    return found


def _add_errors(found: Findings, batches: list[Findings]) -> None:
    for key, number in found.numbers.items():
        error = batch_error([batch.numbers[key].value for batch in batches])
        if number.interval:  # its ends decide the verdict, and are less certain than the number
            error = max(error, *batch_error([batch.numbers[key].interval for batch in batches], smooth=False))
        found.numbers[key] = number._replace(mcse=float(error))
    for key, claim in found.claims.items():
        if key[1] != claims.ABOUT_THE_DATA:
            error = batch_error([batch.claims[key].margin for batch in batches], claim.smooth)
            found.claims[key] = claim._replace(mcse=float(error))


def _at_prior(problem: Problem, simulations: int) -> Findings:
    """The same results with every parameter at its prior mean."""
    found, p = Findings({}, {}), at_prior_means(problem.specification)
    means = problem.specification.prior_means
    for name in FIXED:
        found.numbers.update(_table_1(name, "mode", means))
        _add_estimates(found, name, means)
    _add_dynamics(found, p, problem.observables)
    # A seed of its own, so that which rows count does not depend on the run's.
    correlations = analysis.cross_correlations([p] * simulations, problem.observables, seed=0)
    _add(found, "section_3.4", claims.about_correlations(correlations))
    del found.claims["section_3.4", claims.ABOUT_THE_DATA]
    return found


def _add_nulls(found: Findings, at_prior: Findings) -> None:
    for key in found.numbers.keys() & at_prior.numbers.keys():
        found.numbers[key] = found.numbers[key]._replace(null=at_prior.numbers[key].value)
    for key in found.claims.keys() & at_prior.claims.keys():
        claim = found.claims[key]
        found.claims[key] = claim._replace(null=claim.null or at_prior.claims[key].holds)


def _add(found: Findings, exhibit: str, verdicts: claims.Claims) -> None:
    found.claims.update({(exhibit, item): verdict for item, verdict in verdicts.items()})


def _table_1(specification: str, statistic: str, estimates: pd.Series) -> dict[Key, Number]:
    names = estimates.index.intersection(STRUCTURAL)
    return {("table_1", f"{specification}: {name} {statistic}"): Number(estimates[name]) for name in names}


def _add_estimates(found: Findings, specification: str, estimates: pd.Series) -> None:
    found.numbers.update(_table_1(specification, "mean", estimates))
    found.numbers.update({key: Number(value) for key, value in _implied(specification, estimates).items()})
    if specification == "baseline":
        _add(found, "section_3.2", claims.about_estimates(estimates))
    else:
        _add(found, "section_4", claims.about_stickiness(estimates))


def _add_responses(found: Findings, responses: analysis.Responses, alpha: float) -> None:
    found.numbers.update({key: Number(value) for key, value in _peaks(responses).items()})
    _add(found, "section_3.6", claims.about_responses(responses, alpha))


def _add_dynamics(
    found: Findings, p: Parameters, observables: pd.DataFrame, responses: analysis.Responses | None = None
) -> None:
    fit = analysis.r_squared(p, observables)
    found.numbers.update({("table_2", str(name)): Number(value) for name, value in fit.items()})
    _add(found, "section_3.4", claims.about_fit(fit))
    _add_responses(found, responses or analysis.responses([p]), p.alpha)
    if analysis.covers_crises(observables):
        _add(found, "section_3.5", claims.about_history(analysis.history(p, observables)))


def _implied(specification: str, estimates: pd.Series) -> dict[Key, float]:
    """The contract lengths and the elasticity that the text derives from Table 1."""
    section = _SECTION_OF[specification]
    values = {
        (section, f"{name} contract, quarters"): 1 / (1 - estimates[xi]) for name, xi in _CONTRACTS.items()
    }
    if "psi_u" in estimates:
        values[section, "elasticity of utilisation"] = 1 / estimates["psi_u"] - 1
    return values


def _peaks(responses: analysis.Responses) -> dict[Key, float]:
    path = responses.mean("exports")
    peaks = {
        f"export shock, peak of {name}, per cent": path[name][path[name].abs().idxmax()] for name in _PEAKS
    }
    peaks["export shock, size, per cent"] = path["exports"][0]
    return {("section_3.6", item): float(value) for item, value in peaks.items()}


def __getattr__(name: str) -> Any:
    if name == "explain":
        return getattr(import_module("rumacro.polbin2014.released"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
