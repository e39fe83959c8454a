"""Tables as a journal sets them: symbols as mathematics, intervals in brackets, and only known digits."""

import math
import re
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd

from rumacro.report.symbols import in_html

__all__ = ["number", "with_interval"]

_FIGURES = re.compile(r"[−+\-–<>≈±∞\d.,%\[\]() \N{NO-BREAK SPACE}]*(\d (of|to) −?[\d.,%]+)?")
_LAST_DIGIT_ERRORS = 3  # the last digit shown is off by at most this many units of it, at one error
_STYLES: list[Any] = [
    {"selector": "", "props": "border-collapse: collapse; border-block: 2px solid; table-layout: auto"},
    {"selector": "tbody tr", "props": "background: none"},
    {"selector": "th, td", "props": "padding: 0.25em 0.55em; text-align: left; max-width: none"},
    {"selector": "tbody th", "props": "font-weight: normal; vertical-align: top"},
    {"selector": "td", "props": "vertical-align: top"},
    {"selector": "thead th[colspan]", "props": "text-align: center; border-bottom: 1px solid"},
    {"selector": "sub, sup", "props": "line-height: 0"},
]


def number(value: Any, digits: int = 2, mcse: float | None = None) -> str:
    """At most `digits` decimals, and fewer if the Monte Carlo error hides them. NaN is blank."""
    if not isinstance(value, float | np.floating):
        return "" if value is None or value is pd.NA else str(value)
    if math.isnan(value):
        return ""
    if mcse and math.isfinite(mcse):
        digits = min(digits, max(0, math.floor(-math.log10(mcse / _LAST_DIGIT_ERRORS))))
    digits = 0 if abs(float(value)) >= 1000 else digits
    return f"{value:z,.{digits}f}".replace("-", "−").replace("inf", "∞")


def with_interval(
    centre: pd.Series,
    low: pd.Series,
    high: pd.Series,
    digits: int | pd.Series = 2,
    mcse: pd.Series | None = None,
) -> pd.Series:
    """Cells such as "1.36 [0.89, 1.83]". `digits` may differ by row; `mcse` is the centre's."""
    given = {"centre": centre, "low": low, "high": high, "digits": digits, "mcse": mcse}
    rows = pd.DataFrame(given, index=centre.index).astype(float)

    def cell(row: pd.Series) -> str:
        middle, least, most = (number(value, int(row["digits"]), row["mcse"]) for value in row.iloc[:3])
        return f"{middle} [{least}, {most}]".strip() if least and most else middle

    return pd.Series([cell(row) for _, row in rows.iterrows()], centre.index, dtype=object)


def to_html(frame: pd.DataFrame, digits: int, index: bool, mcse: pd.DataFrame | None = None) -> str:
    """Viewers that drop the style sheet, as GitHub's does, still show a plain and legible table."""
    errors = np.zeros(frame.shape) if mcse is None else mcse.reindex_like(frame).to_numpy(float)
    texts = [
        [number(value, digits, error) for value, error in zip(row, row_errors, strict=True)]
        for row, row_errors in zip(frame.astype(object).to_numpy(), errors, strict=True)
    ]
    cells = pd.DataFrame(texts, frame.index, frame.columns, dtype=object)
    figures = [at for at in range(cells.shape[1]) if _holds_figures(cells.iloc[:, at])]
    styles = _STYLES + [
        {"selector": f"td.col{at}, thead tr:last-child .col{at}", "props": "text-align: right"}
        for at in figures
    ]
    styles += [{"selector": f"td.col{at}", "props": "white-space: nowrap"} for at in figures]

    # The stub's heading goes on the last line of the header, and not on a line of its own.
    stub = [in_html(str(name or "")) for name in frame.index.names] if index else []
    cells = cells.rename_axis(index=[None] * cells.index.nlevels, columns=[None] * cells.columns.nlevels)
    styler = cells.style.format(_label).format_index(_label).format_index(_label, axis="columns")
    styler = styler.set_table_styles(styles) if index else styler.set_table_styles(styles).hide()
    styler.cell_ids = False
    html = styler.to_html(table_uuid=sha256(str(figures).encode()).hexdigest()[:6], max_rows=len(cells) + 1)
    return _tidied(html, stub)


def _holds_figures(column: pd.Series) -> bool:
    return all(map(_FIGURES.fullmatch, column))


def _label(label: Any) -> str:
    return in_html(str(label))


def _tidied(html: str, stub: list[str]) -> str:
    """Styler names every cell's row and role, which triples a notebook's tables. Only columns are styled."""
    html = re.sub(r"\s*\n\s*", "", html)
    head, end, body = html.partition("</thead>")
    upper, start, last = head.rpartition("<tr>")
    for name in stub:
        last = last.replace("&nbsp;", name, 1)
    html = upper + start + last + end + body
    html = re.sub(r' id="T_\w+_\w+"| class="(blank|index_name|row_heading)[^"]*"', "", html)
    html = re.sub(r'class="[^"]*?(col\d+)"', r'class="\1"', html).replace('" >', '">')
    # Tables with the same columns of figures share a style sheet, so it goes by class and not by id.
    return re.sub(r"#T_(?=\w{6}\b)", "table.T_", html).replace('<table id="', '<table class="')
