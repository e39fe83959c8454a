"""Posterior summaries and convergence diagnostics, by ArviZ."""

import json
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

with warnings.catch_warnings():
    # ArviZ 0.23 announces its next major version once a day; we pin this one.
    warnings.simplefilter("ignore", FutureWarning)
    import arviz as az

# ArviZ's numba kernels take longer to compile than they save on chains of our size.
az.Numba.disable_numba()

LARGEST_R_HAT = 1.01
LEAST_EFFECTIVE_DRAWS = 400

_QUANTILES = {"q05": 0.05, "median": 0.5, "q95": 0.95}


def to_inference_data(draws: Mapping[str, NDArray[np.float64]]) -> Any:
    """ArviZ data from arrays of shape (chain, draw, ...)."""
    return az.from_dict(posterior=dict(draws))


def convergence(data: Any, names: Sequence[str] | None = None) -> pd.DataFrame:
    """Rank-normalised split R-hat and bulk effective sample size (Vehtari et al., 2021)."""
    return convergence_of(_scalars(data, names))


def convergence_of(draws: Mapping[str, NDArray[np.float64]]) -> pd.DataFrame:
    """The same from arrays of shape (chain, draw, ...), which saves building ArviZ data for scalars."""
    if any(chains.ndim > 2 for chains in draws.values()):
        return convergence(to_inference_data(draws))
    rows = {label: _convergence(chains) for label, chains in draws.items()}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")


def shortfall(table: pd.DataFrame, least_ess: float = LEAST_EFFECTIVE_DRAWS) -> str:
    """Words for the row of a `convergence` table that is furthest from the standard; none if all meet it."""
    r_hat, ess = table["r_hat"], table["ess_bulk"]
    missed = ~((r_hat <= LARGEST_R_HAT) & (ess >= least_ess))
    if not missed.any():
        return ""
    # Both measures fall in proportion to the length of the chains.
    lengthening = np.maximum((r_hat - 1) / (LARGEST_R_HAT - 1), least_ess / ess).fillna(np.inf)
    worst = lengthening[missed].idxmax()
    return (
        f"{worst} has an R-hat of {r_hat[worst]:.3f} and {ess[worst]:.0f} effective draws, "
        f"and needs at most {LARGEST_R_HAT} and at least {least_ess:g}"
    )


def summarise(data: Any, names: Sequence[str] | None = None) -> pd.DataFrame:
    """Moments and quantiles of each parameter, their Monte Carlo errors, R-hat and bulk ESS."""
    rows = {
        label: {
            "mean": chains.mean(),
            "sd": chains.std(ddof=1),
            **{name: np.quantile(chains, level) for name, level in _QUANTILES.items()},
            "mcse_mean": _number(az.mcse(chains, method="mean")),
            "mcse_sd": _number(az.mcse(chains, method="sd")),
            **{
                f"mcse_{name}": _number(az.mcse(chains, method="quantile", prob=level))
                for name, level in _QUANTILES.items()
            },
            **_convergence(chains),
        }
        for label, chains in _scalars(data, names).items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")


def save_draws(data: Any, path: Path) -> None:
    """Write NetCDF that `arviz.from_netcdf` opens. Attributes that it cannot hold become JSON."""
    groups = {}
    for name in data.groups():
        groups[name] = group = data[name].copy()
        for holder in (group, *group.variables.values()):
            holder.attrs = _storable(holder.attrs)
    az.InferenceData(attrs=_storable(data.attrs), **groups).to_netcdf(str(path))


def _storable(attributes: Mapping[str, Any]) -> dict[str, Any]:
    def stored(value: Any) -> Any:
        is_number = (
            isinstance(value, int | float | np.number | np.ndarray) and np.asarray(value).dtype.kind in "iuf"
        )
        return value if is_number or isinstance(value, str) else json.dumps(value, default=_listed)

    return {name: stored(value) for name, value in attributes.items()}


def _listed(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _convergence(chains: NDArray[np.float64]) -> dict[str, float]:
    return {"r_hat": _number(az.rhat(chains)), "ess_bulk": _number(az.ess(chains, method="bulk"))}


def _number(value: Any) -> float:
    return float(np.asarray(value).item())


def _scalars(data: Any, names: Sequence[str] | None) -> dict[str, NDArray[np.float64]]:
    """One (chain, draw) array for each scalar; elements of a vector are named `name[label]`."""
    scalars = {}
    for name in names or list(data.posterior.data_vars):
        variable = data.posterior[name].transpose("chain", "draw", ...)
        axes = [variable[dimension].to_numpy() for dimension in variable.dims[2:]]
        for index in np.ndindex(variable.shape[2:]):
            labels = ", ".join(str(axis[position]) for axis, position in zip(axes, index, strict=True))
            scalars[f"{name}[{labels}]" if labels else name] = variable.to_numpy()[(..., *index)]
    return scalars


def shortest_interval(draws: NDArray[np.float64], probability: float = 0.9) -> tuple[float, float]:
    """The highest-density interval of a scalar's draws, which is the interval that Dynare prints."""
    low, high = az.hdi(np.ravel(draws), hdi_prob=probability)
    return float(low), float(high)


def leave_one_out(log_densities: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Each observation's leave-one-out log predictive density and Pareto k, by smoothed importance sampling.

    `log_densities` is (chain, draw, observation). Above k = 0.7 the estimate is unreliable (Vehtari,
    Gelman and Gabry, 2017); the caller reports that.
    """
    data = az.from_dict(log_likelihood={"y": log_densities})
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Estimated shape parameter of Pareto")
        result = az.loo(data, pointwise=True, reff=1.0, scale="log")
    return result.loo_i.to_numpy(), result.pareto_k.to_numpy()


def mean_error(chains: NDArray[np.float64]) -> float:
    """The Monte Carlo error of the mean of (chain, draw) values."""
    return _number(az.mcse(chains, method="mean"))
