import numpy as np
import pytest

from rumacro.report.scorecard import Scorecard
from rumacro.styrin2024 import model, scoring
from rumacro.styrin2024.equilibrium import solve_grid
from rumacro.styrin2024.settings import Settings
from tests.support import assert_matches_kept


def scored(points):
    p, card = Settings().economy(), Scorecard("styrin2024")
    scoring.fill(card, p, solve_grid(p, np.linspace(0, p.kappa, points), np.linspace(0, p.chi, points)))
    return card


def test_the_committed_matches_are_kept():
    card = scored(41)
    assert not card.unscored()
    assert_matches_kept(card)


def test_one_flipped_sign_loses_matches(monkeypatch):
    right = model.foreign_trade

    def flipped(v, p):
        return right(v, p) | {"(17) domestic price of imports": (v.p1_m, (1 - p.chi * v.m1) * v.e1)}

    monkeypatch.setattr(model, "foreign_trade", flipped)
    with pytest.raises(AssertionError, match="matches lost"):
        assert_matches_kept(scored(5))


def test_equalities_that_zeros_would_meet_are_no_test():
    evidence = scored(5).frame().set_index("item")["evidence"]
    assert evidence["without restrictions, inflation is 0"] == "weak"
    assert evidence["at chi = 0 and kappa > 0, inflation is positive"] == "test"
