"""Writes the index, one page for each paper, and the scripts and styles that they share."""

import shutil
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader
from pygments.formatters import HtmlFormatter

from rumacro.papers import PAPERS
from rumacro.report import closing, journal, scoreboard
from rumacro.report.explorer import Explorer
from rumacro.report.prior_slider import FILES, PriorSlider
from rumacro.report.scorecard import count_verdicts
from rumacro.report.site.cells import markdown, read_page
from rumacro.report.site.grid import grid_script, menus_script
from rumacro.report.style import PALETTE, PAPER
from rumacro.report.symbols import in_html
from rumacro.report.text import exhibit_title

GENERATOR = '<meta name="generator" content="rumacro">'


def _ours(row: Mapping[str, str]) -> str:
    """A scorecard's number, with its Monte Carlo error and the digits that this leaves known."""
    if not row.get("mcse") or row["rule"] == "claim":
        return row["ours"]
    error = float(row["mcse"])
    return " ± ".join(journal.number(value, 6, error / 3) for value in (float(row["ours"]), error))


_TEMPLATES = Environment(loader=PackageLoader(__package__), autoescape=True, trim_blocks=True)
_TEMPLATES.filters.update(markdown=markdown, symbols=in_html, ours=_ours, exhibit_title=exhibit_title)
_TEMPLATES.globals.update(generator=GENERATOR, papers=PAPERS, closing=closing)


class Source(NamedTuple):
    notebook: Path
    results: Path
    explorer: Explorer | None


def build_site(sources: Mapping[str, Source], out: Path) -> None:
    _copy_assets(out / "assets")
    cards = {paper: _write_paper(paper, source, out, list(sources)) for paper, source in sources.items()}
    folders = {paper: source.results for paper, source in sources.items()}
    links = {paper: f"{paper}.html" for paper in sources}
    tables = {
        "findings": scoreboard.findings_table(folders, links),
        "board": scoreboard.table(folders, links),
    }
    _render("index.html", out / "index.html", **tables, cards=cards, built=list(sources))


def _write_paper(paper: str, source: Source, out: Path, built: list[str]) -> dict[str, Any]:
    """Write a paper's page and files; return what the index shows of it."""
    sliders = {file.name: PriorSlider.load(file) for file in sorted(source.results.glob(FILES))}
    page = read_page(source.notebook, sliders)
    files = out / paper
    files.mkdir()
    for name, image in page.images.items():
        (files / name).write_bytes(image)
    for file in (*source.results.glob("*.csv"), source.results / "run.json", source.notebook):
        shutil.copyfile(file, files / file.name)
    if source.explorer is not None:
        (files / "explorer.js").write_text(grid_script(source.explorer), encoding="utf-8")
    if sliders:
        menus = {file: slider.explorers for file, slider in sliders.items()}
        (files / "priors.js").write_text(menus_script(menus), encoding="utf-8")
    results = scoreboard.Results.read(source.results)
    _render(
        "paper.html",
        out / f"{paper}.html",
        paper=paper,
        built=built,
        page=page,
        explorer=source.explorer,
        prior_sliders=sliders,
        colours={"palette": PALETTE, "paper": PAPER},
        card=results.card.to_dict("records"),
        counts=count_verdicts(results.card),
        graded=results.is_graded,
    )
    figures = [block for block in page.blocks if block["kind"] == "figure"]
    chosen = [figure for figure in figures if figure["file"] == f"{PAPERS[paper].picture}.png"]
    picture = next(iter(chosen + figures), None)
    return {
        "results": results,
        "picture": picture,
        "has_sliders": source.explorer is not None,
        "looks_ahead": any(heading == "Since the paper" for _, _, heading in page.contents),
    }


def _render(template: str, target: Path, **values: Any) -> None:
    target.write_text(_TEMPLATES.get_template(template).render(**values), encoding="utf-8")


def _copy_assets(assets: Path) -> None:
    shutil.copytree(Path(__file__).parent / "static", assets, copy_function=shutil.copyfile)
    (assets / "code.css").write_text(HtmlFormatter(style="default").get_style_defs(".highlight"))
    shutil.copyfile(_package("plotly") / "package_data" / "plotly.min.js", assets / "plotly.min.js")
    unused = shutil.ignore_patterns("localization", "a11y", "SVG")
    shutil.copytree(_package("jupyter_server_mathjax") / "static", assets / "mathjax", ignore=unused)


def _package(name: str) -> Path:
    """The folder of a package whose files we need, without importing it."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise FileNotFoundError(f"The site needs the package {name}: run `make env`.")
    return Path(spec.origin).parent
