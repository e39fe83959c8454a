import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from rumacro.errors import ParameterError
from rumacro.numerics.priors import (
    JointPrior,
    beta,
    from_moments,
    gamma,
    inverse_gamma,
    normal,
    revised,
    uniform,
)

PRIORS = {"a": normal(1, 2), "b": normal(2, 0.75, low=0), "c": beta(0.85, 0.1), "d": inverse_gamma(0.05)}
PRIORS |= {
    "e": gamma(0.6, 0.1),
    "f": uniform(2, 1),
    "g": normal(0, 1).cut(high=2),
    "h": gamma(0.5, 0.2).cut(0.1, 1),
}
PRIORS |= {"i": beta(0.5, 0.2).cut(0.2, 0.9), "j": inverse_gamma(0.2, 6).cut(0.05)}
UNCUT = [
    normal(1, 2),
    beta(0.85, 0.1),
    inverse_gamma(0.05),
    inverse_gamma(0.2, 6),
    gamma(0.6, 0.4),
    uniform(2, 1),
]


@pytest.mark.parametrize("prior", [*UNCUT, inverse_gamma(0.3, sd=0.1)])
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


@given(st.lists(st.floats(-4, 4), min_size=len(PRIORS), max_size=len(PRIORS)))
def test_the_map_inverts_and_has_the_stated_jacobian(values):
    prior, z = JointPrior(PRIORS), np.array(values)
    x, log_prior, log_jacobian = prior.constrain(z)
    slopes = (prior.constrain(z + 1e-5)[0] - prior.constrain(z - 1e-5)[0]) / 2e-5
    np.testing.assert_allclose(prior.unconstrain(x), z, atol=1e-9)
    assert log_jacobian == pytest.approx(np.log(slopes).sum(), abs=1e-6)
    assert log_prior == pytest.approx(prior.log_density(x))
    rises = [
        np.subtract(prior.constrain(z + h)[1:], prior.constrain(z - h)[1:]) for h in 1e-5 * np.eye(len(z))
    ]
    np.testing.assert_allclose(prior.slopes(z), [slopes, *np.transpose(rises) / 2e-5], rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("make", [lambda: beta(0.5, 0.6), lambda: normal(0, 0), lambda: inverse_gamma(-1)])
def test_impossible_priors_are_refused(make):
    with pytest.raises(ParameterError):
        make()


@given(st.floats(0.01, 10), st.floats(0.01, 100))
def test_an_inverse_gamma_has_the_mean_and_sd_it_was_asked_for(mean, ratio):
    s, degrees = from_moments("inv_gamma_pdf", mean, ratio * mean).shape
    variance = stats.invgamma(degrees / 2, scale=s / 2)
    root_mean = np.sqrt(s / 2) * np.exp(special.gammaln((degrees - 1) / 2) - special.gammaln(degrees / 2))
    assert (root_mean, variance.mean()) == pytest.approx((mean, mean**2 * (1 + ratio**2)))


@pytest.mark.parametrize("name", PRIORS)
def test_quantiles_are_those_of_the_density_as_cut(name):
    prior = PRIORS[name]
    below, whole = (
        integrate.quad(prior.density, prior.low, top)[0] for top in (prior.quantile(0.3), prior.high)
    )
    assert below / whole == pytest.approx(0.3)


def test_revised_priors_keep_their_order_and_their_bounds():
    choices = {"d": ["Inverse_Gamma", 0.1, "inf"], "c": ("normal", 0.5, 0.2), "b": ("normal", 2, 0.75)}
    new = revised(PRIORS, choices, {"a": 0})
    assert list(new) == list(PRIORS)[1:]
    assert (new["b"], new["c"].support, new["d"]) == (PRIORS["b"], (0, 1), inverse_gamma(0.1))
    assert revised(PRIORS, choices, None, {"c": (-1, 1)})["c"].support == (-1, 1)
    assert revised(PRIORS, None, None) == PRIORS


@pytest.mark.parametrize(
    ("priors", "fixed", "message"),
    [
        ({"cc": ("beta", 0.5, 0.1)}, None, "Unknown parameter 'cc'. Did you mean 'c'"),
        (None, {"aa": 0}, "fixed: Unknown parameter 'aa'"),
        ({"c": ("betta", 0.5, 0.1)}, None, "Did you mean 'beta'"),
        ({"c": ("beta", 0.5, 0.6)}, None, "prior of c.*sd < 0.5"),
        ({"c": ("beta", 0.5, 1e-200)}, None, "prior of c"),
        ({"c": ("normal", 2, 0.1)}, None, r"must lie in \(0, 1\)"),
        ({"a": ("normal", 0, np.inf)}, None, "finite sd"),
        ({"e": ("gamma", np.nan, 1)}, None, "finite mean"),
        ({"c": (0.5, 0.1)}, None, r"\(family, mean, s.d.\)"),
        ({"c": ("beta", 0.5, 0.1)}, {"c": 0.5}, "both fixed and given a prior"),
        (None, {"c": np.nan}, "finite number"),
        (None, ["c"], "must be a dict"),
        (None, dict.fromkeys(PRIORS, 0.5), "nothing to estimate"),
    ],
)
def test_a_wrong_revision_is_refused_by_name(priors, fixed, message):
    with pytest.raises(ParameterError, match=message):
        revised(PRIORS, priors, fixed)
