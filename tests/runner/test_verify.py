import csv
import io
import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rumacro import paths
from rumacro.cli import main
from rumacro.runner.verification import tolerance
from tests import toy
from tests.support import edit_cell, rumacro, snapshot

pytestmark = pytest.mark.xdist_group("verify")
PAPER, ERROR = "polbin2014", 0.05


@pytest.fixture(scope="module")
def committed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy") / "results"
    toy.run(folder)
    toy.run(folder, "eliseev2021")
    return folder


@pytest.fixture
def verify(committed, monkeypatch, capsys):
    monkeypatch.setattr(paths, "RESULTS", committed)
    monkeypatch.setattr(paths, "CHECKOUT", None)

    def call(*arguments):
        status = main(["verify", *map(str, arguments)])
        printed = capsys.readouterr()
        return status, printed.out + printed.err

    return call


@pytest.fixture
def copy(committed, tmp_path):
    return shutil.copytree(committed, tmp_path / "copy")


def edit_run(folder, **facts):
    file = folder / "run.json"
    file.write_text(json.dumps(json.loads(file.read_text(encoding="utf-8")) | facts))


def test_a_copy_is_reproduced_and_left_alone(verify, copy):
    before = snapshot(copy)
    status, text = verify(copy)
    assert status == 0
    assert [line.split(".")[0] for line in text.splitlines()[1:3]] == [
        "eliseev2021: reproduced",
        "polbin2014: reproduced",
    ]
    assert "styrin2024: not in" in text
    assert verify(copy / PAPER)[0] == 0
    assert snapshot(copy) == before


def test_other_seeds_are_reproduced_though_a_claim_flips_with_them(verify, tmp_path):
    outcomes = set()
    for seed in range(1, 7):
        toy.run(tmp_path / str(seed), seed=seed)
        status, text = verify(tmp_path / str(seed))
        assert status == 0, text
        outcomes.add("holds,fails" in (tmp_path / str(seed) / PAPER / "scorecard.csv").read_text("utf-8"))
    assert outcomes == {True, False}


def test_a_biased_sampler_is_caught_in_every_file(verify, tmp_path):
    toy.run(tmp_path / "out", seed=1, bias=0.7)
    status, text = verify(tmp_path / "out")
    assert status == 1
    for row in (
        "scorecard.csv, table_1, μ mean:",
        "table_1.csv, μ, mean:",
        "readings.csv, PPI, 0.153, mean:",
    ):
        assert f"{PAPER}, {row}" in text
    assert "findings.csv, The mean is high: holds here, depends committed" in text
    assert ", mode:" not in text


SAMPLED = [
    ("scorecard.csv", ["table_1", "μ mean"], "ours"),
    ("readings.csv", ["PPI", "0.153"], "mean"),
    ("findings.csv", ["The mean is high"], "ours"),
    ("table_1.csv", ["μ"], "mean"),
]
DETERMINISTIC = [
    ("scorecard.csv", ["table_1", "μ mode"], "ours"),
    ("scorecard.csv", ["table_1", "μ mode"], "published"),
    ("readings.csv", ["PPI", "0.153"], "mode"),
    ("findings.csv", ["The mode is positive"], "low"),
    ("table_1.csv", ["μ"], "mode"),
    ("table_1.csv", ["μ"], "95%"),  # sampled, but of unknown error
    ("extra_exact.csv", ["b"], "value"),
    ("extra_spread.csv", ["μ"], "prior"),
]


@pytest.mark.parametrize(
    ("place", "small", "large"),
    [(place, lambda x: x + 2 * ERROR, lambda x: x - 10 * ERROR) for place in SAMPLED]
    + [(place, lambda x: x * 1.0005, lambda x: x * 1.01) for place in DETERMINISTIC],
)
def test_one_moved_number_is_named_with_both_values(verify, committed, copy, place, small, large):
    file, row, column = place
    edit_cell(copy / PAPER / file, row, column, small)
    assert verify(copy)[0] == 0
    shutil.copyfile(committed / PAPER / file, copy / PAPER / file)
    old, new = edit_cell(copy / PAPER / file, row, column, large)
    status, text = verify(copy)
    assert status == 1
    [line] = [line for line in text.splitlines() if line.startswith(f"{PAPER}, ")]
    assert line.startswith(f"{PAPER}, {file}, {', '.join(row)}")
    assert f": {new} here, {old} " in line
    assert "eliseev2021: reproduced" in text


@pytest.mark.parametrize(
    ("file", "old", "new", "status", "message"),
    [
        ("scorecard.csv", "above one,holds,holds", "above one,holds,fails", 1, "one: fails here, holds"),
        ("scorecard.csv", "consistent", "differs", 1, "μ mean, verdict: differs here, consistent"),
        ("scorecard.csv", "2.12345", "", 1, "μ mode: unavailable here, 2.12345"),
        ("scorecard.csv", "2.12345", "inf", 1, "μ mode: inf here"),
        ("scorecard.csv", "μ mode", "ν mode", 1, "μ mode: absent here, present"),
        ("scorecard.csv", "μ mode", "ν mode", 1, "ν mode: present here, absent"),
        ("findings.csv", "depends", "holds", 1, "holds here, depends committed"),
        ("readings.csv", "PPI,0.153", "PPI,0.15", 1, "PPI, 0.153: absent here"),
        ("extra_exact.csv", "b,0.25\n", "", 1, "b, value: absent here, 0.25"),
        ("extra_exact.csv", "b,0.25\n", "b,0.25\nc,1\n", 1, "c, value: 1 here, absent"),
        ("scorecard.csv", "2.12345", "two", 2, "the row table_1, μ mode has 'two' under ours"),
        ("scorecard.csv", "μ mode", "μ mean", 2, "the row table_1, μ mean twice"),
        ("scorecard.csv", ",ours,", ",mine,", 2, "lacks the columns ours"),
        ("scorecard.csv", "2.12345", "2,12345", 2, "line 3 has 14 fields"),
        ("findings.csv", "depends", "maybe", 2, "'maybe' under verdict"),
        ("run.json", '"format": 2', '"format": 3', 2, "has format 3"),
        ("run.json", '"parameters"', '"settings"', 2, "lacks its parameters"),
        ("run.json", '"paper": "polbin2014"', '"paper": "styrin2024"', 2, "that of styrin2024"),
    ],
)
def test_other_edits(verify, copy, file, old, new, status, message):
    target = copy / PAPER / file
    target.write_text(target.read_text("utf-8").replace(old, new, 1), "utf-8")
    found, text = verify(copy)
    assert (found, message in text) == (status, True), text


def test_an_unknown_error_does_not_excuse_a_moved_number(verify, copy):
    for column, change in {"ours": lambda x: x + 10 * ERROR, "mcse": lambda _: np.inf}.items():
        edit_cell(copy / PAPER / "scorecard.csv", ["table_1", "μ mean"], column, change)
    assert verify(copy)[0] == 1


def test_a_console_without_greek_still_names_the_row(committed, copy):
    edit_cell(copy / PAPER / "table_1.csv", ["μ"], "mode", lambda x: x * 2)
    done = rumacro("verify", copy, "--against", committed, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (1, "")
    assert r"table_1.csv, \u03bc, mode" in done.stdout


READ = ["run.json", "scorecard.csv", "readings.csv", "findings.csv", "numbers.csv", "table_1.csv"]


@pytest.mark.parametrize("file", READ)
@pytest.mark.parametrize("content", [None, b"", b"\xff\x00\x89PNG"])
def test_a_lost_or_ruined_file_is_refused_and_the_other_paper_is_verified(verify, copy, file, content):
    (copy / PAPER / file).unlink()
    if content is not None:
        (copy / PAPER / file).write_bytes(content)
    status, text = verify(copy)
    assert status == 2
    assert f"{file} is damaged" in text
    assert "eliseev2021: reproduced" in text


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(READ), st.floats(0, 0.8))
def test_a_file_cut_short_never_passes(verify, committed, copy, file, share):
    whole = (committed / PAPER / file).read_bytes()
    (copy / PAPER / file).write_bytes(whole[: int(share * len(whole))])
    assert verify(copy / PAPER)[0] in (1, 2)
    (copy / PAPER / file).write_bytes(whole)


@pytest.mark.parametrize(
    ("encoding", "separator"), [("utf-8-sig", ","), ("utf-8-sig", ";"), ("utf-16", "\t")]
)
def test_tables_sorted_and_saved_by_a_spreadsheet_are_reproduced(verify, copy, encoding, separator):
    for file in (copy / PAPER).glob("*.csv"):
        header, *rows = csv.reader(io.StringIO(file.read_text("utf-8")))
        if separator == ";":
            rows = [[cell.replace(".", ",") if cell[-1:].isdigit() else cell for cell in row] for row in rows]
            rows = [[row[0].replace(",csv", ".csv"), *row[1:]] for row in rows]
        with file.open("w", encoding=encoding, newline="") as saved:
            csv.writer(saved, delimiter=separator).writerows([header, *reversed(rows), [""] * len(header)])
    status, text = verify(copy)
    assert status == 0, text


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"quick": True}, "It is a quick run"),
        ({"draws": 500}, "other parameters or data: draws = 500"),
        ({"checksum": "0b"}, "other data: the checksums of monthly.csv differ"),
    ],
)
def test_other_inputs_are_refused_but_two_such_runs_can_be_compared(verify, tmp_path, request_, message):
    toy.run(tmp_path / "one", **request_)
    status, text = verify(tmp_path / "one")
    assert (status, message in text) == (2, True), text
    toy.run(tmp_path / "two", seed=1, **request_)
    assert verify(tmp_path / "one", "--against", tmp_path / "two")[0] == 0


def test_a_default_that_changed_is_another_parameter(verify, copy):
    edit_run(copy / PAPER, parameters={"draws": 9, "seed": 5, "quick": False})
    assert "other parameters: draws = 9 (committed: 400)." in verify(copy)[1]


def test_a_parameter_that_a_later_release_added_matters_only_if_it_is_set(verify, committed, copy):
    earlier = json.loads((copy / PAPER / "run.json").read_text(encoding="utf-8"))["parameters"]
    both_ways = [(copy, "--against", committed), (committed, "--against", copy)]
    edit_run(copy / PAPER, parameters=earlier | {"fixed": {}})
    assert [verify(*arguments)[0] for arguments in both_ways] == [0, 0]
    edit_run(copy / PAPER, parameters=earlier | {"fixed": {"h": 0}}, departures=["fixed = {'h': 0}"])
    assert [verify(*arguments)[0] for arguments in both_ways] == [2, 2]


@pytest.mark.parametrize(
    ("name", "message"), [("nowhere", "no folder"), (".", "holds no results"), ("file", "not a folder")]
)
def test_what_is_no_results_folder_is_refused(verify, tmp_path, name, message):
    (tmp_path / "file").touch()
    status, text = verify(tmp_path / name)
    assert (status, message in text) == (2, True), text


def test_a_notebook_that_judged_no_findings_does_not_reproduce_them(verify, copy):
    run = json.loads((copy / PAPER / "run.json").read_text(encoding="utf-8"))
    del run["choices"]
    (copy / PAPER / "run.json").write_text(json.dumps(run))
    status, text = verify(copy)
    assert (status, "findings.csv: absent here" in text) == (1, True)


def test_format_1_is_compared_on_shared_rows_and_its_older_data_is_named(verify, copy):
    folder = copy / PAPER
    for name in ("findings.csv", "readings.csv", "numbers.csv"):
        (folder / name).unlink()
    lines = list(csv.reader(io.StringIO((folder / "scorecard.csv").read_text("utf-8"))))
    with (folder / "scorecard.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(line[:9] for line in lines[:-1])
    edit_run(folder, format=1, data={"monthly.csv": "old"}, departures=["seed = 7"])
    status, text = verify(folder)
    assert status == 0
    assert "are left out (1). These inputs changed between the two releases: monthly.csv." in text
    edit_cell(folder / "table_1.csv", ["μ"], "mean", lambda x: x + 10 * ERROR)
    assert verify(folder)[0] == 1
    edit_run(folder, departures=["draws = 500"])
    assert verify(folder)[0] == 2


@pytest.mark.skipif(shutil.which("git") is None, reason="Needs git.")
def test_a_checkouts_own_results_are_compared_with_its_last_commit(verify, committed, tmp_path, monkeypatch):
    results = shutil.copytree(committed, tmp_path / "results")
    monkeypatch.setattr(paths, "RESULTS", results)
    assert "compared with itself" in verify(results)[1]
    git = ["git", "-c", "user.name=T", "-c", "user.email=t@example.org", "-c", "commit.gpgsign=false"]
    for command in ("init", "add .", "commit -m Results"):
        subprocess.run([*git, *command.split()], cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.setattr(paths, "CHECKOUT", tmp_path)
    assert verify(results)[0] == 0
    edit_cell(results / PAPER / "scorecard.csv", ["table_1", "μ mode"], "ours", lambda x: x * 1.01)
    assert verify(results)[0] == 1
    assert "changed since the last commit" in verify(committed)[1]


def test_honest_runs_rarely_fail_even_with_errors_estimated_from_16_batches():
    batches = np.random.default_rng(0).standard_normal((2, 1000, 200, 16))
    means, errors = batches.mean(axis=-1), batches.std(axis=-1, ddof=1) / 4
    apart = abs(means[0] - means[1]) / np.hypot(*errors)
    assert 0.002 < (apart.max(axis=1) > tolerance.critical_value(200)).mean() < 0.02


def test_ten_errors_stand_out_among_any_likely_number_of_comparisons():
    # An error is written with two digits, so it may read 5% high.
    assert tolerance.critical_value(20_000) * tolerance.joint_error(1.05, 1.05) < 10
