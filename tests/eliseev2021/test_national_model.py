"""The linear model against Appendix C's closed forms, the paper's tables and limiting cases."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rumacro.eliseev2021 import Parameters, multipliers
from rumacro.eliseev2021.national import model, scoring, tables
from rumacro.eliseev2021.national.closed_forms import CORRECTIONS, check_closed_forms, lines
from rumacro.eliseev2021.national.variants import paper_variants
from rumacro.errors import ModelError, ParameterError

shares, elasticities = st.floats(0.1, 0.8), st.floats(0.1, 8)
economies = st.builds(
    Parameters,
    **dict.fromkeys(["delta", "sigma", "alpha", "kappa"], elasticities),
    **dict.fromkeys(["psi", "gamma_t", "gamma_h", "eta", "xi_f", "gamma_o", "gamma_tb"], shares),
)


@settings(max_examples=25, deadline=None)
@given(economies)
def test_every_closed_form_equals_the_matrix_solution(p):
    assume(lines(p).k_q > 0)
    assert check_closed_forms(p)["corrected"].max() < 1e-8


def test_exactly_the_listed_closed_forms_are_misprinted():
    gaps = check_closed_forms(Parameters())["as printed"]
    assert set(gaps.index[gaps > 1e-9]) == set(CORRECTIONS)


@settings(max_examples=25, deadline=None)
@given(economies)
def test_the_exchange_rate_is_neutral_without_market_capture(p):
    assume(lines(p).k_q > 0)
    response = multipliers(replace(p, psi=0))["s"]
    assert response["p"] == pytest.approx(1)
    assert response.drop("p").abs().max() < 1e-10


def test_the_textbook_balassa_samuelson_effect_is_a_limit():
    p = Parameters(delta=1e4, alpha=0, eta=0, xi_f=0)
    response = multipliers(p)["z_h"]
    assert response["q"] == pytest.approx(p.gamma_t - 1, abs=1e-3)
    assert response["w"] == pytest.approx(p.gamma_t, abs=1e-3)


def test_table_5_at_the_printed_modes():
    ours = tables.table_5(paper_variants(), scoring.printed_modes()).filter(regex="/|pass-through", axis=0)
    gaps = ours - tables.printed_table_5().loc[ours.index]
    assert gaps.shape == (19, 6)
    assert np.abs(gaps.to_numpy()).max() <= 0.003


@pytest.mark.parametrize("variant", paper_variants().values(), ids=lambda variant: variant.name)
def test_the_fast_system_is_the_stated_one(variant):
    theta = np.array([1.7, 0.6, 0.25, 1.3, 4.2])
    np.testing.assert_allclose(
        variant.system(theta), model.coefficients(variant.parameters(theta)), atol=1e-13
    )


def test_parallel_lines_are_an_error_in_the_models_terms():
    def slope(delta):
        k = lines(Parameters(delta=delta))
        return k.k_q + k.nu_f * (1 + k.alpha_check)

    pole = slope(0) / (slope(0) - slope(1))
    with pytest.raises(ModelError, match="are parallel"):
        multipliers(Parameters(delta=pole))


@pytest.mark.parametrize("bad", [{"delta": -1}, {"gamma_t": 1}, {"psi": float("nan")}, {"kappa": "2"}])
def test_bad_parameters_are_named(bad):
    with pytest.raises(ParameterError, match=next(iter(bad))):
        Parameters(**bad)


def test_the_public_calls_and_the_explorer_load_no_sampler():
    code = "import sys, rumacro.eliseev2021.explorer; print({'pymc', 'arviz', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
