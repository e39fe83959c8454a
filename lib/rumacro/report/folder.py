"""The files of one paper's results. Only `rumacro run` names a folder, so JupyterLab writes none."""

import json
import os
import platform
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from rumacro import paths
from rumacro.datasets.shipped import checksum
from rumacro.errors import DataError
from rumacro.report.registry import registry_files
from rumacro.report.scorecard import published_files

OUTPUT_VARIABLE = "RUMACRO_OUTPUT"
EXPORT_VARIABLE = "RUMACRO_EXPORT"
EXHIBITS_ONLY_VARIABLE = "RUMACRO_EXHIBITS_ONLY"
FORMAT_VERSION = 2
READABLE_FORMATS = (1, 2)

_PACKAGES = ("rumacro", "numpy", "scipy", "pandas", "numba", "statsmodels", "pymc", "nutpie", "arviz")


@dataclass(frozen=True)
class ResultsFolder:
    path: Path | None
    exports: tuple[str, ...] = ()

    @classmethod
    def from_environment(cls) -> "ResultsFolder":
        named = os.environ.get(OUTPUT_VARIABLE)
        return cls(Path(named) if named else None, tuple(os.environ.get(EXPORT_VARIABLE, "").split()))

    def write(self, name: str, content: str | bytes) -> None:
        if self.path is not None:
            (self.path / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def write_run(self, paper: str, facts: dict[str, Any], checksums: dict[str, str]) -> None:
        printed = {
            file.relative_to(paths.DATA).as_posix(): checksum(file)
            for file in (*published_files(paper), *registry_files(paper))
        }
        run = {"format": FORMAT_VERSION, "paper": paper, **facts}
        run["packages"] = {"python": platform.python_version()} | {name: version(name) for name in _PACKAGES}
        run["data"] = printed | checksums
        self.write("run.json", json.dumps(run, indent=2, ensure_ascii=False, default=str) + "\n")


def read_run(folder: Path) -> dict[str, Any]:
    file = folder / "run.json"
    try:
        run = dict(json.loads(file.read_bytes()))
    except (ValueError, TypeError):
        run = {}
    if not isinstance(run.get("format"), int):
        raise DataError(f"{file} is damaged. Run that paper again.")
    if (found := run["format"]) not in READABLE_FORMATS:
        raise DataError(f"{file} has format {found}; this rumacro reads up to {FORMAT_VERSION}. Upgrade it.")
    return run


def read_table(path: Path) -> pd.DataFrame:
    """A results table as text, so that published numbers keep their printed digits."""
    return pd.read_csv(path, dtype=str, keep_default_na=False)
