"""Each number that a paper prints, beside ours, with a verdict and a cause for each disagreement."""

import math
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd

from rumacro import paths
from rumacro.errors import DataError
from rumacro.report import evidence as grading
from rumacro.report import verdicts
from rumacro.report.scores import ANYWHERE, Claim, Missing, Number, Scores

COLUMNS = ["exhibit", "item", "published", "ours", "mcse", "rule", "verdict", "cause", "note"]
COLUMNS += ["evidence", "null", "chance", "margin"]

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
    for optional in ("evidence", "least", "most"):
        rows[optional] = rows[optional].fillna("") if optional in rows else ""
    if unknown := set(rows["evidence"]) - {"", *grading.DECLARED}:
        raise DataError(f"data/published/{paper} may declare {grading.DECLARED}, but has {sorted(unknown)}.")
    for bound in ("low", "high", "least", "most"):
        rows[bound] = pd.to_numeric(rows[bound].replace("", None)).astype(float)
    return rows


class Scorecard:
    """Collects our value for each published row of one paper."""

    def __init__(self, paper: str) -> None:
        self.paper = paper
        rows = published(paper)
        self._published = rows[rows["kind"] != "input"].to_dict("index")
        self._scored: dict[tuple[str, str], dict[str, Any]] = {}
        self._rules: dict[tuple[str, str], verdicts.Rule] = {}
        self._explanations: list[tuple[str, str, str, str]] = []

    def fill(self, scores: Scores) -> None:
        """Set our results beside the rows of `data/published/`, whose `kind` decides the rule.

        A row takes the result under its exhibit and item, or else that of its item under `ANYWHERE`. Keys of
        `Missing` results may be patterns (`*` is any text), and the first that fits a row without a result
        is used. Any other key that names an exhibit must be a row, so that a misspelt one is not lost.
        A second call adds to the first, as when it marks the stand-ins.
        """
        for key, result in scores.items():
            if key[0] != ANYWHERE and not isinstance(result, Missing):
                self._row(*key)
        for exhibit, item in self._published:
            match scores.get((exhibit, item)) or scores.get((ANYWHERE, item)):
                case Number(value, mcse, interval, input_rounding, note, null):
                    self.score(exhibit, item, value, mcse, interval, input_rounding, note, null)
                case Claim(holds, note, null, margin, mcse):
                    self.claim(exhibit, item, holds, note, null=null, margin=margin, mcse=mcse)
        for key, result in scores.items():
            if isinstance(result, Missing):
                (self.withhold if result.stand_in else self.unavailable)(*key, result.note)

    def score(
        self,
        exhibit: str,
        item: str,
        ours: float,
        mcse: float | None = None,
        interval: tuple[float, float] | None = None,
        input_rounding: float = 0.0,
        note: str = "",
        null: float | None = None,
    ) -> None:
        """Set our number beside the paper's.

        `interval` is our 90% interval, `input_rounding` is how far the rounding of the paper's printed
        inputs can move this number, and `null` is what the prior alone gives. If our number is not
        finite the row is unavailable, and `note` should say why.
        """
        key, row, ours = (exhibit, item), self._row(exhibit, item), float(ours)
        their_interval = None if math.isnan(row["low"]) else (row["low"], row["high"])
        rule = verdicts.rule_for(
            row["kind"],
            row["published"],
            ours,
            mcse=mcse,
            their_interval=their_interval,
            our_interval=interval,
            input_rounding=input_rounding,
        )
        if rule is None:
            self._not_finite(key, "error or interval" if math.isfinite(ours) else "number", note)
            return
        null_agrees = rule.accepts(0.0) or (null is not None and rule.accepts(null))
        weak = null_agrees or grading.is_lax(rule, row["value"], (row["least"], row["most"]))
        if row["kind"] == "rebuilt" and their_interval is None and interval is not None:
            # Around the printed number, or a precise estimate near zero would pass for a vague one.
            shift = row["value"] - ours
            weak = weak or grading.spans_tenfold((interval[0] + shift, interval[1] + shift))
        self._rules[key] = rule
        self._scored[key] = {
            "ours": f"{0.0 if abs(ours) < _NOISE else ours:.6g}",
            "rule": rule.text,
            "verdict": rule.verdict(ours),
            "note": note,
            "null": rule.agreement if null_agrees else "differs",
            **_graded(row["evidence"], weak, rule.margin(ours), mcse),
        }

    def claim(
        self,
        exhibit: str,
        item: str,
        holds: bool,
        evidence: str = "",
        *,
        null: bool = False,
        margin: float | None = None,
        mcse: float | None = None,
    ) -> None:
        """Record whether a claim in words holds; `evidence` is the row's note.

        `null` is whether zeros or the prior alone would satisfy it. `margin` is the signed distance from
        failing, and `mcse` its Monte Carlo error. If the margin is not finite the row is unavailable.
        """
        key, row = (exhibit, item), self._row(exhibit, item)
        if row["kind"] != "claim":
            raise ValueError(f"{exhibit}, {item!r} is a number, not a claim.")
        if margin is None and mcse is not None:
            raise ValueError(f"{exhibit}, {item!r} has a Monte Carlo error, so it needs its margin.")
        if margin is not None and not math.isfinite(margin):
            self._not_finite(key, "margin", evidence)
            return
        self._scored[key] = {
            "ours": "holds" if holds else "fails",
            "rule": "claim",
            "verdict": "match" if holds else "differs",
            "note": evidence,
            "null": "match" if null else "differs",
            "chance": f"{grading.COIN:g}",
            **_graded(row["evidence"], bool(null), margin, mcse),
        }

    def unavailable(self, exhibit: str, item: str, note: str) -> None:
        """Mark the unscored rows that fit the patterns (`*` is any text) as lacking their input."""
        keys = [key for key in self._published if _fits(key, exhibit, item)]
        if not keys:
            raise KeyError(f"No published row of {self.paper} fits {exhibit}, {item!r}.")
        for key in keys:
            self._scored.setdefault(key, {"rule": "no input", "verdict": "unavailable", "note": note})

    def withhold(self, exhibit: str, item: str, reason: str) -> None:
        """Make the scored numbers that fit the patterns unavailable, whether they agree or differ.

        It is for statistics of an input that we lack. Our stand-in's number stays, for `rumacro verify`.
        """
        for key in [key for key in self._rules if _fits(key, exhibit, item)]:
            del self._rules[key]
            kept = {name: value for name, value in self._scored[key].items() if name in ("ours", "mcse")}
            note = f"{reason} Our stand-in gives {float(kept['ours']):.3g}."
            self._scored[key] = kept | {"rule": "no input", "verdict": "unavailable", "note": note}

    def explain(self, exhibit: str, item: str, cause: str, note: str) -> None:
        """Give a cause to the rows that fit the patterns and differ. The first that fits is used."""
        if cause not in verdicts.CAUSES:
            raise ValueError(f"The cause {cause!r} is not one of {verdicts.CAUSES}.")
        self._explanations.append((exhibit, item, cause, note))

    def unscored(self) -> list[tuple[str, str]]:
        return [key for key in self._published if key not in self._scored]

    def frame(self, explained: bool = True) -> pd.DataFrame:
        """The scored rows, in the order of `data/published/`."""
        rows, chances = [], self._chances()
        for key, source in self._published.items():
            if key in self._scored:
                row = {"exhibit": key[0], "item": key[1], "published": source["published"]}
                row |= self._scored[key] | ({"chance": f"{chances[key]:.2g}"} if key in chances else {})
                if row["verdict"] == "differs":
                    row["cause"], evidence = self._explanation(key) if explained else ("unexplained", "")
                    row["note"] = " ".join(filter(None, [row["note"], evidence]))
                rows.append(row)
        return pd.DataFrame(rows, columns=COLUMNS, dtype=object).fillna("")

    def _row(self, exhibit: str, item: str) -> dict[str, Any]:
        if (exhibit, item) not in self._published:
            raise KeyError(f"data/published/{self.paper} has no result {exhibit}, {item!r}.")
        return self._published[exhibit, item]

    def _not_finite(self, key: tuple[str, str], what: str, reason: str) -> None:
        self._rules.pop(key, None)
        note = f"Our {what} is not finite. {reason}".strip()
        self._scored[key] = {"rule": "not finite", "verdict": "unavailable", "note": note}

    def _chances(self) -> dict[tuple[str, str], float]:
        """How often each row would agree if it got our number for another row of its exhibit."""
        exhibits: dict[str, dict[str, float]] = {}
        for exhibit, item in self._rules:
            exhibits.setdefault(exhibit, {})[item] = float(self._scored[exhibit, item]["ours"])
        return {
            (exhibit, item): grading.chance(
                rule, [n for name, n in exhibits[exhibit].items() if name != item]
            )
            for (exhibit, item), rule in self._rules.items()
        }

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


def _graded(declared: str, weak: bool, margin: float | None, mcse: float | None) -> dict[str, str]:
    if mcse is None or margin is None:
        return {"evidence": grading.grade(declared, weak, None, None)}
    mcse = math.inf if math.isnan(mcse) else mcse  # an error that could not be estimated may be any size
    grade = grading.grade(declared, weak, margin, mcse)
    return {"evidence": grade, "mcse": f"{mcse:.2g}", "margin": f"{margin:.4g}"}


def _fits(key: tuple[str, str], exhibit: str, item: str) -> bool:
    return fnmatchcase(key[0], exhibit) and (key[1] == item or fnmatchcase(key[1], item))
