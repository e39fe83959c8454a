"""Whether each finding of a paper holds under its readings, and which choice decides it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rumacro.errors import unknown_name
from rumacro.report.registry import Choice, Finding
from rumacro.report.verdicts import MONTE_CARLO_ERRORS

COLUMNS = ["finding", "published", "ours", "low", "high", "verdict", "held", "readings", "decided_by", "note"]
VERDICTS = ("holds", "fails", "depends", "untested")
ERROR_SUFFIX = "_mcse"


@dataclass(frozen=True)
class Outcome:
    """One finding under the readings that give its estimate. The frame and the series share an index."""

    finding: Finding
    choices: Mapping[str, Choice]
    options: pd.DataFrame
    estimates: pd.Series
    errors: pd.Series
    left_out: int = 0
    why_untested: str = ""
    note: str = ""

    @property
    def holds(self) -> pd.Series:
        return self.finding.margin(self.estimates) > 0

    @property
    def is_default(self) -> pd.Series:
        return is_default(self.options, self.choices)

    @property
    def verdict(self) -> str:
        return "untested" if self.why_untested else verdict(int(self.holds.sum()), len(self.estimates))

    @property
    def main_choice(self) -> str:
        """The choice that best explains whether the finding holds or, in a tie, the estimates' order."""
        # Rounded, so that round-off neither orders equal estimates nor breaks a tie.
        ranks = self.estimates.round(10).rank()
        shares = {
            name: (round(_explained(self.holds.astype(float), by), 9), round(_explained(ranks, by), 9))
            for name, by in self.options.items()
        }
        best = max(shares, key=shares.__getitem__, default="")
        return str(best) if best and any(shares[best]) else ""

    def row(self) -> dict[str, object]:
        """Its row of findings.csv."""
        return {
            "finding": self.finding.finding,
            "published": self.finding.published,
            "ours": self.estimates[self.is_default].mean(),
            "low": self.estimates.min(),
            "high": self.estimates.max(),
            "verdict": self.verdict,
            "held": int(self.holds.sum()),
            "readings": len(self.estimates),
            "decided_by": self.main_choice if self.verdict == "depends" else "",
            "note": " ".join(filter(None, [self.why_untested, self.note, self._omissions(), self._noise()])),
        }

    def row_errors(self) -> dict[str, float]:
        """The Monte Carlo errors of that row. Any reading may be the lowest or highest in another run."""
        largest = self.errors.max()
        counts = dict.fromkeys(("held", "readings"), np.nan)
        return {"ours": self.errors[self.is_default].max(), "low": largest, "high": largest, **counts}

    def _omissions(self) -> str:
        if not self.left_out or self.estimates.empty:
            return ""
        among = "" if self.is_default.any() else ", the default among them"
        return (
            f"No estimate under {self.left_out} of the {self.left_out + len(self.estimates)} readings{among}."
        )

    def _noise(self) -> str:
        near = self.finding.margin(self.estimates).abs() < MONTE_CARLO_ERRORS * self.errors
        if self.why_untested or not near.any():
            return ""
        sure = int((self.holds & ~near).sum())
        possible = {verdict(held, len(near)) for held in range(sure, sure + int(near.sum()) + 1)}
        others = " or ".join(f"“{other}”" for other in VERDICTS if other in possible - {self.verdict})
        effect = f"another seed could give {others}" if others else "the verdict does not turn on that"
        return (
            f"Within three Monte Carlo errors of the threshold under {near.sum()} of {len(near)}; {effect}."
        )


def verdict(held: int, readings: int) -> str:
    if 10 * held >= 9 * readings:
        return "holds"
    return "fails" if 10 * held <= readings else "depends"


def is_default(readings: pd.DataFrame, choices: Mapping[str, Choice]) -> pd.Series:
    return readings[list(choices)].eq([choice.default for choice in choices.values()]).all(axis=1)


def checked(frame: pd.DataFrame, choices: Mapping[str, Choice], complete: bool) -> pd.DataFrame:
    """The readings with their choices first, as text. If `complete`, every option must have been run."""
    frame = frame.reset_index(drop=not set(frame.index.names) & set(choices))
    for name, choice in choices.items():
        if name not in frame:
            raise ValueError(f"The readings have no column for the registered choice {name!r}.")
        frame[name] = [_registered(name, value, choice) for value in frame[name]]
        if complete and (unrun := [option for option in choice.options if option not in set(frame[name])]):
            raise ValueError(f"These registered options of {name!r} were never run: {', '.join(unrun)}.")
    estimates = frame.drop(columns=list(choices))
    for name, column in estimates.items():
        if not pd.api.types.is_numeric_dtype(column.infer_objects()):
            raise ValueError(f"The readings' column {name!r} is neither a registered choice nor numeric.")
        if str(name).removesuffix(ERROR_SUFFIX) not in estimates:
            raise ValueError(f"The readings have the error {name!r} but not its estimate.")
    combinations = [tuple(row) for row in frame[list(choices)].to_numpy()]
    if twice := [one for one in combinations if combinations.count(one) > 1]:
        raise ValueError(f"The reading {', '.join(twice[0])} is given twice.")
    if complete and not is_default(frame, choices).any():
        raise ValueError("The readings lack the default one.")
    return frame[list(choices)].join(estimates.astype(float))


def outcomes(
    readings: pd.DataFrame,
    choices: Mapping[str, Choice],
    findings: list[Finding],
    untested: Mapping[str, str],
    notes: Mapping[str, str] | None = None,
) -> list[Outcome]:
    """By a finding's estimate, `untested` says why we cannot decide it, and `notes` qualify its verdict."""
    known, notes = [finding.estimate for finding in findings], notes or {}
    for name in (*untested, *notes):
        if name not in known:
            raise ValueError(unknown_name("estimate", name, known))
    for name, reason in untested.items():
        if not reason:
            raise ValueError(f"Say why {name!r} is untested.")
    return [
        _outcome(readings, choices, one, untested.get(one.estimate, ""), notes.get(one.estimate, ""))
        for one in findings
    ]


def _outcome(
    readings: pd.DataFrame, choices: Mapping[str, Choice], finding: Finding, why: str, note: str
) -> Outcome:
    name = finding.estimate
    if not why and name not in readings:
        raise ValueError(f"The readings have no column {name!r}, which decides {finding.finding!r}.")
    if not why and not finding.thresholds:
        raise ValueError(f"{finding.finding!r} has no threshold and could not fail: list it as untested.")
    numbers = readings.reindex(columns=[name, name + ERROR_SUFFIX])
    given = numbers[np.isfinite(numbers[name])].sort_values(name, kind="stable")
    return Outcome(
        finding,
        choices,
        options=readings.loc[given.index, list(choices)],
        estimates=given[name],
        errors=given[name + ERROR_SUFFIX].fillna(0.0),
        left_out=_failures(readings, choices, name),
        why_untested=why or ("" if len(given) else "No reading gives a finite estimate."),
        note=" ".join(note.split()),
    )


def _failures(readings: pd.DataFrame, choices: Mapping[str, Choice], name: str) -> int:
    """How many readings should have given this estimate and did not.

    A paper may have separate estimations that share only the default reading. A reading belongs to another
    if it gives an estimate that none of this one's variations gives.
    """
    if name not in readings:
        return 0
    gives = np.isfinite(readings.drop(columns=list(choices)))
    variations = gives[gives[name] & ~is_default(readings, choices)]
    elsewhere = gives.loc[:, ~variations.any()].any(axis=1) & (len(variations) > 0)
    return int((~gives[name] & ~elsewhere).sum())


def _registered(name: str, value: object, choice: Choice) -> str:
    spellings = [str(value), f"{value:g}"] if isinstance(value, float) else [str(value)]
    for spelling in spellings:
        if spelling in choice.options:
            return spelling
    raise ValueError(unknown_name(f"option of {name}", str(value), choice.options))


def _explained(values: pd.Series, by: pd.Series) -> float:
    """The share of the variance that lies between the groups."""
    total = values.var(ddof=0)
    return float(values.groupby(by).transform("mean").var(ddof=0) / total) if total > 0 else 0.0
