from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rumacro.report import findings
from rumacro.report.registry import registered_choices, registered_findings
from rumacro.styrin2024 import audit, readings, solve
from rumacro.styrin2024.model import WORLD_RATES
from rumacro.styrin2024.settings import Settings

PAPER = Settings().economy()


def test_every_finding_holds_and_the_other_benchmark_overturns_only_the_one_on_imports():
    choices = registered_choices("styrin2024")
    table = findings.checked(readings.under_every_reading(PAPER), choices, complete=True)
    outcomes = findings.outcomes(table, choices, registered_findings("styrin2024"), {})
    assert {one.verdict for one in outcomes} == {"holds"}
    assert list(readings.notes_on_the_benchmark(PAPER)) == ["inflation_import"]


def test_the_steady_state_of_section_4_2_has_no_import_restriction():
    no_loss = replace(PAPER, x1=PAPER.x2)
    financial, trade = solve(replace(no_loss, chi=0)), solve(replace(no_loss, kappa=0))
    assert financial[["m1", "m2", "b2"]].tolist() == pytest.approx([PAPER.x2, PAPER.x2, 0], abs=1e-10)
    assert trade["m1"] < 0.9 * PAPER.x2


@settings(max_examples=10, deadline=None)
@given(st.floats(0.1, 3), st.floats(0.05, 0.5))
def test_without_a_loss_only_the_import_restriction_moves_inflation(kappa, chi):
    no_loss = replace(PAPER, kappa=kappa, chi=chi, x1=PAPER.x2)
    assert (readings.effects_of_the_loss(no_loss, "same restrictions") == 0).all(axis=None)
    moved = readings.effects_of_the_loss(no_loss)["inflation"] > 1e-6
    assert list(moved.index[moved]) == ["import only", "both"]


def test_an_unknown_benchmark_is_refused():
    with pytest.raises(ValueError, match="steady state"):
        readings.effects_of_the_loss(PAPER, "before")


def test_the_other_world_rate_only_moves_the_mismatch():
    table = audit.two_world_rates(PAPER)
    missed = {rate: set(table.index[table[f"fits at {rate}"] == "no"]) for rate in WORLD_RATES}
    assert missed["1/β − 1"] == {"m1", "m2", "w1", "w2"}
    assert {"m2", "w1"} <= missed["5%"]
    assert table.loc[sorted(missed["1/β − 1"]), "gap at 1/β − 1, %"].abs().max() < 0.12
