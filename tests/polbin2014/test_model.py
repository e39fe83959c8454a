import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.numerics import doubling, kalman
from rumacro.polbin2014 import Parameters, log_likelihood, model
from rumacro.polbin2014.equations import steady_state
from rumacro.polbin2014.parameters import NAMES, price_markup
from rumacro.polbin2014.specifications import FIXED, WITHOUT, Specification
from tests.polbin2014 import reference
from tests.polbin2014.dynare.octave import HERE
from tests.polbin2014.reference import FROZEN

DYNARE = json.loads((HERE / "values.json").read_text(encoding="utf-8"))
DATA, PRIOR = model.as_array(FROZEN), Specification().prior


def prior_draw(rng):
    return Specification().parameters(dict(zip(PRIOR.names, PRIOR.draw(rng), strict=True)))


def quick_or_none(values):
    try:
        return kalman.log_likelihood_quickly(model.state_space_quickly(values), DATA)
    except ModelError:
        return None


@pytest.mark.parametrize("dynare", DYNARE, ids=lambda values: values["point"])
def test_likelihood_prior_and_responses_equal_dynares(dynare):
    p, prior = Parameters(**dynare["parameters"]), Specification(FIXED[dynare["specification"]]).prior
    assert log_likelihood(p, FROZEN) == pytest.approx(dynare["log_likelihood"], abs=1e-7)
    point = np.array([getattr(p, name) for name in prior.names])
    assert prior.log_density(point) == pytest.approx(dynare["log_prior"], abs=1e-9)
    for solved in (model.state_space(p), model.state_space_quickly(model.as_vector(p))):
        responses = kalman.impulse_responses(solved, 20).swapaxes(0, 1)
        np.testing.assert_allclose(responses, dynare["responses"], rtol=0, atol=1e-9)


@given(st.integers(0, 10**6), st.floats(0.1, 0.5), st.floats(0.5, 0.95), st.floats(0.95, 0.999))
def test_the_linear_system_is_the_derivative_of_the_nonlinear_one(seed, omega, share, beta):
    p = replace(prior_draw(np.random.default_rng(seed)), omega=omega, consumption_share=share, beta=beta)
    assert np.abs(reference.residuals(p, np.zeros(3 * reference.N + 4))).max() < 1e-12
    assert steady_state(p).c == pytest.approx(share)
    for ours in (model.jacobian(p), model.recorded()[0](model.as_vector(p))):
        np.testing.assert_allclose(ours, reference.jacobian(p), rtol=1e-9, atol=1e-10)


def test_the_fast_likelihood_equals_the_plain_one_on_1000_prior_draws():
    rng = np.random.default_rng(0)
    for _ in range(1000):
        values = model.as_vector(prior_draw(rng))
        assert quick_or_none(values) == pytest.approx(reference.log_likelihood(values, DATA), rel=1e-7)


def test_both_routes_reject_the_same_points_outside_the_prior():
    rng, rejected = np.random.default_rng(1), 0
    for _ in range(100):
        values = model.as_vector(prior_draw(rng))
        name = rng.choice(["rho_x", "rho_r", "psi_b", "h", "phi", "sigma_c"])
        values[NAMES.index(name)] *= rng.uniform(-1.5, 1.3)
        if (expected := reference.log_likelihood(values, DATA)) is None:
            rejected += 1
            assert quick_or_none(values) is None
        else:
            assert quick_or_none(values) == pytest.approx(expected, rel=1e-7)
    assert 10 < rejected < 90


@pytest.mark.parametrize("friction", WITHOUT)
def test_nested_models_stay_on_the_compiled_path(friction):
    values, (tape, structure) = model.as_vector(Parameters(**WITHOUT[friction])), model.recorded()
    assert len(doubling.solve_policy(tape(values), *structure))
    ours = doubling.log_likelihood(*model.state_space_quickly(values), DATA)
    assert ours == pytest.approx(reference.log_likelihood(values, DATA), rel=1e-9)


def test_devaluation_is_neutral_without_sticky_wages_or_prices():
    responses = kalman.impulse_responses(model.state_space(Parameters(**WITHOUT["any stickiness"])), 12)
    assert np.abs(responses[:, model.SHOCKS.index("exchange_rate"), :6]).max() < 1e-10


def test_the_calibration_implies_a_negative_markup():
    assert price_markup(Parameters()) == pytest.approx(-0.042, abs=5e-4)


def test_columns_may_come_in_any_order_and_values_may_be_missing():
    shuffled = FROZEN.iloc[:, ::-1].assign(remark="text").astype({"output": "Float64"})
    assert log_likelihood(Parameters(), shuffled) == log_likelihood(Parameters(), FROZEN)
    gapped = FROZEN.copy()
    gapped.iloc[10:20, 3] = np.nan
    expected = reference.log_likelihood(model.as_vector(Parameters()), gapped.to_numpy())
    assert log_likelihood(Parameters(), gapped) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (FROZEN.drop(columns="exports"), "one column each for: exports"),
        (FROZEN.assign(imports="high"), "not numeric: imports"),
        (FROZEN.assign(output=np.inf), "output is infinite at 1995Q1"),
        (FROZEN.iloc[:0], "no values"),
        (FROZEN.drop(FROZEN.index[5]), "consecutive quarters"),
        (FROZEN.to_numpy(), "must be a DataFrame"),
    ],
)
def test_unusable_observables_are_refused(table, message):
    with pytest.raises(DataError, match=message):
        log_likelihood(Parameters(), table)


def test_unusable_parameters_are_refused():
    with pytest.raises(ParameterError, match=r"rho_x is 1.02 and must be a number in \(-1, 1\)"):
        Parameters(rho_x=1.02)
    with pytest.raises(ModelError, match=r"unit root.*Check psi_b"):
        log_likelihood(Parameters(psi_b=1e-13), FROZEN)
    with pytest.raises(ModelError, match=r"singular.*sigma_s"):
        log_likelihood(Parameters(sigma_s=0), FROZEN)


def test_importing_the_package_loads_no_sampler():
    code = "import sys, rumacro.polbin2014; assert not {'pymc', 'arviz', 'statsmodels'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
