"""The folder whose notebooks run: a checkout, a copy made by `rumacro init`, or the installed package."""

import shutil
from dataclasses import dataclass
from pathlib import Path

from rumacro import paths
from rumacro.errors import RumacroError
from rumacro.runner import copies
from rumacro.runner.copies import MARKER


@dataclass(frozen=True)
class Project:
    root: Path
    notebooks: Path
    edited_data: Path | None = None

    @property
    def results(self) -> Path:
        return self.root / "results"

    @property
    def build(self) -> Path:
        return self.root / "build"

    @property
    def owns_notebooks(self) -> bool:
        """False for the notebooks inside an installed package, which a run never rewrites."""
        return self.notebooks.parent == self.root


def find_project() -> Project:
    here = Path.cwd()
    for folder in (here, *here.parents):
        if (folder / MARKER).is_file():
            own, _ = copies.sorted_out(folder)
            return Project(folder, folder / "notebooks", folder / "data" if own else None)
    return Project(paths.CHECKOUT or here, paths.NOTEBOOKS)


def initialise(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks and statistics into `folder`. Returns the files written and those left alone."""
    if folder.exists() and not folder.is_dir():
        raise RumacroError(f"{folder} is a file; name a folder.")
    sources = {folder / "notebooks" / file.name: file for file in sorted(paths.NOTEBOOKS.glob("*.ipynb"))}
    sources |= {folder / "data" / file.name: file for file in copies.shipped_files()}
    kept = [copy for copy in sources if copy.exists() or copy.is_symlink()]
    written = [copy for copy in sources if copy not in kept]
    folder.mkdir(parents=True, exist_ok=True)
    copies.record(folder)  # first, so that no copy is ever without its record
    for copy in written:
        copy.parent.mkdir(exist_ok=True)
        # Through a second name, so that an interrupted copy is never mistaken for the user's file.
        partial = copy.with_name(f".rumacro-{copy.name}")
        shutil.copyfile(sources[copy], partial)
        partial.replace(copy)
    return written, kept
