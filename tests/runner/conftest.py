"""A project of two-line notebooks with the real parameters, so that the runner's tests take seconds."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from rumacro import paths
from rumacro.papers import PAPERS
from rumacro.runner.parameters import declared

FINISH = """
import json, os, pathlib, sys
out = pathlib.Path(os.environ["RUMACRO_OUTPUT"])
(out / "scorecard.csv").write_text("verdict,cause\\nmatch,\\ndiffers,misprint\\n")
(out / "exhibits.csv").write_text("file\\ntable_1.csv\\n")
(out / "table_1.csv").write_text(f"{sys.executable} {globals().get('sigma')!r}")
run = {"format": 1, "replication": True, "departures": [], "summary": "It holds."}
(out / "run.json").write_text(json.dumps(run))
"""


@pytest.fixture
def write_notebook(tmp_path):
    def write(paper, body="pass", extra=None, **edits):
        values = declared(paths.NOTEBOOKS / f"{paper}.ipynb") | edits
        source = "\n".join(f"{name} = {value!r}" for name, value in values.items())
        cells = [
            new_code_cell(source, metadata={"tags": ["parameters"]}),
            new_code_cell(FINISH),
            new_markdown_cell("## Estimation"),
            new_code_cell(body),
        ]
        cells += [new_code_cell(extra, metadata={"tags": ["extra"]})] if extra else []
        nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks" / f"{paper}.ipynb")

    return write


@pytest.fixture
def project(tmp_path, write_notebook, monkeypatch):
    (tmp_path / ".rumacro").touch()
    (tmp_path / "notebooks").mkdir()
    for paper in PAPERS:
        write_notebook(paper)
    monkeypatch.chdir(tmp_path)
    return tmp_path
