import csv
import io
import subprocess
import sys
from pathlib import Path

from rumacro.report.folder import read_table

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "rumacro"]


def assert_matches_kept(card):
    """Each row that `card` scored and that is a match in the committed scorecard still is one."""
    committed = read_table(ROOT / "results" / card.paper / "scorecard.csv")
    both = card.frame().merge(committed, on=["exhibit", "item"], how="left", suffixes=("", "_committed"))
    assert both["verdict_committed"].notna().all(), "some rows are not in results/: run `make all`"
    matched = both[both["verdict_committed"] == "match"]
    assert len(matched), "no committed match was rescored"
    lost = matched.loc[matched["verdict"] != "match", ["exhibit", "item", "published", "ours"]]
    assert lost.empty, f"matches lost:\n{lost.to_string()}"


def rumacro(*arguments, **options):
    """The command line in a process of its own."""
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options)


def edit_cell(file, row, column, change):
    """Change one number in the line that starts with `row`; returns its old and new text."""
    header, *lines = csv.reader(io.StringIO(file.read_text(encoding="utf-8")))
    line, place = next(line for line in lines if line[: len(row)] == row), header.index(column)
    old, line[place] = line[place], f"{change(float(line[place])):.8g}"
    with file.open("w", encoding="utf-8", newline="") as out:
        csv.writer(out).writerows([header, *lines])
    return old, line[place]


def snapshot(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}
