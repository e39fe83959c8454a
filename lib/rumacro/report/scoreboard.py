"""The scoreboard: one line of verdict counts for each paper in a results folder."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from rumacro.papers import PAPERS
from rumacro.report import closing
from rumacro.report.folder import read_run, read_table
from rumacro.report.scorecard import count_verdicts
from rumacro.report.text import plain_markdown

MARK = "<!-- Written by `rumacro run`; edits are overwritten. -->"
_BLOCK = re.compile(r"(<!-- scoreboard -->).*?(<!-- /scoreboard -->)", re.DOTALL)


def counts(folder: Path) -> dict[str, int]:
    """A paper's exhibits, and its verdicts."""
    exhibits = read_table(folder / "exhibits.csv")
    made = int((exhibits["file"] != "").sum())
    return {"exhibits": made, **count_verdicts(read_table(folder / "scorecard.csv"))}


def table(folders: Mapping[str, Path], links: Mapping[str, str]) -> str:
    """The scoreboard as a Markdown table, each paper linked to its notebook."""
    board = pd.DataFrame([counts(folder) for folder in folders.values()], index=list(folders))
    lines = [
        "| Paper | Subject | " + " | ".join(column.capitalize() for column in board.columns) + " |",
        "|---|---|" + "--:|" * len(board.columns),
    ]
    for name, row in board.iterrows():
        paper = PAPERS[str(name)]
        cells = [f"[{paper.citation}]({links[str(name)]})", paper.topic, *map(str, row)]
        lines.append("| " + " | ".join(cells) + " |")
    return "\n".join(lines)


def refreshed(readme: str, folders: Mapping[str, Path]) -> str:
    """A project's README with the current table between its two scoreboard comments."""
    board = table(folders, {name: f"notebooks/{name}.ipynb" for name in folders})
    return _BLOCK.sub(lambda found: f"{found[1]}\n{board}\n{found[2]}", readme)


def page(folders: Mapping[str, Path]) -> str:
    """The text of a results folder's README.md."""
    links = {
        name: f"{name}/{name}.ipynb" if (folder / f"{name}.ipynb").exists() else f"../notebooks/{name}.ipynb"
        for name, folder in folders.items()
    }
    parts = [MARK, "# Scoreboard", table(folders, links), closing.LEGEND]
    for name, folder in folders.items():
        run = read_run(folder)
        parts.append(f"## {PAPERS[name].citation}")
        parts.append(run["summary"] if run["replication"] else closing.departure_notice(run["departures"]))
        if causes := closing.counts_by_cause(read_table(folder / "scorecard.csv")):
            parts.append(f"Causes of the disagreements: {plain_markdown(causes)}.")
        files = ("scorecard.csv", "exhibits.csv", "diagnostics.csv", "run.json")
        parts.append(" · ".join([f"[Notebook]({links[name]})", *(f"[{f}]({name}/{f})" for f in files)]))
    return "\n\n".join(parts) + "\n"
