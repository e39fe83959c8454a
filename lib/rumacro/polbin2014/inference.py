"""The model's posterior in one call."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rumacro.errors import ConvergenceWarning, ParameterError, unknown_name
from rumacro.polbin2014 import data
from rumacro.polbin2014.comparison import HILLS
from rumacro.polbin2014.estimation import Problem, sample, search
from rumacro.polbin2014.model import as_array
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.settings import Settings
from rumacro.polbin2014.specifications import FIXED, Specification

__all__ = ["estimate"]

LEAST_ESS = 1000
_DRAWN_STARTS = 11
_QUICK_DRAWS = 800
_PRIOR_DRAWS = 4000


def estimate(
    observables: pd.DataFrame | None = None,
    *,
    specification: str | Specification = "optimal",
    priors: Mapping[str, Sequence[Any]] | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int = Settings.seed,
    draws: int = Settings.draws,
    quick: bool = False,
) -> Any:
    """The posterior, as ArviZ data. With no arguments it is that of the notebook's optimal specification.

    `observables` are as from `observables()`, with NaN for a missing value. `specification` is "optimal",
    "baseline" or a `Specification`. `priors` gives a parameter (family, mean, s.d.), and `fixed` holds any
    field of `Parameters` at a value. As in Dynare, a prior is cut to its parameter's range and not rescaled.

    Four chains share the `draws`. They go on until R-hat is at most 1.01 and every parameter has 1,000
    effective draws; if they end above that R-hat or below 400, there is a `ConvergenceWarning`. `quick` makes
    one search and short chains, and checks nothing.

    The groups are posterior, prior, observed_data, log_prior, log_likelihood and modes.
    `attrs["log_marginal_density"]` is by importance sampling; the other attrs hold its error and two checks.
    """
    checked = replace(Settings(), seed=seed, draws=draws)
    if not isinstance(specification, Specification):
        if specification not in list(FIXED):
            raise ParameterError(unknown_name("specification", str(specification), FIXED))
        specification = Specification(FIXED[specification])
    specification = specification.revised(priors, fixed)
    observables = data.observables() if observables is None else observables
    as_array(observables)

    # The searches start from the paper's means, and have their own seed: only the chains depend on `seed`.
    problem = Problem(specification, observables, [vars(Parameters()), *([] if quick else HILLS)])
    name = "optimal" if FIXED["optimal"].keys() <= specification.fixed.keys() else "baseline"
    found = search({name: problem}, 0 if quick else _DRAWN_STARTS, seed=0)
    count, least_ess = (min(checked.draws, _QUICK_DRAWS), 0) if quick else (checked.draws, LEAST_ESS)
    estimated = sample(found, count, checked.seed, least_ess)[name]
    if estimated.shortfall:
        advice = "Raise `draws`, or tighten the prior of a parameter on which the data say little."
        message = f"The chains have not converged: {estimated.shortfall}. {advice}"
        warnings.warn(message, ConvergenceWarning, stacklevel=2)

    result, rng = estimated.inference_data(), np.random.default_rng(checked.seed)
    marginals = specification.prior.marginals.items()
    result.add_groups(prior={name: one.quantile(rng.random((1, _PRIOR_DRAWS))) for name, one in marginals})
    return result
