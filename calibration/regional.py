"""Calibration of the regional sampler, on the real regressors and the paper's main spatial matrix."""

import os

import numpy as np
import pandas as pd
from tqdm import tqdm

from calibration.ranks import rank
from rumacro.datasets import load_statistics
from rumacro.eliseev2021.regional import checks, equations
from rumacro.eliseev2021.regional.equations import Coefficients
from rumacro.eliseev2021.regional.estimation import Problem, estimate
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.eliseev2021.regional.weights import spatial_weights
from rumacro.numerics import spatial
from rumacro.numerics.parallel import QUIET_VARIABLE

REPLICATIONS = 300
# At the default scale of 1 nearly every simulated data set would be noise, and a sampler that ignored the
# regressors would pass. This scale makes the shocks about as large as the real ones.
PRIORS = Priors(sigma_scale=0.05)


def run(replications: int, seed: int) -> pd.DataFrame:
    """Ranks of the seven parameters, and of the sum of squared standardised shocks.

    The last depends on the data, so it fails a sampler that returns the prior (Modrák et al., 2025).
    """
    regressors, weights = observe(load_statistics()).regressors(), spatial_weights()["districts_moscow"]
    streams = np.random.default_rng(seed).spawn(replications)
    rows = []
    for rng in tqdm(streams, "regional", leave=False, disable=bool(os.environ.get(QUIET_VARIABLE))):
        truth = PRIORS.draw(None, rng)
        problem = Problem(checks.simulate(truth, regressors, weights, rng), regressors, weights, PRIORS)
        draws = estimate(problem, draws=100, tune=250, seed=int(rng.integers(2**32))).draws
        row = {name: rank(*pair) for name, *pair in zip(equations.NAMES, truth, draws, strict=True)}
        rows.append(row | {"misfit": rank(float(_misfit(truth, problem)), _misfit(draws, problem))})
    return pd.DataFrame(rows)


def _misfit(p: Coefficients, problem: Problem) -> np.ndarray:
    by_region = Coefficients(*(np.asarray(values)[..., None] for values in p))
    markups = equations.regional_markup(by_region, problem.regressors, problem.goods_inflation)
    shocks = spatial.innovations(markups, problem.weights, p.lambda_t)
    return ((shocks / by_region.sigma_eps) ** 2).sum(axis=-1)
