import socket

import pytest

from rumacro.cli import main
from rumacro.runner.plan import make_plan
from rumacro.runner.project import find_project
from tests.support import snapshot


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("styrin", "Unknown paper 'styrin'. Did you mean 'styrin2024'?"),
        ("styrin2024 -p sigam 2", "Did you mean 'sigma'?"),
        ("styrin2024 -p sigma two", "sigma is 'two' and must be a number in (0, inf)"),
        ("styrin2024 -p sigma -1e-3", "must be a number in (0, inf)"),
        ("styrin2024 -p sigma 1e999", "must be a number in (0, inf)"),
        ("styrin2024 -p sigma true", "must be a number in (0, inf)"),
        ("styrin2024 -p beta 0,9", "must be a number in (0, 1)"),
        ("styrin2024 -p sigma 2 -p sigma 3", "more than once"),
        ("styrin2024 -p quick true", "--quick"),
        ("styrin2024 -p sigma 2 --out results", "Only a full default run"),
        ("styrin2024 --quick --out results/styrin2024", "Only a full default run"),
        ("styrin2024 --out .rumacro", "is a file"),
        ("styrin2024 --data nowhere", "nowhere does not exist"),
    ],
)
def test_a_bad_request_is_refused_before_anything_runs(project, capsys, arguments, message):
    before = snapshot(project)
    assert main(["run", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert snapshot(project) == before


@pytest.mark.parametrize(
    "files", [["README.md"], ["styrin2024/a.txt"], ["styrin2024/a.txt", "styrin2024/run.json"]]
)
def test_the_users_own_files_are_never_replaced(project, capsys, files):
    (project / "out" / "styrin2024").mkdir(parents=True)
    for file in files:
        (project / "out" / file).write_text("mine")
    assert main(["run", "styrin2024", "--out", "out"]) == 2
    assert "would be lost" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"), [("{", "not a readable notebook"), ('{"cells": []}', "exactly one")]
)
def test_a_broken_notebook_is_named(project, capsys, text, message):
    (project / "notebooks" / "styrin2024.ipynb").write_text(text)
    assert main(["run", "styrin2024"]) == 2
    assert message in capsys.readouterr().err


def test_a_scheduler_that_does_not_answer_is_named(project, capsys, monkeypatch):
    monkeypatch.setattr("rumacro.numerics.parallel._PATIENCE", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["run", "styrin2024", "--scheduler", address]) == 2
    assert f"No Dask scheduler answers at {address}" in capsys.readouterr().err


def test_only_a_full_default_run_goes_to_results(project, write_notebook):
    def destination(**request):
        return make_plan(find_project(), ["styrin2024"], **request).out.relative_to(project).as_posix()

    assert destination() == "results"
    assert destination(quick=True) == "build/quick"
    assert destination(assignments=[("sigma", "2")]) == "build/custom"
    assert destination(exports=["pdf"]) == "build/custom"
    write_notebook("styrin2024", sigma=2.0)
    assert destination() == "build/custom"


def test_a_parameter_goes_to_the_papers_that_have_it(project):
    jobs = make_plan(find_project(), assignments=[("seed", "7")]).jobs
    assert [job.overrides for job in jobs] == [{}, {"seed": 7}, {"seed": 7}, {"seed": 7}]


@pytest.mark.parametrize(("text", "message"), [("{", "is damaged"), ('{"format": 3}', "has format 3")])
def test_another_papers_unreadable_results_are_named_first(project, capsys, text, message):
    (project / "results" / "polbin2014").mkdir(parents=True)
    (project / "results" / "polbin2014" / "run.json").write_text(text)
    assert main(["run", "styrin2024"]) == 2
    assert message in capsys.readouterr().err
