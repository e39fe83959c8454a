from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rumacro.datasets import load_statistics, seasonal
from rumacro.numerics import kalman
from rumacro.polbin2014 import Parameters, analysis, caveats, claims, comparison, data, model, readings
from rumacro.polbin2014.estimation import Problem, search
from rumacro.polbin2014.settings import Settings
from rumacro.polbin2014.specifications import FIXED, Specification
from rumacro.report.registry import registered_findings
from tests.polbin2014.reference import FROZEN
from tests.polbin2014.test_data import needs_x13

STATISTICS = load_statistics()


@pytest.fixture(scope="module")
def known():
    observed = data.observables()
    problems = {name: Problem(Specification(fixed), observed, [{}]) for name, fixed in FIXED.items()}
    main = search(problems, 0, 0)
    nested = comparison.nested_models(main, both_hills=False)
    return main | search({name: nested[name] for name in readings.MODELS if name in nested}, 0, 0)


def test_each_registered_reading_is_a_recipe_that_the_notebook_can_be_given():
    every = readings.combinations()
    recipes = {data.Recipe(**reading) for reading in every}
    assert len(recipes) == 48
    assert recipes == {
        Settings(
            output_measure=r["output"],
            adjustment=r["adjustment"],
            depreciation_measure=r["depreciation"],
            deflators=r["deflators"],
        ).recipe()
        for r in every
    }
    assert data.Recipe(**readings.combinations(every=False)[0]) == data.Recipe() == Settings().recipe()


@needs_x13
def test_far_from_the_default_searches_afresh_give_the_same_estimates(known):
    far = {"output": "C + I - M", "adjustment": "X-11", "deflators": "from GDP"}
    (row,) = readings.estimate([far], known, STATISTICS, data.Recipe()).to_dict("records")
    observed = data.build(STATISTICS, data.START, data.END, data.Recipe(**far))
    # Here the highest modes are on another hill, where import prices are frozen.
    hills = [{}, {"xi_m": 0.95, "xi_w": 0.2, "phi": 0.5, "h": 0.85}]
    names = ["baseline", "optimal", "baseline without any stickiness"]
    afresh = search(
        {name: Problem(known[name].problem.specification, observed, hills) for name in names}, 1, 0
    )
    baseline, optimal, flexible = (afresh[name].best.laplace for name in names)
    expected = {"lead_of_optimal": optimal - baseline, "gain_from_stickiness": baseline - flexible}
    expected |= readings.at_parameters(afresh["optimal"].parameters, observed)
    assert set(expected) == {finding.estimate for finding in registered_findings("polbin2014")}
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=2e-4)
    assert abs(optimal - known["optimal"].best.laplace) > 3


def test_a_reading_that_cannot_be_built_has_no_estimates(known, monkeypatch):
    monkeypatch.setattr(seasonal, "_binary", lambda: None)
    monkeypatch.setenv("RUMACRO_JOBS", "1")
    rows = readings.estimate([{"adjustment": "X-11"}], known, STATISTICS, data.Recipe())
    assert rows.to_dict("records") == [{"adjustment": "X-11"}]
    unbuilt = pd.DataFrame(readings.combinations(every=False)).assign(adjustment="X-11")
    assert (
        readings.with_dollar_rate(unbuilt, known["optimal"], STATISTICS, data.Recipe()).isna().all(axis=None)
    )


def test_the_dollar_rate_gives_what_a_search_afresh_does_and_the_notes_count_it(known):
    optimal, default = known["optimal"], readings.combinations(every=False)[0]
    rows = pd.DataFrame([default, default | {"depreciation": "adjusted"}])
    rows["wage_less_price_stickiness"] = [-0.5, 0.5]
    by_rate = readings.with_dollar_rate(rows, optimal, STATISTICS, data.Recipe())
    observed = data.build(STATISTICS, data.START, data.END, data.Recipe(depreciation="dollar"))
    problem = Problem(optimal.problem.specification, observed, comparison.RIDGE_ENDS)
    p = search({"dollar": problem}, 0, 0)["dollar"].parameters
    gap = p.xi_w - max(p.xi_d, p.xi_m)
    np.testing.assert_allclose(by_rate, [[-0.5, gap]], atol=1e-4)

    stickiness, exports = caveats.notes(rows, by_rate, optimal, draws=5).values()
    assert stickiness.startswith("It holds under 1 of 2 readings")
    assert f"in {int(gap > 0)} of 1 with the dollar's rate, and in 0 of 1 with the BIS's" in stickiness
    scored = claims.about_history(analysis.history(optimal.parameters, optimal.problem.observables))
    assert scored["export shocks drove much of the slump of 2008"].note.split(", ", 1)[1][:-1] in exports


@pytest.mark.parametrize(
    ("size", "estimate"),
    [
        ("sigma_r", "risk_share_of_crises"),
        ("sigma_x", "export_share_of_2008"),
        ("sigma_a", "productivity_share"),
    ],
)
def test_a_shock_that_alone_made_the_data_gets_all_the_credit(size, estimate):
    errors = {f"error_{name}": 1e-4 for name in model.ENDOGENOUS}
    sizes = {f"sigma_{shock}": 1e-5 for shock in "xars"}
    p = replace(Parameters(**errors, **sizes), **{size: 0.05})
    # The premium rises in both crises; exports and productivity rise before 2008 and then fall.
    path = pd.Series(0.0, FROZEN.index)
    path[["1998Q3", "2008Q4"]] = 2 if size == "sigma_r" else -4
    path["2008Q1"] = 0 if size == "sigma_r" else 2
    shocks = np.zeros((len(path), 1, 4))
    shocks[:, 0, ["sigma_x", "sigma_a", "sigma_r"].index(size)] = path
    solved = model.state_space(p)
    made = kalman.propagate(solved, np.zeros((1, solved.states)), shocks)[:, 0]
    found = readings.at_parameters(p, pd.DataFrame(made, FROZEN.index, model.OBSERVABLES))
    assert found.pop(estimate) == pytest.approx(100, abs=2)
    del found["wage_less_price_stickiness"]
    assert max(map(abs, found.values())) < 2


def test_a_sample_without_the_crises_leaves_their_findings_empty():
    found = pd.Series(readings.at_parameters(Parameters(), FROZEN["2000":]))
    assert list(found.index[found.isna()]) == ["risk_share_of_crises", "export_share_of_2008"]
