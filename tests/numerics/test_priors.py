import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from rumacro.errors import ParameterError
from rumacro.numerics.priors import JointPrior, beta, inverse_gamma, normal

PRIORS = {"a": normal(1, 2), "b": normal(2, 0.75, low=0), "c": beta(0.85, 0.1), "d": inverse_gamma(0.05)}


@pytest.mark.parametrize("prior", [normal(1, 2), beta(0.85, 0.1), inverse_gamma(0.05), inverse_gamma(0.2, 6)])
def test_density_has_the_stated_moments_and_quantiles(prior):
    def integral(function, high=prior.high):
        return integrate.quad(lambda x: function(x) * prior.density([x])[0], prior.low, high)[0]

    assert integral(lambda x: 1) == pytest.approx(1)
    assert integral(lambda x: x) == pytest.approx(prior.mean)
    assert integral(lambda x: 1, prior.quantile(0.3)) == pytest.approx(0.3)
    if np.isfinite(prior.sd):
        assert integral(lambda x: (x - prior.mean) ** 2) == pytest.approx(prior.sd**2, rel=1e-5)


def test_a_cut_normal_keeps_its_height_and_draws_above_the_cut():
    prior = normal(1, 2, low=0)
    np.testing.assert_allclose(prior.density([-0.1, 0.5]), [0, stats.norm(1, 2).pdf(0.5)])
    assert prior.quantile(0.3) == pytest.approx(stats.truncnorm(-0.5, np.inf, 1, 2).ppf(0.3))


@given(st.lists(st.floats(-4, 4), min_size=4, max_size=4))
def test_the_map_inverts_and_has_the_stated_jacobian(values):
    prior, z = JointPrior(PRIORS), np.array(values)
    x, _, log_jacobian = prior.constrain(z)
    slopes = (prior.constrain(z + 1e-5)[0] - prior.constrain(z - 1e-5)[0]) / 2e-5
    np.testing.assert_allclose(prior.unconstrain(x), z, atol=1e-9)
    assert log_jacobian == pytest.approx(np.log(slopes).sum(), abs=1e-6)


@pytest.mark.parametrize("make", [lambda: beta(0.5, 0.6), lambda: normal(0, 0), lambda: inverse_gamma(-1)])
def test_impossible_priors_are_refused(make):
    with pytest.raises(ParameterError):
        make()
