"""The float: against the smoother, the nonlinear conditions and Dynare."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rumacro.datasets import load_statistics
from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.numerics import kalman
from rumacro.polbin2014 import Parameters, analysis, floating, model, since, wording
from rumacro.polbin2014.equations import (
    IN_LEVELS,
    Shocks,
    Variables,
    conditions,
    managed_rouble,
    steady_state,
)
from rumacro.polbin2014.floating import TaylorRule
from rumacro.polbin2014.settings import Settings
from tests.numerics.statsmodels_filter import in_statsmodels
from tests.polbin2014.dynare.octave import HERE
from tests.polbin2014.reference import FROZEN
from tests.polbin2014.test_dynare_export import needs_dynare, run_dynare

P = Parameters(psi_u=0.8, gamma_d=0.3, gamma_m=0.2)
RULE = TaylorRule(1.8, 0.2, 0.6)
CRISIS = ("2008Q4", "2009Q4")
SMOOTHED = kalman.smooth(model.state_space(P), model.as_array(FROZEN))


def worded(replays):
    return wording._on_replays(replays, since.realism(replays, load_statistics()))


@pytest.mark.parametrize("span", [CRISIS, ("1995Q2", "2012Q4")])
def test_replaying_under_the_papers_rule_returns_the_smoothed_data(span):
    path = floating.replay(P, FROZEN, managed_rouble, *span) / 100
    fitted = in_statsmodels(model.state_space(P), model.as_array(FROZEN)).smooth().smoothed_forecasts.T
    smoothed = pd.DataFrame(fitted, FROZEN.index, model.OBSERVABLES).loc[path.index]
    np.testing.assert_allclose(path[model.OBSERVABLES], smoothed, atol=1e-8)
    exact = ["depreciation", "exports"]
    np.testing.assert_allclose(path[exact], FROZEN.loc[path.index, exact], atol=1e-8)


def test_the_bands_are_made_of_single_replays():
    draws = [P, Parameters()]
    found = floating.replay_crises(draws, FROZEN, RULE)
    assert list(found.paths) == ["2008–09"] and found.refused == 0
    banks = {"history": managed_rouble, "float": RULE, "peg": floating.pegged_rouble}
    for number, p in enumerate(draws):
        single = {name: floating.replay(p, FROZEN, bank, *CRISIS) for name, bank in banks.items()}
        for name, path in single.items():
            np.testing.assert_allclose(found.paths["2008–09"].xs(name).xs(number), path, atol=1e-6)
        gain = (single["float"] - single["peg"]).loc["2008Q4":, "output"].mean()
        assert found.gains().loc[number, ("2008–09", "peg")] == pytest.approx(gain)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(1.05, 5), st.floats(0, 1), st.floats(0, 0.95), st.integers(0, 1000))
def test_the_float_solves_the_nonlinear_conditions_to_first_order(inflation, output, smoothing, seed):
    rule, rng = TaylorRule(inflation, output, smoothing), np.random.default_rng(seed)
    (policy, states), steady = floating.solve(P, rule), steady_state(P)._asdict()
    before, shocks = 0.01 * rng.standard_normal(len(policy)), rng.standard_normal(4)
    now = policy @ np.r_[before[states], shocks]
    expected = policy @ np.r_[now[states], np.zeros(4)]

    def worst(size, bank):
        dates = (
            Variables._make(
                level + move if name in IN_LEVELS else level * np.exp(move)
                for (name, level), move in zip(steady.items(), size * date, strict=True)
            )
            for date in (before, now, expected)
        )
        return max(map(abs, conditions(*dates, Shocks(*size * shocks), P, bank).values()))

    assert worst(1e-4, rule) < worst(1e-3, rule) / 80
    assert worst(1e-4, managed_rouble) > 100 * worst(1e-4, rule)
    assert not policy[:, -1].any(), "the exchange-rate shock has no part in the float"


@needs_dynare
def test_dynare_replays_the_float_from_the_separately_linearised_model(tmp_path):
    text = (HERE / "polbin2014.mod").read_text().split("varobs")[0]
    for old, new in {
        "r = premium - psi_b*b;": "r = premium - psi_b*b + depreciation(+1);",
        "depreciation = e_s;": "r = 0.6*r(-1) + 0.4*(1.8*pi + 0.2*output);",
        "e_r e_s;": "e_r;",
    }.items():
        assert text.count(old) == 1
        text = text.replace(old, new)
    estimated = text.split("\nparameters")[1].split("bet ")[0].split()
    text += "".join(f"{name} = {getattr(P, name)};\n" for name in estimated)
    (tmp_path / "floating.mod").write_text(text + "stoch_simul(order=1, irf=0, nomoments, noprint);\n")

    ours = floating.replay(P, FROZEN, RULE, *CRISIS) / 100
    ours = ours.assign(pi=ours["inflation"] / 4, b=ours["b"] * steady_state(P).rer, mc=0.0)
    names = text.split("\nvar ")[1].split(";")[0].split()
    shocks = pd.DataFrame(SMOOTHED.shocks, FROZEN.index).loc[CRISIS[0] : CRISIS[1]]
    np.savetxt(tmp_path / "start.txt", ours[names].iloc[0])
    np.savetxt(tmp_path / "shocks.txt", shocks.iloc[:, :3] * [P.sigma_x, P.sigma_a, P.sigma_r])
    simulate = "y = simult_(M_, options_, load('start.txt'), oo_.dr, load('shocks.txt'), 1)';"
    run_dynare(tmp_path / "floating.mod", then=f"{simulate} save('-ascii', '-double', 'y.txt', 'y')")
    theirs = pd.DataFrame(np.loadtxt(tmp_path / "y.txt"), columns=names).drop(columns="mc")
    np.testing.assert_allclose(ours[theirs.columns], theirs, atol=1e-7)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 0.98) | st.floats(1.02, 10), st.floats(0, 0.95))
def test_the_settings_refuse_exactly_the_rules_that_break_taylors_principle(inflation, smoothing):
    rule = {"taylor_inflation": inflation, "taylor_output": 0, "taylor_smoothing": smoothing}
    if inflation > 1:
        Settings(**rule)
    else:
        with pytest.raises(ParameterError, match=r"no unique stable path.*Raise taylor_inflation above 1"):
            Settings(**rule)


@pytest.mark.parametrize("fixed", [{"xi_w": 0, "xi_d": 0, "xi_m": 0}, {"h": 0}, {"phi": 0}, {"xi_m": 0.99}])
def test_the_default_rule_stands_in_the_way_of_no_nested_model(fixed):
    Settings(fixed=fixed)


def test_draws_without_a_unique_solution_are_counted_and_left_out():
    borderline, flexible = TaylorRule(0.99), replace(P, xi_w=0.0, xi_d=0.0, xi_m=0.0)
    with pytest.raises(ModelError, match="fulfil themselves"):
        floating.replay(flexible, FROZEN, borderline, *CRISIS)
    some = floating.replay_crises([Parameters(), flexible], FROZEN, borderline)
    assert len(some.gains()) == 1 and "50.0% of the draws" in worded(some)
    assert "no unique stable" in worded(floating.replay_crises([flexible], FROZEN, borderline))


def test_a_replay_needs_its_quarters():
    with pytest.raises(DataError, match="2014Q4 to 2015Q4"):
        floating.replay(P, FROZEN, RULE, "2014Q4", "2015Q4")
    assert "no managed crisis" in worded(floating.replay_crises([P], FROZEN[:"2009Q3"], RULE))


def test_a_recessions_shocks_are_those_of_the_historical_decomposition():
    found = since.recessions([P], FROZEN, years=(2009, 2013)).iloc[0]
    parts = analysis.history(P, FROZEN)["output"].assign(data=100 * FROZEN["output"])
    change = (parts.loc["2009"].mean() - parts.loc["2008"].mean()).drop("initial_state").rename(model.label)
    assert list(found.index.unique(0)) == [2009]
    np.testing.assert_allclose(found[2009][change.index], change, atol=1e-8)


def test_the_replayed_rate_is_set_beside_the_interbank_one():
    statistics = load_statistics()
    found = since.realism(floating.replay_crises([P], FROZEN, RULE), statistics).iloc[0]
    rate = floating.replay(P, FROZEN, managed_rouble, *CRISIS)["interest_rate"]
    monthly = statistics.series("interbank_rate")
    assert found["model", since.RATE] == pytest.approx(rate["2009Q1"] - rate["2008Q3"])
    rise = monthly["2009-01":"2009-03"].mean() - monthly["2008-07":"2008-09"].mean()
    assert found["data", since.RATE] == pytest.approx(rise)
