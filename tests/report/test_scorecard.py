import math

import pytest

from rumacro import paths
from rumacro.report.scorecard import Scorecard
from rumacro.report.verdicts import judge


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
    assert judge(kind, printed, ours, **extra).verdict == verdict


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
