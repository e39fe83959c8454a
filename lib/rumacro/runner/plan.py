"""Turns a request into a plan, refusing everything that can be refused before a notebook runs."""

import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rumacro.errors import DataError, ParameterError, RumacroError, unknown_name
from rumacro.papers import PAPERS
from rumacro.report import departures
from rumacro.report.folder import read_run
from rumacro.report.scoreboard import MARK
from rumacro.runner import cells as notebook_cells
from rumacro.runner import copies, parameters
from rumacro.runner.project import Project


@dataclass(frozen=True)
class Job:
    paper: str
    notebook: Path
    overrides: dict[str, Any]
    exhibits_only: bool = False


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    out: Path
    rewrites_notebooks: bool
    warned: tuple[str, ...] = ()
    """What the user has been told of their data."""
    root: Path | None = None
    """The project's folder, which need not be the parent of `out`: results/ may be a link."""


def make_plan(
    project: Project,
    papers: Sequence[str] = (),
    assignments: Sequence[Sequence[str]] = (),
    quick: bool = False,
    data: Path | None = None,
    out: Path | None = None,
    exports: Sequence[str] = (),
    exhibits_only: bool = False,
) -> Plan:
    """A parameter goes to each of the chosen papers that has it, and at least one must."""
    for paper in papers:
        if paper not in PAPERS:
            raise RumacroError(unknown_name("paper", paper, PAPERS))
    notebooks = {paper: project.notebooks / f"{paper}.ipynb" for paper in papers or PAPERS}
    cells = {paper: parameters.declared(notebook) for paper, notebook in notebooks.items()}
    _check_names([name for name, _ in assignments], cells)
    data, home = (data, data) if data else (_own_data(project), project.root / "data")
    if "dynare" in exports:
        _check_dynare(notebooks, exhibits_only)
    warned = () if data is None else _check_data(data, home)

    jobs, is_default = [], not (assignments or quick or data or exports or exhibits_only)
    for paper, cell in cells.items():
        asked = {name: parameters.parse(text, cell[name]) for name, text in assignments if name in cell}
        settings = parameters.checked(paper, cell | asked)
        # The reader may have edited the cell itself.
        is_default &= settings == type(settings)() and not any(map(cell.get, parameters.RUN_OPTIONS))
        for departure in departures.of_machine(paper):
            is_default = False
            _tell(f"{paper} uses {departure}. That moves the estimates, so this run leaves results/ alone.")
        overrides = {name: _for_papermill(getattr(settings, name, value)) for name, value in asked.items()}
        if quick:
            overrides["quick"] = True
        if data is not None and "data_dir" in cell:
            overrides["data_dir"] = str(data)
        shortened = exhibits_only and notebook_cells.has_extras(notebooks[paper])
        if exhibits_only and not shortened:
            _tell(f"{notebooks[paper].name} has no cell tagged `{notebook_cells.EXTRA}`, so it runs whole.")
        jobs.append(Job(paper, notebooks[paper], overrides, shortened))

    if out is None:
        kind = "exhibits" if exhibits_only else "quick" if quick else "custom"
        out = project.results if is_default else project.build / kind
    out = out.resolve()
    in_results = out.is_relative_to(project.results.resolve())
    if project.owns_notebooks and in_results and not (is_default and out == project.results.resolve()):
        raise RumacroError("Only a full default run writes to results/; give --out another folder.")
    if project.owns_notebooks and in_results and not os.access(project.notebooks, os.W_OK):
        raise RumacroError(f"A default run rewrites {project.notebooks}, which is read-only. Use --out DIR.")
    _check_destination(out, list(cells))
    # The scoreboard will also list the papers that do not run now.
    for paper in set(PAPERS) - set(cells):
        if (out / paper / "run.json").exists():
            read_run(out / paper)
    return Plan(jobs, out, in_results and project.owns_notebooks, warned, project.root)


def is_generated(page: Path) -> bool:
    return page.is_file() and page.read_bytes().startswith(MARK.encode())


def _tell(message: str) -> None:
    print(f"rumacro: {message}", file=sys.stderr)


def _own_data(project: Project) -> Path | None:
    """In an `init` folder, the tables that the user has edited or added."""
    if not (project.root / copies.MARKER).is_file():
        return None
    own, outdated = copies.sorted_out(project.root)
    if outdated:
        names = ", ".join(file.name for file in outdated)
        _tell(f"Using today's data in place of your untouched copies from an earlier release: {names}.")
    return copies.gathered(own, project.build) if own else None


def _check_data(data: Path, home: Path) -> tuple[str, ...]:
    """Read the user's folder as the notebooks will, and print and return each warning.

    Messages name `home`, where the user edits the files of which `data` may hold copies.
    """
    from rumacro.datasets import load_statistics

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            unused = load_statistics(data).unused
        except DataError as error:
            raise DataError(str(error).replace(str(data), str(home))) from None
        finally:
            # Before a refusal too: a warning may be what explains it.
            messages = tuple(dict.fromkeys(str(warning.message) for warning in caught))
            for message in messages:
                _tell(message.replace(str(data), str(home)))
    for file in unused:
        if not any(file in message for message in messages):
            _tell(f"{file} holds no series that we know, and is not used.")
    return messages


def _check_dynare(notebooks: dict[str, Path], exhibits_only: bool) -> None:
    lacking = [
        paper
        for paper, file in notebooks.items()
        if not notebook_cells.exports(file, "dynare", exhibits_only)
    ]
    message = f"There is no Dynare export for {', '.join(lacking)}"
    if len(lacking) < len(notebooks):
        if lacking:
            _tell(f"{message}.")
        return
    siblings = {paper: notebooks[lacking[0]].with_name(f"{paper}.ipynb") for paper in PAPERS}
    able = [
        paper for paper, file in siblings.items() if file.exists() and notebook_cells.exports(file, "dynare")
    ]
    if set(able) & set(lacking):
        raise RumacroError(f"{message} with --exhibits-only, which drops the cell that writes it.")
    others = f"These papers have one: {', '.join(able)}." if able else "None of these notebooks writes one."
    raise RumacroError(f"{message}. {others}")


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
            foreign += _not_written_by_a_run(folder)
        elif folder.exists() and (folder.is_file() or any(folder.iterdir())):
            foreign.append(folder)
    if foreign:
        raise RumacroError(
            f"{foreign[0]} was not written by rumacro and would be lost. Move it, or choose another --out."
        )


def _not_written_by_a_run(folder: Path) -> list[Path]:
    try:
        exported = {folder / name for name in read_run(folder).get("exported", ())}
    except RumacroError:
        exported = set()
    files = [*folder.iterdir(), *(file for parent in sorted(exported) for file in parent.glob("[!.]*"))]
    return [
        file for file in files if file not in exported and (file.parent != folder or not _is_output(file))
    ]


def _is_output(file: Path) -> bool:
    tables = ("scorecard", "exhibits", "diagnostics", "readings", "findings", "numbers")
    fixed = ("run.json", f"{file.parent.name}.ipynb", *(f"{table}.csv" for table in tables))
    return file.name in fixed or file.name.startswith(("table_", "figure_", "extra_", "draws_", "."))


def _for_papermill(value: Any) -> Any:
    """papermill would write a tuple into the notebook as a string."""
    return list(value) if isinstance(value, tuple) else value
