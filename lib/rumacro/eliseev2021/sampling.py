"""What the two blocks' `estimate` calls share: the run to convergence, and the layout of the result."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from rumacro.eliseev2021.settings import Settings
from rumacro.errors import ConvergenceWarning
from rumacro.numerics import diagnostics
from rumacro.numerics.independence import Sample

DEFAULTS = Settings()
PRIOR_DRAWS = 2000
_DOUBLINGS = 3

Arrays = Mapping[str, np.ndarray]


def until_converged(run: Callable[[int], Any], draws: int) -> Any:
    """`run(draws)`, with twice the draws while they miss R-hat ≤ 1.01 or a bulk ESS ≥ 400; then a warning."""
    for doubling in range(_DOUBLINGS + 1):
        data = run(draws * 2**doubling)
        if not (missed := diagnostics.shortfall(diagnostics.convergence(data))):
            return data
    advice = "Raise `draws`, or tighten a prior that leaves the posterior far from normal."
    warnings.warn(f"The chains have not converged: {missed}. {advice}", ConvergenceWarning, stacklevel=3)
    return data


def inference_data(
    posterior: Arrays, log_prior: Arrays, log_likelihood: Arrays, observed: xr.Dataset, sampled: Sample
) -> Any:
    """The likelihood has one term, since neither block's observations are independent."""
    data = diagnostics.to_inference_data(posterior)
    data.add_groups(log_prior=dict(log_prior), log_likelihood=dict(log_likelihood), observed_data=observed)
    data.attrs |= {
        "log_marginal_density": sampled.log_marginal,
        "log_marginal_density_mcse": sampled.log_marginal_error,
    }
    return data


def add_prior(data: Any, draws: Arrays) -> Any:
    """Prior draws as one chain, for the parameters that were estimated."""
    data.add_groups(prior={name: draws[name][None] for name in data.posterior if name in draws})
    return data
