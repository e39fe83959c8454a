"""The readings and findings of a paper, as they were fixed in `data/published/` before any run."""

import math
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rumacro import paths
from rumacro.errors import DataError

_COLUMNS = {
    "readings": ["choice", "option", "default", "source", "basis"],
    "findings": ["finding", "source", "estimate", "label", "published", "above", "below", "test"],
}


class Choice(NamedTuple):
    options: list[str]
    default: str


class Finding(NamedTuple):
    """It holds under a reading if `above` < its `estimate` < `below`."""

    finding: str
    source: str
    estimate: str
    label: str
    published: str
    above: float
    below: float
    test: str

    @property
    def thresholds(self) -> list[float]:
        return [bound for bound in (self.above, self.below) if math.isfinite(bound)]

    def margin(self, estimates: pd.Series) -> pd.Series:
        """The distance from failing: positive where the finding holds."""
        return (estimates - self.above).clip(upper=self.below - estimates)


def registry_files(paper: str) -> list[Path]:
    return [file for kind in _COLUMNS if (file := _file(kind, paper)).exists()]


def registered_choices(paper: str) -> dict[str, Choice]:
    choices = {}
    for name, rows in _read("readings", paper).groupby("choice", sort=False):
        defaults = list(rows.loc[rows["default"] == "yes", "option"])
        if len(defaults) != 1 or not rows["option"].is_unique:
            raise DataError(f"{_name('readings', paper)}: {name!r} needs distinct options and one default.")
        choices[str(name)] = Choice(list(rows["option"]), defaults[0])
    return choices


def registered_findings(paper: str) -> list[Finding]:
    rows, findings = _read("findings", paper), []
    if not rows["finding"].is_unique:
        raise DataError(f"{_name('findings', paper)} lists a finding twice.")
    for row in rows.to_dict("records"):
        where = f"{_name('findings', paper)}, {row['finding']!r}"
        try:
            row |= {"above": float(row["above"] or "-inf"), "below": float(row["below"] or "inf")}
            float(row["published"] or 0)
        except ValueError:
            raise DataError(f"{where}: published, above and below must be numbers or empty.") from None
        finding = Finding(**row)
        if not finding.above < finding.below:
            raise DataError(f"{where} could never hold: `above` must be less than `below`.")
        findings.append(finding)
    return findings


def _name(kind: str, paper: str) -> str:
    return f"data/published/{kind}/{paper}.csv"


def _file(kind: str, paper: str) -> Path:
    return paths.DATA / "published" / kind / f"{paper}.csv"


def _read(kind: str, paper: str) -> pd.DataFrame:
    if not _file(kind, paper).exists():
        raise DataError(f"{_name(kind, paper)} does not exist. Write the {kind} down before running them.")
    rows = pd.read_csv(_file(kind, paper), dtype=str, keep_default_na=False)
    if missing := [column for column in _COLUMNS[kind] if column not in rows]:
        raise DataError(f"{_name(kind, paper)} lacks the columns {', '.join(missing)}.")
    return rows[_COLUMNS[kind]]
