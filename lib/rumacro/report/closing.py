"""What is said of a run, in its notebook and on the scoreboards: the findings first, then the counts."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from rumacro.report import evidence
from rumacro.report.findings import VERDICTS, Outcome
from rumacro.report.registry import Finding
from rumacro.report.scorecard import count_verdicts, describe_verdicts
from rumacro.report.text import choice_title, exhibit_title, plain_markdown

FINDINGS_LEGEND = (
    "A *reading* is one way to settle what a paper leaves open. A finding **holds** if it does under at "
    "least 90% of the readings, **fails** if under at most 10%, and otherwise **depends** on a choice. It is "
    "**untested** if our evidence could not have gone against it, or is missing."
)
COUNTS_LEGEND = (
    "Only *tests* are counted: printed numbers and claims that could have failed. The *null score* is what "
    "knowing nothing gets on the same rows: the best of zeros, the prior alone and chance (our number for "
    "another row of the exhibit, or a coin for a claim). A row that zeros or the prior would pass is no "
    "test, whether we agree or differ, so among tests only chance scores."
)
EVIDENCE_LEGEND = (
    "**repeat**: repeats another row or an input. **fitted**: rests on a choice that we made by looking at "
    "it. **arithmetic**: only recomputes one printed number from others. **weak**: zero or the prior would "
    "agree, or a very wide range would. **noise**: within three Monte Carlo errors of the other verdict."
)
LEGEND = (
    "**match**: equal within the paper's rounding (plus three Monte Carlo errors if sampled), or a claim "
    "that holds. **consistent**: estimated on rebuilt data and inside the 90% interval, or within 20% of an "
    "“about”. **differs**: neither. **unavailable**: the input is not to be had, or our number is not finite."
)
EXHIBITS_ONLY = (
    "This run made only the paper's exhibits: it judged no findings, and its counts leave out some rows."
)

_PLURALS = {"holds": "hold", "fails": "fail", "depends": "depend", "untested": "untested"}
_STATUSES = {
    "computed": "rebuilt",
    "proxy": "rebuilt on stand-in data",
    "restated": "restated",
    "needs data": "left out for lack of data",
}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Footnotes:
    """Numbered notes under a table."""

    def __init__(self) -> None:
        self._lines: list[str] = []

    def mark(self, note: str) -> str:
        """Keep the note, and return its mark for the cell; an empty note has none."""
        if not note:
            return ""
        number = str(len(self._lines) + 1).translate(_RAISED)
        self._lines.append(f"{number} {note}")
        return f"\N{NO-BREAK SPACE}{number}"

    def under(self, table: str) -> str:
        return "\n\n".join([table, *self._lines])


def departure_notice(departures: list[str]) -> str:
    listed = "; ".join(plain_markdown(departure) for departure in departures)
    return f"> **This run is not a replication.** It departs from the paper: {listed}."


def why_undefined(changes: list[str], quick: bool) -> str:
    """For prose that lacks a number, where its notebook gives no reason of its own."""
    causes = [*changes, *["quick mode"] * quick]
    given = f"With {'; '.join(causes)}, this" if causes else "This"
    return f"({given} run has no finite estimate of what is undefined here.)"


def verdict(card: pd.DataFrame, exhibits: pd.DataFrame, summary: str, findings: str, table: str) -> str:
    """The top of a notebook; `findings` and their `table` are empty if it ran no readings."""
    made = ", ".join(f"{n} {_STATUSES[status]}" for status, n in exhibits["status"].value_counts().items())
    opening = [f"> **Verdict.** {summary} Of the paper's main findings, {findings}.", FINDINGS_LEGEND, table]
    counts = f"{describe_counts(card)}. The paper's {len(exhibits)} tables and figures: {made}."
    return "\n\n".join(filter(None, [*(opening if findings else [f"> **Verdict.** {summary}"]), counts]))


def describe_findings(findings: pd.DataFrame) -> str:
    """For example "3 hold, 1 depends"."""
    counts = {verdict: int((findings["verdict"] == verdict).sum()) for verdict in VERDICTS}
    return ", ".join(f"{n} {verdict if n == 1 else _PLURALS[verdict]}" for verdict, n in counts.items() if n)


def describe_counts(card: pd.DataFrame) -> str:
    if "evidence" not in card:
        return f"All rows, ungraded: {describe_verdicts(card)}"
    tests, everything = evidence.headline(card), evidence.tally(card)
    lacking = len(card) - everything.rows
    return (
        f"Of {tests.rows} printed numbers and claims that could have failed, {tests.agree} agree with ours; "
        f"knowing nothing, the null score, gets {tests.null_score}. Another {everything.rows - tests.rows} "
        f"are no real test ({everything.differ - tests.differ} of them differ)"
        + f", and {lacking} lack their input"
        * (lacking > 0)
    )


def finding_verdict(row: Mapping[Any, Any]) -> str:
    """For example "**depends** on the choice of deflators (12 of 24)"."""
    if row["verdict"] == "untested":
        return "**untested**"
    choice = f" on the choice of {choice_title(row['decided_by'])}" if row["decided_by"] else ""
    return (
        f"**{row['verdict']}**{choice} ({row['held']}\N{NO-BREAK SPACE}of\N{NO-BREAK SPACE}{row['readings']})"
    )


def findings_table(findings: pd.DataFrame, labels: Mapping[str, str]) -> str:
    """`labels` name each finding's estimate. Notes follow the table."""
    rows, notes = [], Footnotes()
    for row in findings.to_dict("records"):
        ours, low, high = (_short(row[name]) for name in ("ours", "low", "high"))
        span = low if low == high else f"{low} to {high}"
        label, printed = labels.get(row["finding"], ""), row["published"].replace("-", "−")
        judged = finding_verdict(row) + notes.mark(row["note"])
        rows.append([row["finding"], judged, label, printed, ours, span])
    header = ["Finding", "Verdict (readings that hold)", "Estimate", "Paper", "Ours", "All readings"]
    return notes.under(markdown_table(header, rows, text_columns=3))


def tests_table(outcomes: Sequence[Outcome]) -> str:
    """How each finding is tested, and how it fares. The marks are those of `findings_table`."""
    notes = Footnotes()
    found: list[tuple[Finding, dict[str, Any]]] = [(one.finding, one.row()) for one in outcomes]
    rows = [[one.finding, one.test, finding_verdict(row) + notes.mark(row["note"])] for one, row in found]
    table = markdown_table(["Finding", "Its test", "Verdict (readings that hold)"], rows, text_columns=3)
    has_notes = any(row["note"] for _, row in found)
    return table + "\n\nThe notes are under the table at the top of the page." * has_notes


def curve_caption(outcome: Outcome) -> str:
    finding, choice = outcome.finding, choice_title(outcome.main_choice)
    main = f"The choice that matters most: {choice}." if choice else "No choice moves the estimate."
    main = main if len(outcome.choices) > 1 else ""
    held = f"It holds under {outcome.holds.sum()} of {len(outcome.estimates)} readings."
    held = f"It is untested. {outcome.why_untested}" if outcome.why_untested else held
    return f"**{finding.finding.rstrip('.')}.** {held} {main}".strip()


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int) -> str:
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(str(cell).replace("|", "&#124;") for cell in cells) + " |"

    rule = "|" + "---|" * text_columns + "--:|" * (len(header) - text_columns)
    return "\n".join([line(header), rule, *map(line, rows)])


def counts_by_evidence(card: pd.DataFrame) -> pd.DataFrame:
    groups = {kind: card[card["evidence"] == kind] for kind in reversed(evidence.EVIDENCE)} | {"all": card}
    tallies = {kind: evidence.tally(rows) for kind, rows in groups.items() if len(rows)}
    columns = ["rows", "agree", "differ", "zeros or the prior agree", "null score"]
    return pd.DataFrame(map(tuple, tallies.values()), index=list(tallies), columns=columns)


def counts_by_exhibit(card: pd.DataFrame) -> pd.DataFrame:
    counts = {}
    for exhibit, rows in card.groupby("exhibit", sort=False):
        tests, everything = evidence.headline(rows), evidence.tally(rows)
        counts[exhibit_title(str(exhibit))] = {
            "tests": tests.rows,
            "agree": tests.agree,
            "null score": tests.null_score,
            "not counted": everything.rows - tests.rows,
            "differ, counted or not": everything.differ,
            "unavailable": count_verdicts(rows)["unavailable"],
        }
    return pd.DataFrame.from_dict(counts, orient="index")


def counts_by_cause(card: pd.DataFrame) -> str:
    causes = card.loc[card["verdict"] == "differs", "cause"].value_counts()
    return ", ".join(f"{count} {cause}" for cause, count in causes.items())


def worst_convergence(diagnostics: pd.DataFrame) -> pd.DataFrame:
    runs = diagnostics.groupby("run", sort=False)
    return pd.DataFrame(
        {
            "quantities": runs.size(),
            "largest R-hat": runs["r_hat"].max(),
            "least bulk ESS": runs["ess_bulk"].min().round().astype("Int64"),
        }
    )


def _short(value: float | str) -> str:
    """Three significant digits, and at most three decimals."""
    if value == "" or pd.isna(value):
        return ""
    number = round(float(f"{float(value):.6g}"), 3)
    return (f"{number:,.0f}" if abs(number) >= 999.5 else f"{number:z.3g}").replace("-", "−")
