"""Finds the executed notebooks and their explorers, and puts the site in place whole."""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from rumacro.errors import RumacroError
from rumacro.papers import PAPERS
from rumacro.report.site.build import GENERATOR, Source, build_site
from rumacro.runner.publishing import replace_folder, staging


def publish_site(notebooks: Path, results: Path, out: Path) -> None:
    """A notebook is taken from its results folder if it is there, as after a run with --out."""
    sources = {}
    for paper in PAPERS:
        if (results / paper / "run.json").exists():
            beside = results / paper / f"{paper}.ipynb"
            module = f"rumacro.{paper}.explorer"
            explorer = import_module(module).EXPLORER if find_spec(module) else None
            sources[paper] = Source(
                beside if beside.exists() else notebooks / beside.name, results / paper, explorer
            )
    if not sources:
        raise RumacroError(f"{results} holds no results. Make them with `rumacro run`.")
    out = out.resolve()
    if out.exists() and not _holds_only_a_site(out):
        raise RumacroError(f"{out} holds files that rumacro did not write. Choose another --out.")
    with staging(out.parent) as stage:
        build_site(sources, stage / "site")
        replace_folder(stage / "site", out)


def _holds_only_a_site(folder: Path) -> bool:
    if not folder.is_dir():
        return False
    names = {file.name for file in folder.iterdir()}
    ours = {"index.html", "assets", ".DS_Store", *PAPERS, *(f"{paper}.html" for paper in PAPERS)}
    is_site = "index.html" in names and GENERATOR.encode() in (folder / "index.html").read_bytes()
    return not names or (is_site and names <= ours)
