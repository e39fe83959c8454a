import numpy as np
import pytest
from scipy import optimize

from rumacro.datasets import load_statistics
from rumacro.numerics.drifting_var import companion, local_means, sample, stable
from rumacro.ponomareva2012 import calvo, data, phillips_curve
from rumacro.ponomareva2012.estimation import var_model
from rumacro.ponomareva2012.settings import Settings

pytestmark = pytest.mark.filterwarnings("ignore::rumacro.errors.ConvergenceWarning")

OMEGA = 3 / 7


def plain_restrictions(coefficients, alpha, rho, theta):
    """(6) and (8) at one date, as the paper writes them."""
    a, (inflation, mc, discount, growth) = companion(coefficients), local_means(coefficients)
    trend, qg = np.exp(inflation), np.exp(inflation + discount + growth)
    c = phillips_curve(
        alpha=alpha, rho=rho, theta=theta, omega=OMEGA, trend_inflation=trend, discount_growth=qg
    )
    summed = np.linalg.inv(np.eye(8) - c.phi1 * a)
    implied = c.rho_tilde * np.eye(8)[0] + c.zeta * a[1] + c.b1 * (a @ a)[0]
    implied += c.b2 * c.phi1 * (summed @ a @ a @ a)[0] + c.b3 * ((summed @ a)[2] + (summed @ a @ a)[3])
    power, low, high = (
        (1 + theta * OMEGA) / (1 - theta),
        (1 - rho) * (theta - 1),
        theta * (1 + OMEGA) * (1 - rho),
    )
    left = (1 - alpha * trend**low) ** power * (1 - alpha * qg * trend**high) / (1 - alpha * qg * trend**low)
    return np.r_[a[0] - implied, left - (1 - alpha) ** power * theta / (theta - 1) * np.exp(mc)]


def exact_var(truth, inflation, rng):
    """A stable VAR(2) that meets the restrictions: the inflation row is solved for."""
    alpha, rho, theta = truth
    curve = phillips_curve(
        alpha=alpha,
        rho=rho,
        theta=theta,
        omega=OMEGA,
        trend_inflation=np.exp(inflation),
        discount_growth=0.99,
    )
    means = np.array([inflation, np.log(curve.steady_mc), np.log(0.99) - inflation - 0.01, 0.01])
    slopes = 0.04 * rng.standard_normal((8, 4)) + 0.5 * np.eye(8, 4)
    slopes[[0, 4], 1:] = 0

    def coefficients(row):
        slopes[:, 0] = row
        return np.vstack([means - np.tile(means, 2) @ slopes, slopes])

    row = optimize.fsolve(lambda row: plain_restrictions(coefficients(row), *truth)[:8], rho * np.eye(8)[0])
    return coefficients(row)


@pytest.mark.parametrize("truth", [(0.6, 0.0, 9.8), (0.44, 0.79, 3.65), (0.2, 0.4, 6.0), (0.8, 0.5, 2.0)])
def test_parameters_are_recovered_from_a_var_that_meets_the_restrictions(truth):
    rng = np.random.default_rng(0)
    path = np.array([exact_var(truth, inflation, rng) for inflation in (0.005, 0.015, 0.025)])
    assert stable(path).all()
    found = calvo.estimate(path[None], OMEGA).iloc[0]
    assert list(found[calvo.PARAMETERS]) == pytest.approx(truth, abs=1e-5)
    assert found.distance < 1e-14
    for name, value in zip(calvo.PARAMETERS, truth, strict=True):
        held = calvo.estimate(path[None], OMEGA, {name: value}).iloc[0]
        assert list(held[calvo.PARAMETERS]) == pytest.approx(truth, abs=1e-5)
        assert not held[f"{name}_on_bound"]
        wrong = calvo.estimate(path[None], OMEGA, {name: 0.9 * value + 0.01}).iloc[0]
        assert wrong[name] == pytest.approx(0.9 * value + 0.01)
        assert 1e-10 < wrong.distance < np.inf


@pytest.fixture(scope="module")
def posterior():
    series = data.observables(load_statistics(), data.SPECIFICATIONS[2], Settings())
    return sample(var_model(series, Settings(), stable=False), 1, 24, 25, 1).coefficients[0, ::2]


def test_distance_equals_the_plain_statement_over_stable_dates(posterior):
    found = calvo.estimate(posterior, OMEGA)
    assert found.explosive_dates.sum() == (~stable(posterior)).sum() > 0
    for path, row in zip(posterior, found.itertuples(), strict=True):
        gaps = [plain_restrictions(date, row.alpha, row.rho, row.theta) for date in path[stable(path)]]
        assert row.distance == pytest.approx(np.sum(np.square(gaps)), rel=1e-7)


def test_a_global_search_does_better_only_far_out_in_thetas_flat_valley(posterior):
    var = calvo.forecasts(posterior)
    for draw, ours in enumerate(calvo.estimate(posterior, OMEGA).itertuples()):
        best = optimize.differential_evolution(
            lambda p, draw=draw: calvo.distances(p.T.copy(), np.full(p.shape[1], draw), OMEGA, var),
            optimize.Bounds(calvo.LOWER, calvo.UPPER),
            strategy="rand1bin",
            maxiter=80,
            tol=1e-5,
            vectorized=True,
            updating="deferred",
            polish=False,
            rng=0,
        )
        both_far_out = min(ours.theta, 1 / best.x[2]) > 1000
        assert ours.distance <= best.fun * (1.01 if both_far_out else 1.001)


def test_a_draw_without_a_stable_date_is_kept_as_missing(posterior):
    paths = posterior[:2].copy()
    paths[0, :, 1:] = 1.5 * np.eye(8, 4)
    found = calvo.estimate(paths, OMEGA)
    assert list(found.alpha.isna()) == [True, False]
    assert found.explosive_dates[0] == paths.shape[1]
