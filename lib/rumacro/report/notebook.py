"""A notebook's report: shows each exhibit to the reader and, under `rumacro run`, saves it."""

import os
import re
from base64 import b64encode
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, Protocol

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from rumacro import paths
from rumacro.report import closing, departures, findings, journal, ledger, registry, style
from rumacro.report.curves import specification_curve
from rumacro.report.folder import EXHIBITS_ONLY_VARIABLE, ResultsFolder, read_table
from rumacro.report.scorecard import Scorecard
from rumacro.report.symbols import in_markdown
from rumacro.report.text import exhibit_title, plain_markdown, to_csv, to_latex, without_nan

Status = Literal["computed", "proxy", "restated"]

_VERDICT_DISPLAY = "verdict"


class DataSource(Protocol):
    @property
    def replaced(self) -> Any: ...
    @property
    def checksums(self) -> Any: ...


def reserve_verdict() -> None:
    """Hold a place at the top of the notebook for the verdict, which its last cell fills in."""
    display(Markdown("> *The verdict appears here when the last cell has run.*"), display_id=_VERDICT_DISPLAY)


def show_png(png: bytes, alt: str, **about: str) -> None:
    bundle = {"image/png": b64encode(png).decode(), "text/plain": alt}
    display(bundle, raw=True, metadata={"image/png": {"alt": alt}, "rumacro": about})


class Report:
    """The exhibits, scorecard and diagnostics of one run of one paper's notebook.

    `settings` is a dataclass whose defaults are the paper's. Any other value but the seed's, a quick
    run, a replaced series or STL in place of X-13 is a departure, and then the run claims no replication.
    """

    def __init__(
        self, paper: str, settings: Any, quick: bool = False, statistics: DataSource | None = None
    ) -> None:
        self.paper = paper
        self.scorecard = Scorecard(paper)
        self._statistics = statistics
        self._folder = ResultsFolder.from_environment()
        listed = read_table(paths.DATA / "published" / "exhibits.csv")
        self._expected = list(listed.loc[listed["paper"] == paper, "exhibit"])
        self._exhibits: dict[str, tuple[str, str, str]] = {}
        self._diagnostics: dict[str, pd.DataFrame] = {}
        self._ledger = ledger.Ledger()
        self._readings = pd.DataFrame()
        self._findings = pd.DataFrame(columns=findings.COLUMNS)
        self._outcomes: list[findings.Outcome] = []
        self._highlights: list[dict[str, str]] = []
        self._summary: list[str] = []

        values = asdict(settings)
        self._changes = departures.of_settings(settings) + departures.of_machine(paper)
        if statistics is not None:
            self._changes += [f"{name} from {file}" for name, file in statistics.replaced.items()]
        self._departures = self._changes + (["quick mode, with short chains and coarse grids"] * quick)
        self._why_undefined = closing.why_undefined(self._changes, quick)
        self._facts: dict[str, Any] = {
            "replication": not self._departures,
            "departures": self._departures,
            "parameters": values | {"quick": quick},
            "seed": values.get("seed"),
        }
        if self.exhibits_only:
            self.record(exhibits_only=True)
        style.use_style()
        if self._departures:
            self._set_verdict(closing.departure_notice(self._departures))

    @property
    def as_in_paper(self) -> bool:
        """Whether the parameters and data are the paper's; the seed may differ and the chains be short."""
        return not self._changes

    @property
    def exhibits_only(self) -> bool:
        """Whether `rumacro run --exhibits-only` has dropped the cells tagged `extra`."""
        return bool(os.environ.get(EXHIBITS_ONLY_VARIABLE))

    def say(self, markdown: str, if_undefined: str = "") -> None:
        """Show prose whose numbers come from the run.

        One that is NaN reads "undefined", and the sentence `if_undefined` follows to say why. By default
        that names the run's departures, as it does in captions, notes and the summary.
        """
        display(_prose(self._worded(markdown, if_undefined)), raw=True)

    def highlight(self, section: str, markdown: str, if_undefined: str = "") -> None:
        """Show a short computed sentence, and keep it for docs/findings.md under the heading `section`."""
        markdown = self._worded(markdown, if_undefined)
        self.say(markdown)
        highlight = {"section": section.lstrip("# "), "text": " ".join(markdown.split())}
        if highlight not in self._highlights:
            self._highlights.append(highlight)

    def readings(
        self,
        frame: pd.DataFrame,
        untested: Mapping[str, str] | None = None,
        notes: Mapping[str, str] | None = None,
    ) -> pd.DataFrame:
        """Judge the paper's findings under its readings, and return them.

        The curve of a finding that depends on a choice is drawn here; `finish` draws the others.

        `frame` has a row for each combination: a column for each registered choice, then the estimates.
        A sampled estimate `x` has a column `x_mcse`, and NaN marks a reading that does not give it.
        `untested` says, by a finding's estimate, why our evidence cannot decide it. `notes`, by the same
        keys, are short sentences that qualify a verdict and go wherever it is shown.
        """
        choices = registry.registered_choices(self.paper)
        registered = registry.registered_findings(self.paper)
        self._readings = findings.checked(frame, choices, complete=not self._departures)
        untested, notes = (
            {name: self._worded(text) for name, text in (texts or {}).items()} for texts in (untested, notes)
        )
        self._outcomes = outcomes = findings.outcomes(self._readings, choices, registered, untested, notes)
        self._findings = pd.DataFrame([outcome.row() for outcome in outcomes], columns=findings.COLUMNS)
        errors = pd.DataFrame([outcome.row_errors() for outcome in outcomes])
        self._folder.write("readings.csv", to_csv(self._readings, index=False))
        self._write_table("findings.csv", self._findings, False, errors)
        self.record(choices=list(choices), labels={one.finding: one.label for one in registered})
        if notes:
            self.record(notes={one.finding.finding: one.note for one in outcomes if one.note})

        self.say(closing.tests_table(outcomes))
        self._draw_curves(depending=True)
        return self._findings.copy()

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        status: Status = "computed",
        note: str = "",
        digits: int = 3,
        mcse: pd.DataFrame | float | None = None,
        shown: pd.DataFrame | None = None,
    ) -> None:
        """Show and save a table. The page gets the layout `shown`, if given, and the CSV file `frame`.

        `mcse` lets `rumacro verify` compare it between seeds: 0 if no draw enters it, or else the Monte Carlo
        errors of its sampled rows and columns, NaN where unknown. Digits that they hide are not shown.
        """
        file = self._register(name, status, f"{name}.csv", note)
        labelled = _is_labelled(frame)
        self._write_table(file, frame, labelled, mcse)
        if "latex" in self._folder.exports:
            self._folder.write(f"{name}.tex", to_latex(frame, digits, index=labelled))
        self.say(_caption(name, caption, status, note))
        errors = mcse if shown is None and isinstance(mcse, pd.DataFrame) else None
        shown = frame if shown is None else shown
        _show_html(
            journal.to_html(shown, digits, _is_labelled(shown), errors), exhibit_title(name), file=file
        )

    def figure(
        self, name: str, figure: Figure, caption: str, status: Status = "computed", note: str = ""
    ) -> None:
        file = self._register(name, status, f"{name}.png", note)
        style.typeset(figure)
        png = _render(figure, format="png", dpi=style.DPI, metadata={"Software": None})
        self._folder.write(file, png)
        if "pdf" in self._folder.exports:
            self._folder.write(f"{name}.pdf", _render(figure, format="pdf", metadata={"CreationDate": None}))
        plt.close(figure)
        self.say(_caption(name, caption, status, note))
        show_png(png, re.sub(r"[$\\{}]|\*\*", "", self._in_plain(caption)), file=file)

    def needs_data(self, name: str, note: str) -> None:
        """List an exhibit that cannot be made; the note names the missing series."""
        self._register(name, "needs data", "", note)
        self.say(f"**{exhibit_title(name)}** *needs data.* {note}")

    def diagnostics(self, run: str, frame: pd.DataFrame) -> None:
        """Keep `r_hat` and `ess_bulk`, indexed by parameter, of one sampler run."""
        kept = frame[["r_hat", "ess_bulk"]].set_axis(frame.index.map(str)).rename_axis("parameter")
        self._diagnostics[run] = kept.reset_index().assign(run=run)

    def draws(self, run: str, data: Any) -> None:
        """Save ArviZ data as NetCDF, if the user asked for draws."""
        if self._folder.path is not None and "draws" in self._folder.exports:
            from rumacro.numerics.diagnostics import save_draws  # ArviZ takes seconds to import

            save_draws(data, self._folder.path / f"draws_{re.sub(r'[^0-9A-Za-z]+', '_', run)}.nc")

    def export(self, kind: str, write: Callable[[Path], object]) -> None:
        """Call `write` with a new subfolder `kind` of the results, if the user asked for that export."""
        if self._folder.path is not None and kind in self._folder.exports:
            folder = self._folder.path / kind
            folder.mkdir(exist_ok=True)
            write(folder)
            written = {file.relative_to(folder.parent).as_posix() for file in folder.rglob("*")}
            self.record(exported=sorted(written | {kind, *self._facts.get("exported", ())}))

    def summarise(self, sentence: str) -> None:
        """Add to the end of `finish`'s summary, from a cell that `--exhibits-only` may drop."""
        if sentence not in self._summary:
            self._summary.append(sentence)

    def record(self, **facts: Any) -> None:
        """Add facts about the run to `run.json`."""
        self._facts.update(facts)

    def finish(self, summary: str = "") -> None:
        """Show the scorecard and fill in the verdict: `summary` says what the paper claims and what held."""
        if self.as_in_paper:
            self._check_complete()
        # The causes were established at the paper's parameters and on our data, and hold only there.
        card = self.scorecard.frame(explained=self.as_in_paper)
        card["note"] = card["note"].map(self._in_plain)
        summary = self._worded(" ".join(filter(None, [summary, *self._summary])))
        if self.exhibits_only:
            card["cause"] = card["cause"].replace("unexplained", "not examined")
            summary = f"{summary} {closing.EXHIBITS_ONLY}".strip()
        exhibits = pd.DataFrame(
            [(name, *self._exhibits[name]) for name in self._expected if name in self._exhibits],
            columns=["exhibit", "status", "file", "note"],
        )
        runs = pd.concat(self._diagnostics.values()) if self._diagnostics else pd.DataFrame()
        runs = runs.reindex(columns=["run", "parameter", "r_hat", "ess_bulk"])
        for name, frame in {"scorecard": card, "exhibits": exhibits, "diagnostics": runs}.items():
            self._folder.write(f"{name}.csv", to_csv(frame, index=False))
        numbers = self._ledger.frame(_scored(card, self._readings), sampled=self._facts["seed"] is not None)
        self._folder.write(ledger.FILE, to_csv(numbers, index=False))
        self.record(summary="" if self._departures else summary, highlights=self._highlights)
        checksums = {} if self._statistics is None else dict(self._statistics.checksums)
        self._folder.write_run(self.paper, self._facts, checksums)

        table = self._findings_table()
        if self._departures:
            self._set_verdict(f"{closing.departure_notice(self._departures)}\n\n{table}".strip())
        else:
            found = closing.describe_findings(self._findings)
            self._set_verdict(closing.verdict(card, exhibits, summary, found, table))
        self._show_scorecard(card)
        if len(runs):
            self.say("**Convergence** of each sampler run:")
            _show_html(journal.to_html(closing.worst_convergence(runs), 3, True), "Convergence")
        if self._outcomes:
            self.say("### Each finding under every reading")
            self._draw_curves(depending=False)
            every = journal.to_html(
                self._readings.rename(columns=lambda name: name.replace("_", " ")), 3, False
            )
            folded = f"<details><summary>Every reading ({len(self._readings)})</summary>{every}</details>"
            _show_html(folded, "Readings", file="readings.csv")

    def _draw_curves(self, depending: bool) -> None:
        for number, outcome in enumerate(self._outcomes, 1):
            if len(outcome.estimates) and (outcome.row()["verdict"] == "depends") == depending:
                curve = specification_curve(outcome)
                self.figure(f"extra_finding_{number}", curve, closing.curve_caption(outcome))

    def _worded(self, markdown: str, if_undefined: str = "") -> str:
        return without_nan(markdown, if_undefined or plain_markdown(self._why_undefined))

    def _in_plain(self, text: str) -> str:
        return without_nan(text, self._why_undefined)

    def _write_table(
        self, file: str, frame: pd.DataFrame, index: bool, mcse: pd.DataFrame | float | None
    ) -> None:
        text = to_csv(frame, index=index)
        self._ledger.add(file, text, frame, mcse)
        self._folder.write(file, text)

    def _findings_table(self) -> str:
        return closing.findings_table(self._findings, self._facts["labels"]) if len(self._findings) else ""

    def _register(self, name: str, status: str, file: str, note: str) -> str:
        if name not in self._expected and not re.fullmatch(r"extra_\w+", name):
            raise ValueError(f"{name} is no exhibit of {self.paper}; name an addition extra_<what>.")
        if status in ("proxy", "needs data") and not note:
            raise ValueError(f"{name} is marked {status!r}, so its note must name the data.")
        self._exhibits[name] = (status, file, self._in_plain(note))
        return file

    def _check_complete(self) -> None:
        if missing := [name for name in self._expected if name not in self._exhibits]:
            raise ValueError(f"These exhibits were never made: {', '.join(missing)}.")
        if not self.exhibits_only and (unscored := self.scorecard.unscored()):
            raise ValueError(f"{len(unscored)} published results were never scored: {unscored[:10]}.")

    def _set_verdict(self, markdown: str) -> None:
        display(_prose(markdown), raw=True, display_id=_VERDICT_DISPLAY, update=True)

    def _show_scorecard(self, card: pd.DataFrame) -> None:
        if self._departures:
            self.say("This run departs from the paper, so what follows is a comparison and no replication.")
        self.say(f"{closing.LEGEND}\n\n{closing.COUNTS_LEGEND} {closing.EVIDENCE_LEGEND}")
        _show_html(journal.to_html(closing.counts_by_evidence(card), 0, True), "Verdicts by evidence")
        _show_html(journal.to_html(closing.counts_by_exhibit(card), 0, True), "Verdicts by exhibit")
        if causes := closing.counts_by_cause(card):
            self.say(f"Causes of the disagreements: {plain_markdown(causes)}.")
        card = card.drop(columns=["null", "chance", "margin"])
        card["exhibit"] = card["exhibit"].map(exhibit_title)
        differs = card["verdict"] == "differs"
        folded = [
            f"<details><summary>{title} ({len(rows)})</summary>{journal.to_html(rows, 0, False)}</details>"
            for title, rows in {"Rows that differ": card[differs], "All other rows": card[~differs]}.items()
            if len(rows)
        ]
        _show_html("".join(folded), "Scorecard", file="scorecard.csv")


def _scored(card: pd.DataFrame, readings: pd.DataFrame) -> Iterator[tuple[float, float]]:
    """Each number of the scorecard and the readings, with its Monte Carlo error or zero."""
    for ours, mcse in zip(card["ours"], card["mcse"], strict=True):
        yield ledger.to_number(ours), float(mcse or 0)
    for name, column in readings.select_dtypes("number").items():
        if not str(name).endswith(findings.ERROR_SUFFIX):
            errors = readings.get(f"{name}{findings.ERROR_SUFFIX}", 0 * column)
            yield from zip(column, errors.fillna(0.0), strict=True)


def _caption(name: str, caption: str, status: str, note: str) -> str:
    title = "" if name.startswith("extra_") else f"**{exhibit_title(name)}.** "
    return " ".join(filter(None, [title + caption, "**Proxy.**" if status == "proxy" else "", note]))


def _is_labelled(frame: pd.DataFrame) -> bool:
    return not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None


def _prose(markdown: str) -> dict[str, str]:
    return {"text/markdown": in_markdown(markdown), "text/plain": markdown}


def _show_html(html: str, title: str, **about: str) -> None:
    # The classes stop MathJax from reading a cell's text as mathematics.
    wrapped = f'<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">{html}</div>'
    display({"text/html": wrapped, "text/plain": title}, raw=True, metadata={"rumacro": about})


def _render(figure: Figure, **options: Any) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, **options)
    return buffer.getvalue()
