"""Carries out a plan, paper by paper, and tells the user what happened."""

import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from tqdm import tqdm

from rumacro.errors import RumacroError
from rumacro.numerics.parallel import QUIET_VARIABLE
from rumacro.papers import PAPERS
from rumacro.report import closing, scoreboard
from rumacro.report.folder import OUTPUT_VARIABLE
from rumacro.runner.execution import Progress, execute
from rumacro.runner.plan import Job, Plan, is_generated
from rumacro.runner.publishing import PartlyPublishedError, publish, staging


def run(plan: Plan, environment: Mapping[str, str]) -> bool:
    """Run every job, also after one fails. True if all succeeded."""
    outcomes, failures = [], []
    for job in plan.jobs:
        started = time.monotonic()
        try:
            _run_job(job, plan, environment)
        except (RumacroError, OSError) as error:
            is_partly = isinstance(error, PartlyPublishedError)
            state = (
                "ran, but not all was put in place"
                if is_partly
                else "failed; its previous results are unchanged"
            )
            failures.append(f"{job.paper} {state}.\n  {error}")
            print(f"{job.paper}: failed", file=sys.stderr)
        else:
            outcomes.append(
                f"{job.paper} ({time.monotonic() - started:.0f} s): {_outcome(plan.out / job.paper)}"
            )
    if outcomes:
        here = Path.cwd()
        shown = plan.out.relative_to(here) if plan.out.is_relative_to(here) else plan.out
        print("", *outcomes, f"Results are in {shown}; start with its README.md.", sep="\n", flush=True)
    for failure in failures:
        print(failure, file=sys.stderr)
    return not failures


def _run_job(job: Job, plan: Plan, environment: Mapping[str, str]) -> None:
    with staging(plan.out) as stage, _progress(job.paper) as progress:
        folder = stage / job.paper
        folder.mkdir()
        variables = {**environment, OUTPUT_VARIABLE: str(folder), QUIET_VARIABLE: "1"}
        executed = execute(job.notebook, job.overrides, variables, progress, job.exhibits_only, plan.warned)
        if not (folder / "run.json").exists():
            raise RumacroError(f"{job.notebook.name} ended without calling report.finish().")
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
