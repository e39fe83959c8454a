"""`--exhibits-only`, `--export dynare` and the warnings about a user's data."""

import ast
import json
import warnings
from types import SimpleNamespace

import pytest

from rumacro import paths
from rumacro.cli import main
from rumacro.errors import DataWarning
from rumacro.papers import PAPERS
from rumacro.report import Report, closing
from rumacro.report.folder import read_run, read_table
from rumacro.runner import cells
from rumacro.runner.plan import make_plan
from rumacro.runner.project import find_project
from rumacro.styrin2024.settings import Settings
from tests import toy
from tests.runner.in_process import run_styrin
from tests.support import edit_cell

DOUBT = "ставка.csv, cell B7: 99 (or so) is implausible."


def test_extra_cells_are_dropped_and_data_warnings_come_once_and_first(
    project, write_notebook, monkeypatch, capsys
):
    def load(folder):
        for _ in range(2):
            warnings.warn(DOUBT, DataWarning, stacklevel=1)
        return SimpleNamespace(unused=())

    monkeypatch.setattr("rumacro.datasets.load_statistics", load)
    body = f"import warnings; warnings.warn({DOUBT!r}); warnings.warn('Another.')\n"
    write_notebook("styrin2024", body + "assert os.environ['RUMACRO_EXHIBITS_ONLY']", extra="1 / 0")
    assert main(["run", "styrin2024", "--exhibits-only", "--data", "mine"]) == 0
    errors = capsys.readouterr().err
    assert errors.startswith(f"rumacro: {DOUBT}\n")
    assert errors.count(DOUBT) == 1
    executed = cells.read(project / "build" / "exhibits" / "styrin2024" / "styrin2024.ipynb")
    printed = [line for output in executed[-1]["outputs"] for line in output["text"] if "UserWarning" in line]
    assert [line.split("UserWarning: ")[1] for line in printed] == ["Another.\n"]
    assert not (project / "results").exists()


def test_a_notebook_without_extra_cells_runs_whole(project, capsys):
    plan = make_plan(find_project(), ["styrin2024"], exhibits_only=True)
    assert (plan.jobs[0].exhibits_only, plan.out) == (False, project / "build" / "exhibits")
    assert "runs whole" in capsys.readouterr().err


def test_a_run_of_the_exhibits_is_marked_and_verified_on_what_it_has(tmp_path, capsys):
    toy.run(tmp_path / "full")
    toy.run(tmp_path / "part", extras=False, seed=1)
    folder = tmp_path / "part" / "polbin2014"
    assert read_run(folder)["exhibits_only"]
    assert closing.EXHIBITS_ONLY in read_run(folder)["summary"]
    command = ["verify", str(tmp_path / "part"), "--against", str(tmp_path / "full")]
    assert main(command) == 0
    assert "has no findings or readings, and 2 fewer rows" in capsys.readouterr().out
    edit_cell(folder / "table_1.csv", ["μ"], "mode", lambda value: 1.01 * value)
    assert main(command) == 1


def test_styrins_exhibits_need_no_extra_cell(tmp_path):
    run_styrin(paths.NOTEBOOKS / "styrin2024.ipynb", tmp_path, exhibits_only=True)
    assert len(read_table(tmp_path / "exhibits.csv")) == 12
    assert [
        file for file in tmp_path.iterdir() if file.name.startswith(("extra", "findings", "readings"))
    ] == []
    # The cells that look for causes did not run.
    assert set(read_table(tmp_path / "scorecard.csv")["cause"]) == {"", "not examined"}


@pytest.mark.parametrize("paper", PAPERS)
def test_no_kept_cell_needs_a_name_from_an_extra_one(paper):
    def used(node):
        if not (isinstance(node, ast.If | ast.IfExp) and "exhibits_only" in ast.unparse(node.test)):
            yield from [node.id] if isinstance(node, ast.Name) else []
            for child in ast.iter_child_nodes(node):
                yield from used(child)

    def bound(node):
        if isinstance(node, ast.alias):
            return node.asname or node.name
        if isinstance(node, ast.Name):
            return node.id if isinstance(node.ctx, ast.Store) else None
        return node.arg if isinstance(node, ast.arg) else getattr(node, "name", None)

    defined = {True: set(), False: set()}
    for cell in cells.read(paths.NOTEBOOKS / f"{paper}.ipynb"):
        if cell["cell_type"] == "code":
            tree = ast.parse("".join(cell["source"]))
            defined[cells.is_extra(cell)] |= set(map(bound, ast.walk(tree)))
            assert cells.is_extra(cell) or not set(used(tree)) & (defined[True] - defined[False])


def test_an_export_is_written_on_request_and_a_rerun_accepts_it(project, monkeypatch, capsys):
    folder = project / "out" / "styrin2024"
    folder.mkdir(parents=True)
    monkeypatch.setenv("RUMACRO_OUTPUT", str(folder))
    for asked in ("latex", "latex dynare"):
        monkeypatch.setenv("RUMACRO_EXPORT", asked)
        report = Report("styrin2024", Settings(sigma=2))
        report.export("dynare", lambda into: (into / "model.mod").write_text("var y;"))
        report.finish()
        assert (folder / "dynare" / "model.mod").exists() == ("dynare" in asked)
    assert json.loads((folder / "run.json").read_text())["exported"] == ["dynare", "dynare/model.mod"]
    assert make_plan(find_project(), ["styrin2024"], out=folder.parent).out == folder.parent

    (folder / "dynare" / "my_model.mod").touch()
    assert main(["run", "styrin2024", "--out", "out"]) == 2
    assert "my_model.mod was not written by rumacro" in capsys.readouterr().err


def test_papers_without_a_dynare_export_are_named(project, write_notebook, capsys):
    write_notebook("polbin2014", extra='report.export(\n    "dynare", write)')
    assert main(["run", "styrin2024", "--export", "dynare"]) == 2
    assert "no Dynare export for styrin2024. These papers have one: polbin2014." in capsys.readouterr().err
    assert main(["run", "polbin2014", "--export", "dynare", "--exhibits-only"]) == 2
    assert "drops the cell" in capsys.readouterr().err
    assert len(make_plan(find_project(), ["styrin2024", "polbin2014"], exports=["dynare"]).jobs) == 2
    assert capsys.readouterr().err == "rumacro: There is no Dynare export for styrin2024.\n"
