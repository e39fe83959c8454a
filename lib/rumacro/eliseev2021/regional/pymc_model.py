"""Equation (81) as a PyMC model, for NUTS: a second implementation, against which the tests check ours.

It takes the families of Table 2's priors, with nothing revised or fixed. Observations, spatial matrix and
priors are all data of one model, so it is compiled once a process. μ_T is integrated out, since it makes a
funnel as λ nears 1.
"""

from functools import cache
from typing import Any

import numpy as np
import pymc as pm

from rumacro.eliseev2021.regional import equations
from rumacro.eliseev2021.regional.equations import Coefficients, Regressors
from rumacro.eliseev2021.regional.estimation import Problem
from rumacro.eliseev2021.regional.priors import MARKUP_BOUND, Priors
from rumacro.numerics import nuts


def build_model(problem: Problem) -> pm.Model:
    """The priors of Table 2 and the likelihood of (81), integrated over μ_T."""
    n = len(problem.weights)
    with pm.Model(check_bounds=False) as model:
        regional, national = (_rows(name, values) for name, values in problem.data().items())
        *vectors, eigenvalues = regional
        *costs, eta_a, eta_b, gamma_a, gamma_b, theta_shape, theta_rate, lambda_bound, sigma_scale = national
        p = Coefficients(
            eta=pm.Beta("eta", eta_a, eta_b),
            gamma_h=pm.Beta("gamma_h", gamma_a, gamma_b),
            theta_n=pm.Gamma("theta_n", theta_shape, theta_rate),
            xi_rb=pm.Uniform("xi_rb", 0, 1),
            mu_t=0,
            lambda_t=pm.Uniform("lambda_t", -lambda_bound, lambda_bound),
            sigma_eps=pm.HalfCauchy("sigma_eps", sigma_scale),
        )
        # (81) is linear in the data, so Wφ is the markup computed from the neighbours' averages.
        markup, neighbours_markup = (
            equations.regional_markup(p, Regressors(services, cost, *costs), goods)
            for goods, services, cost in (vectors[:3], vectors[3:])
        )
        shocks = markup - p.lambda_t * neighbours_markup  # (74)
        total, squares = shocks.sum(), (shocks**2).sum()
        # The density at the best μ_T, which centres the shocks, ...
        variance = p.sigma_eps**2
        density = -(n * np.log(2 * np.pi * variance) + (squares - total**2 / n) / variance) / 2
        # ... the Jacobian |I − λW| / weight^n from goods inflation to shocks, ...
        jacobian = np.log(1 - p.lambda_t * eigenvalues).sum() - n * np.log(equations.producer_weight(p))
        # ... and the integral of the bell curve in μ_T over its uniform prior.
        pm.Potential("likelihood", density + jacobian + _log_prior_average(*_intercept(p, total / n, n)))
    return model


def _rows(name: str, values: np.ndarray) -> list[Any]:
    data = pm.Data(name, values)
    return [data[row] for row in range(len(values))]


def _intercept(p: Coefficients, mean_shock: Any, n: int) -> tuple[Any, Any]:
    """Centre and s.d. of the likelihood in μ_T, from the mean shock at μ_T = 0; (I − λW)1 = (1 − λ)1."""
    return mean_shock / (1 - p.lambda_t), p.sigma_eps / ((1 - p.lambda_t) * np.sqrt(n))


def _log_prior_average(centre: Any, sd: Any) -> Any:
    """The log of the mean of exp(−(μ_T − centre)² / 2sd²) under μ_T's uniform prior."""
    near, far = ((abs(centre) + side * MARKUP_BOUND) / (sd * np.sqrt(2)) for side in (-1, 1))
    # erfc underflows far in the tail, where a chain may start. Past 20 (a density of e⁻⁴⁰⁰) we follow its
    # leading term, exp(−x²).
    excess = pm.math.maximum(near - 20, 0)
    mass = pm.math.erfc(near - excess) - pm.math.erfc(far - excess)
    return np.log(sd * np.sqrt(np.pi / 2) * mass / (2 * MARKUP_BOUND)) - excess * (2 * near - excess)


@cache
def compiled_model(regions: int) -> Any:
    """The model, built on placeholders so that no fit's starting points depend on an earlier fit."""
    nothing, everyone = np.zeros(regions), np.full((regions, regions), 1 / regions)
    placeholder = Problem(nothing, Regressors(nothing, nothing, 0, 0, 0), everyone, Priors())
    return nuts.compile_model(lambda: build_model(placeholder))
