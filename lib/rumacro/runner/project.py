"""The folder whose notebooks run: a checkout, a copy made by `rumacro init`, or the installed package."""

import filecmp
import shutil
from dataclasses import dataclass
from pathlib import Path

from rumacro import paths
from rumacro.errors import RumacroError

MARKER = ".rumacro"


@dataclass(frozen=True)
class Project:
    root: Path
    notebooks: Path
    edited_data: Path | None = None

    @property
    def results(self) -> Path:
        return self.root / "results"

    @property
    def owns_notebooks(self) -> bool:
        """False for the notebooks inside an installed package, which a run never rewrites."""
        return self.notebooks.parent == self.root


def find_project() -> Project:
    here = Path.cwd()
    for folder in (here, *here.parents):
        if (folder / MARKER).is_file():
            data = folder / "data"
            return Project(folder, folder / "notebooks", data if _is_edited(data) else None)
    return Project(paths.CHECKOUT or here, paths.NOTEBOOKS)


def initialise(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks and statistics into `folder`. Returns the files written and those left alone."""
    if folder.exists() and not folder.is_dir():
        raise RumacroError(f"{folder} is a file; name a folder.")
    copies = {folder / "notebooks" / file.name: file for file in sorted(paths.NOTEBOOKS.glob("*.ipynb"))}
    copies |= {folder / "data" / file.name: file for file in sorted(paths.DATA.iterdir()) if file.is_file()}
    kept = [copy for copy in copies if copy.exists() or copy.is_symlink()]
    written = [copy for copy in copies if copy not in kept]
    for copy in written:
        copy.parent.mkdir(parents=True, exist_ok=True)
        # Through a second name, so that an interrupted copy is never mistaken for the user's file.
        partial = copy.with_name(f".rumacro-{copy.name}")
        shutil.copyfile(copies[copy], partial)
        partial.rename(copy)
    if not (folder / MARKER).exists():
        (folder / MARKER).write_text("`rumacro run` uses the notebooks and data of this folder.\n")
    return written, kept


def _is_edited(data: Path) -> bool:
    files = [file for file in data.glob("[!.]*") if file.is_file()]
    shipped = [paths.DATA / file.name for file in files]
    return not all(
        ours.exists() and filecmp.cmp(file, ours, shallow=False)
        for file, ours in zip(files, shipped, strict=True)
    )
