"""Pairs each number, claim and finding of a run with the committed one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from rumacro.report.findings import ERROR_SUFFIX
from rumacro.report.ledger import to_number
from rumacro.runner.verification import tolerance
from rumacro.runner.verification.stored import Row, Rows, Stored

_ABSENT = "absent"


@dataclass(frozen=True)
class Pair:
    """Words must be equal. Numbers may differ by their allowance; `error` is that of the difference."""

    where: str
    here: str
    there: str
    error: float = 0.0
    against_own_record: bool = False

    @property
    def is_sampled(self) -> bool:
        return 0 < self.error < math.inf

    @property
    def is_compared(self) -> bool:
        """Whether it says anything of the committed run."""
        return math.isfinite(self.error) and not self.against_own_record

    def disagreement(self, critical: float) -> str | None:
        if self.here == self.there:
            return None
        here, there = to_number(self.here), to_number(self.there)
        source = "when the run wrote it" if self.against_own_record else "committed"
        both = f"{self.where}: {self.here} here, {self.there} {source}"
        if not (math.isfinite(here) and math.isfinite(there)):
            return both
        allowed = tolerance.allowance(there, self.error, critical)
        if abs(here - there) <= allowed:
            return None
        apart = f"{abs(here - there) / self.error:.1f} joint Monte Carlo errors apart; " if self.error else ""
        return f"{both} ({apart}±{allowed:.2g} allowed)"


@dataclass(frozen=True)
class ClaimPair(Pair):
    """A claim decided by draws may flip, if its margins lie either side of zero and within their error."""

    margins: tuple[float, float] = (math.nan, math.nan)

    def disagreement(self, critical: float) -> str | None:
        one, other = self.margins
        is_noise = one * other <= 0 and abs(one - other) <= critical * self.error
        return None if is_noise else super().disagreement(critical)


def pairs(run: Stored, committed: Stored) -> list[Pair]:
    """With format 1 or a run of the exhibits alone on either side, only the rows that both have."""
    strict = not (run.is_partial or committed.is_partial)
    found = []
    for file, here, there, compare in (
        ("findings.csv", run.findings, committed.findings, _finding),
        ("readings.csv", run.readings, committed.readings, _reading),
        ("scorecard.csv", run.scorecard, committed.scorecard, _scored),
    ):
        if strict and bool(here) != bool(there):
            found.append(_one_sided(file, bool(here)))
            continue
        for key in there | here:
            where = f"{file}, {', '.join(key)}"
            if key in here and key in there:
                found += compare(where, here[key], there[key])
            elif strict:
                found.append(_one_sided(where, key in here))
    return found + list(_old_cells(run, committed) if run.is_format_1 else _cells(run, committed, strict))


def _one_sided(where: str, is_here: bool) -> Pair:
    return Pair(where, "present", _ABSENT) if is_here else Pair(where, _ABSENT, "present")


def _finding(where: str, here: Row, there: Row) -> Iterator[Pair]:
    yield Pair(where, here["verdict"], there["verdict"])


def _reading(where: str, here: Row, there: Row) -> Iterator[Pair]:
    for name in there | here:
        values = [row.get(name) or _ABSENT for row in (here, there)]
        if not name.endswith(ERROR_SUFFIX) and values != [_ABSENT, _ABSENT]:
            yield Pair(f"{where}, {name}", values[0], values[1], _error(here, there, name + ERROR_SUFFIX))


def _scored(where: str, here: Row, there: Row) -> Iterator[Pair]:
    ours, theirs = here["ours"] or "unavailable", there["ours"] or "unavailable"
    error = _error(here, there, "mcse")
    if theirs in ("holds", "fails"):
        margins = to_number(here.get("margin", "")), to_number(there.get("margin", ""))
        yield ClaimPair(where, ours, theirs, error, margins=margins)
    elif (ours, theirs) != ("unavailable", "unavailable"):
        yield Pair(where, ours, theirs, error)
    if here["published"] != there["published"]:
        yield Pair(f"{where}, the paper's value", here["published"], there["published"])
    # Near its boundary a verdict may change with the last digits, but not while they stay.
    same_case = ours == theirs and all(here.get(name) == there.get(name) for name in ("rule", "margin"))
    if same_case and here["verdict"] != there["verdict"]:
        yield Pair(f"{where}, verdict", here["verdict"], there["verdict"])


def _cells(run: Stored, committed: Stored, strict: bool) -> Iterator[Pair]:
    """A cell is compared if both runs know its error. Any other must be as its own run wrote it."""
    ours, theirs = _by_file(run.record), _by_file(committed.record)
    for file in theirs | ours:
        if strict and file != "findings.csv" and (file in ours) != (file in theirs):
            yield _one_sided(file, file in ours)
        if file not in ours:
            continue
        cells, written, expected = run.cells(file), ours[file], theirs.get(file, {})
        # Our additions may list whatever a search found, but the paper's tables have a fixed layout.
        is_fixed = not committed.is_format_1 and file.startswith("table_") and file in theirs
        for key in dict.fromkeys([*(expected if is_fixed else ()), *written, *cells]):
            where, now = f"{file}, {', '.join(key)}", cells.get(key, _ABSENT)
            own, other = written.get(key, {}), expected.get(key, {})
            if own.get("mcse") and other.get("mcse"):
                yield Pair(where, now, other["value"], _error(own, other, "mcse"))
            elif is_fixed and not (own and other) and (own or other).get("mcse"):
                yield Pair(where, now, other.get("value", _ABSENT))
            else:
                yield Pair(where, now, own.get("value", _ABSENT), against_own_record=True)


def _old_cells(run: Stored, committed: Stored) -> Iterator[Pair]:
    for file, expected in _by_file(committed.record).items():
        if file.startswith("table_") and (run.folder / file).is_file():
            for key, now in run.cells(file).items():
                if (other := expected.get(key, {})).get("mcse"):
                    yield Pair(f"{file}, {', '.join(key)}", now, other["value"], _error({}, other, "mcse"))


def _by_file(record: Rows) -> dict[str, dict[tuple[str, str], Row]]:
    files: dict[str, dict[tuple[str, str], Row]] = {}
    for (file, row, column), entry in record.items():
        files.setdefault(file, {})[row, column] = entry
    return files


def _error(here: Row, there: Row, column: str) -> float:
    return tolerance.joint_error(to_number(here.get(column, "")), to_number(there.get(column, "")))
