"""The likelihood, the sampler and the checks of the regional block."""

from dataclasses import replace

import numpy as np
import pytensor
import pytest
from scipy import integrate, stats

from calibration import ranks
from calibration import regional as regional_calibration
from rumacro.datasets import load_statistics
from rumacro.eliseev2021 import readings
from rumacro.eliseev2021.regional import checks, scoring_posterior, tables
from rumacro.eliseev2021.regional.equations import NAMES, Coefficients
from rumacro.eliseev2021.regional.estimation import Problem, build_model, estimate
from rumacro.eliseev2021.regional.observations import observe
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.eliseev2021.regional.weights import spatial_weights
from rumacro.errors import ModelError
from rumacro.numerics.parallel import JOBS_VARIABLE
from rumacro.report.scorecard import Scorecard

WEIGHTS = spatial_weights()
TRUTH = Coefficients(eta=0.4, gamma_h=0.58, theta_n=4.7, xi_rb=0.6, mu_t=0.2, lambda_t=0.7, sigma_eps=0.004)


@pytest.fixture(scope="module")
def problem():
    observed = observe(load_statistics())
    return Problem(observed.goods_inflation, observed.regressors(), WEIGHTS["districts_moscow"], Priors())


@pytest.fixture(scope="module")
def fit(problem):
    return estimate(problem, draws=500, tune=300, seed=1)


def distribution_of_inflation(p, problem):
    """Equation (81) term by term as the paper prints it, as one multivariate normal."""
    x, eta, home = problem.regressors, p.eta, p.gamma_h
    xi = eta / (p.theta_n - 1 + eta)
    loading = (1 - eta) * ((1 - home) * (1 - xi) + home * (1 - xi))
    mean = (
        (eta + (1 - eta) * ((1 - home) * xi + home * xi)) * x.services_inflation
        + (1 - home) * (1 - eta) * (1 - xi) * x.foreign_cost
        + home * (1 - eta) * (1 - xi) * p.xi_rb * x.relative_cost
        + home * (1 - eta) * (1 - xi) * x.domestic_cost
        + loading * (x.national_markup + p.mu_t)
    )
    impact = loading * p.sigma_eps * np.linalg.inv(np.eye(80) - p.lambda_t * problem.weights)
    return mean, impact @ impact.T, loading


def log_density_over_markups(p, problem, markups):
    mean, covariance, loading = distribution_of_inflation(p._replace(mu_t=0), problem)
    return stats.multivariate_normal(mean, covariance).logpdf(
        problem.goods_inflation - loading * markups[:, None]
    )


@pytest.mark.parametrize(
    ("matrix", "shift"), [("districts_moscow", 0), ("borders", 0.43), ("distance", -0.25)]
)
def test_log_posterior_is_priors_plus_a_multivariate_normal(problem, matrix, shift):
    """The shifts push μ_T against each bound of its prior."""
    problem = replace(problem, weights=WEIGHTS[matrix], goods_inflation=problem.goods_inflation + shift)
    model, priors = build_model(problem), Priors().distributions()
    grid = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 4001)) / 2  # finest at the bounds, where mass piles up
    with pytensor.config.change_flags(cxx="", mode="FAST_COMPILE"):
        logp = model.compile_logp(jacobian=False)
        for lam, sigma in [(0.5, 0.04), (-0.4, 0.2), (0.99, 0.03)]:
            p = Priors().draw(None, np.random.default_rng(3))._replace(lambda_t=lam, sigma_eps=sigma)
            point = {}
            for rv in model.free_RVs:
                unconstrained = model.rvs_to_transforms[rv].forward(
                    np.float64(getattr(p, rv.name)), *rv.owner.inputs
                )
                point[model.rvs_to_values[rv].name] = unconstrained.eval()
            densities = log_density_over_markups(p, problem, grid)
            expected = densities.max() + np.log(
                integrate.simpson(np.exp(densities - densities.max()), x=grid)
            )
            expected += sum(priors[name].logpdf(getattr(p, name)) for name in NAMES if name != "mu_t")
            assert logp(point) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("shift", [0, 0.41])
def test_intercept_is_drawn_from_its_conditional_posterior(problem, shift):
    problem = replace(problem, goods_inflation=problem.goods_inflation + shift)
    draws, grid = estimate(problem, draws=50, tune=200, seed=2).draws, np.linspace(-0.5, 0.5, 801)
    levels = []
    for p in map(Coefficients._make, np.reshape(draws, (7, -1)).T[::2]):
        densities = log_density_over_markups(p, problem, grid)
        mass = integrate.cumulative_trapezoid(np.exp(densities - densities.max()), initial=0)
        levels.append(np.interp(p.mu_t, grid, mass / mass[-1]))
    assert np.abs(draws.mu_t).max() <= 0.5
    assert stats.kstest(levels, "uniform").pvalue > 0.01


def test_known_parameters_are_recovered(problem):
    mean, covariance, _ = distribution_of_inflation(TRUTH, problem)
    inflation = np.random.default_rng(4).multivariate_normal(mean, covariance, method="cholesky")
    fit = estimate(replace(problem, goods_inflation=inflation), draws=400, tune=400, seed=4)
    summary = fit.summary
    assert (abs(summary["mean"] - np.array(TRUTH)) < 3 * summary["sd"]).all()
    assert (summary.loc[["eta", "xi_rb", "mu_t", "lambda_t"], "sd"] < [0.015, 0.06, 0.03, 0.2]).all()


def test_chains_converge_where_lambda_nears_one(problem):
    fit = estimate(replace(problem, weights=WEIGHTS["distance"]), draws=1000, seed=5)
    assert fit.summary.at["lambda_t", "q95"] > 0.9
    assert fit.summary["r_hat"].max() <= 1.01
    assert fit.summary["ess_bulk"].min() >= 1000


def test_chains_start_on_data_far_from_the_prior(problem):
    wild = 30 + np.random.default_rng(0).normal(size=80)
    fit = estimate(replace(problem, goods_inflation=wild), draws=50, tune=200, seed=0)
    assert np.isfinite(fit.draws).all()


def test_draws_depend_on_neither_workers_nor_earlier_fits(problem, fit, monkeypatch):
    estimate(replace(problem, weights=WEIGHTS["borders"]), draws=10, tune=20, seed=0)
    monkeypatch.setenv(JOBS_VARIABLE, "3")
    np.testing.assert_array_equal(estimate(problem, draws=500, tune=300, seed=1).draws, fit.draws)


def test_a_region_without_neighbours_is_refused(problem):
    with pytest.raises(ModelError, match="needs a neighbour"):
        replace(problem, weights=np.zeros((80, 80)))


def test_simulation_has_the_moments_of_the_equation(problem):
    mean, covariance, _ = distribution_of_inflation(TRUTH, problem)
    repeated = Coefficients(*(np.full(500, value) for value in TRUTH))
    inflation = checks.simulate(repeated, problem.regressors, problem.weights, np.random.default_rng(6))
    whitened = np.linalg.solve(np.linalg.cholesky(covariance), (inflation - mean).T)
    assert stats.kstest(whitened.ravel(), "norm").pvalue > 0.01


def test_comparison_prefers_the_matrix_that_made_the_data(problem):
    truth = TRUTH._replace(lambda_t=0.85, sigma_eps=0.04)
    inflation = checks.simulate(truth, problem.regressors, WEIGHTS["borders"], np.random.default_rng(7))
    right = replace(problem, goods_inflation=inflation, weights=WEIGHTS["borders"])
    problems = {
        "none": checks.without_spatial_term(right),
        "distance": replace(right, weights=WEIGHTS["distance"]),
        "borders": right,
    }
    fits = {name: estimate(each, draws=150, tune=200, seed=7) for name, each in problems.items()}
    ranking = checks.compare(fits)
    assert list(ranking.index) == ["borders", "distance", "none"]
    moran = checks.moran_table(fits, np.random.default_rng(0))["p, shocks"]
    assert moran["none"] < 0.01 < moran["borders"]
    observed, simulated = checks.predictive_check(fits["none"], np.random.default_rng(0), 200)
    assert (simulated["Moran's I"] < observed["Moran's I"]).all()


def test_calibration_returns_ranks_of_every_parameter():
    table = regional_calibration.run(replications=2, seed=0)
    assert list(table) == [*NAMES, "misfit"]
    assert len(ranks.p_values(table)) == 8


def test_each_reading_is_another_problem_and_the_default_is_the_papers(problem):
    problems = readings.regional_problems(problem)
    packed = [b"".join(values.tobytes() for values in each.data().values()) for each in problems.values()]
    assert len(set(packed)) == len(problems) == 14
    for name, each in readings.by_matrix(problems).items():
        assert each.priors == Priors() and np.array_equal(each.weights, WEIGHTS[name])


def test_every_row_from_the_draws_has_an_error_and_what_the_prior_gives_is_no_test(fit):
    card, prior = Scorecard("eliseev2021"), Priors().draw(5000, np.random.default_rng(0))
    card.fill(scoring_posterior.of_estimates(fit, observe(load_statistics()), 0.741))
    card.fill(scoring_posterior.of_claims(fit, tables.pass_through_draws(prior, 0.741), 0.741))
    rows = card.frame().set_index("item")
    assert (rows["mcse"].astype(float) > 0).all()
    assert set(rows.loc[["eta mean", "gamma_h mean", "imported goods posterior"], "evidence"]) == {"weak"}
    assert rows.at["lambda_t mean", "evidence"] == "test"
