from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rumacro.numerics.drifting_var import companion, local_means, stable
from rumacro.numerics.drifting_var.bridge import Bridge
from rumacro.numerics.drifting_var.conditionals import draw_impact
from rumacro.numerics.drifting_var.densities import log_densities
from rumacro.numerics.drifting_var.jumps import Shocks, relabelled
from rumacro.numerics.drifting_var.marginal import Marginal
from rumacro.numerics.drifting_var.model import State
from rumacro.numerics.drifting_var.paths import PathPosterior
from rumacro.numerics.drifting_var.products import product
from tests.drifting_var import examples

seeds = st.integers(0, 2**32 - 1)
SHAPES = [(1, 1, 4), (1, 3, 7), (2, 1, 5), (3, 1, 9), (4, 2, 12), (5, 3, 6)]


def case(n, lags, periods):
    model = examples.small_model(n, lags, periods)
    return model, examples.prior_states(model, 2, np.random.default_rng(1))[0]


@given(st.integers(1, 21), st.integers(1, 50), st.integers(1, 50), seeds)
def test_product_equals_numpy_at_any_shape(rows, depth, columns, seed):
    rng = np.random.default_rng(seed)
    left, right = rng.standard_normal((rows, depth)), rng.standard_normal((depth, columns))
    for layout in (left, np.asfortranarray(left)):
        np.testing.assert_allclose(product(layout, right), left @ right, atol=1e-12)


@given(st.integers(1, 6), st.integers(1, 4), seeds)
def test_stability_agrees_with_eigenvalues_near_the_boundary_and_in_any_units(n, lags, seed):
    rng = np.random.default_rng(seed)
    coefficients = rng.standard_normal((70, 1 + n * lags, n))
    wanted = rng.choice([0.3, 0.999, 1.001, 3.0], 70)
    powers = np.repeat(np.arange(1, lags + 1), n)[:, None]
    coefficients[:, 1:] *= (wanted / examples.largest_roots(coefficients))[:, None, None] ** powers
    units = 10 ** rng.uniform(-3, 3, n)
    coefficients[:, 1:] *= units / np.tile(units, lags)[:, None]
    assert (stable(coefficients) == (wanted < 1)).all()


def test_local_means_are_where_the_companion_form_settles():
    coefficients = 0.15 * np.random.default_rng(0).standard_normal((7, 3))
    z = np.zeros(6)
    for _ in range(300):
        z = np.r_[coefficients[0], 0, 0, 0] + companion(coefficients) @ z
    np.testing.assert_allclose(np.tile(local_means(coefficients), 2), z)


@pytest.mark.parametrize("shape", SHAPES)
def test_path_moments_and_likelihood_equal_statsmodels(shape):
    """A draw is linear in its disturbances, so its moments follow exactly from unit vectors."""
    model, state = case(*shape)
    posterior, smoothed = PathPosterior(model, state), examples.statsmodels_twin(model, state).ssm.smooth()
    mean = posterior.fitted(np.zeros(posterior.size))[0][1:]
    effects = np.array([posterior.fitted(unit)[0][1:] - mean for unit in np.eye(posterior.size)])
    effects = effects.reshape(posterior.size, len(mean), -1)
    np.testing.assert_allclose(mean.reshape(len(mean), -1), smoothed.smoothed_state.T, atol=1e-9)
    np.testing.assert_allclose(
        np.einsum("dta,dtb->abt", effects, effects), smoothed.smoothed_state_cov, atol=1e-9
    )
    across = np.einsum("dta,dtb->abt", effects[:, 1:], effects[:, :-1])
    np.testing.assert_allclose(across, smoothed.smoothed_state_autocov[..., :-1], atol=1e-9)
    constant = model.y.size / 2 * np.log(2 * np.pi)
    assert posterior.log_likelihood() - constant == pytest.approx(smoothed.llf_obs.sum(), abs=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_drawn_path_produces_the_data(shape):
    model, state = case(*shape)
    posterior, rng = PathPosterior(model, state), np.random.default_rng(2)
    state.path, state.shocks = posterior.draw(rng)
    np.testing.assert_allclose(examples.observations(model, state), model.y, atol=1e-9)


def tuned_marginal(model):
    marginal = Marginal(model, np.eye(model.y.shape[1]))
    marginal.bridge = Bridge(model.prior, np.random.default_rng(3).uniform(0, 0.5, model.y.shape))
    return marginal


def differences(function, position, step=1e-5):
    moves = step * np.eye(len(position))
    return np.array([(function(position + move) - function(position - move)) / (2 * step) for move in moves])


@pytest.mark.parametrize("shape", SHAPES[:5])
def test_coordinates_invert_and_the_gradient_equals_differences(shape):
    model, state = case(*shape)
    marginal = tuned_marginal(model)
    point = marginal.evaluate(marginal.position(state))
    for name in ("drift", "log_volatility", "sigma", "impact"):
        np.testing.assert_allclose(getattr(point, name), getattr(state, name), atol=1e-10)
    numerical = differences(lambda position: marginal.evaluate(position).log_density, point.position)
    np.testing.assert_allclose(point.gradient, numerical, atol=1e-5, rtol=1e-6)


def test_marginal_density_is_likelihood_times_prior_times_jacobian():
    model = examples.small_model(3, 1, 6)
    marginal, prior = tuned_marginal(model), model.prior

    def unknowns(position):
        p = marginal.evaluate(position)
        below = p.impact[np.tril_indices(3, -1)]
        return np.concatenate([p.drift[np.tril_indices(12)], p.log_volatility.ravel(), p.sigma**2, below])

    gaps = []
    for state in examples.prior_states(model, 4, np.random.default_rng(4)):
        position, logs = marginal.position(state), state.log_volatility
        plain = (
            examples.statsmodels_twin(model, state).ssm.loglike()
            + stats.invwishart.logpdf(state.drift, prior.drift_degrees, prior.drift_scale)
            + stats.norm.logpdf(logs[0], prior.log_volatility_mean, prior.log_volatility_variance**0.5).sum()
            + stats.norm.logpdf(np.diff(logs, axis=0), 0, state.sigma).sum()
            + examples.sigma_squared(prior).logpdf(state.sigma**2).sum()
            + stats.norm.logpdf(state.impact[np.tril_indices(3, -1)], 0, prior.impact_variance**0.5).sum()
            + np.linalg.slogdet(differences(unknowns, position))[1]
        )
        gaps.append(marginal.evaluate(position).log_density - plain)
    assert np.ptp(gaps) < 1e-6


@pytest.mark.parametrize("pair", list(combinations(range(4), 2)))
@pytest.mark.parametrize("kind", [(True, False), (True, True), (False, True)])
def test_a_relabelling_undoes_itself_and_reports_its_jacobian(pair, kind):
    (_, state), below = case(4, 1, 3), np.tril_indices(4, -1)

    def flat(shocks):
        return np.concatenate([shocks.sigma, shocks.log_volatility.ravel(), shocks.impact[below]])

    def move(values):
        impact = np.eye(4)
        impact[below] = values[20:]
        return relabelled(Shocks(values[4:20].reshape(4, 4), values[:4], impact), *pair, *kind)

    moved, log_jacobian = move(flat(state))
    assert np.abs(flat(moved) - flat(state)).max() > 0.01
    np.testing.assert_allclose(flat(move(flat(moved))[0]), flat(state), atol=1e-9)
    numerical = np.linalg.slogdet(differences(lambda v: flat(move(v)[0]), flat(state), 1e-6))[1]
    assert log_jacobian == pytest.approx(numerical, abs=1e-5)


def test_log_densities_equal_scipys_up_to_constants():
    model = examples.small_model(3, 1, 6)
    prior, states = model.prior, examples.prior_states(model, 4, np.random.default_rng(4))
    stacked = State(*map(np.array, zip(*(vars(state).values() for state in states), strict=True)))
    ours = log_densities(stacked, prior)

    def plain(state):
        logs, residuals = state.log_volatility, np.linalg.solve(state.impact, state.shocks.T).T
        precisions = state.impact.T * np.exp(-logs[1:, None]) @ state.impact
        first_logs = stats.norm.logpdf(logs[0], prior.log_volatility_mean, prior.log_volatility_variance**0.5)
        first = stats.multivariate_normal.logpdf(state.path[0].ravel(), prior.mean.ravel(), prior.variance)
        return {
            "likelihood": sum(
                map(stats.multivariate_normal.logpdf, residuals, 0 * residuals, np.linalg.inv(precisions))
            ),
            "prior of drift": stats.invwishart.logpdf(state.drift, prior.drift_degrees, prior.drift_scale),
            "prior of date 0": first + first_logs.sum(),
            "prior of sigma": examples.sigma_squared(prior).logpdf(state.sigma**2) + np.log(state.sigma),
            "prior of impact": stats.norm.logpdf(state.impact, 0, prior.impact_variance**0.5),
        }

    for name, values in ours.items():
        assert np.ptp(values - [plain(state)[name] for state in states], axis=0).max() < 1e-8, name


def test_impact_step_keeps_shocks_that_are_far_below_rounding():
    model, state = case(3, 1, 9)
    rng = np.random.default_rng(5)
    state.log_volatility[3:, 2] = -100
    shocks = np.exp(state.log_volatility[1:] / 2) * rng.standard_normal((9, 3))
    new_shocks, impact = draw_impact(shocks, state.impact, state.log_volatility, model.prior, rng)
    assert 0.1 < np.abs(new_shocks / np.exp(state.log_volatility[1:] / 2))[2:, 2].max() < 6
    np.testing.assert_allclose(np.linalg.solve(impact, new_shocks.T), np.linalg.solve(state.impact, shocks.T))
