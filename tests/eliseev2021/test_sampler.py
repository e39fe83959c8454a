"""Independence Metropolis-Hastings, against posteriors in closed form and against NUTS on the PyMC models."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from rumacro.datasets import load_statistics
from rumacro.eliseev2021 import national, regional
from rumacro.eliseev2021.national import pymc_model as national_model
from rumacro.eliseev2021.national.variants import ESTIMATED, paper_variants
from rumacro.eliseev2021.regional.estimation import Problem, compiled_model
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.eliseev2021.regional.weights import spatial_weights
from rumacro.errors import ModelError
from rumacro.numerics import diagnostics, independence, nuts, priors


@settings(max_examples=6)
@given(st.integers(0, 2000), st.integers(0, 2000), st.integers(0, 50))
def test_conjugate_posteriors_and_their_marginal_density(successes, failures, count):
    """A binomial share under beta(2, 2), and a Poisson rate under gamma(4, 2)."""

    def log_likelihood(x):
        share, rate = x.T
        return successes * np.log(share) + failures * np.log1p(-share) + count * np.log(rate) - rate

    chosen = {"share": priors.beta(0.5, 0.05**0.5), "rate": priors.gamma(2, 1)}
    found = independence.sample(log_likelihood, chosen, np.array([0.5, 2.0]), 500, seed=count)
    exact = [stats.beta(2 + successes, 2 + failures), stats.gamma(4 + count, scale=1 / 3)]
    for draws, distribution in zip(found.points.reshape(-1, 2).T, exact, strict=True):
        assert stats.kstest(draws, distribution.cdf).pvalue > 1e-4
    marginal = special.betaln(2 + successes, 2 + failures) - special.betaln(2, 2)
    marginal += special.gammaln(4 + count) - special.gammaln(4) + 4 * np.log(2) - (4 + count) * np.log(3)
    assert abs(found.log_marginal - marginal) < 4 * found.log_marginal_error < 0.05


def test_a_start_without_density_is_refused():
    with pytest.raises(ModelError, match="no density"):
        independence.sample(
            lambda x: np.full(len(x), -np.inf), {"x": priors.normal(0, 1)}, np.zeros(1), 10, 0
        )


def assert_alike(ours, theirs):
    one, other = (diagnostics.summarise(data, list(theirs.posterior)) for data in (ours, theirs))
    for statistic in ("mean", "sd", "q05", "q95"):
        error = np.hypot(one[f"mcse_{statistic}"], other[f"mcse_{statistic}"])
        assert (abs(one[statistic] - other[statistic]) < 4 * error).all()


def test_nuts_finds_the_same_regional_posterior_where_lambda_nears_one():
    regions = observe(load_statistics())
    problem = Problem(regions.goods_inflation, regions.regressors(), spatial_weights()["distance"], Priors())
    trace = nuts.sample(compiled_model(80), problem.data(), draws=1500, tune=500, seed=1)
    assert nuts.divergences(trace) == 0
    assert_alike(regional.estimate(specification="distance"), trace)


def test_nuts_finds_the_same_national_posterior():
    ours = national.estimate()
    data = national_model.model_data(paper_variants()["BL"], ours.attrs["delta_range"])
    start = special.logit(
        (np.array([3.9, 1.2, 0.333, 0.3, 6.7]) - data["low"]) / (data["high"] - data["low"])
    )
    model = nuts.compile_model(national_model.build_model)
    trace = nuts.sample(model, data, draws=1500, tune=700, seed=1, start=lambda rng: rng.normal(start, 1e-3))
    theta = np.moveaxis(trace.posterior["theta"].to_numpy(), -1, 0)
    assert_alike(ours, diagnostics.to_inference_data(dict(zip(ESTIMATED, theta, strict=True))))
