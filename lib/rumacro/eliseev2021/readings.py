"""The estimates behind the paper's findings, under each reading of it.

The two blocks are estimated apart, since the national one takes Table G1 as printed. So each block's
choices are crossed among themselves, with the other's at their defaults and its estimates left empty.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from rumacro.eliseev2021.national.model import multipliers
from rumacro.eliseev2021.national.modes import Mode, find_modes, select
from rumacro.eliseev2021.national.variants import PRIORS, paper_variants
from rumacro.eliseev2021.regional.equations import direct_pass_through
from rumacro.eliseev2021.regional.estimation import Fit, Problem
from rumacro.eliseev2021.regional.weights import MATRICES, spatial_weights
from rumacro.eliseev2021.settings import Settings
from rumacro.errors import ModelError
from rumacro.numerics import diagnostics
from rumacro.numerics.parallel import run_tasks
from rumacro.report.registry import registered_choices, registered_findings

__all__ = [
    "by_matrix",
    "combine",
    "name_of",
    "national",
    "note_on_lambda",
    "notes_on_the_modes",
    "regional",
    "regional_problems",
    "why_eta_is_untested",
]

_CHOICES = registered_choices("eliseev2021")
_NATIONAL = {name: _CHOICES[name].options for name in ("anchor", "prior s.d. of δ")}
_REGIONAL = {name: _CHOICES[name].options for name in ("spatial matrix", "district map", "θ_N's 0.39")}
_OTHER_VARIANTS = ("ALT2", "ALT3", "ALT4")
_MAPS = {"January 2018": "jan_2018", "December 2018": "dec_2018"}
DEFAULT = {name: choice.default for name, choice in _CHOICES.items()}

Reading = tuple[str, str, str]


def national(settings: Settings) -> pd.DataFrame:
    """Estimates at the modes that `select` takes, one row for each anchor and prior of δ."""
    tasks = list(product([settings], _NATIONAL["anchor"], _NATIONAL["prior s.d. of δ"]))
    return pd.DataFrame(run_tasks(_at_modes, tasks, "Readings", one_process=True))


def notes_on_the_modes(peaks: Mapping[str, list[Mode]]) -> dict[str, str]:
    """For `report.readings`: the findings that hold given the expected signs and fail at the highest mode."""
    modes = {name: select(found) for name, found in peaks.items()}
    given = _estimates(modes)
    highest = _estimates({name: max(found, key=lambda m: m.log_posterior) for name, found in peaks.items()})
    notes = {}
    for finding in registered_findings("eliseev2021"):
        if (name := finding.estimate) in given:
            holds, holds_there = finding.margin(pd.Series([given[name], highest[name]])) > 0
            if holds and not holds_there:
                notes[name] = (
                    "It fails at a second, higher peak of the posterior, which only the signs that the paper "
                    f"expects rule out: there the estimate is {highest[name]:.3g}, not {given[name]:.3g}."
                )
    cpi = _pass_through(modes)[list(_OTHER_VARIANTS)]
    if not modes[least := str(cpi.idxmin())].has_expected_signs:
        notes["least_pass_through"] = (
            f"{notes.get('least_pass_through', '')} The {cpi[least]:.3f} is that of the variant {least}, "
            "which lacks the expected signs; two other variants give at least "
            f"{cpi.drop(least).min():.3f}. The paper itself excepts ALT1."
        )
    return notes


def note_on_lambda(table: pd.DataFrame, window: str, stand_ins: bool) -> str:
    """How far λ_T moves under the paper's main matrix and under all; `table` is that of `combine`."""
    every = table["lambda_t"]
    main = every[table["spatial matrix"] == DEFAULT["spatial matrix"]]
    return (
        f"On {'stand-in ' * stand_ins}data for {window}. The paper's main matrix gives {main.min():.2f} to "
        f"{main.max():.2f}, and all five give {every.min():.2f} to {every.max():.2f}."
    )


def why_eta_is_untested(problem: Problem) -> str:
    return (
        f"The tight prior, with a mean of {problem.priors.distributions()['eta'].mean():.3g}, decides this, "
        "as the paper's §2.1.5 says; we lack the survey behind it."
    )


def regional_problems(main: Problem) -> dict[Reading, Problem]:
    """The regional problem under each matrix, map of the districts and prior of θ_N."""
    keys = {label: name for name, label in MATRICES.items()}
    weights = {label: spatial_weights(date) for label, date in _MAPS.items()}
    priors = {"s.d.": main.priors, "variance": replace(main.priors, theta_n_sd=main.priors.theta_n_sd**0.5)}
    return {
        (matrix, date, prior): replace(main, weights=weights[date][keys[matrix]], priors=priors[prior])
        for matrix, date, prior in product(*_REGIONAL.values())
        if matrix.startswith("districts") or date == DEFAULT["district map"]
    }


def by_matrix(fits: Mapping[Reading, Fit]) -> dict[str, Fit]:
    """The five fits that differ from the default in the matrix alone, by its key in `MATRICES`."""
    _, date, prior = (DEFAULT[choice] for choice in _REGIONAL)
    return {name: fits[label, date, prior] for name, label in MATRICES.items()}


def name_of(reading: Reading) -> str:
    """The matrix, and any other choice that is not the default."""
    matrix, *others = reading
    return ", ".join([matrix, *(option for option in others if option not in DEFAULT.values())])


def regional(fits: Mapping[Reading, Fit], gamma_t: float) -> pd.DataFrame:
    """Posterior means with their Monte Carlo errors, one row a fit."""
    rows = []
    for reading, fit in fits.items():
        row: dict[str, Any] = dict(zip(_REGIONAL, reading, strict=True))
        draws = {name: getattr(fit.draws, name) for name in ("eta", "theta_n", "xi_rb", "lambda_t")}
        draws["direct_pass_through"] = direct_pass_through(fit.draws, gamma_t)["CPI"]
        for name, values in draws.items():
            row |= {name: values.mean(), f"{name}_mcse": diagnostics.mean_error(values)}
        rows.append(row)
    return pd.DataFrame(rows)


def combine(national_rows: pd.DataFrame, regional_rows: pd.DataFrame) -> pd.DataFrame:
    """The table for `report.readings`: only the default reading has estimates of both blocks."""
    blocks = [DEFAULT | row for rows in (national_rows, regional_rows) for row in rows.to_dict("records")]
    return pd.DataFrame(blocks).groupby(list(DEFAULT), sort=False).first().reset_index()


def _at_modes(settings: Settings, anchor: str, delta_sd: str) -> dict[str, Any]:
    """A variant that has no mode under this reading leaves its estimates empty."""
    variants = paper_variants(replace(settings, anchor_2012_2014=float(anchor)))
    prior = {"delta": (PRIORS["delta"][0], float(delta_sd))}
    for name in ("BL", "ALT4"):  # the others that enter a finding have their own prior of δ
        variants[name] = replace(variants[name], priors={**variants[name].priors, **prior})
    modes = {}
    for name in ("BL", *_OTHER_VARIANTS):
        try:
            modes[name] = select(find_modes(variants[name]))
        except ModelError:
            continue
    return dict(zip(_NATIONAL, (anchor, delta_sd), strict=True)) | _estimates(modes)


def _pass_through(modes: Mapping[str, Mode]) -> pd.Series:
    cpi = {name: multipliers(m.variant.parameters(m.theta)).at["p", "s"] for name, m in modes.items()}
    return pd.Series(cpi, dtype=float).reindex(["BL", *_OTHER_VARIANTS])


def _estimates(modes: Mapping[str, Mode]) -> dict[str, Any]:
    cpi = _pass_through(modes)
    baseline = modes["BL"].variant.parameters(modes["BL"].theta) if "BL" in modes else None
    row = {"pass_through": cpi["BL"], "least_pass_through": cpi.drop("BL").min(skipna=False)}
    return row | {name: getattr(baseline, name, float("nan")) for name in ("psi", "delta")}
