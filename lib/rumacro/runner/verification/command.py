"""Finds the two sets of results, refuses what cannot be compared, and tells the user the outcome."""

import io
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rumacro import paths
from rumacro.errors import RumacroError
from rumacro.papers import PAPERS
from rumacro.report.folder import read_run
from rumacro.runner.verification import tolerance
from rumacro.runner.verification.comparison import Pair, pairs
from rumacro.runner.verification.stored import Stored, read_stored

REPRODUCED, NOT_REPRODUCED, REFUSED = 0, 1, 2


@dataclass
class Check:
    pairs: list[Pair] = field(default_factory=list)
    findings: int = 0
    caveats: list[str] = field(default_factory=list)
    refusal: str = ""


def verify(folder: Path, against: Path | None = None) -> int:
    """Print a line for each paper, then each disagreement, and return the exit status."""
    runs = _paper_folders(folder)
    with _reference(folder, against) as reference:
        expected = _paper_folders(reference)
        checks = {paper: _check(paper, run, expected.get(paper)) for paper, run in runs.items()}
    sampled = sum(pair.is_sampled for check in checks.values() for pair in check.pairs)
    critical = tolerance.critical_value(sampled)

    disagreements = []
    for paper in PAPERS:
        if (check := checks.get(paper)) is None:
            print(f"{paper}: not in {folder}, so not verified.", flush=True)
        elif check.refusal:
            print(f"{paper}: refused. {check.refusal}", file=sys.stderr, flush=True)
        else:
            found = [f"{paper}, {text}" for pair in check.pairs if (text := pair.disagreement(critical))]
            disagreements += found
            print(f"{paper}: {_outcome(check, len(found))}", flush=True)
    if disagreements:
        print("", *disagreements, sep="\n")
    if any(check.pairs for check in checks.values()):
        rule = f"; the {sampled} sampled ones, {critical:.1f} joint Monte Carlo errors" if sampled else ""
        print(f"\nDeterministic numbers may differ by {tolerance.RELATIVE:.1%}{rule}.")
    if any(check.refusal for check in checks.values()):
        return REFUSED
    return NOT_REPRODUCED if disagreements else REPRODUCED


def _outcome(check: Check, disagreements: int) -> str:
    compared = sum(pair.is_compared for pair in check.pairs)
    what = f"{compared - check.findings} numbers and claims"
    what += f", and {check.findings} findings" if check.findings else ""
    verdict = f"reproduced. No disagreement in {what}."
    if disagreements:
        verdict = f"NOT reproduced. {disagreements} disagreement{'s' * (disagreements > 1)} in {what}."
    if unknown := len(check.pairs) - compared:
        verdict += f" Not compared, for want of a known error: {unknown} more."
    return " ".join([verdict, *check.caveats])


def _check(paper: str, folder: Path, reference: Path | None) -> Check:
    if reference is None:
        return Check(refusal="There are no results of it to compare with.")
    try:
        run, committed = read_stored(folder, paper), read_stored(reference, paper)
        caveats = _caveats(run, committed)
        found = pairs(run, committed)
    except (RumacroError, OSError) as error:
        return Check(refusal=str(error))
    if not any(pair.is_compared for pair in found):
        return Check(refusal=f"{folder} has no row in common with the committed results.")
    return Check(found, len(run.findings.keys() & committed.findings.keys()), caveats)


def _caveats(run: Stored, committed: Stored) -> list[str]:
    """Raises if the user chose other inputs. Those of format 1 may be an earlier release's defaults."""
    ours, theirs = run.run, committed.run
    # A parameter that only the later release has is at its default, or it would be a departure.
    one_sided = ours["parameters"].keys() ^ theirs["parameters"].keys()
    ignored = {"seed", *(one_sided if _departures(ours) == _departures(theirs) else ())}
    parameters = [
        f"{name} = {ours['parameters'].get(name, 'unset')} "
        f"(committed: {theirs['parameters'].get(name, 'unset')})"
        for name in _differing(ours["parameters"], theirs["parameters"])
        if name not in ignored
    ]
    files = _differing(ours["data"], theirs["data"])
    is_earlier = run.is_format_1 != committed.is_format_1
    if ours["parameters"].get("quick") and not theirs["parameters"].get("quick"):
        raise RumacroError("It is a quick run, with other parameters than a full one. Run without --quick.")
    if _departures(ours) != _departures(theirs) and _departures(ours):
        raise RumacroError(f"It was run with other parameters or data: {'; '.join(_departures(ours))}.")
    if parameters and (not is_earlier or _departures(theirs)):
        raise RumacroError(f"It was run with other parameters: {'; '.join(parameters)}.")
    if files and not is_earlier:
        raise RumacroError(f"It was run on other data: the checksums of {', '.join(files)} differ.")

    caveats = []
    if run.is_format_1 or committed.is_format_1:
        alone = len(run.scorecard.keys() ^ committed.scorecard.keys())
        left_out = f"; rows on one side only are left out ({alone})" if alone else ""
        caveats.append(f"Format 1, of an earlier release, has no findings or readings{left_out}.")
    elif run.is_partial or committed.is_partial:
        alone = len(run.scorecard.keys() ^ committed.scorecard.keys())
        fewer = f", and {alone} fewer rows" if alone else ""
        caveats.append(f"A run with --exhibits-only has no findings or readings{fewer}.")
    if changed := [*parameters, *(file for file in files if not file.startswith("published/"))]:
        caveats.append(f"These inputs changed between the two releases: {'; '.join(changed)}.")
    if (method := ours.get("seasonal_adjustment")) not in (None, theirs.get("seasonal_adjustment", method)):
        caveats.append(f"It was seasonally adjusted by {method}, not {theirs['seasonal_adjustment']}.")
    return caveats


def _differing(one: dict[str, Any], other: dict[str, Any]) -> list[str]:
    return [name for name in other | one if one.get(name) != other.get(name)]


def _departures(run: dict[str, Any]) -> list[str]:
    """Format 1 counted the seed among them."""
    return [str(departure) for departure in run["departures"] if not str(departure).startswith("seed = ")]


def _paper_folders(folder: Path) -> dict[str, Path]:
    if not folder.is_dir():
        raise RumacroError(
            f"{folder} is not a folder." if folder.exists() else f"There is no folder {folder}."
        )
    if (folder / "run.json").is_file() and (paper := str(read_run(folder).get("paper"))) in PAPERS:
        return {paper: folder}
    found = {paper: folder / paper for paper in PAPERS if (folder / paper).is_dir()}
    if not found:
        raise RumacroError(f"{folder} holds no results. Make them with `rumacro run --out {folder}`.")
    return found


@contextmanager
def _reference(folder: Path, against: Path | None) -> Iterator[Path]:
    """`make all` rewrites a checkout's results/, so that folder itself is compared with the last commit."""
    reference = against or paths.RESULTS
    is_itself = folder.resolve() in (reference.resolve(), *(reference.resolve() / paper for paper in PAPERS))
    archive = _git("archive", "--format=zip", "HEAD", "results") if is_itself and not against else b""
    if archive:
        with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(io.BytesIO(archive)) as files:
            files.extractall(scratch)
            yield Path(scratch) / "results"
        return
    if is_itself:
        print(
            f"rumacro: {folder} is compared with itself, which shows only that it is whole.", file=sys.stderr
        )
    elif not against and _git("diff", "--name-only", "HEAD", "--", "results"):
        advice = "`rumacro verify results` compares it with that commit"
        print(
            f"rumacro: comparing with results/, which has changed since the last commit; {advice}.",
            file=sys.stderr,
        )
    yield reference


def _git(*arguments: str) -> bytes:
    """The output in the checkout; nothing if there is no checkout, no repository or no git."""
    if paths.CHECKOUT is None or not (paths.CHECKOUT / ".git").exists():
        return b""
    try:
        return subprocess.run(["git", *arguments], cwd=paths.CHECKOUT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return b""
