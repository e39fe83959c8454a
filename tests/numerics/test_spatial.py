import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rumacro.numerics import spatial

seeds, lambdas = st.integers(0, 10**6), st.floats(-0.95, 0.95)


def random_weights(rng, n=7):
    links = np.triu(rng.random((n, n)) * (rng.random((n, n)) < 0.6), 1)
    return spatial.row_normalise(links + links.T)


def ring(n):
    return (np.roll(np.eye(n), 1, axis=1) + np.roll(np.eye(n), -1, axis=1)) / 2


def covariance(weights, lam, sd):
    inverse = np.linalg.inv(np.eye(len(weights)) - lam * weights)
    return sd**2 * inverse @ inverse.T


def test_distances_on_a_sphere():
    distances = spatial.great_circle_distances([0, 0, 90, 60, 60], [0, 90, 0, 0, 180])
    quarter = np.pi / 2 * spatial.EARTH_RADIUS_KM
    assert distances[[0, 0, 1, 3], [1, 2, 2, 4]] == pytest.approx(quarter * np.array([1, 1, 1, 2 / 3]))


def test_an_isolate_keeps_its_zeros():
    weights = spatial.row_normalise(np.array([[0, 2, 0], [2, 0, 0], [0, 0, 0]]))
    assert weights.sum(axis=1).tolist() == [1, 1, 0]


@given(seeds, lambdas)
def test_eigenvalues_give_the_log_determinant(seed, lam):
    weights = random_weights(np.random.default_rng(seed))
    direct = np.linalg.slogdet(np.eye(7) - lam * weights).logabsdet
    assert np.log1p(-lam * spatial.real_eigenvalues(weights)).sum() == pytest.approx(direct, abs=1e-9)


def test_one_way_links_are_refused():
    with pytest.raises(ValueError, match="symmetric"):
        spatial.real_eigenvalues(np.roll(np.eye(3), 1, axis=1))


@pytest.mark.parametrize("cycles", [1, 3, 6])
def test_morans_i_of_a_wave_on_a_ring(cycles):
    angle = 2 * np.pi * cycles / 12
    assert spatial.morans_i(5 + np.cos(angle * np.arange(12)), 3 * ring(12)) == pytest.approx(np.cos(angle))


def test_permutation_test_detects_clusters_and_keeps_its_size():
    rng = np.random.default_rng(0)
    assert spatial.morans_p_value(np.sin(np.arange(30) / 5), ring(30), rng, 199) == 1 / 200
    under_null = [spatial.morans_p_value(rng.normal(size=30), ring(30), rng, 199) for _ in range(200)]
    assert stats.kstest(under_null, "uniform").pvalue > 0.01


def test_drawn_errors_have_the_model_covariance_and_white_innovations():
    rng = np.random.default_rng(1)
    weights, lam = random_weights(rng), np.full(20_000, 0.6)
    errors = spatial.draw_errors(weights, lam, np.full(20_000, 0.5), rng)
    np.testing.assert_allclose(np.cov(errors.T), covariance(weights, 0.6, 0.5), atol=0.03)
    np.testing.assert_allclose(np.cov(spatial.innovations(errors, weights, lam).T), np.eye(7) / 4, atol=0.01)


@given(seeds, lambdas, st.floats(0.05, 3))
def test_conditional_density_is_joint_over_marginal(seed, lam, sd):
    rng = np.random.default_rng(seed)
    weights = random_weights(rng)
    errors, joint = sd * rng.normal(size=7), covariance(weights, lam, sd)
    expected = [
        stats.multivariate_normal.logpdf(errors, cov=joint)
        - stats.multivariate_normal.logpdf(errors[rest], cov=joint[np.ix_(rest, rest)])
        for rest in ~np.eye(7, dtype=bool)
    ]
    ours = spatial.conditional_log_densities(errors, weights, lam, sd)
    np.testing.assert_allclose(ours, expected, atol=1e-7)
