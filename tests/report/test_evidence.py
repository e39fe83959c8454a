import math

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rumacro import paths
from rumacro.errors import DataError
from rumacro.report import evidence
from rumacro.report.scorecard import Scorecard

HEADER = "exhibit,item,kind,published,low,high,evidence,least,most"
rewrites_its_files = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.fixture
def card_of(tmp_path, monkeypatch):
    """A scorecard whose rows a, b, … are given from `kind` on."""
    monkeypatch.setattr(paths, "DATA", tmp_path)
    (tmp_path / "published" / "paper").mkdir(parents=True)

    def make(*rows):
        lines = [
            f"t,{item},{row}{',' * (6 - row.count(','))}" for item, row in zip("abcd", rows, strict=False)
        ]
        (tmp_path / "published" / "paper" / "t.csv").write_text("\n".join([HEADER, *lines]))
        return Scorecard("paper")

    return make


@pytest.mark.parametrize(
    ("row", "ours", "extra", "expected"),
    [
        ("deterministic,1.25", 1.25, {}, "match test"),
        ("deterministic,1.25", 9, {}, "differs test"),
        ("deterministic,0.000", 0, {}, "match weak"),
        ("deterministic,0.000", 9, {}, "differs weak"),
        ("deterministic,0.002", 0.002, {"input_rounding": 0.002}, "match weak"),
        ("deterministic,0.000,,,repeat", 0, {}, "match repeat"),
        ("deterministic,1.25,,,fitted", 9, {}, "differs fitted"),
        ("rebuilt,0.7,0.6,0.8", 0.75, {"null": 0.5}, "consistent test"),
        ("rebuilt,0.7,0.6,0.8", 0.75, {"null": 0.65}, "consistent weak"),
        ("rebuilt,0.7,0.6,0.8", 0.1, {"null": 0.65}, "differs weak"),
        ("rebuilt,3.3,3,2335", 1099, {}, "consistent weak"),
        ("rebuilt,3,1,10", 3, {}, "consistent weak"),
        ("rebuilt,3.3,3,20", 19, {}, "consistent weak"),
        ("rebuilt,0.6,0.3,0.85", 0.6, {}, "consistent test"),
        ("rebuilt,0.6,0.3,0.85,,0,1", 0.6, {}, "consistent weak"),
        ("rebuilt,2.0", 2, {"interval": (0.2, 2.5)}, "consistent weak"),
        ("rebuilt,2.0", 0.01, {"interval": (-0.01, 0.03)}, "differs test"),
        ("rebuilt,0.7,0.6,0.8", 0.79, {"mcse": 0.01}, "consistent noise"),
        ("rebuilt,0.7,0.6,0.8", 0.81, {"mcse": 0.01}, "differs noise"),
        ("rebuilt,0.7,0.6,0.8", 0.84, {"mcse": 0.01}, "differs test"),
        ("rebuilt,0.7,0.6,0.8", 0.7, {"mcse": math.nan}, "consistent noise"),
    ],
)
def test_the_first_kind_of_evidence_that_applies(card_of, row, ours, extra, expected):
    card = card_of(row)
    card.score("t", "a", ours, **extra)
    assert " ".join(card.frame().loc[0, ["verdict", "evidence"]]) == expected


@pytest.mark.parametrize(
    ("holds", "extra", "expected"),
    [
        (True, {}, "match test"),
        (True, {"null": True}, "match weak"),
        (False, {"null": True}, "differs weak"),
        (True, {"margin": 0.02, "mcse": 0.01}, "match noise"),
        (False, {"margin": -0.02, "mcse": 0.01}, "differs noise"),
        (False, {"margin": -0.04, "mcse": 0.01}, "differs test"),
        (False, {"margin": math.nan}, "unavailable "),
        (True, {"margin": math.inf, "mcse": 1.0}, "unavailable "),
    ],
)
def test_claims(card_of, holds, extra, expected):
    card = card_of("claim,holds")
    card.claim("t", "a", holds, **extra)
    assert " ".join(card.frame().loc[0, ["verdict", "evidence"]]) == expected


@pytest.mark.parametrize("row", ["deterministic,1", "sampled,1", "about,1", "rebuilt,1,0.9,1.1", "rebuilt,1"])
@pytest.mark.parametrize("ours", [math.nan, math.inf, -math.inf])
def test_what_is_not_finite_is_unavailable_with_its_reason(card_of, row, ours):
    card = card_of(row)
    card.score("t", "a", ours, mcse=0.1, interval=(0, 2), note="No steady state.")
    [scored] = card.frame().to_dict("records")
    assert (scored["verdict"], scored["ours"], scored["cause"]) == ("unavailable", "", "")
    assert scored["note"] == "Our number is not finite. No steady state."
    assert evidence.tally(card.frame()).rows == 0


eighths = st.integers(1, 80).map(lambda count: count / 8)  # exact in binary, so that a shift changes nothing


@rewrites_its_files
@given(st.sampled_from(["ours", "theirs"]), eighths, eighths, eighths, eighths, st.lists(eighths, min_size=5))
def test_weak_does_not_look_at_our_number_and_no_test_agrees_from_afar(
    card_of, whose, printed, below, above, prior, numbers
):
    bounds = f",{printed - below / 4},{printed + above}" if whose == "theirs" else ""
    card, graded = card_of(f"rebuilt,{printed}{bounds}"), set()
    for ours in [printed, printed * 5, printed / 5, *numbers]:
        low, high = ours - below / 4, ours + above
        card.score("t", "a", ours, interval=(low, high), null=prior)
        verdict, kind = card.frame().loc[0, ["verdict", "evidence"]]
        graded.add(kind)
        if whose == "ours" and min(abs(printed - low), abs(printed - high)) > 1e-9:
            assert (verdict == "consistent") == (low <= printed <= high)
        if (verdict, kind) == ("consistent", "test"):
            assert 1 / 5 < ours / printed < 5
    assert len(graded) == 1


def test_the_null_score_is_earned_on_the_counted_rows(card_of):
    card = card_of("about,10", "about,11", "about,50", "deterministic,0.0")
    for item, ours in zip("abcd", [10.5, 11.5, 70, 0], strict=True):
        card.score("t", item, ours)
    # Each of a and b would accept the other's number, which is one of three; zero passes d alone.
    assert list(card.frame()["chance"]) == ["0.33", "0.33", "0", "0"]
    assert evidence.headline(card.frame()) == (3, 2, 1, 0, 1)
    assert evidence.tally(card.frame()) == (4, 3, 1, 1, 2)


def test_a_coin_gets_half_of_the_claims(card_of):
    card = card_of(*["claim,holds"] * 4)
    for item in "abcd":
        card.claim("t", item, True)
    assert evidence.headline(card.frame()).null_score == 2
    assert evidence.headline(pd.DataFrame(columns=card.frame().columns)) == (0, 0, 0, 0, 0)


def test_computed_evidence_cannot_be_declared(card_of):
    with pytest.raises(DataError, match="may declare"):
        card_of("deterministic,1,,,test")
