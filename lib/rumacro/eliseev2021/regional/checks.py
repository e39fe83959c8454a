"""Whether the spatial error model fits, and which matrix predicts best."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.eliseev2021.regional import equations
from rumacro.eliseev2021.regional.equations import Coefficients, Regressors
from rumacro.eliseev2021.regional.estimation import Fit, Problem
from rumacro.numerics import diagnostics, spatial

__all__ = [
    "NO_SPATIAL_TERM",
    "compare",
    "moran_table",
    "predictive_check",
    "simulate",
    "without_spatial_term",
]

NO_SPATIAL_TERM = "none (λ = 0)"


def without_spatial_term(problem: Problem) -> Problem:
    """The same model with λ held at zero."""
    return replace(problem, priors=problem.priors.revise(None, {"lambda_t": 0.0}))


def simulate(p: Coefficients, x: Regressors, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Goods inflation from (81), (..., region), for parameters that are numbers or arrays of one shape."""
    markups = spatial.draw_errors(weights, p.lambda_t, p.sigma_eps, rng)
    p = Coefficients(*(np.asarray(values)[..., None] for values in p))
    return equations.expected_goods_inflation(p, x) + equations.producer_weight(p) * markups


def shocks(fit: Fit) -> np.ndarray:
    """The posterior mean of each region's idiosyncratic shock ε."""
    return spatial.innovations(fit.regional_markups(), fit.problem.weights, fit.draws.lambda_t).mean((0, 1))


def moran_table(fits: Mapping[str, Fit], rng: np.random.Generator) -> pd.DataFrame:
    """Moran's I with its permutation p-value, in goods inflation and in the shocks that the model leaves."""
    rows = {}
    for name, fit in fits.items():
        inflation, left, weights = fit.problem.goods_inflation, shocks(fit), fit.problem.weights
        rows[name] = {
            "I, goods inflation": spatial.morans_i(inflation, weights),
            "p, goods inflation": spatial.morans_p_value(inflation, weights, rng),
            "I, shocks": spatial.morans_i(left, weights),
            "p, shocks": spatial.morans_p_value(left, weights, rng),
        }
    return pd.DataFrame(rows, dtype=float).T.rename_axis("matrix")


def compare(fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Leave-one-region-out log predictive density (elpd), each region predicted given all the others."""
    terms, largest_k = {}, {}
    for name, fit in fits.items():
        p = fit.draws
        of_markups = spatial.conditional_log_densities(
            fit.regional_markups(), fit.problem.weights, p.lambda_t, p.sigma_eps
        )
        of_inflation = of_markups - np.log(equations.producer_weight(p))[..., None]
        terms[name], pareto_k = diagnostics.leave_one_out(of_inflation)
        largest_k[name] = pareto_k.max()
    by_region = pd.DataFrame(terms)
    gaps = by_region.sub(by_region[by_region.sum().idxmax()], axis="index")
    table = {
        "elpd": by_region.sum(),
        "gap to best": gaps.sum(),
        "s.e. of gap": gaps.std() * np.sqrt(len(gaps)),
        "largest Pareto k": pd.Series(largest_k),
    }
    return pd.DataFrame(table).sort_values("elpd", ascending=False).rename_axis("matrix")


def predictive_check(fit: Fit, rng: np.random.Generator, size: int = 1000) -> tuple[pd.Series, pd.DataFrame]:
    """Four features of goods inflation: in the data, and in `size` data sets simulated from the posterior."""
    problem = fit.problem
    chosen = rng.integers(fit.draws.eta.size, size=size)
    p = Coefficients(*(values.ravel()[chosen] for values in fit.draws))
    inflation = np.vstack([problem.goods_inflation, simulate(p, problem.regressors, problem.weights, rng)])
    deviations = inflation - inflation.mean(axis=1, keepdims=True)
    features = pd.DataFrame(
        {
            "s.d. across regions": deviations.std(axis=1, ddof=1),
            "Moran's I": spatial.morans_i(inflation, problem.weights),
            "lowest less mean": deviations.min(axis=1),
            "highest less mean": deviations.max(axis=1),
        }
    )
    return features.iloc[0], features.iloc[1:]


def explained_share(fit: Fit, draws: Coefficients | None = None) -> float:
    """The share of the regional variance of goods inflation that services prices and costs explain.

    It is taken at the means of the fit's draws, or of `draws`.
    """
    means = Coefficients(*(values.mean() for values in draws or fit.draws))
    observed = fit.problem.goods_inflation
    residuals = observed - equations.expected_goods_inflation(means, fit.problem.regressors)
    return float(1 - residuals.var() / observed.var())
