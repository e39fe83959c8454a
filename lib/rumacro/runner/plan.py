"""Turns a request into a plan, refusing everything that can be refused before a notebook runs."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rumacro.errors import ParameterError, RumacroError, unknown_name
from rumacro.papers import PAPERS
from rumacro.report.folder import read_run
from rumacro.report.scoreboard import MARK
from rumacro.runner import parameters
from rumacro.runner.project import Project


@dataclass(frozen=True)
class Job:
    paper: str
    notebook: Path
    overrides: dict[str, Any]


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    out: Path
    rewrites_notebooks: bool


def make_plan(
    project: Project,
    papers: Sequence[str] = (),
    assignments: Sequence[Sequence[str]] = (),
    quick: bool = False,
    data: Path | None = None,
    out: Path | None = None,
    exports: Sequence[str] = (),
) -> Plan:
    """A parameter goes to each of the chosen papers that has it, and at least one must."""
    for paper in papers:
        if paper not in PAPERS:
            raise RumacroError(unknown_name("paper", paper, PAPERS))
    notebooks = {paper: project.notebooks / f"{paper}.ipynb" for paper in papers or PAPERS}
    cells = {paper: parameters.declared(notebook) for paper, notebook in notebooks.items()}
    _check_names([name for name, _ in assignments], cells)
    data = data or project.edited_data
    if data is not None:
        from rumacro.datasets import load_statistics

        for file in load_statistics(data).unused:
            print(f"rumacro: {file} holds no series that we know, and is not used.", file=sys.stderr)

    jobs, is_default = [], not (assignments or quick or data or exports)
    for paper, cell in cells.items():
        asked = {name: parameters.parse(text, cell[name]) for name, text in assignments if name in cell}
        settings = parameters.checked(paper, cell | asked)
        # The reader may have edited the cell itself.
        is_default &= settings == type(settings)() and not any(map(cell.get, parameters.RUN_OPTIONS))
        overrides = {name: _for_papermill(getattr(settings, name, value)) for name, value in asked.items()}
        if quick:
            overrides["quick"] = True
        if data is not None and "data_dir" in cell:
            overrides["data_dir"] = str(data)
        jobs.append(Job(paper, notebooks[paper], overrides))

    if out is None:
        out = project.results if is_default else project.root / "build" / ("quick" if quick else "custom")
    out = out.resolve()
    in_results = out.is_relative_to(project.results.resolve())
    if project.owns_notebooks and in_results and not (is_default and out == project.results.resolve()):
        raise RumacroError("Only a full default run writes to results/; give --out another folder.")
    _check_destination(out, list(cells))
    # The scoreboard will also list the papers that do not run now.
    for paper in set(PAPERS) - set(cells):
        if (out / paper / "run.json").exists():
            read_run(out / paper)
    return Plan(jobs, out, rewrites_notebooks=in_results and project.owns_notebooks)


def is_generated(page: Path) -> bool:
    return page.is_file() and page.read_bytes().startswith(MARK.encode())


def _check_names(names: list[str], cells: dict[str, dict[str, Any]]) -> None:
    known = [name for cell in cells.values() for name in cell if name not in parameters.RUN_OPTIONS]
    for name in names:
        if name in parameters.RUN_OPTIONS:
            raise ParameterError(f"Set {name} with {parameters.RUN_OPTIONS[name]}, not with -p.")
        if name not in known:
            raise ParameterError(f"{', '.join(cells)}: {unknown_name('parameter', name, known)}")
        if names.count(name) > 1:
            raise ParameterError(f"{name} is given more than once.")


def _check_destination(out: Path, papers: list[str]) -> None:
    """A run replaces its outputs whole, so it must not find anything else under their names."""
    if out.exists() and not out.is_dir():
        raise RumacroError(f"{out} is a file; --out takes a folder.")
    board = out / "README.md"
    foreign = [board] if board.exists() and not is_generated(board) else []
    for folder in (out / paper for paper in papers):
        if folder.is_dir() and (folder / "run.json").exists():
            foreign += [file for file in folder.iterdir() if not _is_output(file)]
        elif folder.exists() and (folder.is_file() or any(folder.iterdir())):
            foreign.append(folder)
    if foreign:
        raise RumacroError(
            f"{foreign[0]} was not written by rumacro and would be lost. Move it, or choose another --out."
        )


def _is_output(file: Path) -> bool:
    tables = ("scorecard", "exhibits", "diagnostics", "readings", "findings", "numbers")
    fixed = ("run.json", f"{file.parent.name}.ipynb", *(f"{table}.csv" for table in tables))
    return file.name in fixed or file.name.startswith(("table_", "figure_", "extra_", "draws_", "."))


def _for_papermill(value: Any) -> Any:
    """papermill would write a tuple into the notebook as a string."""
    return list(value) if isinstance(value, tuple) else value
