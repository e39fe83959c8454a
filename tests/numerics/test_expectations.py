import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rumacro.errors import ModelError
from rumacro.numerics import doubling
from rumacro.numerics.expectations import Structure, solve, solve_quickly

SOLVERS = [solve, lambda jacobian: solve_quickly(jacobian, Structure.of(jacobian))]


def fisher(response, persistence):
    """E π' = response·π - r and r = persistence·r(-1) + e, so that π = r / (response - persistence)."""
    return np.array([[1, 0, -response, 1, 0, 0, 0], [0, 0, 0, 1, 0, -persistence, -1]], float)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("persistence", [0.5, -0.9, 1 - 1e-7])
def test_closed_form(solver, persistence):
    process = np.array([persistence, 1.0])
    expected = [process / (1.5 - persistence), process]
    np.testing.assert_allclose(solver(fisher(1.5, persistence)).policy, expected, rtol=1e-10)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("jacobian", "message"),
    [
        (fisher(0.9, 0.5), r"indeterminacy\): 0 explosive roots for 1 forward"),
        (fisher(1.5, 1.02), "No stable solution: 2 explosive roots for 1 forward"),
        (fisher(1.5, 1.0), "unit root"),
        (fisher(0.5, 1.2), "belongs to a predetermined variable"),
        (fisher(np.nan, 0.5), "not finite"),
        (fisher(1.5, 0.5)[[1, 1]], "not independent"),
    ],
)
def test_failures_are_named(solver, jacobian, message):
    with pytest.raises(ModelError, match=message):
        solver(jacobian)


@given(st.integers(0, 10**6), st.integers(2, 7))
def test_doubling_and_qz_recover_a_planted_solution(seed, n):
    rng = np.random.default_rng(seed)
    stable, forward = rng.standard_normal((2, n, n))
    stable[:, 0] = forward[-1] = 0  # one variable has no lag, one equation no lead
    stable, forward = (0.97 * m / np.abs(np.linalg.eigvals(m)).max() for m in (stable, forward))
    shock = rng.standard_normal((n, 2))
    # (I - forward·L⁻¹)(I - stable·L) y = shock·e has the solution y = stable·y(-1) + shock·e.
    jacobian = np.hstack([-forward, np.eye(n) + forward @ stable, -stable, -shock])
    expected = np.hstack([stable[:, 1:], shock])
    np.testing.assert_allclose(solve(jacobian).policy, expected, atol=1e-7)
    np.testing.assert_allclose(doubling.solve_policy(jacobian, *Structure.of(jacobian)), expected, atol=1e-7)
