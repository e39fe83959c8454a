"""Every notebook runs in quick mode, and the committed ones agree with results/."""

import base64
import hashlib
import re
from dataclasses import fields

import nbformat
import pandas as pd
import pytest

from rumacro import paths
from rumacro.papers import PAPERS
from rumacro.report import scoreboard
from rumacro.report.folder import read_run, read_table
from rumacro.report.scorecard import Scorecard
from rumacro.runner import parameters
from tests.support import ROOT, rumacro, snapshot

RESULTS = ROOT / "results"
each_paper = pytest.mark.parametrize("paper", PAPERS)


def outputs(notebook):
    return [output for cell in nbformat.read(notebook, 4).cells for output in cell.get("outputs", [])]


def check_run(paper, folder, notebook):
    """Returns the text at the top of the notebook."""
    listed = read_table(paths.DATA / "published" / "exhibits.csv").query("paper == @paper")
    exhibits = read_table(folder / "exhibits.csv")
    assert list(exhibits["exhibit"]) == list(listed["exhibit"])
    assert all((folder / file).is_file() for file in exhibits.query("status != 'needs data'")["file"])
    card = read_table(folder / "scorecard.csv")
    assert list(zip(card["exhibit"], card["item"], strict=True)) == Scorecard(paper).unscored()
    assert 3 <= len(findings := read_table(folder / "findings.csv")) <= 6
    cells = nbformat.read(notebook, 4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    sections = {highlight["section"] for highlight in read_run(folder)["highlights"]}
    assert sections <= set(re.findall(r"^#+ (.+)$", prose, re.MULTILINE))
    shown = outputs(notebook)
    assert [output for output in shown if output.output_type in ("stream", "error")] == []
    text = notebook.read_text(encoding="utf-8")
    assert not re.search(r'widget-view|iopub|[" (]/(home|Users|root|tmp|work|usr)/', text)
    top = shown[0]["data"]["text/plain"]
    assert all(finding in top for finding in findings["finding"])
    return top


@each_paper
def test_quick_mode(paper, tmp_path):
    before = snapshot(RESULTS)
    done = rumacro("run", paper, "--quick", "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    assert "not a replication" in check_run(paper, tmp_path / paper, tmp_path / paper / f"{paper}.ipynb")
    assert snapshot(RESULTS) == before


@each_paper
def test_the_committed_notebook_made_the_committed_results(paper):
    folder, notebook = RESULTS / paper, paths.NOTEBOOKS / f"{paper}.ipynb"
    run = read_run(folder)
    assert run["replication"]
    assert run["summary"]
    assert run["highlights"]
    assert run["summary"] in check_run(paper, folder, notebook)
    for output in outputs(notebook):
        if (file := output.get("metadata", {}).get("rumacro", {}).get("file", "")).endswith(".png"):
            assert base64.b64decode(output.data["image/png"]) == (folder / file).read_bytes()
    for name, checksum in run["data"].items():
        assert hashlib.sha256((paths.DATA / name).read_bytes()).hexdigest() == checksum, (
            f"{name}: run `make all`"
        )


@each_paper
def test_each_cause_has_its_evidence(paper):
    differs = read_table(RESULTS / paper / "scorecard.csv").query("verdict == 'differs'")
    assert (differs["cause"] != "").all()
    assert (differs.query("cause != 'unexplained'")["note"] != "").all()


@pytest.mark.parametrize(
    ("paper", "ess"), [("eliseev2021", 1000), ("polbin2014", 1000), ("ponomareva2012", 400)]
)
def test_the_committed_chains_converged(paper, ess):
    diagnostics = pd.read_csv(RESULTS / paper / "diagnostics.csv")
    assert len(diagnostics)
    assert diagnostics.query("not (r_hat <= 1.01 and ess_bulk >= @ess)").to_dict("records") == []


@each_paper
def test_the_parameters_cell_is_the_papers_settings(paper):
    cell = parameters.declared(paths.NOTEBOOKS / f"{paper}.ipynb")
    settings = parameters.checked(paper, cell)
    assert settings == type(settings)()
    assert set(cell) - set(parameters.RUN_OPTIONS) == {field.name for field in fields(settings)}


def test_the_generated_pages_are_current():
    folders = {paper: RESULTS / paper for paper in PAPERS}
    assert (RESULTS / "README.md").read_text(encoding="utf-8") == scoreboard.page(folders)
    assert (ROOT / "docs" / "findings.md").read_text(encoding="utf-8") == scoreboard.findings_page(folders)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert "<!-- scoreboard -->" in readme
    assert readme == scoreboard.refreshed(readme, folders)
