from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rumacro.errors import ModelError, ParameterError
from rumacro.styrin2024 import Parameters, solve
from rumacro.styrin2024.equilibrium import largest_residual, solve_grid
from rumacro.styrin2024.transmission import transmission
from tests.styrin2024.oracle import equilibrium_bonds, output

TIGHTEST = Parameters(kappa=2, chi=0.4)

economies = st.builds(
    Parameters,
    kappa=st.floats(0.01, 5),
    chi=st.floats(0, 1),
    x1=st.floats(0.7, 3),
    beta=st.floats(0.8, 0.995),
    sigma=st.floats(0.5, 4),
    epsilon=st.floats(2, 12),
    phi=st.floats(0.3, 4),
    alpha=st.floats(0.1, 0.5),
    theta=st.floats(0.5, 0.95) | st.floats(1.05, 3),
    xi=st.floats(0.05, 0.9),
    gamma_pi=st.floats(1, 4),
)


@given(economies)
def test_agrees_with_the_hand_reduced_model(p):
    assert min(abs(np.array(equilibrium_bonds(p)) - solve(p).b2)) < 1e-8


@given(economies)
def test_walras_law_gives_the_household_budgets_that_the_system_leaves_out(p):
    v = solve(p)
    lending = v.b2 / (1 + p.i_star)
    sales = v.c1 * ((1 - p.xi) * v.p1_flex ** (1 - p.epsilon) + p.xi * v.p1_fix ** (1 - p.epsilon))
    profits = sales - v.w1 * v.h1 - v.p1_m * v.m1
    importers_rent = v.p1_m * v.m1 - v.e1 * (v.m1 + p.chi / 2 * v.m1**2)
    income = v.w1 * v.h1 + profits + importers_rent + v.e1 * p.x1
    assert v.c1 + v.e1 * (lending + p.kappa / 2 * lending**2) == pytest.approx(income, abs=1e-10)
    assert v.c2 == pytest.approx(v.w2 * v.h2 + v.c2 / p.epsilon + v.e2 * (p.x2 + v.b2), abs=1e-10)


@given(economies)
def test_inputs_yield_the_output_and_exhaust_its_cost(p):
    v = solve(p)
    assert [output(v.m1, v.h1, p), output(v.m2, v.h2, p)] == pytest.approx([v.y1, v.y2], rel=1e-10)
    assert v.w1 * v.h1 + v.p1_m * v.m1 == pytest.approx(v.mc1 * v.y1, rel=1e-10)


def test_residuals_are_below_1e_10_on_the_grid():
    grid = solve_grid(TIGHTEST, np.linspace(0, 2, 11), np.linspace(0, 0.4, 5))
    assert largest_residual(grid, TIGHTEST) < 1e-10
    assert largest_residual(grid * (1 + 1e-8), TIGHTEST) > 1e-10
    np.testing.assert_allclose(grid.loc[(2, 0.4)], solve(TIGHTEST), atol=1e-10)


def test_cobb_douglas_with_log_utility_fixes_hours():
    p = replace(TIGHTEST, theta=1, xi=0)
    v = solve(p)
    assert [v.h1, v.h2] == pytest.approx([((1 - p.alpha) / p.markup) ** (1 / (1 + p.phi))] * 2)


def test_the_solution_is_continuous_at_unit_elasticity():
    at, near = (solve(replace(TIGHTEST, theta=theta)) for theta in (1, 1 + 1e-11))
    np.testing.assert_allclose(near, at, atol=1e-9)


def test_financial_autarky_balances_trade():
    v = solve(Parameters(kappa=1e9, chi=0.4))
    assert [v.b2, v.m1, v.m2] == pytest.approx([0, (np.sqrt(1.8) - 1) / 0.4, 1.5], abs=1e-8)


def test_with_flexible_prices_the_rule_moves_inflation_alone():
    dove, hawk = (solve(replace(TIGHTEST, xi=0, gamma_pi=gamma)) for gamma in (1.5, 3))
    np.testing.assert_allclose(dove.drop(["pi1", "p1_fix"]), hawk.drop(["pi1", "p1_fix"]), atol=1e-10)
    assert 1 + dove.pi1 == pytest.approx((1 + hawk.pi1) ** 2)


def test_with_all_prices_preset_consumption_is_flat():
    v = solve(replace(TIGHTEST, xi=1))
    assert [v.pi1, v.c1] == pytest.approx([0, v.c2], abs=1e-10)


def test_transmission_matches_the_linearised_cobb_douglas_economy():
    # With sigma = theta = 1 and no restrictions, c, h, m and the rate follow by hand from mc = xi/(1-xi) pi.
    p = Parameters(theta=1)
    r = transmission(p)
    mc = r["inflation"] * p.xi / (1 - p.xi)
    assert r["policy rate"] == pytest.approx(1 + p.gamma_pi * r["inflation"], abs=1e-6)
    assert r["hours"] == pytest.approx(mc / (1 + p.phi), abs=1e-6)
    assert r["consumption"] == pytest.approx(p.alpha * r["imports"] + (1 - p.alpha) * r["hours"], abs=1e-6)
    assert r["inflation"] < 0 < r["policy rate"]


def test_an_equilibrium_beyond_a_fold_is_found():
    p = Parameters(55.75, 0.15, 0.21, 3.54, 0.95, 0.24, 2.72, 1.63, 0.76, 1.41, 0.19, 0.3)
    assert [solve(p).b2] == pytest.approx(equilibrium_bonds(p), abs=1e-9)


def test_no_equilibrium_is_reported_where_none_exists():
    p = Parameters(kappa=50, x1=0.2, theta=0.3)
    assert equilibrium_bonds(p) == []
    with pytest.raises(ModelError, match=r"No equilibrium at kappa = 50.*Try looser"):
        solve(p)


def test_a_parameter_outside_its_range_is_refused():
    with pytest.raises(ParameterError, match=r"beta is 1 and must be a number in \(0, 1\)"):
        Parameters(beta=1)


def test_another_world_rate_enters_interest_parity_and_the_budget():
    v = solve(Parameters(world_rate=0.02))
    assert (1 + v.i1) * v.e1 / v.e2 == pytest.approx(1.02)
    assert v.m1 + v.m2 / 1.02 == pytest.approx(1 + 1.5 / 1.02)
