"""Programs written for commit 3f89358 keep working, and the folders that it wrote keep opening."""

import ast
import json
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from rumacro import paths
from rumacro.cli import main
from rumacro.datasets import load_statistics
from rumacro.report.folder import read_table
from rumacro.runner import cells, parameters
from rumacro.runner.plan import make_plan
from rumacro.runner.project import find_project
from tests.released import interface
from tests.runner.in_process import run_styrin
from tests.support import ROOT, snapshot

RELEASE = Path(__file__).with_name("3f89358")
OFFERED = json.loads(RELEASE.with_suffix(".json").read_text())
PAPERS = ("styrin2024", "eliseev2021", "polbin2014", "ponomareva2012")
each_paper = pytest.mark.parametrize("paper", PAPERS)


@pytest.fixture
def release(tmp_path):
    """Its folders init/, results/ and template/: see record.py."""
    with zipfile.ZipFile(RELEASE.with_suffix(".zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def notebook(release, paper):
    return release / "init" / "notebooks" / f"{paper}.ipynb"


def code(file):
    return "\n".join("".join(cell["source"]) for cell in cells.read(file) if cell["cell_type"] == "code")


def test_each_public_name_takes_the_calls_that_it_took():
    modules = {name.partition(":")[0] for name in OFFERED["names"]}
    public = {name for module in modules for name in interface.public_names(module)}
    assert [
        name for name in OFFERED["names"] if "." not in name.partition(":")[2] and name not in public
    ] == []
    broken = {
        name: interface.breaks(released, interface.parameters(interface.resolve(name)))
        for name, released in OFFERED["names"].items()
    }
    assert {name: how for name, how in broken.items() if how} == {}


@pytest.mark.parametrize(
    ("changed", "how"),
    [
        (lambda a, b=1, new=0, c=2, **more: 0, []),
        (lambda a, b=1: 0, ["lost c"]),
        (lambda a, *, b=1, c=2: 0, ["moved b"]),
        (lambda a, new=0, b=1, c=2: 0, ["moved b"]),
        (lambda a, b=3, c=2: 0, ["changed the default of b"]),
        (lambda a, b=1, *, c=2, new: 0, ["requires new"]),
        (None, ["cannot be called"]),
    ],
)
def test_a_break_would_be_noticed(changed, how):
    released = interface.parameters(lambda a, b=1, *, c=2: 0)
    assert interface.breaks(released, interface.parameters(changed)) == how


def test_each_flag_and_make_target_remains():
    assert set(OFFERED["commands"]) <= set(interface.commands())
    assert set(OFFERED["targets"]) <= set(interface.make_targets(ROOT / "Makefile"))


@each_paper
def test_its_notebooks_imports_and_parameters_remain(release, paper):
    for node in ast.walk(ast.parse(code(notebook(release, paper)))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            exec(ast.unparse(node), {})
    released = parameters.declared(notebook(release, paper))
    parameters.checked(paper, released)
    assert set(released) <= set(parameters.declared(paths.NOTEBOOKS / f"{paper}.ipynb"))


def test_its_notebooks_calls_fit_todays_code(release):
    """Running them takes minutes. mypy follows each call, and each attribute of what the call returns."""
    scripts = {paper: code(notebook(release, paper)) for paper in PAPERS}
    scripts["broken"] = "from rumacro.datasets import load_statistics\nload_statistics(1, 2).gone"
    for name, text in scripts.items():
        (release / f"{name}.py").write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", *(release / f"{name}.py" for name in scripts)]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8").stdout
    errors = re.findall(rf"[/\\]({'|'.join(scripts)})\.py:\d+: error: (.+)", printed)
    # The notebooks have no types: they reuse names, and pass options in plain dictionaries.
    untyped = r'\[(no-untyped-def|assignment|var-annotated)\]|"\*\*dict|after \*\*|"list["\[]'
    errors = [(name, error) for name, error in errors if not re.search(untyped, error)]
    assert {"[call-arg]", "[attr-defined]"} <= {
        error.split()[-1] for name, error in errors if name == "broken"
    }
    assert [(name, error) for name, error in errors if name != "broken"] == []


def test_its_first_notebook_gives_the_numbers_that_it_gave(release):
    run_styrin(notebook(release, "styrin2024"), release / "out")
    folders = release / "out", release / "results" / "styrin2024"
    assert len(read_table(release / "out" / "exhibits.csv")) == 12
    pd.testing.assert_frame_equal(*(pd.read_csv(one / "table_A1.csv") for one in folders), atol=1e-7)


def test_its_results_open_in_verify_and_in_the_site(release, capsys):
    old = release / "results"
    assert main(["verify", str(old)]) == 1
    printed = capsys.readouterr().out
    # That release mismeasured Polbin's output, and estimated Eliseev et al. as this one does.
    assert re.search(r"polbin2014: NOT reproduced.*Format 1.*inputs changed", printed)
    assert re.search(r"eliseev2021: reproduced.*Format 1", printed)

    for paper in set(PAPERS) - {"styrin2024"}:
        shutil.rmtree(old / paper)
    shutil.copy(notebook(release, "styrin2024"), old / "styrin2024")
    assert main(["site", "--results", str(old), "--out", str(release / "site")]) == 0
    assert "96 (8)" in (release / "site" / "index.html").read_text(encoding="utf-8")
    assert "differs (8)" in (release / "site" / "styrin2024.html").read_text(encoding="utf-8")
    assert "differs (8)" in (release / "site" / "styrin2024.html").read_text(encoding="utf-8")


def test_its_init_copy_is_not_the_users_data_until_it_is_edited(release, monkeypatch, capsys):
    copy = release / "init"
    shutil.move(release / "results", copy)
    monkeypatch.chdir(copy)
    before = snapshot(copy)
    plan = make_plan(find_project())
    assert [job.overrides for job in plan.jobs] == [{}] * len(PAPERS)
    assert "earlier release: monthly.csv, quarterly.csv" in capsys.readouterr().err
    assert snapshot(copy) == before

    monthly = copy / "data" / "monthly.csv"
    monthly.write_text("".join(monthly.read_text().splitlines(keepends=True)[:-1]))
    [job] = make_plan(find_project(), ["polbin2014"]).jobs
    assert set(load_statistics(job.overrides["data_dir"]).replaced.values()) == {"monthly.csv"}


def test_its_whole_data_folder_is_accepted_by_the_data_flag(release):
    quarterly = pd.read_csv(release / "init" / "data" / "quarterly.csv", index_col=0)
    statistics = load_statistics(release / "init" / "data")
    for name, column in quarterly.items():
        assert statistics.replaced[name] == "quarterly.csv"
        assert statistics.series(name).dropna().tolist() == pytest.approx(column.dropna().tolist())


def test_its_template_is_read_when_filled_in(release):
    folder, ours = release / "template", load_statistics()
    monthly = pd.read_csv(folder / "monthly.csv", index_col=0, dtype=object)
    neer = 1.01 * ours.series("neer").dropna()["1995":"2020"]
    monthly.loc[neer.index.astype(str), "neer"] = neer.to_numpy()
    monthly.to_csv(folder / "monthly.csv")

    file = folder / "wage_rub.csv"
    heading = "".join(file.read_text(encoding="utf-8").splitlines(keepends=True)[:2])
    table = pd.read_csv(file, skiprows=2, index_col=0)
    wages = 1.01 * ours.regional(file.stem).reindex(table.index).filter(list(range(2011, 2019)))
    table[wages.columns.astype(str)] = wages.to_numpy()
    file.write_text(heading + table.to_csv(lineterminator="\n"), encoding="utf-8")

    read = load_statistics(folder)
    assert read.unused == ()
    assert read.replaced == {"neer": "monthly.csv", file.stem: file.name}
    pd.testing.assert_series_equal(read.series("neer").dropna(), neer)
    pd.testing.assert_frame_equal(read.regional(file.stem).reindex(wages.index), wages, check_names=False)
