import pytest

from rumacro.polbin2014 import Parameters, scoring
from rumacro.polbin2014.scoring import Findings, Number
from rumacro.report.scorecard import Scorecard
from tests.support import assert_matches_kept


@pytest.fixture(scope="module")
def card():
    card = Scorecard("polbin2014")
    scoring.score_at_printed_estimates(card)
    return card


def test_the_equations_give_what_the_paper_says_at_its_estimates(card):
    assert set(card.frame()["verdict"]) == {"match", "consistent"}


def test_committed_matches_are_kept(card):
    assert_matches_kept(card)


def test_default_parameters_are_the_printed_means():
    assert Parameters() == scoring.printed_parameters("optimal", "mean")


@pytest.mark.parametrize(("variant_mode", "cause"), [(0.60, "data"), (0.52, "unexplained")])
def test_the_data_are_blamed_only_if_a_variant_moves_the_number_far_enough(variant_mode, cause):
    def findings(value):
        return Findings({("table_1", "optimal: xi_w mean"): Number(value)}, {})

    card = Scorecard("polbin2014")
    scoring.score(card, findings(0.58))  # the paper's interval starts at 0.649
    scoring.explain(card, findings(0.58), findings(0.5), {"other data": findings(variant_mode)})
    assert card.frame()["cause"].tolist() == [cause]
