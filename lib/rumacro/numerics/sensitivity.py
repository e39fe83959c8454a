"""How a posterior depends on its prior, from the draws in hand and with no new estimation.

Draws under one prior, weighted by the ratio of another's density to its own, are draws under the other.
Pareto smoothing steadies the largest weights, and the shape k of their tail says whether they can be
trusted (Vehtari et al., 2024). Power scaling takes for the other prior the same one raised to a power near
1, does likewise with the likelihood, and measures how fast each marginal moves (Kallioinen et al., 2024).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rumacro.errors import DataError
from rumacro.numerics.diagnostics import az
from rumacro.numerics.priors import Prior

__all__ = ["LARGEST_K", "SENSITIVE", "Weights", "power_scaling", "reweight"]

LARGEST_K = 0.7
SENSITIVE = 0.05  # Kallioinen et al.'s threshold
# Sensitivity to both can mean that prior and data conflict, but need not.
BOTH, PRIOR_DECIDES, DATA_DECIDE = "both move it", "the prior decides", "the data decide"
NEITHER = "neither moves it"

_ROUNDING = 1e-9
_FEWEST_TIES = 0.1  # share of the draws at the largest weight, from which the weights count as having no tail


@dataclass(frozen=True)
class Weights:
    """Weights that sum to one, in the shape of the draws. `pareto_k` is -inf if they have no tail."""

    values: np.ndarray
    pareto_k: float

    @property
    def is_reliable(self) -> bool:
        return self.pareto_k <= LARGEST_K

    @property
    def effective_share(self) -> float:
        """Kish's effective sample size, over the number of draws."""
        return float(1 / (self.values**2).sum() / self.values.size)

    def mean(self, draws: np.ndarray) -> float:
        return float((self.values * draws).sum())

    def quantiles(self, draws: np.ndarray, levels: list[float]) -> np.ndarray:
        return np.quantile(draws.ravel(), levels, weights=self.values.ravel(), method="inverted_cdf")


def reweight(draws: np.ndarray, old: Prior, new: Prior) -> Weights:
    """Weights that turn a posterior under `old` into that under `new`; `draws` are that parameter's.

    They serve for every other quantity too. They cannot reach beyond the support of `old`.
    """
    log_ratios = (new.log_density(draws) - old.log_density(draws)).ravel()
    if not np.isfinite(top := log_ratios.max()):
        return Weights(np.full(draws.shape, math.nan), math.inf)
    # ArviZ cannot fit a tail to equal weights, as from one uniform prior to another, and says k = inf.
    if np.mean(log_ratios > top - _ROUNDING) >= _FEWEST_TIES:
        weights = np.exp(log_ratios - top)
        return Weights((weights / weights.sum()).reshape(draws.shape), -math.inf)
    with np.errstate(all="ignore"):
        smoothed, k = az.psislw(log_ratios)
    return Weights(np.exp(smoothed).reshape(draws.shape), math.inf if np.isnan(k) else float(k))


def power_scaling(data: Any, outcomes: Mapping[str, np.ndarray] | None = None) -> pd.DataFrame:
    """Each parameter's sensitivity to its own prior, to all priors and to the likelihood, and a diagnosis.

    `data` is ArviZ data with the groups `log_likelihood` and `log_prior`, the latter by parameter.
    `outcomes` are further rows: functions of the parameters, each (chain, draw).
    """
    if missing := [group for group in ("log_prior", "log_likelihood") if group not in data.groups()]:
        raise DataError(f"Power scaling needs the group {missing[0]}, which the result of `estimate` has.")
    extra = {name: (("chain", "draw"), values) for name, values in (outcomes or {}).items()}
    posterior = data.posterior.assign(extra)
    both = az.InferenceData(posterior=posterior, log_prior=data.log_prior, log_likelihood=data.log_likelihood)

    def sensitivity(**options: Any) -> pd.Series:
        with np.errstate(all="ignore"):  # a flat prior gives equal weights, which have no tail to fit
            found = az.psens(both, **options)
        by_name = found if isinstance(found, Mapping) else {found.name: found}  # one variable comes bare
        return pd.Series({name: float(value) for name, value in by_name.items()})

    own = {
        name: sensitivity(component_var_names=[name], var_names=[name])[name]
        for name in data.posterior
        if name in data.log_prior
    }
    prior, likelihood = sensitivity(component="prior"), sensitivity(component="likelihood")
    words = diagnosis(prior >= SENSITIVE, likelihood >= SENSITIVE)
    table = {"own prior": pd.Series(own), "prior": prior, "likelihood": likelihood}
    return pd.DataFrame(table, index=prior.index).assign(diagnosis=words).rename_axis("parameter")


def diagnosis(by_prior: pd.Series, by_data: pd.Series) -> np.ndarray:
    """In words, from whether each of the two moves a parameter."""
    return np.select([by_prior & by_data, by_prior, by_data], [BOTH, PRIOR_DECIDES, DATA_DECIDE], NEITHER)
