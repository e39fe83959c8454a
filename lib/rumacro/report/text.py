"""Text that stays text in the pages, CSV and LaTeX files we write."""

import re
import unicodedata
from typing import Any

import pandas as pd

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+|inf)([eE][+-]?\d+)?%?")
# As a format such as "+.1%" writes it; not inside a word, a file's name or a name in backticks.
_NO_NUMBER = re.compile(r"(?<![\w/\\`])[+\-−]?(nan|<NA>)(?![\w`]|\.\w)%?")
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "[": "{[}",
    "*": "{*}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "→": r"$\to$",
    "∞": r"$\infty$",
}
_ACCENTS = {"\u0303": "tilde", "\u0304": "bar", "\u0302": "hat"}


def exhibit_title(name: str) -> str:
    """ "Table G3" for `table_G3`."""
    kind, _, label = name.partition("_")
    return f"{kind.capitalize()} {label.replace('_', ' ')}".strip()


def choice_title(name: str) -> str:
    """ "drift prior" for `drift_prior`; a symbol such as θ_N stays as it is."""
    return name.replace("_", " ") if re.fullmatch(r"[a-z]{2,}(_[a-z]{2,})+", name) else name


def plain_markdown(text: str) -> str:
    """Text that Markdown, HTML and MathJax all leave as it is."""
    inert = re.sub(r"[&<>\\`*_\[\]|~#!@:]", lambda found: f"&#{ord(found[0])};", " ".join(text.split()))
    return inert.replace("$", "<span>&#36;</span>")


def without_nan(text: str, why: str) -> str:
    """Prose with "undefined" for each number that does not exist, and then the sentence `why`."""
    mended, count = _NO_NUMBER.subn("undefined", text)
    return f"{mended.replace('undefined to undefined', 'undefined')} {why}" if count else text


def to_csv(frame: pd.DataFrame, index: bool = True) -> str:
    """CSV in which a spreadsheet takes no text for a formula."""
    safe = frame.map(_no_formula).rename(index=_no_formula, columns=_no_formula)
    return safe.to_csv(index=index, float_format="%.6g", lineterminator="\n")


def to_latex(frame: pd.DataFrame, digits: int, index: bool) -> str:
    """A booktabs `tabular` that pdfLaTeX compiles."""

    def cell(value: Any) -> str:
        return _latex(format_cell(value, digits))

    shown = frame.map(cell).rename(index=cell, columns=cell)
    shown = shown.rename_axis(index=lambda name: name and cell(name), columns=lambda name: None)
    layout = "l" * (frame.index.nlevels if index else 0)
    layout += "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in frame.dtypes)
    return shown.to_latex(index=index, column_format=layout, multirow=False, escape=False)


def format_cell(value: Any, digits: int) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:z.{digits}f}"
    return "" if value is None or value is pd.NA else str(value)


def _no_formula(value: Any) -> Any:
    if isinstance(value, str) and re.match(r"\s*[=+\-@]", value) and not _NUMBER.fullmatch(value):
        return "'" + value
    return value


def _latex(text: str) -> str:
    pieces: list[str] = []
    for character in text:
        name = unicodedata.name(character, "").split() or [""]
        if character in _ACCENTS and pieces:
            pieces[-1] = rf"$\{_ACCENTS[character]}{{{pieces[-1].strip('$')}}}$"
        elif name[0] == "GREEK":
            letter = (name[-2] if name[-1] == "SYMBOL" else name[-1]).lower().replace("lamda", "lambda")
            pieces.append(f"$\\{letter.capitalize() if 'CAPITAL' in name else letter}$")
        elif "SUBSCRIPT" in name:
            pieces.append(rf"\textsubscript{{{unicodedata.normalize('NFKC', character)}}}")
        else:
            pieces.append(_LATEX.get(character, character))
    return "".join(pieces)
