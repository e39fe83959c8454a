"""Runs each module of this folder that has `run() -> list[Row]`, and prints a Markdown table."""

import os
import platform
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Row


def main(asked: list[str]) -> int:
    # One thread a side; set before NumPy loads, and inherited by Octave.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RUMACRO_JOBS"):
        os.environ[variable] = "1"
    os.environ["RUMACRO_QUIET"] = "1"
    files = sorted(Path(__file__).parent.glob("[!_]*.py"))
    topics = [file.stem for file in files if "\ndef run(" in file.read_text(encoding="utf-8")]
    if unknown := set(asked) - set(topics):
        print(f"Unknown benchmark {sorted(unknown)[0]!r}. Choose from: {', '.join(topics)}.", file=sys.stderr)
        return 2
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores, one used")
    rows: list[Row] = []
    for topic in asked or topics:
        print(f"\n## {topic}\n", flush=True)
        measured = import_module(f"benchmarks.{topic}").run()
        print("| Work | Ours | Compared with | Ratio | Target |\n|---|---|---|--:|---|")
        for row in measured:
            print(f"| {row.work} | {row.ours} | {row.peer} | {row.ratio:,.1f} | {_target(row)} |", flush=True)
        rows += measured
    return 0 if all(row.holds for row in rows) else 1


def _target(row: Row) -> str:
    limits = [f"{sign} {limit:g}" for sign, limit in (("≥", row.at_least), ("≤", row.at_most)) if limit]
    return ", ".join(limits) + ("" if row.holds else " MISSED")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
