"""Both stages in one call, with the result as ArviZ data."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from rumacro.datasets import load_statistics
from rumacro.errors import DataError, ParameterError, unknown_name
from rumacro.numerics.drifting_var import Chains, Draws, Prior
from rumacro.numerics.drifting_var.sampler import shortfall
from rumacro.numerics.parallel import run_tasks
from rumacro.ponomareva2012 import data
from rumacro.ponomareva2012.calvo import PARAMETERS
from rumacro.ponomareva2012.estimation import (
    LAGS,
    Effort,
    FirstStage,
    Fit,
    Problem,
    prior_stage,
    quantiles,
    run_name,
    start_chains,
    var_model,
    watch_all,
)
from rumacro.ponomareva2012.phillips import Array
from rumacro.ponomareva2012.settings import Settings
from rumacro.ponomareva2012.summary import MEDIAN

__all__ = ["estimate", "estimate_each", "fit_of", "prior_fit_of", "sensitivity"]

SERIES = ["inflation", "marginal_cost", "discount_factor", "output_growth"]
_LOADINGS = {f"B_{i + 1}{j + 1}": (i, j) for i in range(len(SERIES)) for j in range(i)}
_ABOVE_NOISE = 4
_OPTIONS = [one.name for one in fields(Settings) if one.name not in ("specifications", "volatility_step")]
_AXES = {
    "coefficients": ["date", "regressor", "series"],
    "drift_variances": ["regressor", "series"],
    "log_volatility": ["date", "series"],
    "sigma": ["series"],
    "impact": ["series", "residual"],
    "trend_inflation": ["date"],
    "stable": ["date"],
}


def estimate(
    observables: pd.DataFrame | None = None,
    *,
    specification: int = 4,
    priors: Mapping[str, Sequence[Any]] | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int = Settings.seed,
    quick: bool = False,
    **options: Any,
) -> Any:
    """The drifting VAR and the Calvo parameters of a row of Table 1, by default the paper's preferred one.

    `observables` are quarterly and laid out as `data.observables` gives them. `priors` may revise those of
    the VAR: "drift" and "sigma" take an inverse gamma, and "impact" a normal with mean 0. `fixed` may hold
    "alpha", "rho" or "theta", which minimise a distance and have no priors. `options` are the notebook's
    other parameters, such as `omega`, `training_end` and `draws`; `quick` gives chains too short to use.

    The `posterior` has the Calvo parameters, `trend` (a draw's median trend inflation over its stable dates,
    in per cent a year), `drift`, each σ and each free element of B. The chains grow until these converge,
    or else there is a `ConvergenceWarning`. `paths` has all that varies by date, `sample_stats` how each
    search ended, and `prior` and `prior_paths` draws from the prior that are stable at some date.

    There is no marginal density: the second stage has no likelihood.
    """
    if isinstance(specification, bool) or specification not in list(data.SPECIFICATIONS):
        raise ParameterError(f"specification is {specification!r} and must be a row of Table 1: 1 to 6.")
    if unknown := [name for name in options if name not in _OPTIONS]:
        raise ParameterError(unknown_name("argument", unknown[0], _OPTIONS))
    settings = Settings(priors=priors, fixed=fixed, seed=seed, **options)  # type: ignore[arg-type]
    row, effort = data.SPECIFICATIONS[specification], Effort.of(settings, quick)
    if observables is None:
        observables = data.observables(load_statistics(), row, settings)
    series = _checked(observables)
    problem = Problem(series, var_model(series, settings, row.stable))
    name = run_name("specification", specification)
    chains = start_chains(problem.model, effort, (seed, *name.encode()), name)
    while True:
        worst = "" if quick else chains.converge(lambda draws: watch_all(draws, series))
        fit = Fit.of(FirstStage.of(series, chains.draws, {}), settings.omega, settings.fixed)
        posterior = _of_fit(fit, effort.chains) | _of_var(chains.draws, problem.model.prior)
        if quick or worst or not (worst := shortfall(_ranked(posterior))) or not chains.extend():
            break
    chains.warn(worst)
    alone = Fit.of(prior_stage(problem, max(effort.kept // 10, 1)), settings.omega, settings.fixed)
    return _as_inference_data(posterior, chains, fit, alone, problem.model.prior)


def estimate_each(
    series: Mapping[int, pd.DataFrame], settings: Settings, quick: bool = False
) -> dict[int, Any]:
    """`estimate` for each specification's series, side by side."""
    options = {name: getattr(settings, name) for name in _OPTIONS} | {"quick": quick}
    slowest_first = sorted(series, key=lambda number: not data.SPECIFICATIONS[number].stable)
    done = run_tasks(
        _estimate, [(series[number], number, options) for number in slowest_first], "Specifications"
    )
    return {number: done[slowest_first.index(number)] for number in series}


def fit_of(result: Any) -> Fit:
    """What the tables and figures take, from what `estimate` returns."""
    draws = Draws(*(result.paths[name].to_numpy() for name in Draws._fields))
    series = _series(result)
    watched = watch_all(draws, series) | _ranked(
        {
            name: result.posterior[name].to_numpy()
            for name in (*PARAMETERS, "trend")
            if name in result.posterior
        }
    )
    return _with_second_stage(FirstStage.of(series, draws, watched), result, result.sample_stats)


def prior_fit_of(result: Any) -> Fit:
    """The same for its draws from the prior."""
    paths = (result.prior_paths[name].to_numpy()[0] for name in ("trend_inflation", "stable", "coefficients"))
    first = FirstStage(_series(result), *paths, np.empty(0), {})  # type: ignore[call-arg]
    return _with_second_stage(first, result, result.sample_stats_prior)


def sensitivity(result: Any) -> pd.DataFrame:
    """Power scaling, on the draws that have Calvo parameters; θ enters as 1/θ, which is bounded.

    The priors have hundreds of dimensions, so their weights vary enough to move any sample of draws.
    `noise` is the sensitivity to the same weights in a random order, and a diagnosis needs four times
    that: at twice, rows changed with the seed and new estimates contradicted them.
    """
    from rumacro.numerics import sensitivity as scaling
    from rumacro.numerics.diagnostics import az

    posterior = {name: values.to_numpy() for name, values in result.posterior.items()}
    solved = np.isfinite(list(posterior.values())).all(axis=0)
    posterior = {
        ("1/theta" if name == "theta" else name): 1 / values if name == "theta" else values
        for name, values in posterior.items()
    }

    def table(order: Any) -> pd.DataFrame:
        groups = {"log_prior": result.log_prior, "log_likelihood": result.log_likelihood}
        densities = {
            group: az.dict_to_dataset(
                {name: one.to_numpy()[solved][None, order] for name, one in terms.items()}
            )
            for group, terms in groups.items()
        }
        draws = az.dict_to_dataset({name: values[solved][None] for name, values in posterior.items()})
        return scaling.power_scaling(az.InferenceData(posterior=draws, **densities))

    rng, found = np.random.default_rng(0), table(slice(None))
    shuffled = pd.concat([table(rng.permutation(solved.sum())) for _ in range(3)])
    noise = shuffled[["prior", "likelihood"]].groupby(level=0, sort=False).mean()
    is_large, is_clear = found[list(noise)] >= scaling.SENSITIVE, found[list(noise)] >= _ABOVE_NOISE * noise
    by_prior, by_data = (is_large[name] & is_clear[name] for name in noise)
    hidden = is_large & ~is_clear
    found = found.drop(columns=["own prior", "diagnosis"]).join(noise.add_prefix("noise, "))
    unclear = {
        "only the prior shows above the noise": by_prior & hidden["likelihood"],
        "lost in the noise": hidden.any(axis="columns"),
    }
    clear = scaling.diagnosis(by_prior, by_data)
    return found.assign(diagnosis=np.select(list(unclear.values()), list(unclear), clear))


def _estimate(series: pd.DataFrame, number: int, options: dict[str, Any]) -> Any:
    return estimate(series, specification=number, **options)


def _checked(observables: Any) -> pd.DataFrame:
    example = "as `ponomareva2012.data.observables` gives them"
    if not isinstance(observables, pd.DataFrame) or set(SERIES) - set(observables):
        raise DataError(
            f"The observables must be a DataFrame with the columns {', '.join(SERIES)}, {example}."
        )
    index = observables.index
    if not (isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Q") and len(index)):
        raise DataError(f"The observables must have a quarterly PeriodIndex, {example}.")
    if not index.equals(pd.period_range(index[0], periods=len(index))):
        raise DataError("The observables' quarters must follow each other, with none missing or repeated.")
    return observables[SERIES].apply(pd.to_numeric, errors="coerce").astype(float)


def _of_fit(fit: Fit, chains: int) -> dict[str, Array]:
    values = {name: fit.calvo[name].to_numpy() for name in PARAMETERS if name not in fit.fixed}
    values["trend"] = quantiles(np.where(fit.first.stable, fit.first.trend, np.nan).T)[MEDIAN]
    return {name: one.reshape(chains, -1) for name, one in values.items()}


def _of_var(draws: Draws, prior: Prior) -> dict[str, Array]:
    relative = draws.drift_variances / prior.variance.diagonal().reshape(prior.mean.shape)
    return {"drift": np.sqrt(relative.mean(axis=(2, 3))), **_by_element(draws.sigma, draws.impact)}


def _by_element(sigma: Array, impact: Array) -> dict[str, Array]:
    sigmas = {f"sigma_{name}": sigma[..., i] for i, name in enumerate(SERIES)}
    return sigmas | {name: impact[..., i, j] for name, (i, j) in _LOADINGS.items()}


def _prior_of_var(prior: Prior, count: int) -> dict[str, Array]:
    rng, n = np.random.default_rng(0), len(SERIES)
    drifts = np.array([prior.draw_drift(rng).diagonal() for _ in range(count)]).reshape(
        1, count, *prior.mean.shape
    )
    sigma = prior.sigma_scale * np.sqrt(
        prior.sigma_degrees / rng.chisquare(prior.sigma_degrees, (1, count, n))
    )
    impact = rng.normal(0, prior.impact_variance**0.5, (1, count, n, n))
    return _of_var(Draws(np.empty(0), drifts, np.empty(0), sigma, impact), prior)


def _ranked(quantities: Mapping[str, Array]) -> dict[str, Array]:
    """For diagnostics, which go by rank: a draw without a value counts as the lowest."""
    lowest = {name: np.fmin.reduce(values, axis=None) - 1 for name, values in quantities.items()}
    return {name: np.where(np.isnan(values), lowest[name], values) for name, values in quantities.items()}


def _as_inference_data(
    posterior: dict[str, Array], chains: Chains, fit: Fit, alone: Fit, prior: Prior
) -> Any:
    from rumacro.numerics.diagnostics import az

    series, densities, count = fit.first.series, chains.log_densities, len(chains.draws.sigma)
    lags = [f"{name}, lag {lag + 1}" for lag in range(LAGS) for name in SERIES]
    labels = {"date": list(fit.first.dates.astype(str)), "regressor": ["constant", *lags]}
    labels |= {"series": SERIES, "residual": SERIES}

    def by_chain(arrays: Any, chains: int) -> dict[str, Array]:
        return {name: np.reshape(one, (chains, -1, *np.shape(one)[1:])) for name, one in arrays.items()}

    def paths(first: FirstStage, chains: int) -> dict[str, Array]:
        arrays = {"trend_inflation": first.trend, "stable": first.stable, "coefficients": first.coefficients}
        return by_chain(arrays, chains)

    groups = {
        "posterior": posterior,
        "paths": chains.draws._asdict() | paths(fit.first, count),
        "sample_stats": by_chain({name: one.to_numpy() for name, one in fit.calvo.items()}, count),
        "log_likelihood": {"series": densities["likelihood"]},
        "log_prior": {
            "drift": densities["prior of drift"],
            "date_0": densities["prior of date 0"],
            **_by_element(densities["prior of sigma"], densities["prior of impact"]),
        },
        "prior": _of_fit(alone, 1) | _prior_of_var(prior, len(alone.calvo)),
        "prior_paths": paths(alone.first, 1),
        "sample_stats_prior": by_chain({name: one.to_numpy() for name, one in alone.calvo.items()}, 1),
    }
    datasets = {name: az.dict_to_dataset(group, coords=labels, dims=_AXES) for name, group in groups.items()}
    observed = series.set_axis(series.index.astype(str).rename("quarter")).to_xarray()
    attributes = {"omega": fit.omega} | {f"fixed_{name}": value for name, value in fit.fixed.items()}
    return az.InferenceData(attrs=attributes, observed_data=observed, **datasets)


def _series(result: Any) -> pd.DataFrame:
    frame = result.observed_data.to_dataframe()
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="Q").rename(None))


def _with_second_stage(first: FirstStage, result: Any, searches: Any) -> Fit:
    fixed = {name: result.attrs[f"fixed_{name}"] for name in PARAMETERS if f"fixed_{name}" in result.attrs}
    return Fit(first, searches.to_dataframe().reset_index(drop=True), result.attrs["omega"], fixed)
