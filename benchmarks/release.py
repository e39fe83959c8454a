"""This checkout against the first release, in wall time on every core: `python -m benchmarks release`.

Both run in this Python, with warm caches. The release runs Polbin alone once, amid the rounds of our short
commands, and then everything once. Leave the machine otherwise idle.
"""

import argparse
import os
import pickle
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from joblib import cpu_count

from benchmarks.harness import Measured, Row
from rumacro.datasets import load_statistics
from rumacro.papers import PAPERS
from rumacro.ponomareva2012.data import SPECIFICATIONS
from rumacro.ponomareva2012.estimation import Problem
from rumacro.ponomareva2012.settings import Settings

COMMIT = "3f89358"
ROOT = Path(__file__).resolve().parents[1]
MEMORY = 2e9
POLBIN, PONOMAREVA = "polbin2014", "ponomareva2012"
# Chains that stop short of their effective draws must not count as fast.
ESTIMATE = """
import warnings
from rumacro import errors, polbin2014
warnings.simplefilter("error", errors.ConvergenceWarning)
polbin2014.estimate(priors={"h": ("beta", 0.5, 0.2)})
"""
VAR_SPECIFICATIONS = (1, 4)  # the first has the stability condition; the paper prefers the second
_ROUND = re.compile(r"^round (\S+) (\S+)", re.M)
_POLL = 0.2


class Usage(NamedTuple):
    """`busy` is the share of the cores that a command's processes took, and `others` what all else took."""

    seconds: float
    busy: float
    others: float
    memory: int
    log: str

    def __str__(self) -> str:
        cores = f"cores {self.busy:.0%} busy (other work {self.others:.0%})"
        return f"{self.seconds:.1f} s, {cores}, {self.memory / 1e9:.2f} GB"


def run(arguments: Sequence[str] = ()) -> list[Row]:
    options = _parser().parse_args(arguments)
    papers = [paper for paper in PAPERS if paper in options.papers]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        old = _check_out((options.released or scratch / "released").resolve())

        def notebooks(out: Path, *words: str) -> list[str]:
            return ["-m", "rumacro", "run", *words, "--out", str(out.resolve())]

        short = {
            "estimate() with a changed prior, in a new process": (["-c", ESTIMATE], 0.12),
            f"rumacro run {POLBIN} --exhibits-only": (
                notebooks(scratch / "exhibits", POLBIN, "--exhibits-only"),
                0.35,
            ),
        }
        if POLBIN not in papers:
            short = {}
        if not options.warm:
            _measure("Warming ours", ROOT, notebooks(scratch / "quick", *papers, "--quick"))
            _measure(f"Warming {COMMIT}", old, notebooks(scratch / "old quick", *papers, "--quick"))
            if short:
                _measure("Warming estimate()", ROOT, ["-c", ESTIMATE])
        # The shortest first, so that a failure comes early.
        repeats: dict[str, list[Usage]] = {work: [] for work in short}
        for number in range(options.rounds):
            if short and number == options.rounds // 2:
                alone = _measure(f"{COMMIT}'s {POLBIN}", old, notebooks(scratch / "old alone", POLBIN))
            for work, (command, _) in short.items():
                repeats[work].append(_measure(work, ROOT, command))
        kernels = [_mode_search(old, options.rounds)] if POLBIN in papers else []
        if PONOMAREVA in papers:
            kernels += [_drifting_var(old, options.rounds, n, scratch) for n in VAR_SPECIFICATIONS]
        ours = _measure("Ours", ROOT, notebooks(options.keep or scratch / "new", *papers))
        theirs = _measure(COMMIT, old, notebooks(scratch / "old", *papers))
    print()

    work, limit = (
        ("rumacro run", 1.0) if papers == list(PAPERS) else (f"rumacro run {' '.join(papers)}", None)
    )
    rows = [Row(work, str(ours), f"{COMMIT}: {theirs}", ours.seconds / theirs.seconds, at_most=limit)]
    for work, usages in repeats.items():
        typical = sorted(usages)[len(usages) // 2]
        ratio = Measured(usage.seconds for usage in usages) / alone.seconds
        peer = f"{COMMIT}'s {POLBIN}: {alone.seconds:.1f} s, once"
        rows.append(Row(work, str(typical), peer, ratio, at_most=short[work][1]))
    peak = max(usage.memory for usages in ([ours], *repeats.values()) for usage in usages)
    work = "Peak resident memory, summed over processes"
    return [
        *rows,
        *kernels,
        Row(work, f"{peak / 1e9:.2f} GB", f"{MEMORY / 1e9:g} GB", peak / MEMORY, at_most=1),
    ]


def _mode_search(old: Path, rounds: int) -> Row:
    """A search that ends on a lower mode must not count as fast."""
    (ours, height), (theirs, earlier) = _in_both(old, "mode_search", str(rounds))
    if height < earlier - 1e-3:
        sys.exit(f"Our mode, {height:.3f}, is lower than {COMMIT}'s, {earlier:.3f}.")
    work = "Polbin's mode search from 16 starts, speed-up"
    return Row(work, f"{ours:.2f} s", f"{COMMIT}: {theirs:.2f} s", theirs / ours, at_least=3)


def _drifting_var(old: Path, rounds: int, number: int, scratch: Path) -> Row:
    """Both sample one posterior, today's. Each round has its own seed."""
    file = scratch / "problem.pickle"
    file.write_bytes(pickle.dumps(tuple(Problem.of(load_statistics(), SPECIFICATIONS[number], Settings()))))
    ours, theirs = (ess / seconds for seconds, ess in _in_both(old, "drifting_var", str(rounds), str(file)))
    work = f"The drifting VAR's least ESS a second, specification {number}, speed-up"
    return Row(work, f"{ours:.3g}", f"{COMMIT}: {theirs:.3g}", ours / theirs, at_least=1.5)


def _in_both(old: Path, work: str, *words: str) -> Iterator[list[Measured]]:
    """The two numbers of each round of `_either_checkout.py`, on one core: ours, then the release's."""
    command = [str(Path(__file__).with_name("_either_checkout.py")), work, *words]
    for label, checkout in {"Our": ROOT, f"{COMMIT}'s": old}.items():
        log = _measure(f"{label} {work}", checkout, command, RUMACRO_JOBS="1", OPENBLAS_NUM_THREADS="1").log
        yield [Measured(map(float, column)) for column in zip(*_ROUND.findall(log), strict=True)]


def _check_out(folder: Path) -> Path:
    """The release's files in `folder`, which is new, empty, or already holds them unchanged."""
    commit = _git(ROOT, "rev-parse", "--verify", f"{COMMIT}^{{commit}}")
    if folder.is_file():
        sys.exit(f"{folder} is a file; --released takes a folder.")
    if not folder.exists() or not any(folder.iterdir()):
        _git(ROOT, "clone", "--quiet", "--no-checkout", ".", str(folder))
        _git(folder, "checkout", "--quiet", "--detach", commit)
    elif (
        not (folder / ".git").exists()
        or _git(folder, "rev-parse", "HEAD") != commit
        or _git(folder, "status", "--porcelain", "--untracked-files=no")
    ):
        sys.exit(f"{folder} is not an unchanged checkout of {COMMIT}. Name one, or a new folder.")
    return folder


def _git(folder: Path, *words: str) -> str:
    try:
        done = subprocess.run(["git", *words], cwd=folder, capture_output=True, text=True)
    except FileNotFoundError:
        sys.exit("This benchmark needs git.")
    if done.returncode:
        sys.exit(f"This benchmark needs a clone whose history has {COMMIT}. git says: {done.stderr.strip()}")
    return done.stdout.strip()


def _measure(label: str, checkout: Path, arguments: list[str], **variables: str) -> Usage:
    """Run Python on the checkout's code, which the path puts ahead of the installed package."""
    environment = os.environ | variables | {"PYTHONPATH": str(checkout / "lib")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # a warm run does not compile its imports again
    with tempfile.TemporaryFile() as output:
        psutil.cpu_percent()
        started = time.monotonic()
        command = [sys.executable, *arguments]
        with subprocess.Popen(
            command, cwd=checkout, env=environment, stdout=output, stderr=output
        ) as process:
            try:
                cpu, memory = _watch(process)
            finally:
                process.terminate()  # only an interrupted one is still there
        seconds = time.monotonic() - started
        machine = psutil.cpu_percent() / 100
        output.seek(0)
        log = output.read().decode(errors="replace")
    if process.returncode:
        sys.exit(f"{label} failed:\n" + "\n".join(log.splitlines()[-20:]))
    others = max(machine - cpu / seconds / psutil.cpu_count(), 0.0)
    usage = Usage(seconds, cpu / seconds / cpu_count(), others, memory, log)
    print(f"- {label}: {usage}", flush=True)
    return usage


def _watch(process: subprocess.Popen) -> tuple[float, int]:
    """The CPU seconds and the peak of summed memory of a process and its descendants, until it ends.

    They are sampled, because the system credits a parent only with the children that it waits for.
    """
    root, spent, peak = psutil.Process(process.pid), {}, 0
    while process.poll() is None:
        memory = 0
        with suppress(psutil.Error):
            for member in (root, *root.children(recursive=True)):
                with suppress(psutil.Error), member.oneshot():
                    if member in spent:  # one that has just been forked still shows its parent's memory
                        memory += member.memory_info().rss
                    spent[member] = sum(member.cpu_times()[:2])
        peak = max(peak, memory)
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL)
    return sum(spent.values()), peak


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks release", description=__doc__)
    add = parser.add_argument
    add("--released", type=Path, metavar="DIR", help=f"check {COMMIT} out here, or reuse it if it is there")
    add("--keep", type=Path, metavar="DIR", help="write our full run here, and keep it")
    add("--warm", action="store_true", help="both checkouts have compiled their kernels: skip the quick runs")
    add("--rounds", type=int, choices=range(1, 10), default=3, metavar="N", help="of each short command")
    add("--papers", nargs="+", choices=PAPERS, default=PAPERS, metavar="PAPER", help="default: all")
    return parser
