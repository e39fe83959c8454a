"""The likelihood, the mode search and both samplers, against plain reference computations."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from rumacro.eliseev2021.national import importance, likelihood, results
from rumacro.eliseev2021.national.model import multipliers
from rumacro.eliseev2021.national.modes import find_modes, select, vanishing_export_shock
from rumacro.eliseev2021.national.variants import ESTIMATED, paper_variants
from rumacro.eliseev2021.settings import Settings
from rumacro.errors import ModelError
from rumacro.numerics.parallel import JOBS_VARIABLE

VARIANTS = paper_variants()
BASELINE = VARIANTS["BL"]
thetas = st.tuples(*(st.floats(*ends) for ends in [(1, 8), (0.1, 6), (0.1, 0.9), (0.1, 2), (0.1, 10)]))


@pytest.fixture(scope="module")
def mode():
    return select(find_modes(BASELINE))


def observation_equation(variant, theta):
    """Footnote 32 taken literally: the loadings of the observed series on the shocks, and the sample."""
    m = multipliers(variant.parameters(theta))
    shocks = [name for name in m if name in variant.observed or name in variant.latent]
    for name in m.columns:
        m.loc[name] = m.columns == name
    m["ep"] = (m.index == "p").astype(float)
    series = ["p", "s", "w_h", "w_n", "z_h", "z_n", "x", "y", "tb", "p_o", "omega_o", "y_star"]
    series, shocks = (series, [*shocks, "ep"]) if variant.market_capture else ([*series, "p_t"], shocks)
    growth = np.array([variant.data[name] for name in series])
    if variant.interpolated:
        points = np.array([np.interp(np.arange(1, 29), [0, 12, 28], [0, a, a + b]) for a, b in growth])
        return m.loc[series, shocks], points
    return m.loc[series, shocks], growth


def reference_log_likelihood(variant, theta):
    """The multivariate normal density at the best standard deviations."""
    loadings, points = observation_equation(variant, theta)
    sd = np.sqrt((np.linalg.solve(loadings, points) ** 2).mean(axis=1))
    root = loadings.to_numpy() * sd
    triangle = np.linalg.qr(root.T, mode="r").T
    covariance = stats.Covariance.from_cholesky(triangle * np.sign(np.diag(triangle)))
    return stats.multivariate_normal(cov=covariance).logpdf(points.T).sum()


@pytest.mark.parametrize(
    "variant",
    [BASELINE, VARIANTS["ALT5"].with_growth(p_t=(-0.004, 0.003)), replace(BASELINE, interpolated=False)],
    ids=["BL", "ALT5", "two observations"],
)
@settings(max_examples=8, deadline=None)
@given(thetas, thetas)
def test_the_likelihood_is_the_multivariate_normal_density(variant, one, other):
    terms = likelihood.polynomials(variant, integrated=False)
    ours = np.diff(likelihood.log_likelihood(np.log([one, other]), terms))[0]
    expected = reference_log_likelihood(variant, other) - reference_log_likelihood(variant, one)
    assert ours == pytest.approx(expected, abs=1e-6)


def test_integrating_a_standard_deviation_out_agrees_with_quadrature():
    theta = np.array([[3.9, 1.2, 0.333, 0.3, 6.7], [3.0, 2.0, 0.33, 0.7, 4.0]])
    sd = np.geomspace(1e-4, 10, 4001)[:, None]
    gain = 0
    for squares in likelihood.sums_of_squares(BASELINE, theta).values():
        density = -28 * np.log(sd) - squares / (2 * sd**2)
        gain += np.log(np.trapezoid(np.exp(density + 14 * np.log(squares / 28) + 14), sd, axis=0))
    integrated, maximised = (
        likelihood.log_likelihood(np.log(theta), likelihood.polynomials(BASELINE, integrated=flag))
        for flag in (True, False)
    )
    assert np.diff(integrated - maximised) == pytest.approx(np.diff(gain), abs=1e-5)


@settings(max_examples=10, deadline=None)
@given(thetas, st.sampled_from(list(VARIANTS.values())))
def test_contributions_add_up_to_the_observed_series(theta, variant):
    rows = results.contribution_rows(variant, np.array(theta))
    for name in ("p", "w_n", "y", "x"):
        assert rows["all"][name] == pytest.approx(rows["observed"][name], abs=1e-10)


def test_the_baseline_mode_maximises_the_reference_posterior(mode):
    def log_posterior(theta):
        gammas = [
            stats.gamma.logpdf(theta[ESTIMATED.index(name)], (mean / sd) ** 2, scale=sd**2 / mean)
            for name, (mean, sd) in BASELINE.priors.items()
        ]
        return reference_log_likelihood(BASELINE, theta) + sum(gammas)

    errors = np.array([mode.estimates()[name][1] for name in ESTIMATED])
    slopes = optimize.approx_fprime(np.zeros(5), lambda z: log_posterior(mode.theta + z * errors), 1e-4)
    assert np.abs(slopes).max() < 1e-3


def test_the_sign_tests_pass_over_a_higher_mode(mode):
    higher, chosen = find_modes(BASELINE)
    assert chosen.theta == pytest.approx(mode.theta)
    assert higher.log_posterior > chosen.log_posterior + 30
    assert multipliers(BASELINE.parameters(higher.theta)).at["q", "z_h"] > 0
    assert higher.theta[0] < higher.basin[1] == chosen.basin[0] < chosen.theta[0]


def test_a_lower_mode_beside_a_higher_one_is_not_lost():
    assert len(find_modes(VARIANTS["ALT5"])) == 2


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(1.5, 3.5))
@example(2.0)
@example(2.2)
def test_neither_mode_is_lost_to_a_search_that_stalls(prior_mean):
    assert len(find_modes(replace(BASELINE, priors=BASELINE.priors | {"delta": (prior_mean, 1.25)}))) == 2


def test_the_export_shock_can_vanish(mode):
    theta = vanishing_export_shock(mode)
    assert 0 < theta[ESTIMATED.index("psi")] < 1
    assert np.abs(likelihood.recover_shocks(BASELINE, theta)["omega"]).max() < 1e-12


def test_simulated_shocks_are_recovered():
    truth = np.array([3.0, 1.5, 0.4, 0.6, 2.5])
    m = multipliers(BASELINE.parameters(truth))
    latent = dict(zip(BASELINE.latent, np.random.default_rng(0).normal(0, 0.05, (4, 2)), strict=True))
    shocks = {name: values for name, values in (BASELINE.observed | latent).items() if name in m}
    v = dict(zip(m.index, m[list(shocks)].to_numpy() @ np.array(list(shocks.values())), strict=True))
    cpi = v["p"] + latent["ep"] + BASELINE.growth["m"]
    simulated = BASELINE.with_growth(p=cpi, w_n=v["w_n"] + cpi, w_h=v["w_h"] + cpi, x=v["x"], y=v["y"])
    found = likelihood.recover_shocks(simulated, truth)
    for name, values in latent.items():
        assert found[name] == pytest.approx(values)


def test_data_that_need_a_negative_psi_get_a_clear_error():
    with pytest.raises(ModelError, match="no mode with delta in"):
        find_modes(BASELINE.with_growth(z_h=(0.3, 0.3), z_n=(0.3, 0.3)))


@pytest.mark.parametrize("change", [{"gamma_o": 0.5}, {"anchor_2012_2014": 0.1}])
def test_every_variant_has_a_mode_under_other_settings(change):
    for variant in paper_variants(Settings(**change)).values():
        found = select(find_modes(variant))
        assert np.isfinite(list(found.estimates().values())).all()


def weighted_moments(variant, theta, log_weights):
    """Posterior means and standard deviations by plain importance sampling."""
    terms = likelihood.polynomials(variant, integrated=True)
    log_weights = log_weights + likelihood.log_likelihood(np.log(theta), terms)
    weights = np.exp(log_weights - log_weights.max())
    mean = np.average(theta, axis=0, weights=weights)
    return mean, np.sqrt(np.average((theta - mean) ** 2, axis=0, weights=weights))


def test_two_observations_agree_with_weighted_prior_draws(mode):
    prior = results.stack(importance.sample_prior(BASELINE, 200_000, seed=5))
    mean, sd = weighted_moments(replace(BASELINE, interpolated=False), prior[prior[:, 0] > 1], 0.0)
    draws, effective = importance.sample_two_observations(mode, 8000, seed=6)
    assert effective > 4000
    assert (np.abs(results.stack(draws).mean(axis=0) - mean) < 0.1 * sd).all()


def test_the_chains_agree_with_importance_sampling_whatever_the_workers(mode, monkeypatch):
    from rumacro.eliseev2021.national.posterior import sample_posterior

    runs = []
    for workers in ("1", "3"):
        monkeypatch.setenv(JOBS_VARIABLE, workers)
        runs.append(sample_posterior(mode, draws=1000, seed=1))
    for name, draws in runs[0].draws.items():
        np.testing.assert_array_equal(draws, runs[1].draws[name])

    proposal = stats.multivariate_t(mode.log_theta, 1.5 * np.linalg.inv(mode.curvature), df=5, seed=2)
    log_theta = proposal.rvs(50_000)
    log_theta = log_theta[log_theta[:, 0] > np.log(mode.basin[0])]
    log_weights = log_theta.sum(axis=1) - proposal.logpdf(log_theta)
    for name, (centre, spread) in BASELINE.priors.items():
        values = np.exp(log_theta[:, ESTIMATED.index(name)])
        log_weights += stats.gamma.logpdf(values, (centre / spread) ** 2, scale=spread**2 / centre)
    mean, sd = weighted_moments(BASELINE, np.exp(log_theta), log_weights)
    theta = results.stack(runs[0].draws).reshape(-1, len(ESTIMATED))
    assert (np.abs(theta.mean(axis=0) - mean) < 0.08 * sd).all()
    assert theta.std(axis=0) == pytest.approx(sd, rel=0.08)

    # An observed shock's variance has an inverse gamma posterior that no elasticity affects.
    squares = likelihood.sums_of_squares(BASELINE, mode.theta)["z_h"]
    exact = stats.invgamma(27 / 2, scale=squares / 2)
    assert stats.kstest(runs[0].draws["sd(z_h)"].ravel() ** 2, exact.cdf).pvalue > 0.001
