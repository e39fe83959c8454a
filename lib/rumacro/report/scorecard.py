"""Each number that a paper prints, beside ours, with a verdict and a cause for each disagreement."""

import math
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd

from rumacro import paths
from rumacro.errors import DataError
from rumacro.report import verdicts

COLUMNS = ["exhibit", "item", "published", "ours", "mcse", "rule", "verdict", "cause", "note"]

# Differences of this size are round-off, which would make the files differ between machines.
_NOISE = 1e-12


def published_files(paper: str) -> list[Path]:
    return sorted((paths.DATA / "published" / paper).glob("*.csv"))


def published(paper: str) -> pd.DataFrame:
    """What the paper prints, by exhibit and item: `published` as text, `value`, `low`, `high`, `rounding`."""
    tables = [pd.read_csv(file, dtype=str, keep_default_na=False) for file in published_files(paper)]
    rows = pd.concat(tables).set_index(["exhibit", "item"])
    if rows.index.has_duplicates:
        raise DataError(f"data/published/{paper} lists {rows.index[rows.index.duplicated()][0]} twice.")
    if unknown := set(rows["kind"]) - set(verdicts.KINDS):
        raise DataError(f"data/published/{paper} has rows of unknown kind {sorted(unknown)}.")
    rows["value"] = pd.to_numeric(rows["published"], errors="coerce")
    rows["rounding"] = rows["published"].where(rows["value"].notna()).map(verdicts.rounding, "ignore")
    for bound in ("low", "high"):
        rows[bound] = pd.to_numeric(rows[bound].replace("", None)).astype(float)
    return rows


class Scorecard:
    """Collects our value for each published row of one paper."""

    def __init__(self, paper: str) -> None:
        self.paper = paper
        rows = published(paper)
        self._published = rows[rows["kind"] != "input"].to_dict("index")
        self._scored: dict[tuple[str, str], dict[str, Any]] = {}
        self._explanations: list[tuple[str, str, str, str]] = []

    def score(
        self,
        exhibit: str,
        item: str,
        ours: float,
        mcse: float | None = None,
        interval: tuple[float, float] | None = None,
        input_rounding: float = 0.0,
        note: str = "",
    ) -> None:
        """Set our number beside the paper's.

        `interval` is our 90% interval, and `input_rounding` is how far the rounding of the paper's
        printed inputs can move this number.
        """
        row = self._row(exhibit, item)
        rule, verdict = verdicts.judge(
            row["kind"],
            row["published"],
            float(ours),
            mcse=mcse,
            their_interval=None if math.isnan(row["low"]) else (row["low"], row["high"]),
            our_interval=interval,
            input_rounding=input_rounding,
        )
        shown = f"{0.0 if abs(ours) < _NOISE else ours:.6g}"
        error = "" if mcse is None else f"{mcse:.2g}"
        self._scored[exhibit, item] = {"ours": shown, "mcse": error, "rule": rule, "verdict": verdict}
        self._scored[exhibit, item]["note"] = note

    def claim(self, exhibit: str, item: str, holds: bool, evidence: str = "") -> None:
        """Record whether a claim in words holds."""
        if self._row(exhibit, item)["kind"] != "claim":
            raise ValueError(f"{exhibit}, {item!r} is a number, not a claim.")
        ours, verdict = ("holds", "match") if holds else ("fails", "differs")
        self._scored[exhibit, item] = {"ours": ours, "rule": "claim", "verdict": verdict, "note": evidence}

    def unavailable(self, exhibit: str, item: str, note: str) -> None:
        """Mark the unscored rows that fit the patterns (`*` is any text) as lacking their input."""
        keys = [key for key in self._published if _fits(key, exhibit, item)]
        if not keys:
            raise KeyError(f"No published row of {self.paper} fits {exhibit}, {item!r}.")
        for key in keys:
            self._scored.setdefault(key, {"rule": "no input", "verdict": "unavailable", "note": note})

    def explain(self, exhibit: str, item: str, cause: str, note: str) -> None:
        """Give a cause to the rows that fit the patterns and differ. The first that fits is used."""
        if cause not in verdicts.CAUSES:
            raise ValueError(f"The cause {cause!r} is not one of {verdicts.CAUSES}.")
        self._explanations.append((exhibit, item, cause, note))

    def unscored(self) -> list[tuple[str, str]]:
        return [key for key in self._published if key not in self._scored]

    def frame(self, explained: bool = True) -> pd.DataFrame:
        """The scored rows, in the order of `data/published/`."""
        rows = []
        for key, source in self._published.items():
            if key in self._scored:
                row = {"exhibit": key[0], "item": key[1], "published": source["published"]}
                row |= self._scored[key]
                if row["verdict"] == "differs":
                    row["cause"], evidence = self._explanation(key) if explained else ("unexplained", "")
                    row["note"] = " ".join(filter(None, [row["note"], evidence]))
                rows.append(row)
        return pd.DataFrame(rows, columns=COLUMNS, dtype=object).fillna("")

    def _row(self, exhibit: str, item: str) -> dict[str, Any]:
        if (exhibit, item) not in self._published:
            raise KeyError(f"data/published/{self.paper} has no result {exhibit}, {item!r}.")
        return self._published[exhibit, item]

    def _explanation(self, key: tuple[str, str]) -> tuple[str, str]:
        for exhibit, item, cause, note in self._explanations:
            if _fits(key, exhibit, item):
                return cause, note
        return "unexplained", ""


def count_verdicts(card: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((card["verdict"] == verdict).sum()) for verdict in verdicts.VERDICTS}


def describe_verdicts(card: pd.DataFrame) -> str:
    """For example "61 match, 1 consistent, 4 differ"."""
    counts = {verdict: count for verdict, count in count_verdicts(card).items() if count}
    words = [f"{count} {verdict.removesuffix('s')}" for verdict, count in counts.items()]
    return ", ".join(words) or "nothing scored"


def _fits(key: tuple[str, str], exhibit: str, item: str) -> bool:
    return fnmatchcase(key[0], exhibit) and (key[1] == item or fnmatchcase(key[1], item))
