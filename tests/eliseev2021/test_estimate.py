"""The two `estimate` calls, and the sliders that stand in for them."""

import ast
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from rumacro import eliseev2021
from rumacro.datasets import load_statistics
from rumacro.eliseev2021 import national, regional, sampling
from rumacro.eliseev2021.national.posterior import Posterior
from rumacro.eliseev2021.national.results import pass_through_draws
from rumacro.eliseev2021.national.variants import ESTIMATED, paper_variants
from rumacro.eliseev2021.regional.equations import NAMES, Coefficients, direct_pass_through
from rumacro.eliseev2021.regional.estimation import Fit, Problem
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.eliseev2021.regional.weights import spatial_weights
from rumacro.eliseev2021.settings import Settings
from rumacro.eliseev2021.sliders import national_slider, regional_slider
from rumacro.errors import ConvergenceWarning, DataError, ParameterError
from rumacro.numerics import diagnostics, priors
from rumacro.numerics.sensitivity import PRIOR_DECIDES, power_scaling, reweight
from rumacro.report.folder import read_table
from tests.eliseev2021.test_national_estimation import observation_equation
from tests.eliseev2021.test_regional_estimation import distribution_of_inflation
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BASELINE = paper_variants()["BL"]
GAMMA_T = Settings().gamma_t
POINT = Coefficients(eta=0.3, gamma_h=0.58, theta_n=4.7, xi_rb=0.2, mu_t=-0.13, lambda_t=0.5, sigma_eps=0.04)


@pytest.fixture(scope="module")
def posteriors():
    return {"national": national.estimate(), "regional": regional.estimate()}


@pytest.fixture(scope="module")
def problem():
    regions, weights = observe(load_statistics()), spatial_weights()["districts_moscow"]
    return Problem(regions.goods_inflation, regions.regressors(), weights, Priors())


@pytest.mark.parametrize(
    ("block", "table", "names"), [("national", "G3", ESTIMATED), ("regional", "3", NAMES)]
)
def test_no_arguments_give_the_notebooks_estimates(posteriors, block, table, names):
    data = posteriors[block]
    assert {"posterior", "prior", "observed_data"} <= set(data.groups())
    assert set(data.prior) == set(names)
    summary = diagnostics.summarise(data, names)
    assert summary["r_hat"].max() <= 1.01 and summary["ess_bulk"].min() >= 4000
    card = read_table(ROOT / "results" / "eliseev2021" / "scorecard.csv").set_index(["exhibit", "item"])
    for name, row in summary.iterrows():
        ours, mcse = card.loc[(f"table_{table}", f"{name} mean"), ["ours", "mcse"]].astype(float)
        assert abs(row["mean"] - ours) < 4 * np.hypot(mcse, row["mcse_mean"])


def test_a_call_writes_no_file_and_needs_no_pymc(tmp_path):
    code = (
        "import sys; from rumacro import eliseev2021 as paper; assert 'arviz' not in sys.modules;"
        "paper.national.estimate(draws=300); paper.regional.estimate(draws=300);"
        "assert 'pymc' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("block", "arguments", "message"),
    [
        ("national", {"priors": {"kapa": ("gamma", 1, 1)}}, "kapa.*kappa"),
        ("national", {"priors": {"psi": ("beta", 0.5, 0.6)}}, "prior of psi.*impossible"),
        ("national", {"priors": {"psi": ("gamma", 2, 1)}}, r"must lie in \(0, 1\)"),
        ("national", {"priors": {"psi": ("beta", 0.5, 0.1)}, "fixed": {"psi": 0.3}}, "both fixed and given"),
        ("national", {"priors": {"sd(n)": ("gamma", 1, 1)}}, "must be inverse gamma"),
        ("national", {"fixed": {"sd(n)": 0}}, "must be above 0"),
        ("national", {"fixed": {"psi": 2}}, "psi"),
        ("national", {"fixed": dict.fromkeys(ESTIMATED, 0.9)}, "Every elasticity is fixed"),
        ("national", {"specification": "ALT6"}, "specification.*ALT6"),
        ("national", {"specification": "ALT5", "fixed": {"psi": 0.3}}, "psi"),
        ("national", {"seed": -1}, "seed"),
        ("regional", {"fixed": {"lamda_t": 0}}, "lamda_t.*lambda_t"),
        ("regional", {"priors": {"eta": ("betta", 0.3, 0.1)}}, "betta.*beta"),
        ("regional", {"priors": {"theta_n": ("gamma", 0.5, 1)}}, "prior of theta_n.*impossible"),
        ("regional", {"priors": {"eta": ("beta", 0.3, 0.1)}, "fixed": {"eta": 0.3}}, "both fixed and given"),
        ("regional", {"fixed": {"lambda_t": 1}}, "between -1 and 1"),
        ("regional", {"fixed": POINT._asdict()}, "nothing to estimate"),
        ("regional", {"specification": "border"}, "border.*borders"),
        ("regional", {"draws": 5}, "draws"),
    ],
)
def test_bad_arguments_are_named(block, arguments, message):
    with pytest.raises(ParameterError, match=message):
        getattr(eliseev2021, block).estimate(**arguments)


def test_priors_in_the_place_of_data_are_refused():
    with pytest.raises(DataError, match="priors="):
        regional.estimate({"eta": ("beta", 0.3, 0.1)})


def test_the_notebooks_parameters_reach_the_right_block_and_spare_a_variants_own_prior():
    chosen = Settings(priors={"kappa": ["gamma", 1, 0.5], "eta": ["beta", 0.3, 0.1]}, fixed={"lambda_t": 0})
    revised = {name: list(variant.revised) for name, variant in paper_variants(chosen).items()}
    assert revised == {name: [] if name in ("ALT1", "ALT2") else ["kappa"] for name in paper_variants()}
    with pytest.raises(ParameterError, match=r"kapa.*kappa"):
        Settings(fixed={"kapa": 1})


def test_chains_that_do_not_mix_are_lengthened_and_then_warned_of():
    lengths = []

    def stuck(draws):
        lengths.append(draws)
        noise = np.random.default_rng(0).normal(size=(4, draws))
        return diagnostics.to_inference_data({"x": noise + np.arange(4)[:, None]})

    with pytest.warns(ConvergenceWarning, match="x has an R-hat"):
        sampling.until_converged(stuck, 100)
    assert lengths == [100, 200, 400, 800]


def test_a_prior_that_leads_to_the_other_peak_is_warned_of_and_the_advice_works():
    loose = {"sigma": ("uniform", 10, 5.7)}
    with pytest.warns(UserWarning, match=r"around delta = 1\.35.*another peak, at 3\.89"):
        assert national.estimate(priors=loose, draws=300).posterior["delta"].max() < 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        held = national.estimate(priors=loose | {"delta": ("uniform", 3.9, 0.5)}, draws=300)
    assert float(held.posterior["delta"].mean()) == pytest.approx(3.8, abs=0.2)


def assert_agrees_with_quadrature(data, name, grid, log_posterior):
    """`grid` is evenly spaced, and `log_posterior` is the likelihood times the prior, both normalised."""
    total = special.logsumexp(log_posterior)
    error = data.attrs["log_marginal_density_mcse"]
    assert abs(data.attrs["log_marginal_density"] - total - np.log(grid[1] - grid[0])) < 4 * error + 1e-3
    draws = data.posterior[name].to_numpy()
    assert abs(draws.mean() - np.exp(log_posterior - total) @ grid) < 4 * diagnostics.mean_error(draws)


def regional_log_likelihood(p, problem):
    mean, covariance, _ = distribution_of_inflation(p, problem)
    root = stats.Covariance.from_cholesky(np.linalg.cholesky(covariance))
    return stats.multivariate_normal(mean, root).logpdf(problem.goods_inflation)


@pytest.mark.parametrize(
    ("name", "prior", "exact", "span"),
    [
        ("mu_t", None, stats.uniform(-0.5, 1), (-0.2, -0.05)),
        ("mu_t", ("normal", -0.1, 0.02), stats.norm(-0.1, 0.02), (-0.2, -0.05)),
        ("mu_t", ("gamma", 0.02, 0.01), stats.gamma(4, scale=0.005), (0, 0.012)),
        ("sigma_eps", None, stats.halfcauchy(), (0.02, 0.07)),
        ("lambda_t", ("beta", 0.5, 0.05**0.5), stats.beta(2, 2), (0, 1)),
    ],
)
def test_regional_posterior_and_marginal_density_agree_with_quadrature(problem, name, prior, exact, span):
    fixed = {other: value for other, value in POINT._asdict().items() if other != name}
    data = regional.estimate(problem, priors={name: prior} if prior else None, fixed=fixed, draws=500)
    assert list(data.posterior) == [name]
    grid = span[0] + np.ptp(span) * (np.arange(150) + 0.5) / 150
    fit = [regional_log_likelihood(POINT._replace(**{name: x}), problem) for x in grid]
    assert_agrees_with_quadrature(data, name, grid, fit + exact.logpdf(grid))


def test_national_posterior_and_marginal_density_agree_with_quadrature():
    """Over κ and every shock's s.d., of which an observed and a latent one are fixed, and two have priors."""
    theta = dict(zip(ESTIMATED, (3.9, 1.2, 0.333, 0.3, np.nan), strict=True))
    held = {"sd(z_h)": 0.1, "sd(omega)": 0.2}
    proper = dict.fromkeys(["sd(n)", "sd(s)"], ("inverse gamma", 0.1, "inf"))
    fixed = {name: value for name, value in theta.items() if name != "kappa"} | held
    data = national.estimate(priors=proper | {"kappa": ("normal", 4, 0.5)}, fixed=fixed, draws=500)

    grid, sd, heights = np.linspace(1.5, 7.5, 40), np.geomspace(1e-5, 10, 2000), []
    # With two degrees of freedom the variance is inverse gamma of shape 1, and E(sd) = sqrt(pi * scale).
    with_prior = stats.invgamma(1, scale=0.1**2 / np.pi).logpdf(sd**2) + np.log(2 * sd)
    for kappa in grid:
        loadings, points = observation_equation(BASELINE, np.array([*(theta | {"kappa": kappa}).values()]))
        height = stats.norm.logpdf(kappa, 4, 0.5) - 28 * np.linalg.slogdet(loadings)[1]
        for shock, values in zip(loadings, np.linalg.solve(loadings, points), strict=True):
            if (name := f"sd({shock})") in held:
                height += stats.norm.logpdf(values, 0, held[name]).sum()
                continue
            density = -14 * np.log(2 * np.pi * sd**2) - values @ values / (2 * sd**2)
            height += special.logsumexp(density + with_prior * (name in proper), b=np.gradient(sd))
        heights.append(height)
    assert_agrees_with_quadrature(data, "kappa", grid, np.array(heights))


@settings(max_examples=5)
@given(st.integers(0, 3), st.integers(0, 1999))
def test_the_stored_log_likelihoods_are_multivariate_normal_densities(posteriors, problem, chain, draw):
    nation, regions = (
        data.isel(chain=chain, draw=draw, groups="posterior_groups") for data in posteriors.values()
    )
    p = Coefficients(*(float(regions.posterior[name]) for name in NAMES))
    assert float(regions.log_likelihood["goods_inflation"]) == pytest.approx(
        regional_log_likelihood(p, problem)
    )
    loadings, points = observation_equation(
        BASELINE, np.array([nation.posterior[name] for name in ESTIMATED])
    )
    sd = np.array([[nation.posterior[f"sd({shock})"]] for shock in loadings])
    expected = stats.norm.logpdf(np.linalg.solve(loadings, points), 0, sd).sum()
    expected -= 28 * np.linalg.slogdet(loadings)[1]
    assert float(nation.log_likelihood["growth"]) == pytest.approx(expected, abs=1e-3)


def test_power_scaling_finds_the_prior_behind_the_import_share_and_not_behind_delta(posteriors):
    regions, nation = power_scaling(posteriors["regional"]), power_scaling(posteriors["national"])
    assert list(regions.index) == list(NAMES) and list(nation.index) == BASELINE.estimable
    assert regions.at["gamma_h", "diagnosis"] == PRIOR_DECIDES
    assert nation.at["delta", "own prior"] < 0.05 < nation.at["kappa", "own prior"]


@pytest.mark.parametrize(
    ("block", "name", "places"),
    [
        ("national", "sigma", (1, 1)),
        ("national", "kappa", (5, 2)),
        ("national", "alpha", (0, 0)),
        ("regional", "eta", (2, 2)),
        ("regional", "xi_rb", (0, 0)),
        ("regional", "lambda_t", (6, 0)),
    ],
)
def test_the_slider_agrees_with_the_call_that_it_suggests(posteriors, problem, block, name, places):
    def with_pass_through(data):
        if block == "regional":
            p = Fit(problem, data).draws
            return getattr(p, name), direct_pass_through(p, GAMMA_T)["CPI"]
        draws = Posterior.of(BASELINE, data).draws
        return draws[name], pass_through_draws(BASELINE, draws)["cpi"].to_numpy().reshape(4, -1)

    data = posteriors[block]
    slider = (
        national_slider(BASELINE, data)
        if block == "national"
        else regional_slider(Fit(problem, data), GAMMA_T)
    )
    explorer = slider.explorers[name]
    view = explorer.view({s.name: s.values[place] for s, place in zip(explorer.sliders, places, strict=True)})
    # Another seed, so that the two errors are independent.
    again = with_pass_through(eval(view.code.removesuffix(")") + ", seed=1)"))
    before = with_pass_through(data)
    chosen = ast.literal_eval(view.code.partition("priors=")[2].removesuffix(")"))[name]
    weights = reweight(before[0], slider.priors[name], priors.as_prior(name, chosen, *slider.bounds[name]))

    gaps, moves = [], []
    for old, new, panel in zip(before, again, view.panels[1:], strict=True):
        mean = weights.mean(old)
        error = np.hypot(
            diagnostics.mean_error(old.size * weights.values * (old - mean)), diagnostics.mean_error(new)
        )
        gaps.append(abs(mean - new.mean()) / error)
        moves.append(abs(old.mean() - new.mean()) / error)
        drawn = np.cumsum(panel.lines["posterior"]) * (step := panel.x[1] - panel.x[0])
        assert drawn == pytest.approx((new.ravel() < panel.x[:, None] + step / 2).mean(axis=1), abs=0.05)
    assert max(gaps) < 3.5
    assert moves[0] > 10  # so the draws as they stand would fail


def test_fixed_parameters_get_no_slider_and_the_call_names_what_was_estimated(problem):
    changed = replace(problem, priors=Priors().revise({"sigma_eps": ("gamma", 0.1, 0.05)}, {"eta": 0.3}))
    slider = regional_slider(Fit(changed, regional.estimate(changed, draws=300)), GAMMA_T, "problem")
    assert list(slider.explorers) == list(NAMES[1:])
    code = slider.explorers["gamma_h"].view({"mean": 0.6, "sd": 0.04}).code
    assert code == 'eliseev2021.regional.estimate(problem, priors={"gamma_h": ("beta", 0.6, 0.04)})'
