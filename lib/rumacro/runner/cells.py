"""A notebook's cells: which of them `--exhibits-only` drops, and which exports they write."""

import json
import re
from pathlib import Path
from typing import Any

from rumacro.errors import RumacroError

EXTRA = "extra"


def read(notebook: Path) -> list[dict[str, Any]]:
    try:
        return list(json.loads(notebook.read_text(encoding="utf-8"))["cells"])
    except (ValueError, KeyError, TypeError) as error:
        raise RumacroError(f"{notebook} is not a readable notebook: {error}") from None


def is_extra(cell: dict[str, Any]) -> bool:
    return EXTRA in cell["metadata"].get("tags", [])


def has_extras(notebook: Path) -> bool:
    return any(map(is_extra, read(notebook)))


def exports(notebook: Path, kind: str, exhibits_only: bool = False) -> bool:
    """Whether a cell that will run calls `report.export(kind, …)`."""
    code = [cell for cell in read(notebook) if cell["cell_type"] == "code"]
    kept = ("".join(cell["source"]) for cell in code if not (exhibits_only and is_extra(cell)))
    return any(re.search(rf"""\.export\(\s*(kind=)?["']{kind}["']""", source) for source in kept)
