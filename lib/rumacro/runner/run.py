"""Carries out a plan, and tells the user what happened."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from rumacro.errors import RumacroError
from rumacro.numerics.parallel import JOBS_VARIABLE, QUIET_VARIABLE, hand_back, worker_count
from rumacro.papers import PAPERS
from rumacro.report import closing, scoreboard
from rumacro.report.folder import OUTPUT_VARIABLE
from rumacro.runner.execution import Progress, execute
from rumacro.runner.memory import Watch
from rumacro.runner.plan import Job, Plan, is_generated
from rumacro.runner.publishing import PartlyPublishedError, publish, staging
from rumacro.runner.schedule import as_they_end, batches


def run(plan: Plan, environment: Mapping[str, str]) -> bool:
    """Run every job, also after one fails. True if all succeeded."""
    said, failures = {}, []
    workers = int(environment.get(JOBS_VARIABLE) or worker_count())
    for batch in batches(plan.jobs, workers):
        with (
            staging(plan.out) as stage,
            as_they_end(batch, stage, partial(_execute, plan, environment, stage)) as ends,
        ):
            for job, result in ends:
                try:
                    notebook, seconds = result()
                    _publish(plan, stage, job, notebook)
                except (RumacroError, OSError) as error:
                    failures.append(_failure(job.paper, error))
                    print(f"{job.paper}: failed", file=sys.stderr)
                else:
                    said[job.paper] = f"{job.paper} ({seconds:.0f} s): {_outcome(plan.out / job.paper)}"
                hand_back()
    outcomes = [said[job.paper] for job in plan.jobs if job.paper in said]
    if outcomes:
        here = Path.cwd()
        shown = plan.out.relative_to(here) if plan.out.is_relative_to(here) else plan.out
        print("", *outcomes, f"Results are in {shown}; start with its README.md.", sep="\n", flush=True)
    for failure in failures:
        print(failure, file=sys.stderr)
    return not failures


class _Executed(NamedTuple):
    notebook: str
    seconds: float


def _execute(
    plan: Plan,
    environment: Mapping[str, str],
    stage: Path,
    job: Job,
    workers: Mapping[str, str],
    watch: Watch,
) -> _Executed:
    started, folder = time.monotonic(), stage / job.paper
    folder.mkdir()
    variables = {**environment, **workers, QUIET_VARIABLE: "1", OUTPUT_VARIABLE: str(folder)}
    with _progress(job.paper) as progress:
        notebook = execute(
            job.notebook, job.overrides, variables, progress, job.exhibits_only, plan.warned, watch
        )
    if not (folder / "run.json").exists():
        raise RumacroError(f"{job.notebook.name} ended without calling report.finish().")
    return _Executed(notebook, time.monotonic() - started)


def _publish(plan: Plan, stage: Path, job: Job, executed: str) -> None:
    folder = stage / job.paper
    if not plan.rewrites_notebooks:
        (folder / job.notebook.name).write_text(executed, encoding="utf-8", newline="\n")
    folders = {paper: folder if paper == job.paper else plan.out / paper for paper in PAPERS}
    finished = {paper: path for paper, path in folders.items() if (path / "run.json").exists()}
    texts = {plan.out / "README.md": scoreboard.page(finished)}
    if plan.rewrites_notebooks:
        texts[job.notebook] = executed
        root = plan.root or plan.out.parent
        if (readme := root / "README.md").is_file():
            texts[readme] = scoreboard.refreshed(readme.read_text(encoding="utf-8"), finished)
        if is_generated(findings := root / "docs" / "findings.md"):
            texts[findings] = scoreboard.findings_page(finished)
    publish(folder, plan.out / job.paper, texts)


def _failure(paper: str, error: Exception) -> str:
    is_partly = isinstance(error, PartlyPublishedError)
    state = "ran, but not all was put in place" if is_partly else "failed; its previous results are unchanged"
    return f"{paper} {state}.\n  {error}"


def _outcome(folder: Path) -> str:
    results = scoreboard.Results.read(folder)
    findings, departures = closing.describe_findings(results.findings), "; ".join(results.run["departures"])
    sentences = [
        findings and f"Findings: {findings}.",
        f"{closing.describe_counts(results.card)}.",
        closing.EXHIBITS_ONLY if results.run.get("exhibits_only") else "",
        departures and f"Not a replication: {departures}.",
    ]
    return "\n  ".join(filter(None, sentences))


@contextmanager
def _progress(paper: str) -> Iterator[Progress]:
    """A bar on a terminal; a line for each section in a log."""
    layout = "{desc} {bar:20} {n}/{total} cells, {elapsed}{postfix}"
    shown = set()
    with tqdm(desc=paper, total=1, bar_format=layout, disable=None, leave=False) as bar:

        def advance(index: int, count: int, section: str) -> None:
            if not bar.disable:
                bar.n, bar.total = index, count
                bar.set_postfix_str(section)
            elif section not in shown:
                shown.add(section)
                print(f"{paper}: {section}", file=sys.stderr)

        yield advance
