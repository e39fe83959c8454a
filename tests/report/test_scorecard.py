import math

import numpy as np
import pytest

from rumacro import paths
from rumacro.numerics import batches
from rumacro.report.scorecard import Scorecard
from rumacro.report.scores import ANYWHERE, Claim, Missing, Number, under, with_errors, with_nulls
from rumacro.report.verdicts import rule_for


@pytest.mark.parametrize(
    ("kind", "printed", "ours", "extra", "verdict"),
    [
        ("deterministic", "1.25", 1.245, {}, "match"),
        ("deterministic", "1.25", 1.2449, {}, "differs"),
        ("deterministic", "1.250", 1.249, {}, "differs"),
        ("deterministic", "1.250", 1.249, {"input_rounding": 0.001}, "match"),
        ("deterministic", "1.25", math.nan, {}, "unavailable"),
        ("sampled", "0.50", 0.534, {"mcse": 0.01}, "match"),
        ("sampled", "0.50", 0.536, {"mcse": 0.01}, "differs"),
        ("rebuilt", "0.5", 0.69, {"their_interval": (0.3, 0.7)}, "consistent"),
        ("rebuilt", "0.5", 0.71, {"their_interval": (0.3, 0.7), "our_interval": (0, 1)}, "differs"),
        ("rebuilt", "0.5", 0.9, {"our_interval": (0.4, 1)}, "consistent"),
        ("rebuilt", "0.5", 0.9, {"our_interval": (0.6, 1)}, "differs"),
        ("rebuilt", "0.5", 0.6, {}, "differs"),
        ("about", "-5", -5.9, {}, "consistent"),
        ("about", "-5", -3.9, {}, "differs"),
    ],
)
def test_the_rules(kind, printed, ours, extra, verdict):
    rule = rule_for(kind, printed, ours, **extra)
    assert (rule.verdict(ours) if rule else "unavailable") == verdict


@pytest.fixture
def card(tmp_path, monkeypatch):
    folder = tmp_path / "published" / "paper"
    folder.mkdir(parents=True)
    rows = ["exhibit,item,kind,published,low,high", "t,a[1],deterministic,1.0,,", "t,b,deterministic,2.0,,"]
    (folder / "t.csv").write_text("\n".join([*rows, "s,c,claim,holds,,", "s,d,input,3,,"]))
    monkeypatch.setattr(paths, "DATA", tmp_path)
    return Scorecard("paper")


def test_a_cause_goes_only_to_rows_that_differ(card):
    card.score("t", "a[1]", 1.0)
    card.score("t", "b", 5.0)
    card.claim("s", "c", False, "Seen.")
    card.explain("t", "*", "misprint", "Shown.")
    assert card.frame()[["verdict", "cause", "note"]].to_numpy().tolist() == [
        ["match", "", ""],
        ["differs", "misprint", "Shown."],
        ["differs", "unexplained", "Seen."],
    ]
    assert list(card.frame(explained=False)["cause"]) == ["", "unexplained", "unexplained"]


def test_unscored_rows_are_known_and_inputs_are_not_among_them(card):
    card.unavailable("t", "a[1]", "No series.")
    assert card.unscored() == [("t", "b"), ("s", "c")]
    with pytest.raises(KeyError):
        card.score("s", "d", 3)


def test_a_withheld_number_neither_agrees_nor_differs_and_keeps_the_stand_ins_value(card):
    card.score("t", "a[1]", 1.0)
    card.score("t", "b", 5.0, mcse=0.1)
    card.claim("s", "c", True)
    card.withhold("*", "*", "No series.")
    assert card.frame()[["verdict", "ours", "mcse", "evidence", "note"]].to_numpy().tolist() == [
        ["unavailable", "1", "", "", "No series. Our stand-in gives 1."],
        ["unavailable", "5", "0.1", "", "No series. Our stand-in gives 5."],
        ["match", "holds", "", "test", ""],
    ]


def test_filling_goes_by_the_published_rows(card):
    card.fill(
        {
            ("*", "*"): Missing("No input."),
            (ANYWHERE, "a[1]"): Number(5.0),
            ("t", "a[1]"): Number(1.04),
            (ANYWHERE, "c"): Claim(False),
            (ANYWHERE, "not printed"): Number(0.0),
        }
    )
    assert card.frame()["verdict"].tolist() == ["match", "unavailable", "differs"]
    card.fill({("t", "a*"): Missing("A stand-in.", stand_in=True)})
    assert card.frame().loc[0, ["ours", "verdict"]].tolist() == ["1.04", "unavailable"]
    with pytest.raises(KeyError, match="misspelt"):
        card.fill({("t", "misspelt"): Number(1.0)})


def test_batches_give_the_error_of_a_mean_and_the_prior_its_null():
    def results(draws):
        return under("t", {"b": Number(draws.mean()), "c": Claim(draws.mean() > 0, margin=draws.mean())})

    draws = np.random.default_rng(0).normal(size=(4, 2500))
    found = with_errors(results(draws), [results(part) for part in batches.split(draws, 100)])
    assert [result.mcse for result in found.values()] == pytest.approx([0.01, 0.01], rel=0.2)
    assert [result.null for result in with_nulls(found, results(np.ones(1))).values()] == [1.0, True]
