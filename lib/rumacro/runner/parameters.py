"""A notebook's parameters: read from its `parameters` cell, overridden and checked before it runs."""

import ast
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from rumacro.errors import ParameterError, RumacroError
from rumacro.runner import cells
from rumacro.validation import from_namespace

# Set by --quick and --data, and so not by -p.
RUN_OPTIONS = {"quick": "--quick", "data_dir": "--data DIR"}

_WORDS = {"true": True, "false": False, "none": None}


def declared(notebook: Path) -> dict[str, Any]:
    """The names and values in the notebook's `parameters` cell."""
    tagged = [cell for cell in cells.read(notebook) if "parameters" in cell["metadata"].get("tags", [])]
    sources = ["".join(cell["source"]) for cell in tagged]
    if len(sources) != 1:
        raise RumacroError(f"{notebook} must have exactly one cell tagged `parameters`.")
    try:
        return dict(map(_assignment, ast.parse(sources[0]).body))
    except (SyntaxError, ValueError):
        raise RumacroError(
            f"Each line of the `parameters` cell of {notebook} must be `name = literal`."
        ) from None


def parse(text: str, default: Any) -> Any:
    """A command-line value as a Python literal, or else as text."""
    if isinstance(default, str):
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError, TypeError):
        return [parse(part.strip(), None) for part in text.split(",")] if "," in text else text


def settings_class(paper: str) -> Any:
    return import_module(f"rumacro.{paper}.settings").Settings


def checked(paper: str, values: Mapping[str, Any]) -> Any:
    """The paper's `Settings` at these values, which refuses a wrong type or range."""
    try:
        return from_namespace(settings_class(paper), values)
    except RumacroError as error:
        raise ParameterError(f"{paper}: {error}") from None


def _assignment(statement: ast.stmt) -> tuple[str, Any]:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=value):
            return name, ast.literal_eval(value)
    raise ValueError
