import numpy as np
import pytest
from scipy import stats

from rumacro.errors import ModelError
from rumacro.numerics.mode import find_modes, highest_mode
from rumacro.numerics.posterior import Posterior
from rumacro.numerics.priors import JointPrior, beta, normal

PLANE = JointPrior({"a": normal(0, 2), "b": normal(0, 2)})


def test_laplace_is_exact_for_a_normal_posterior():
    noise, seen = np.array([[1.0, 0.8], [0.8, 1.0]]), np.array([1.0, -0.5])
    posterior = Posterior(PLANE, stats.multivariate_normal(seen, noise).logpdf)
    (mode,) = find_modes(posterior, [np.array([3.0, 3.0]), np.array([-2.0, 1.0])])
    total = noise + 4 * np.eye(2)
    assert (mode.starts, mode.problem) == (2, "")
    np.testing.assert_allclose(mode.x, 4 * np.linalg.solve(total, seen), atol=1e-6)
    assert mode.laplace == pytest.approx(stats.multivariate_normal(cov=total).logpdf(seen), abs=1e-5)


def test_a_wrong_guess_at_the_curvature_does_not_change_the_highest_mode():
    def two_hills(x):
        return np.logaddexp(-4 * np.sum((x - 2) ** 2), 1 - np.sum((x + 2) ** 2))

    (other,) = find_modes(Posterior(PLANE, lambda x: -50 * (x[0] - x[1]) ** 2), [np.ones(2)])
    posterior, starts = Posterior(PLANE, two_hills), [np.full(2, 1.8), np.full(2, -1.0)]
    (expected, _), found = find_modes(posterior, starts), highest_mode(posterior, starts, like=other)
    np.testing.assert_allclose(found.x, np.full(2, -16 / 9), atol=1e-6)
    assert found.laplace == pytest.approx(expected.laplace, abs=1e-6)


def test_mode_and_laplace_are_those_of_the_bounded_parameter():
    prior = beta(0.5, 0.2)
    a, b = np.add(prior.shape, (9, 2)) - 1
    posterior = Posterior(JointPrior({"p": prior}), lambda x: 9 * np.log(x[0]) + 2 * np.log(1 - x[0]))
    (mode,) = find_modes(posterior, [np.array([0.3])])
    p = a / (a + b)
    assert mode.x[0] == pytest.approx(p, abs=1e-6)
    curvature = a / p**2 + b / (1 - p) ** 2
    assert mode.laplace == pytest.approx(mode.height + np.log(2 * np.pi / curvature) / 2, abs=2e-3)


def test_two_modes_come_highest_first_and_a_saddle_is_reported():
    posterior = Posterior(PLANE, lambda x: -((x[0] ** 2 - 1) ** 2) + 0.2 * x[0] ** 3)
    high, low, saddle = find_modes(posterior, [np.array([start, 0.0]) for start in (-1.0, 0.0, 1.0)])
    assert high.x[0] > 0 > low.x[0]
    assert saddle.problem == "the Hessian is not positive definite, mostly along a"
    assert np.isnan(saddle.laplace)


@pytest.mark.parametrize("slope", [5.0, 50.0])
def test_a_mode_on_a_bound_is_reported(slope):
    posterior = Posterior(JointPrior({"a": normal(1, 1, low=0)}), lambda x: -slope * x[0])
    (mode,) = find_modes(posterior, [np.array([1.0])])
    assert mode.problem == "a is on its bound, 0"
    assert np.isnan(mode.laplace)


def solvable_below_one(x):
    if x[0] > 1:
        raise ModelError("no solution")
    return 5 * x[0]


def test_a_mode_against_the_edge_of_solvability_is_reported():
    (mode,) = find_modes(Posterior(PLANE, solvable_below_one), [np.zeros(2), np.full(2, 2.0)])
    assert mode.problem
    assert np.isnan(mode.laplace)
    with pytest.raises(ModelError, match="at any of 1 starting points"):
        find_modes(Posterior(PLANE, solvable_below_one), [np.full(2, 2.0)])
