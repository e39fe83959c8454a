import numpy as np
import pytest
from scipy import special, stats

from rumacro.numerics import diagnostics, evidence, mcmc, mixture, surrogate

TWO_HUMPS = mixture.Mixture(
    np.array([0.3, 0.7]),
    np.array([[-1.0, 0.0], [2.0, 1.0]]),
    np.array([[[1, 0], [0.5, 0.5]], [[2.0, 0], [0, 1]]]),
)


def banana(z):
    """a ~ N(0, 1) and b - a²/2 ~ N(0, 1/4), times e³."""
    return 3 - z[0] ** 2 / 2 - 2 * (z[1] - z[0] ** 2 / 2) ** 2 - np.log(np.pi)


def test_the_mixture_density_is_scipys():
    points = TWO_HUMPS.draw(20, np.random.default_rng(0))
    parts = zip(TWO_HUMPS.weights, TWO_HUMPS.centres, TWO_HUMPS.roots, strict=True)
    expected = sum(w * stats.multivariate_t(c, r @ r.T, mixture.DEGREES).pdf(points) for w, c, r in parts)
    np.testing.assert_allclose(np.exp(TWO_HUMPS.log_density(points)), expected)
    assert np.exp(TWO_HUMPS.log_density_at(points[0])) == pytest.approx(expected[0])


@pytest.mark.parametrize("cycle", [("walk",), ("jump",), ("independent",), ("independent", "walk")], ids=str)
def test_each_kind_of_step_keeps_the_target_under_a_wrong_proposal(monkeypatch, cycle):
    monkeypatch.setattr(mcmc, "_CYCLE", cycle)
    points = mcmc.run_chain(lambda z: -z @ z / 2, TWO_HUMPS, 40000, 200, seed=0).points
    np.testing.assert_allclose(points.mean(axis=0), 0, atol=0.06)
    np.testing.assert_allclose(np.cov(points.T), np.eye(2), atol=0.08)


def test_a_tuned_chain_reaches_the_ends_of_a_curved_ridge_and_finds_its_integral():
    proposal = mcmc.tune(banana, mixture.around([np.zeros(2)], [np.diag([1.0, 4.0])]), 6000, seed=0)
    chain = mcmc.run_chain(banana, proposal, 20000, 100, seed=1)
    a, b = chain.points.T
    assert chain.acceptance > 0.5
    assert a.min() < -2.5 and a.max() > 2.5
    # Without a gradient, a chain enters these tails seldom and stays long.
    far = (np.abs(a) > 2).astype(float)
    assert abs(far.mean() - 2 * special.ndtr(-2)) < 3 * diagnostics.mean_error(far[None])
    assert np.std(b - a**2 / 2) == pytest.approx(0.5, abs=0.02)
    value, error = evidence.importance_sampling(chain.log_weights)
    assert abs(value - 3) < 4 * error < 0.1  # the error is 0.006 to 0.019, by seed
    assert evidence.harmonic_mean(chain.points, chain.log_density) == pytest.approx(3, abs=0.08)


def test_separate_modes_get_their_mass_and_rejected_points_none():
    def density(z):
        humps = np.logaddexp(np.log(0.25) - (z + 6) @ (z + 6) / 2, np.log(0.75) - (z - 6) @ (z - 6) / 2)
        return humps if abs(z[0]) > 6 else -np.inf

    modes = mixture.around([np.full(2, 6.1), np.full(2, -6.1)], [np.eye(2)] * 2)
    points = mcmc.run_chain(density, mcmc.tune(density, modes, 3000, seed=0), 10000, 100, seed=1).points
    assert np.abs(points[:, 0]).min() > 6
    assert np.mean(points[:, 0] > 0) == pytest.approx(0.75, abs=0.03)


def banana_gradient(z):
    off = z[1] - z[0] ** 2 / 2
    return np.array([4 * off * z[0] - z[0], -4 * off])


def test_gliding_keeps_the_target_under_a_wrong_field(monkeypatch):
    monkeypatch.setattr(mcmc, "_GUIDED_CYCLE", ("glide",))
    points = np.random.default_rng(0).standard_normal((200, 2))
    swirl = -0.7 * (points - 0.4) + 0.3 * points[:, ::-1] * [1, -1] + 0.05 * points**2  # no gradient at all
    field = surrogate.fit(points, swirl, np.full(2, 0.3), np.array([[1.5, 0.3], [0.3, 1.0]]))
    proposal = mcmc.Guided(TWO_HUMPS.weights, TWO_HUMPS.centres, TWO_HUMPS.roots, field)
    chain = mcmc.run_chain(lambda z: -z @ z / 2, proposal, 20000, 0, seed=0, start=np.zeros(2))
    assert chain.acceptance < 0.85
    np.testing.assert_allclose(chain.points.mean(axis=0), 0, atol=0.04)
    np.testing.assert_allclose(np.cov(chain.points.T), np.eye(2), atol=0.06)


def test_a_guided_chain_follows_a_curved_ridge():
    modes = mixture.around([np.zeros(2)], [np.diag([1.0, 4.0])])
    chain = mcmc.run_chain(banana, mcmc.tune(banana, modes, 3000, 0, banana_gradient), 12000, 100, seed=1)
    a, b = chain.points.T
    assert (np.diff(a)[4::5] != 0).mean() > 0.8  # these steps glide
    assert np.mean(np.abs(a) > 2) == pytest.approx(2 * special.ndtr(-2), abs=0.01)
    assert np.std(b - a**2 / 2) == pytest.approx(0.5, abs=0.02)
