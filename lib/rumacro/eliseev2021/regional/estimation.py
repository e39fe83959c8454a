"""A regional problem, and its posterior by independence Metropolis-Hastings."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from rumacro.datasets import geography
from rumacro.eliseev2021 import sampling
from rumacro.eliseev2021.deferred import deferred
from rumacro.eliseev2021.regional import equations
from rumacro.eliseev2021.regional.equations import NAMES, Coefficients, Regressors
from rumacro.eliseev2021.regional.likelihood import Likelihood
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.errors import ModelError
from rumacro.numerics import diagnostics, independence
from rumacro.numerics.priors import normal
from rumacro.numerics.spatial import real_eigenvalues

TUNING_STEPS = independence.PILOT // independence.CHAINS


@dataclass(frozen=True, eq=False)
class Problem:
    """Everything that the posterior conditions on."""

    goods_inflation: np.ndarray
    regressors: Regressors
    weights: np.ndarray
    priors: Priors

    def __post_init__(self) -> None:
        if not np.allclose(self.weights.sum(axis=1), 1):
            raise ModelError(
                "Each row of the spatial matrix must sum to one: every region needs a neighbour."
            )

    def data(self) -> dict[str, np.ndarray]:
        """The PyMC model's `pm.Data`, packed in two arrays because each one adds to the compilation."""
        x, priors = self.regressors, self.priors
        own = np.array([self.goods_inflation, x.services_inflation, x.relative_cost])
        return {
            "regional": np.vstack([own, own @ self.weights.T, real_eigenvalues(self.weights)]),
            "national": np.array([x.foreign_cost, x.domestic_cost, x.national_markup, *priors.shapes()]),
        }


@dataclass(frozen=True, eq=False)
class Fit:
    """A problem and its posterior, as ArviZ data."""

    problem: Problem
    trace: Any

    @cached_property
    def draws(self) -> Coefficients:
        """Each parameter's draws, (chain, draw); those of a fixed one are all alike."""
        found = {name: values.to_numpy() for name, values in self.trace.posterior.items()}
        shape = next(iter(found.values())).shape
        return Coefficients(
            **found, **{name: np.full(shape, x) for name, x in self.problem.priors.fixed.items()}
        )

    @property
    def divergences(self) -> int:
        """Only Hamiltonian steps can diverge, and we take none."""
        return 0

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A fixed parameter has no spread, no error and no diagnostics."""
        table = diagnostics.summarise(self.trace).reindex(NAMES)
        for name, value in self.problem.priors.fixed.items():
            table.loc[name, table.columns.str.contains("sd|mcse")] = 0.0
            table.loc[name, ["mean", "q05", "median", "q95"]] = value
        return table

    def regional_markups(self) -> np.ndarray:
        """φ_T at each draw, (chain, draw, region)."""
        by_region = Coefficients(*(values[..., None] for values in self.draws))
        return equations.regional_markup(by_region, self.problem.regressors, self.problem.goods_inflation)


def estimate(problem: Problem, draws: int, seed: int, tune: int = TUNING_STEPS) -> Fit:
    """Four chains of `draws` each, converged or not; each round of tuning takes `tune` candidates a chain."""
    likelihood = Likelihood(problem.goods_inflation, problem.regressors, problem.weights)
    priors, marginals = problem.priors, problem.priors.marginals()
    # The sampler moves in μ_T's score, and has a stand-in for the half-Cauchy, which `evaluate` takes out.
    moving = marginals | ({"mu_t": normal(0, 1)} if "mu_t" in marginals else {})

    def evaluate(points: np.ndarray) -> tuple[Coefficients, np.ndarray]:
        constants = {name: np.full(len(points), value) for name, value in priors.fixed.items()}
        p = Coefficients(**dict(zip(moving, np.ascontiguousarray(points.T), strict=True)), **constants)
        mu_t, fit = (
            likelihood.with_intercept(p, marginals["mu_t"]) if "mu_t" in moving else (p.mu_t, likelihood(p))
        )
        if not priors.is_changed("sigma_eps"):
            fit += priors.log_density("sigma_eps", p.sigma_eps) - moving["sigma_eps"].log_density(p.sigma_eps)
        return p._replace(mu_t=mu_t), fit

    start = {name: prior.quantile(np.array(0.5)) for name, prior in moving.items()}
    if not priors.is_changed("sigma_eps"):
        start["sigma_eps"] = 2 * problem.goods_inflation.std() + 1e-6
    pilot = independence.CHAINS * tune
    sampled = independence.sample(
        lambda x: evaluate(x)[1], moving, np.array([*start.values()]), draws, seed, pilot
    )

    p, shape = evaluate(sampled.points.reshape(-1, len(moving)))[0], sampled.points.shape[:2]
    posterior = {name: getattr(p, name).reshape(shape) for name in moving}
    log_prior = {name: priors.log_density(name, values) for name, values in posterior.items()}
    log_likelihood = {"goods_inflation": likelihood(p).reshape(shape)}
    return Fit(
        problem, sampling.inference_data(posterior, log_prior, log_likelihood, _observed(problem), sampled)
    )


def _observed(problem: Problem) -> xr.Dataset:
    series = {"goods_inflation": problem.goods_inflation, **problem.regressors._asdict()}
    observed = xr.Dataset({name: (("region",) * np.ndim(values), values) for name, values in series.items()})
    codes = geography.regions().index
    return observed.assign_coords(region=list(codes)) if len(codes) == len(problem.weights) else observed


# These were released here, and importing PyMC takes seconds.
__getattr__ = deferred(__name__, f"{__package__}.pymc_model", "build_model", "compiled_model")
