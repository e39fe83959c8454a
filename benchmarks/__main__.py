"""Runs each module of this folder that has `run() -> list[Row]`, and prints a Markdown table."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Row, figure

# It takes many minutes and every core, so it runs only when asked for, alone, and has options of its own.
RELEASE = "release"


def main(asked: list[str]) -> int:
    machine = f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores"
    if asked[:1] == [RELEASE]:
        print(f"{machine}\n\n## {RELEASE}\n", flush=True)
        return 0 if _show(import_module(f"benchmarks.{RELEASE}").run(asked[1:])) else 1

    # One thread a side; set before NumPy loads, and inherited by the peers.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RUMACRO_JOBS"):
        os.environ[variable] = "1"
    os.environ["RUMACRO_QUIET"] = "1"
    files = sorted(Path(__file__).parent.glob("[!_]*.py"))
    topics = [f.stem for f in files if f.stem != RELEASE and "\ndef run(" in f.read_text(encoding="utf-8")]
    if unknown := [topic for topic in asked if topic not in topics]:
        choices = f"Choose any of {', '.join(topics)}; or {RELEASE} alone."
        print(f"Cannot run {unknown[0]!r}. {choices}", file=sys.stderr)
        return 2
    print(f"{machine}, one used")
    held = []
    for topic in asked or topics:
        print(f"\n## {topic}\n", flush=True)
        held.append(_show(import_module(f"benchmarks.{topic}").run()))
    return 0 if all(held) else 1


def _show(rows: list[Row]) -> bool:
    """Print the table, and say whether every row meets its target."""
    if rows:
        print("| Work | Ours | Compared with | Ratio | Spread | Target |\n|---|---|---|--:|---|---|")
    for row in rows:
        cells = [row.work, row.ours, row.peer, figure(row.ratio), row.spread, _target(row)]
        print(f"| {' | '.join(cells)} |", flush=True)
    return all(row.holds for row in rows)


def _target(row: Row) -> str:
    limits = [f"{sign} {limit:g}" for sign, limit in (("≥", row.at_least), ("≤", row.at_most)) if limit]
    return ", ".join(limits) + ("" if row.holds else " MISSED")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
