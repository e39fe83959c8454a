"""Which files in the `data/` of an `init` folder are the user's own, and which are untouched copies of ours.

`init` lists the checksums of what it copies in the folder's marker, so a copy is known after any upgrade.
Markers were once written without that list; the files of those releases are in `early_copies.txt`, which
is therefore complete and never grows.
"""

import hashlib
import shutil
from pathlib import Path

from rumacro import paths
from rumacro.datasets.shipped import checksum

MARKER = ".rumacro"

_HEADING = "`rumacro run` uses the notebooks and data of this folder."
_EARLY_COPIES = Path(__file__).with_name("early_copies.txt")
# Notes, pictures and what file managers leave: no run reads these, so they make no data the user's own.
_NOT_DATA = ("readme*", "sources.csv", "[.~]*", "desktop.ini", "thumbs.db")
_NOT_TABLES = (".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".geojson", ".py", ".ipynb")


def shipped_files() -> list[Path]:
    return sorted(file for file in paths.DATA.iterdir() if file.is_file())


def record(folder: Path) -> None:
    """Add today's files to the marker of `folder`."""
    marker = folder / MARKER
    lines = _lines(marker)
    added = [line for line in (_HEADING, *map(_line, shipped_files())) if line not in lines]
    if added:
        with marker.open("a", encoding="utf-8", newline="\n") as file:
            file.write("\n" * bool(lines) + "\n".join(added) + "\n")


def sorted_out(folder: Path) -> tuple[list[Path], list[Path]]:
    """The user's own tables, and the untouched copies of tables that have changed since."""
    current = set(map(_line, shipped_files()))
    earlier = {*_lines(folder / MARKER), *_lines(_EARLY_COPIES)} - current
    lines = {file: _line(file) for file in sorted(folder.glob("data/*")) if _may_be_table(file)}
    own = [file for file, line in lines.items() if line not in current | earlier]
    return own, [file for file, line in lines.items() if line in earlier]


def gathered(own: list[Path], build: Path) -> Path:
    """A folder with the user's tables alone, lest the copies beside them bring back an earlier vintage."""
    if own == sorted(filter(_may_be_table, own[0].parent.iterdir())):
        return own[0].parent
    # Named after its contents, so that runs on different edits do not disturb each other.
    folder = build / "own-data" / hashlib.sha256("".join(map(_line, own)).encode()).hexdigest()[:12]
    folder.mkdir(parents=True, exist_ok=True)
    for file in own:
        copy = folder / file.name
        if not copy.exists() or checksum(copy) != checksum(file):
            shutil.copyfile(file, copy)
    return folder


def _may_be_table(file: Path) -> bool:
    name = Path(file.name.lower())
    return file.is_file() and name.suffix not in _NOT_TABLES and not any(map(name.match, _NOT_DATA))


def _line(file: Path) -> str:
    return f"{checksum(file)}  data/{file.name}"


def _lines(file: Path) -> list[str]:
    return file.read_text(encoding="utf-8", errors="replace").splitlines() if file.is_file() else []
