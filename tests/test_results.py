"""The committed results: their headline could have been worse, and they verify."""

import math
import re
import shutil

import pandas as pd
import pytest

from rumacro.cli import main
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.papers import PAPERS
from rumacro.polbin2014.specifications import PRIORS
from rumacro.report import evidence, findings, registry
from rumacro.report.folder import read_table
from rumacro.report.scorecard import Scorecard, published
from tests.support import ROOT, edit_cell

RESULTS = ROOT / "results"
each_paper = pytest.mark.parametrize("paper", PAPERS)


def numbers(paper):
    card = read_table(RESULTS / paper / "scorecard.csv")
    return card[(card["rule"] != "claim") & (card["verdict"] != "unavailable")]


def rescored(paper, rows, values):
    """The rows' verdicts with other values in place of ours, each with the allowance that ours had."""
    card, rounding = Scorecard(paper), published(paper)["rounding"]
    for row, value in zip(rows.itertuples(), values, strict=True):
        given = {"mcse": 0.0}
        if found := re.search(r"±(\S+)", row.rule):
            given["input_rounding"] = max(0.0, float(found[1]) - rounding[row.exhibit, row.item])
        if found := re.search(r"our 90% interval \[(\S+), (\S+)\]", row.rule):
            given["interval"] = tuple(float(end) - float(row.ours) + value for end in found.groups())
        card.score(row.exhibit, row.item, value, **given)
    return (
        card.frame().set_index(["exhibit", "item"]).loc[pd.MultiIndex.from_frame(rows[["exhibit", "item"]])]
    )


def test_with_zeros_in_place_of_our_numbers_the_headline_collapses():
    counted = {paper: numbers(paper).query("evidence == 'test'") for paper in PAPERS}
    assert sum(evidence.tally(rows).agree for rows in counted.values()) > 200
    for paper, rows in counted.items():
        assert len(rows)
        assert evidence.tally(rescored(paper, rows, [0.0] * len(rows))).agree == 0, paper


def test_zeros_would_flatter_a_count_of_all_rows():
    rows = numbers("eliseev2021")
    by_zeros = evidence.tally(rescored("eliseev2021", rows, [0.0] * len(rows))).agree
    assert 100 < by_zeros <= evidence.tally(rows).null


def prior_means(paper):
    if paper == "polbin2014":
        return {name: prior.mean for name, prior in PRIORS.items()}
    return {name: prior.mean() for name, prior in Priors().distributions().items()}


@pytest.mark.parametrize(("paper", "exhibit"), [("polbin2014", "table_1"), ("eliseev2021", "table_3")])
def test_prior_means_would_agree_on_many_rows_but_on_none_that_counts(paper, exhibit):
    rows = numbers(paper).query("exhibit == @exhibit")
    means = rows["item"].str.extract(r"(\w+) (?:mean|mode)$")[0].map(prior_means(paper))
    means = means[means < math.inf]
    rows = rows.loc[means.index]
    agrees = (rescored(paper, rows, means)["verdict"] != "differs").to_numpy()
    counted = (rows["evidence"] == "test").to_numpy()
    assert agrees.sum() >= 3
    assert counted.any()
    assert list(rows.loc[agrees & counted, "item"]) == []


def test_no_counted_agreement_is_five_times_off():
    rows = pd.concat(map(numbers, PAPERS), ignore_index=True).query(
        "evidence == 'test' and verdict != 'differs'"
    )
    ratios = rows["ours"].astype(float) / rows["published"].astype(float)
    assert len(rows)
    assert list(rows.loc[~ratios.between(1 / 5, 5, inclusive="neither"), "item"]) == []


@each_paper
def test_the_findings_follow_from_the_readings(paper):
    choices, registered = registry.registered_choices(paper), registry.registered_findings(paper)
    readings = pd.read_csv(RESULTS / paper / "readings.csv", dtype=dict.fromkeys(choices, str))
    findings.checked(readings, choices, complete=True)
    found = read_table(RESULTS / paper / "findings.csv").set_index("finding")
    assert list(found.index) == [finding.finding for finding in registered]
    assert 3 <= len(found) <= 6
    for number, finding in enumerate(registered, 1):
        row = found.loc[finding.finding]
        if row["verdict"] == "untested":
            assert row["note"]
            continue
        share = readings[finding.estimate].dropna().between(finding.above, finding.below, "neither").mean()
        assert row["verdict"] == ("holds" if share >= 0.9 else "fails" if share <= 0.1 else "depends")
        assert (row["decided_by"] in choices) == (row["verdict"] == "depends")
        assert (RESULTS / paper / f"extra_finding_{number}.png").is_file()


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(RESULTS, tmp_path / "copy", ignore=shutil.ignore_patterns("*.png"))


def test_a_copy_verifies_until_a_number_of_each_paper_is_moved(copy, capsys):
    assert main(["verify", str(copy)]) == 0
    moved = []
    for paper in PAPERS:
        rows = numbers(paper).query("evidence == 'test'")
        exact = rows[rows["mcse"] == ""].head(1)
        sampled = rows[pd.to_numeric(rows["mcse"]) > 0].head(1)
        for row in pd.concat([exact, sampled]).itertuples():
            step = 10 * float(row.mcse) if row.mcse else 0.01 * float(row.ours)
            key = [row.exhibit, row.item]
            edit_cell(copy / paper / "scorecard.csv", key, "ours", lambda ours, step=step: ours + step)
            moved.append(f"{paper}, scorecard.csv, {', '.join(key)}: ")
    capsys.readouterr()
    assert main(["verify", str(copy)]) == 1
    named = [line for line in capsys.readouterr().out.splitlines() if " here, " in line]
    assert len(named) == len(moved) > len(PAPERS)
    assert all(any(line.startswith(row) for line in named) for row in moved)


@pytest.mark.parametrize(("paper", "table"), [("polbin2014", "table_1"), ("eliseev2021", "table_3")])
def test_the_posterior_means_in_the_papers_tables_can_be_compared_between_seeds(paper, table):
    means = numbers(paper).query("exhibit == @table and item.str.endswith(' mean')")
    cells = read_table(RESULTS / paper / "numbers.csv").query("file == @table + '.csv'")
    assert len(means)
    assert set(means["ours"]) <= set(cells.loc[pd.to_numeric(cells["mcse"]) > 0, "value"])
