"""Our results against the paper's printed numbers and claims."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from rumacro.polbin2014 import analysis, claims
from rumacro.polbin2014.estimation import Estimate, Search
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.specifications import FIXED, STRUCTURAL, Specification
from rumacro.report.scorecard import Scorecard, published

PAPER = "polbin2014"
Key = tuple[str, str]

_PEAKS = ["output", "consumption", "investment", "imports", "relative_price", "real_wage"]
_CONTRACTS = {"wage": "xi_w", "import price": "xi_m", "domestic price": "xi_d"}
_SECTION_OF = {"baseline": "section_3.2", "optimal": "section_4"}


class Number(NamedTuple):
    value: float
    interval: tuple[float, float] | None = None
    mcse: float | None = None


class Findings(NamedTuple):
    numbers: dict[Key, Number]
    claims: dict[Key, tuple[bool, str]]


def printed_estimates(specification: str, statistic: str) -> pd.Series:
    """A column of Table 1: `statistic` is "mode", "mean", or the "low" or "high" end of the interval."""
    rows = published(PAPER).loc["table_1"]
    row, column = ("mean", statistic) if statistic in ("low", "high") else (statistic, "value")
    names = [name for name in STRUCTURAL if name not in FIXED[specification]]
    return pd.Series({name: rows.loc[f"{specification}: {name} {row}", column] for name in names})


def printed_parameters(specification: str, statistic: str) -> Parameters:
    return Specification(FIXED[specification]).parameters(
        printed_estimates(specification, statistic).to_dict()
    )


def score_at_printed_estimates(card: Scorecard) -> None:
    """What follows from Table 1's means and the equations alone, with no data and no sampler."""
    for specification in FIXED:
        means = printed_estimates(specification, "mean")
        for (exhibit, item), value in _implied(specification, means).items():
            moved = _implied(specification, means + 0.0005)[exhibit, item]
            card.score(exhibit, f"at the paper's means: {item}", value, input_rounding=abs(moved - value))
    p = printed_parameters("optimal", "mean")
    card.score("section_3.2", "real interest rate, per cent a quarter", 100 * (1 / p.beta - 1))
    responses = analysis.responses([p])
    for (exhibit, item), value in _peaks(responses).items():
        card.score(exhibit, f"at the paper's means: {item}", value)
    for item, verdict in claims.about_responses(responses, p.alpha).items():
        card.claim("section_3.6", f"at the paper's means: {item}", *verdict)


def findings_at_modes(searches: Mapping[str, Search]) -> Findings:
    """Every result that a mode can stand for. `searches` has "optimal", and maybe the other models."""
    found = Findings({}, {})
    for name in filter(searches.__contains__, FIXED):
        estimates = searches[name].estimates
        found.numbers["table_1", f"{name}: log marginal density"] = Number(searches[name].best.laplace)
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
    """Our results. `responses`, `fits` (R², a row a draw) and `correlations` are of the model `shown`."""
    found = findings_at_modes({name: estimates[name].search for name in FIXED} | dict(nested))
    for name in FIXED:
        summary = summaries[name]
        _add_estimates(found, name, summary["mean"])
        for parameter, row in summary.loc[summary.index.intersection(STRUCTURAL)].iterrows():
            mean = Number(row["mean"], (row["low"], row["high"]), row["mcse_mean"])
            found.numbers["table_1", f"{name}: {parameter} mean"] = mean
        low, high = _implied(name, summary["low"]), _implied(name, summary["high"])
        for key in low:
            ends = min(low[key], high[key]), max(low[key], high[key])
            found.numbers[key] = found.numbers[key]._replace(interval=ends)
    _add_dynamics(found, estimates[shown].mean, estimates[shown].search.problem.observables, responses)
    for series, draws in fits.items():
        key = "table_2", str(series)
        found.numbers[key] = found.numbers[key]._replace(interval=tuple(draws.quantile([0.05, 0.95])))
    _add(found, "section_3.2", claims.about_priors(summaries["baseline"]))
    _add(found, "section_3.4", claims.about_correlations(correlations))
    return found


def score(card: Scorecard, found: Findings) -> None:
    for key, (value, interval, mcse) in found.numbers.items():
        note = f"Our 90% interval: {interval[0]:.3f} to {interval[1]:.3f}." if interval and mcse else ""
        card.score(*key, value, mcse=mcse, interval=interval, note=note)
    for key, (holds, evidence) in found.claims.items():
        card.claim(*key, bool(holds), evidence)


def explain(
    card: Scorecard, found: Findings, at_mode: Findings, variants: Mapping[str, Findings]
) -> pd.Series:
    """Blame the data for a row only if changing one data choice removes the disagreement.

    A number is moved by as much as that change moves it at the mode, and judged again. A claim must fail at
    our mode and hold at the variant's. `card` has scored `found`. Returns the share of the differing rows
    that each change puts right.
    """
    differing = _differing(card)
    cures: dict[Key, dict[str, str]] = {key: {} for key in differing}
    trial = Scorecard(PAPER)
    for choice, variant in variants.items():
        shifts = {
            key: variant.numbers[key].value - at_mode.numbers[key].value
            for key in differing
            if key in variant.numbers
        }
        moved = {key: _shifted(found.numbers[key], shift) for key, shift in shifts.items()}
        score(trial, Findings(moved, {}))
        for key in moved.keys() - set(_differing(trial)):
            cures[key][choice] = f"{choice} (by {shifts[key]:+.3g})"
        for key in cures.keys() & variant.claims.keys():
            if variant.claims[key][0] and not at_mode.claims[key][0]:
                cures[key][choice] = choice
    for key, choices in cures.items():
        if choices:
            first = "; ".join(list(choices.values())[:3])
            card.explain(
                *key, "data", f"One change to the data, judged at the mode, closes the gap: {first}."
            )
        elif key[1].endswith("marginal density"):
            _explain_density(card, key, [v.numbers[key].value for v in variants.values() if key in v.numbers])
    card.explain("*", "*", "unexplained", "No other measure of the paper's series that we tried removes it.")
    cured = [[choice in choices for choice in variants] for choices in cures.values()]
    return pd.DataFrame(cured, columns=list(variants), dtype=float).mean()


def _explain_density(card: Scorecard, key: Key, values: Iterable[float]) -> None:
    """A density is of one data set, so it is explained if the paper's lies among those of our variants."""
    densities = pd.Series(list(values), dtype=float)
    if densities.min() <= published(PAPER).loc[key, "value"] <= densities.max():
        span = f"{densities.min():.0f} to {densities.max():.0f}"
        card.explain(
            *key, "data", f"A density belongs to one data set: other measures of the series give {span}."
        )


def _differing(card: Scorecard) -> list[Key]:
    rows = card.frame().query("verdict == 'differs'")
    return list(zip(rows["exhibit"], rows["item"], strict=True))


def _shifted(number: Number, shift: float) -> Number:
    interval = number.interval and (number.interval[0] + shift, number.interval[1] + shift)
    return Number(number.value + shift, interval)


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


def _add_dynamics(
    found: Findings, p: Parameters, observables: pd.DataFrame, responses: analysis.Responses | None = None
) -> None:
    responses, fit = responses or analysis.responses([p]), analysis.r_squared(p, observables)
    found.numbers.update({("table_2", str(name)): Number(value) for name, value in fit.items()})
    found.numbers.update({key: Number(value) for key, value in _peaks(responses).items()})
    _add(found, "section_3.4", claims.about_fit(fit))
    _add(found, "section_3.6", claims.about_responses(responses, p.alpha))
    if observables.index[0] <= pd.Period("1998Q2") and observables.index[-1] >= pd.Period("2009Q2"):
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
