import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rumacro.errors import ModelError, ParameterError
from rumacro.ponomareva2012 import inertia, misprints, phillips_curve
from rumacro.ponomareva2012.phillips import steady_terms

POINT = {
    "alpha": 0.6,
    "rho": 0.3,
    "theta": 6.0,
    "omega": 0.43,
    "trend_inflation": 1.03,
    "discount_growth": 0.99,
}

points = st.fixed_dictionaries(
    {
        "alpha": st.floats(0.1, 0.8),
        "rho": st.floats(0, 1),
        "theta": st.floats(1.5, 10),
        "omega": st.floats(0, 1.5),
        "trend_inflation": st.floats(0.98, 1.04),
        "discount_growth": st.floats(0.95, 1.02),
    }
)


def has_steady_state(point):
    # By name: hypothesis does not keep the order of a dictionary's keys.
    arguments = dict(point, log_trend=np.log(point["trend_inflation"]))
    del arguments["trend_inflation"]
    return max(steady_terms(**arguments)) < 0.95


@given(points)
def test_curve_and_steady_state_equal_the_nonlinear_calvo_recursions(point):
    assume(has_steady_state(point))
    curve, exact = phillips_curve(**point), misprints.nonlinear_curve(**point)
    for name, value in exact.items():
        assert getattr(curve, name) == pytest.approx(value, rel=1e-5, abs=1e-6)


def test_all_leads_decay_at_phi1():
    """The reference measures each lead separately, so this is not true by its construction."""
    curve, later = phillips_curve(**POINT), misprints.nonlinear_curve(**POINT, lead=5)
    assert (later["b2"], later["b3"]) == pytest.approx((curve.b2, curve.b3), rel=1e-4)


def test_each_printed_formula_misses_the_recursions():
    table = misprints.table(**POINT)
    assert np.allclose(table["corrected"], table["nonlinear model"], rtol=1e-5)
    assert (abs(table["as printed"] / table["nonlinear model"] - 1) > 0.02).all()


def test_zero_trend_gives_the_textbook_hybrid_curve():
    curve = phillips_curve(**POINT | {"trend_inflation": 1})
    slope = 0.4 * (1 - 0.6 * 0.99) / 0.6 / (1 + 6 * 0.43)
    assert curve[:5] == pytest.approx(np.array([0.3, slope, 0.99, 0, 0]) / (1 + 0.99 * 0.3))
    assert curve.steady_mc == pytest.approx(5 / 6)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"trend_inflation": 1.1}, ModelError, r"No steady state.*\(18b\)"),
        ({"trend_inflation": 8}, ModelError, "gross, per quarter"),
        ({"theta": 1e6, "trend_inflation": 0.9}, ModelError, "overflow"),
        ({"alpha": 1}, ParameterError, r"alpha is 1 .*\(0, 1\)"),
        ({"theta": float("nan")}, ParameterError, "theta"),
        ({"rho": "0.5"}, ParameterError, "rho"),
    ],
)
def test_points_without_a_curve_are_refused(change, error, message):
    with pytest.raises(error, match=message):
        phillips_curve(**POINT | change)


@pytest.mark.parametrize("curve", [inertia.EQUATION_20, inertia.EQUATION_21, inertia.Hybrid(0.3, 0.1, 0.6)])
@pytest.mark.parametrize("persistence", [0, 0.2, 0.8])
def test_responses_solve_the_curve(curve, persistence):
    shock = inertia.shock(persistence, 200)
    assert shock.sum() == pytest.approx(1)
    held, rational = inertia.held(curve, shock), inertia.rational(curve, persistence, 200)
    np.testing.assert_allclose(held, curve.lag * np.r_[0, held[:-1]] + shock)
    implied = curve.lag * np.r_[0, rational[:-2]] + curve.lead * rational[1:] + shock[:-1]
    np.testing.assert_allclose(rational[:-1], implied, atol=1e-12)
    assert abs(rational[-1]) < 1e-12


def test_return_time_is_the_first_quarter_from_which_the_effect_stays_small():
    assert inertia.return_time(np.array([0.01, 0.3, 0.06, 0.04, 0.01])) == 3
    assert inertia.return_time(np.array([0.01, 0.0])) == 0
