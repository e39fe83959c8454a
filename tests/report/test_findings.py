import json
import math
from functools import partialmethod
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rumacro import paths
from rumacro.errors import DataError
from rumacro.report import Report, findings, registry, scoreboard
from rumacro.report.curves import specification_curve
from rumacro.report.folder import read_table
from rumacro.report.registry import Choice, Finding
from tests import toy

CHOICES = {"link": Choice(["old", "new"], "new"), "filter": Choice(list("abcde"), "b")}
POSITIVE = Finding("It is positive", "§1", "x", "x, %", "2", 0, math.inf, "x > 0")


def grid(x=1.0, **columns):
    return pd.DataFrame(product(["old", "new"], "abcde"), columns=list(CHOICES)).assign(x=x, **columns)


def outcome(frame, finding=POSITIVE, **untested):
    return findings.outcomes(findings.checked(frame, CHOICES, True), CHOICES, [finding], untested)[0]


@pytest.mark.parametrize(
    ("held", "verdict"),
    [(10, "holds"), (9, "holds"), (8, "depends"), (2, "depends"), (1, "fails"), (0, "fails")],
)
def test_the_verdicts(held, verdict):
    row = outcome(grid([1.0] * held + [0.0] * (10 - held))).row()
    assert (row["verdict"], row["held"], row["readings"]) == (verdict, held, 10)
    assert bool(row["decided_by"]) == (verdict == "depends")


@given(st.permutations(range(10)))
def test_the_deciding_choice_is_the_one_that_flips_the_finding_in_any_order(order):
    # The filter moves the estimate far more, but never across zero.
    frame = grid([-1, -2, -3, -4, -500, 1, 2, 3, 4, 500]).iloc[list(order)]
    row = outcome(frame).row()
    assert [row[name] for name in ("ours", "low", "high", "decided_by")] == [2, -500, 500, "link"]


def test_a_finding_may_have_two_thresholds():
    assert outcome(grid(range(10)), POSITIVE._replace(above=2, below=6)).row()["held"] == 3


def test_readings_without_a_finite_estimate_are_left_out_and_told():
    row = outcome(grid([1, 1, 1, 1, 1, 1, np.nan, np.inf, 1, 1])).row()
    assert (row["verdict"], row["readings"], row["high"], math.isnan(row["ours"])) == ("holds", 8, 1, True)
    assert row["note"] == "No estimate under 2 of the 10 readings, the default among them."
    assert outcome(grid(np.nan)).verdict == "untested"
    assert outcome(grid(), x="It is the prior.").row()["note"] == "It is the prior."


def test_another_estimations_readings_are_no_failures_but_a_whole_failed_option_is():
    frame = grid(y=1.0)
    frame.loc[frame["link"] == "old", "x"] = np.nan
    assert outcome(frame).row()["note"] == "No estimate under 5 of the 10 readings."
    frame.loc[(frame["link"] == "new") & (frame["filter"] != "b"), "y"] = np.nan
    assert outcome(frame).row()["note"] == ""


@pytest.mark.parametrize(
    ("near", "note"), [(0, ""), (1, "the verdict does not turn on that."), (2, "could give “depends”.")]
)
def test_noise_at_the_threshold_is_noted(near, note):
    row = outcome(grid([0.2] * near + [1] * (10 - near), x_mcse=0.1)).row()
    assert row["verdict"] == "holds"
    assert row["note"].endswith(note)
    assert bool(row["note"]) == bool(near)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (grid().drop(columns="link"), "no column for the registered choice 'link'"),
        (grid().replace("old", "olde"), "Did you mean 'old'"),
        (grid().query("filter != 'e'"), "never run: e"),
        (grid().drop(index=6), "lack the default"),
        (pd.concat([grid(), grid()[:1]]), "old, a is given twice"),
        (grid(prior="wide"), "neither a registered choice nor numeric"),
        (grid(y_mcse=1.0), "not its estimate"),
        (grid().rename(columns={"x": "y"}), "no column 'x'"),
    ],
)
def test_readings_that_are_not_the_registered_ones_are_refused(frame, message):
    with pytest.raises(ValueError, match=message):
        outcome(frame)


def test_a_quick_run_may_take_a_subset_and_choices_may_be_the_index():
    subset = grid().iloc[[6]].set_index(list(CHOICES))
    assert findings.checked(subset, CHOICES, complete=False).to_numpy().tolist() == [["new", "b", 1.0]]


def test_a_finding_that_cannot_fail_is_refused():
    with pytest.raises(ValueError, match="could not fail"):
        outcome(grid(), POSITIVE._replace(above=-math.inf))


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("readings", "CPI,yes", "CPI,", "one default"),
        ("readings", "basis", "why", "lacks the columns basis"),
        ("findings", "1.8,,", "high,,", "must be numbers"),
        ("findings", "1.8,,", "1.8,1,", "could never hold"),
    ],
)
def test_a_bad_registry_is_named(tmp_path, monkeypatch, kind, old, new, message):
    monkeypatch.setattr(paths, "DATA", tmp_path)
    (tmp_path / "published" / kind).mkdir(parents=True)
    text = toy.FILES[kind + "/{paper}.csv"].replace(old, new)
    (tmp_path / "published" / kind / "paper.csv").write_text(text, encoding="utf-8")
    with pytest.raises(DataError, match=message):
        (registry.registered_choices if kind == "readings" else registry.registered_findings)("paper")


def test_the_curve_sorts_the_estimates_and_marks_choices_paper_threshold_and_default():
    top, bottom = specification_curve(outcome(grid([-1, -2, -3, -4, -5, 5, 4, 3, 2, 1]))).axes
    lines = {line.get_label(): line for line in top.lines}
    assert list(lines["fails the test"].get_ydata()) == [-5, -4, -3, -2, -1]
    assert list(lines["passes the test"].get_xdata()) == [5, 6, 7, 8, 9]
    assert (lines["paper"].get_ydata()[0], lines["threshold"].get_ydata()[0]) == (2, 0)
    assert top.patches[0].get_center()[0] == pytest.approx(8)
    labels = [label.get_text() for label in bottom.get_yticklabels()]
    assert labels == ["link (matters most)", "old", "new", "filter", *"abcde"]
    dots = [point for line in bottom.lines if line.get_marker() != "None" for point in line.get_xydata()]
    assert sorted(x for x, y in dots if labels[int(y)] == "b") == [3, 8]


def test_another_seed_is_a_replication_and_every_page_opens_with_its_findings(tmp_path):
    shown = toy.run(tmp_path / "out", seed=3, curves=True)
    folder = tmp_path / "out" / "polbin2014"
    assert json.loads((folder / "run.json").read_text(encoding="utf-8"))["departures"] == []
    found = read_table(folder / "findings.csv")
    assert ",".join(found) == "finding,published,ours,low,high,verdict,held,readings,decided_by,note"
    assert found[["verdict", "decided_by"]].to_numpy().tolist() == [["depends", "deflator"], ["holds", ""]]
    assert (folder / "extra_finding_2.png").stat().st_size > 10_000

    [top] = [bundle["text/plain"] for bundle in shown if bundle["text/plain"].startswith("> **Verdict.**")]
    folders = {"polbin2014": folder}
    readme = scoreboard.refreshed("<!-- scoreboard --><!-- /scoreboard -->", folders)
    assert "| It holds in part. | 1 holds, 1 depends |" in readme
    for page in (top, scoreboard.page(folders), scoreboard.findings_page(folders)):
        assert page.index("The mean is high | **depends** on the choice of deflator") < page.lower().index(
            "null score"
        )
    link = "(../notebooks/polbin2014.ipynb#Does-it-hold%3F-%28%C2%A72%29)"
    assert (
        f"- The mean is {float(found['ours'][0]):.1f}. ([Does it hold? (§2)]{link})"
        in scoreboard.findings_page(folders)
    )


def test_a_row_that_differs_is_listed_though_it_is_not_counted(tmp_path):
    toy.run(tmp_path / "out", bias=-0.1)
    page = scoreboard.page({"polbin2014": tmp_path / "out" / "polbin2014"})
    assert "| Table 1 | μ is above its mode | holds | fails | noise | sampling |" in page
    assert "| 3 | 3 | 2 | 0 | 1 (1) | 0 |" in page


def test_a_note_goes_wherever_its_verdict_is_shown(tmp_path, monkeypatch):
    note = "It fails at the other mode."
    monkeypatch.setattr(Report, "readings", partialmethod(Report.readings, notes={"mode": note}))
    shown = toy.run(tmp_path / "out")
    folders = {"polbin2014": tmp_path / "out" / "polbin2014"}
    assert read_table(folders["polbin2014"] / "findings.csv")["note"].tolist() == ["", note]
    [top] = [bundle["text/plain"] for bundle in shown if bundle["text/plain"].startswith("> **Verdict.**")]
    readme = scoreboard.refreshed("<!-- scoreboard --><!-- /scoreboard -->", folders)
    index = scoreboard.findings_table(folders, {"polbin2014": "polbin2014.html"})
    assert "1 holds, 1 depends; 1 with a caveat" in readme
    for page in (top, index, scoreboard.findings_page(folders)):
        assert "The mode is positive | **holds** (4 of 4) ¹ |" in page.replace("\N{NO-BREAK SPACE}", " ")
        assert f"\n\n¹ {note}" in page


def test_a_note_on_no_finding_is_refused():
    with pytest.raises(ValueError, match="'y'"):
        findings.outcomes(grid(), CHOICES, [POSITIVE], {}, {"y": "A note."})
