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
from rumacro.eliseev2021.national.modes import find_modes, select, uphill_from_the_prior
from rumacro.eliseev2021.national.variants import PRIORS, paper_variants
from rumacro.eliseev2021.regional.equations import direct_pass_through
from rumacro.eliseev2021.regional.estimation import Fit, Problem
from rumacro.eliseev2021.regional.weights import MATRICES, spatial_weights
from rumacro.eliseev2021.settings import Settings
from rumacro.errors import ModelError
from rumacro.numerics import diagnostics
from rumacro.numerics.parallel import run_tasks
from rumacro.report.registry import registered_choices

__all__ = ["by_matrix", "combine", "name_of", "national", "regional", "regional_problems"]

_CHOICES = registered_choices("eliseev2021")
_NATIONAL = {name: _CHOICES[name].options for name in ("anchor", "mode", "prior s.d. of δ")}
_REGIONAL = {name: _CHOICES[name].options for name in ("spatial matrix", "district map", "θ_N's 0.39")}
_MODE_RULES = {"expected signs": select, "uphill from the prior": uphill_from_the_prior}
_MAPS = {"January 2018": "jan_2018", "December 2018": "dec_2018"}
DEFAULT = {name: choice.default for name, choice in _CHOICES.items()}

Reading = tuple[str, str, str]


def national(settings: Settings) -> pd.DataFrame:
    """Estimates at the modes, one row for each anchor, rule for the mode and prior of δ."""
    tasks = list(product([settings], _NATIONAL["anchor"], _NATIONAL["prior s.d. of δ"]))
    found = run_tasks(_at_modes, tasks, "Readings", one_process=True)
    return pd.DataFrame([row for rows in found for row in rows])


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


def _at_modes(settings: Settings, anchor: str, delta_sd: str) -> list[dict[str, Any]]:
    """A variant that has no mode under this reading leaves its estimates empty."""
    variants = paper_variants(replace(settings, anchor_2012_2014=float(anchor)))
    prior = {"delta": (PRIORS["delta"][0], float(delta_sd))}
    for name in ("BL", "ALT4"):  # the others that enter a finding have their own prior of δ
        variants[name] = replace(variants[name], priors={**variants[name].priors, **prior})
    peaks = {}
    for name in ("BL", "ALT2", "ALT3", "ALT4"):
        try:
            peaks[name] = find_modes(variants[name])
        except ModelError:
            continue
    rows = []
    for rule in _NATIONAL["mode"]:
        modes = {name: _MODE_RULES[rule](found) for name, found in peaks.items()}
        at = {name: mode.variant.parameters(mode.theta) for name, mode in modes.items()}
        cpi = pd.Series({name: multipliers(p).at["p", "s"] for name, p in at.items()}, dtype=float)
        cpi = cpi.reindex(["BL", "ALT2", "ALT3", "ALT4"])
        row: dict[str, Any] = dict(zip(_NATIONAL, (anchor, rule, delta_sd), strict=True))
        row |= {"pass_through": cpi["BL"], "least_pass_through": cpi.drop("BL").min(skipna=False)}
        rows.append(row | {name: getattr(at.get("BL"), name, float("nan")) for name in ("psi", "delta")})
    return rows
