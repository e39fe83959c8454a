"""The regional block in one call."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rumacro.datasets import Statistics, load_statistics
from rumacro.eliseev2021 import sampling
from rumacro.eliseev2021.regional import estimation
from rumacro.eliseev2021.regional.estimation import Problem
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.eliseev2021.regional.weights import MATRICES, spatial_weights
from rumacro.eliseev2021.sampling import DEFAULTS
from rumacro.errors import DataError, ParameterError, unknown_name


def estimate(
    observables: Statistics | Problem | None = None,
    *,
    specification: str | None = None,
    priors: Mapping[str, Sequence[Any]] | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int = DEFAULTS.seed,
    draws: int = DEFAULTS.regional_draws,
) -> Any:
    """The posterior of equation (81), as ArviZ data. With no arguments it is the notebook's Table 3.

    `observables` are the shipped statistics, your own from `load_statistics`, or a whole `Problem`.
    `specification` is the spatial matrix: borders, borders_moscow, districts, districts_moscow (the paper's)
    or distance. `priors` gives a parameter (family, mean, s.d.), cut to the range on which the model is
    defined, and `fixed` holds it at a value. The parameters are eta, gamma_h, theta_n, xi_rb, mu_t, lambda_t
    and sigma_eps.

    Four chains of `draws` are lengthened until they converge, or else there is a `ConvergenceWarning`. The
    groups are posterior, prior, observed_data, log_prior and log_likelihood, and
    `attrs["log_marginal_density"]` is the marginal density.
    """
    checked = replace(DEFAULTS, seed=seed, regional_draws=draws)
    problem = _problem(observables, specification)
    problem = replace(problem, priors=problem.priors.revise(priors, fixed))
    data = sampling.until_converged(lambda n: estimation.estimate(problem, n, checked.seed).trace, draws)
    before = problem.priors.draw(sampling.PRIOR_DRAWS, np.random.default_rng(checked.seed))
    return sampling.add_prior(data, before._asdict())


def _problem(observables: Statistics | Problem | None, matrix: str | None) -> Problem:
    if matrix is not None and matrix not in list(MATRICES):
        raise ParameterError(unknown_name("spatial matrix", str(matrix), MATRICES))
    if isinstance(observables, Problem):
        return observables if matrix is None else replace(observables, weights=spatial_weights()[matrix])
    if not isinstance(observables, Statistics | None):
        raise DataError(
            f"observables is a {type(observables).__name__}, and must come from "
            "rumacro.datasets.load_statistics(folder). Name any other argument, as in priors={...}."
        )
    regions = observe(load_statistics() if observables is None else observables)
    weights = spatial_weights()[matrix or DEFAULTS.spatial_matrix]
    return Problem(regions.goods_inflation, regions.regressors(), weights, Priors())
