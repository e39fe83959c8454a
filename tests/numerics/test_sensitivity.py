"""Reweighting and power scaling against conjugate posteriors, which are known in closed form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rumacro.errors import DataError
from rumacro.numerics import priors, sensitivity
from rumacro.numerics.diagnostics import az, to_inference_data

LEVELS = (np.arange(20_000) + 0.5) / 20_000  # quantiles in place of draws leave no Monte Carlo error


def normal_posterior(prior, observed, error, prior_power=1.0, data_power=1.0):
    precisions = np.array([prior_power / prior.sd**2, data_power / error**2])
    return stats.norm(precisions @ [prior.mean, observed] / precisions.sum(), precisions.sum() ** -0.5)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(1.5, 3), st.floats(0.5, 2))
def test_reweighting_gives_the_gamma_posterior_of_poisson_counts(mean, sd):
    def posterior(prior):  # 30 events in 10 periods
        return stats.gamma((prior.mean / prior.sd) ** 2 + 30, scale=1 / (prior.mean / prior.sd**2 + 10))

    old, new = priors.gamma(2, 1), priors.gamma(mean, sd)
    draws, exact = posterior(old).ppf(LEVELS[5::10]).reshape(4, -1), posterior(new)
    weights = sensitivity.reweight(draws, old, new)
    assert weights.is_reliable
    assert weights.mean(draws) == pytest.approx(exact.mean(), abs=0.03 * exact.std())
    assert weights.quantiles(draws, [0.05, 0.95]) == pytest.approx(exact.ppf([0.05, 0.95]), rel=0.02)


@pytest.mark.parametrize("stretch", [1.2, 1.5, 5])
def test_pareto_k_follows_the_tail_of_a_wider_normal(stretch):
    """With no data the weights have a tail of shape 1 − 1/stretch², which is reached slowly, from below."""
    weights = sensitivity.reweight(stats.norm.ppf(LEVELS), priors.normal(0, 1), priors.normal(0, stretch))
    assert weights.pareto_k == pytest.approx(1 - stretch**-2, abs=0.13)
    assert weights.is_reliable == (stretch < 5)


def test_equal_weights_are_reliable_and_a_prior_that_misses_every_draw_is_not():
    flat = priors.uniform(0.5, 12**-0.5)
    half = sensitivity.reweight(LEVELS, flat, priors.uniform(0.25, 48**-0.5))
    assert half.is_reliable
    assert (half.mean(LEVELS), half.effective_share) == pytest.approx((0.25, 0.5))
    assert not sensitivity.reweight(LEVELS, flat, priors.uniform(3, 0.1)).is_reliable


def exact_sensitivity(prior, observed, error, power):
    """Kallioinen et al.'s derivative of the cumulative Jensen-Shannon distance, from the exact posteriors."""
    base = normal_posterior(prior, observed, error)
    x = np.linspace(*base.ppf(LEVELS[[0, -1]]), 5001)
    distances = []
    for alpha in (1 / 1.01, 1.01):
        scaled = normal_posterior(prior, observed, error, **{power: alpha})
        sides = [(base.cdf(x), scaled.cdf(x)), (base.sf(x), scaled.sf(x))]
        squares = [
            (p * np.log2(2 * p / (p + q)) + q * np.log2(2 * q / (p + q))).sum() / (p + q).sum()
            for p, q in sides
        ]
        distances.append(max(squares) ** 0.5)
    return np.mean(distances) / np.log2(1.01)


@pytest.mark.parametrize(
    ("observed", "error", "diagnosis"),
    [(0, 0.1, sensitivity.DATA_DECIDE), (0, 10, sensitivity.PRIOR_DECIDES), (4, 1, sensitivity.BOTH)],
)
def test_power_scaling_gives_that_of_the_exact_normal_posterior(observed, error, diagnosis):
    prior = priors.normal(0, 1)
    x = normal_posterior(prior, observed, error).ppf(LEVELS).reshape(4, -1)
    flat = np.random.default_rng(0).uniform(size=x.shape)
    data = az.from_dict(
        posterior={"x": x, "flat": flat},
        log_likelihood={"y": stats.norm.logpdf(observed, x, error)},
    )
    data.add_groups(log_prior={"x": prior.log_density(x), "flat": 0 * flat})
    table = sensitivity.power_scaling(data, {"twice x": 2 * x})
    for column, power in {
        "own prior": "prior_power",
        "prior": "prior_power",
        "likelihood": "data_power",
    }.items():
        assert table.at["x", column] == pytest.approx(
            exact_sensitivity(prior, observed, error, power), rel=0.05, abs=1e-3
        )
    assert list(table["diagnosis"]) == [diagnosis, sensitivity.NEITHER, diagnosis]
    assert table.at["flat", "own prior"] < 1e-3


def test_draws_without_their_densities_are_refused():
    with pytest.raises(DataError, match="log_prior"):
        sensitivity.power_scaling(to_inference_data({"x": LEVELS.reshape(4, -1)}))
