"""The pages written from a results folder. Each gives the findings first and the counts second."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from rumacro.papers import PAPERS
from rumacro.report import closing, evidence, findings
from rumacro.report.folder import read_run, read_table
from rumacro.report.symbols import in_markdown
from rumacro.report.text import exhibit_title, plain_markdown

MARK = "<!-- Written by `rumacro run`; edits are overwritten. -->"
_BLOCK = re.compile(r"(<!-- scoreboard -->).*?(<!-- /scoreboard -->)", re.DOTALL)
_FILES = ("findings.csv", "readings.csv", "scorecard.csv", "exhibits.csv", "diagnostics.csv", "run.json")
_COPIES = "We read plain-text copies of the papers, so a slip in a single symbol could be the copy's."


@dataclass(frozen=True)
class Results:
    """What the pages show of one paper. Format 1 has no findings, and does not grade its rows."""

    run: dict[str, Any]
    card: pd.DataFrame
    findings: pd.DataFrame

    @classmethod
    def read(cls, folder: Path) -> "Results":
        file = folder / "findings.csv"
        found = read_table(file) if file.exists() else pd.DataFrame(columns=findings.COLUMNS)
        return cls(read_run(folder), read_table(folder / "scorecard.csv"), found)

    @property
    def is_graded(self) -> bool:
        return "evidence" in self.card

    @property
    def tally(self) -> str:
        caveats = len(self.run.get("notes", {}))
        found = closing.describe_findings(self.findings) or "not judged"
        return f"{found}; {caveats} with a caveat" if caveats else found

    @property
    def summary(self) -> str:
        run = self.run
        return str(run["summary"]) if run["replication"] else closing.departure_notice(run["departures"])


def findings_table(folders: Mapping[str, Path], links: Mapping[str, str]) -> str:
    """Only the notes that a notebook attached are shown here, and not those on the readings' count."""
    rows, notes = [], closing.Footnotes()
    for name, folder in folders.items():
        results, paper = Results.read(folder), PAPERS[name]
        attached = results.run.get("notes", {})
        lines = [
            [row["finding"], closing.finding_verdict(row) + notes.mark(attached.get(row["finding"], ""))]
            for row in results.findings.to_dict("records")
        ]
        departs = "" if results.run["replication"] else " (this run is not a replication)"
        rows.append([f"**[{paper.citation}]({links[name]})**: *{paper.topic}*{departs}", ""])
        rows += lines or [["This run judged no findings.", ""]]
    return notes.under(
        closing.markdown_table(["Finding", "Verdict (readings that hold)"], rows, text_columns=2)
    )


def table(folders: Mapping[str, Path], links: Mapping[str, str]) -> str:
    """The counts, a line for each paper."""
    header = ["Paper", "Tests", "Agree", "Null score", "Differ", "Not counted (differ)", "Unavailable"]
    rows = []
    for name, folder in folders.items():
        results = Results.read(folder)
        verdicts = results.card["verdict"]
        counted: list[object] = ["–"] * 4
        others = verdicts[verdicts != "unavailable"]
        if results.is_graded:
            tests = evidence.headline(results.card)
            counted = [tests.rows, tests.agree, tests.null_score, tests.differ]
            others = others[results.card["evidence"] != "test"]
        uncounted = f"{len(others)} ({(others == 'differs').sum()})"
        paper = f"[{PAPERS[name].citation}]({links[name]})"
        rows.append([paper, *counted, uncounted, (verdicts == "unavailable").sum()])
    return closing.markdown_table(header, rows, text_columns=1)


def at_a_glance(folders: Mapping[str, Path], links: Mapping[str, str]) -> str:
    """What we found, a line for each paper."""
    rows = []
    for name, folder in folders.items():
        results, paper = Results.read(folder), PAPERS[name]
        title = f"**[{paper.citation}]({links[name]})**<br>{paper.topic}"
        rows.append([title, results.summary, results.tally])
    return closing.markdown_table(["Paper", "What we found", "Its main findings"], rows, text_columns=3)


def refreshed(readme: str, folders: Mapping[str, Path]) -> str:
    """A project's README with the current board between its two scoreboard comments."""
    board = in_markdown(at_a_glance(folders, {name: f"notebooks/{name}.ipynb" for name in folders}))
    return _BLOCK.sub(lambda found: f"{found[1]}\n{board}\n{found[2]}", readme)


def page(folders: Mapping[str, Path]) -> str:
    """The text of a results folder's README.md."""
    links = {
        name: f"{name}/{name}.ipynb" if (folder / f"{name}.ipynb").exists() else f"../notebooks/{name}.ipynb"
        for name, folder in folders.items()
    }
    parts = [MARK, "# Scoreboard", _board(folders, links), closing.EVIDENCE_LEGEND, closing.LEGEND]
    for name, folder in folders.items():
        results = Results.read(folder)
        parts += [f"## {PAPERS[name].citation}", results.summary]
        if results.is_graded:
            by_evidence = closing.counts_by_evidence(results.card)
            header = ["Evidence", *map(str.capitalize, by_evidence.columns)]
            parts.append(closing.markdown_table(header, by_evidence.itertuples(), text_columns=1))
        else:
            parts.append(f"{closing.describe_counts(results.card)}.")
        if causes := closing.counts_by_cause(results.card):
            parts.append(f"Causes of the disagreements: {plain_markdown(causes)}.")
            parts.append(_rows_that_differ(results.card))
        files = [f"[{file}]({name}/{file})" for file in _FILES if (folder / file).exists()]
        parts.append(" · ".join([f"[Notebook]({links[name]})", *files]))
    return _joined(parts)


def findings_page(folders: Mapping[str, Path]) -> str:
    """The text of docs/findings.md."""
    scoreboard = (
        "The [scoreboard](../results/README.md) explains the counts and lists every row that differs."
    )
    parts = [MARK, "# Findings", closing.FINDINGS_LEGEND, f"{scoreboard} {_COPIES}"]
    for name, folder in folders.items():
        results, notebook = Results.read(folder), f"../notebooks/{name}.ipynb"
        parts.append(f"## {PAPERS[name].citation}")
        if len(results.findings):
            parts.append(closing.findings_table(results.findings, results.run["labels"]))
        curves = [
            f"[{file.stem.rpartition('_')[2]}](../results/{name}/{file.name})"
            for file in sorted(folder.glob("extra_finding_*.png"))
        ]
        if curves:
            parts.append(f"Specification curves, in the table's order: {', '.join(curves)}.")
        highlights = [
            f"- {one['text']} ({_section_link(notebook, one['section'])})"
            for one in results.run.get("highlights", [])
        ]
        parts += [results.summary, "\n".join(highlights), f"{closing.describe_counts(results.card)}."]
    return _joined(parts)


def _board(folders: Mapping[str, Path], links: Mapping[str, str]) -> str:
    tables = findings_table(folders, links), table(folders, links)
    return "\n\n".join([tables[0], closing.FINDINGS_LEGEND, tables[1], closing.COUNTS_LEGEND])


def _rows_that_differ(card: pd.DataFrame) -> str:
    columns = ["exhibit", "item", "published", "ours", "evidence", "cause"]
    rows = card[card["verdict"] == "differs"].reindex(columns=columns, fill_value="")
    rows = rows.assign(exhibit=rows["exhibit"].map(exhibit_title), item=rows["item"].map(plain_markdown))
    listed = closing.markdown_table(
        [*map(str.capitalize, columns)], rows.itertuples(index=False), len(columns)
    )
    return f"<details><summary>Every row that differs ({len(rows)})</summary>\n\n{listed}\n\n</details>"


def _section_link(notebook: str, heading: str) -> str:
    return f"[{heading}]({notebook}#{quote(heading.replace(' ', '-'), safe=',:')})"


def _joined(parts: list[str]) -> str:
    return in_markdown("\n\n".join(filter(None, parts))) + "\n"
