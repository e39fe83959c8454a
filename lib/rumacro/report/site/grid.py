"""An explorer's views at every combination of its sliders' values, for the page to look up."""

import json
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from rumacro.numerics.parallel import run_tasks
from rumacro.report.symbols import in_html
from rumacro.report.views import Model, Panel, View

_DIGITS = 4
_CHUNK = 250


def grid_script(explorer: Model) -> str:
    """A script, since a page opened from disk may not fetch JSON."""
    return f"window.EXPLORER={_grid(explorer, _DIGITS)};\n"


def menus_script(menus: Mapping[str, Mapping[str, Model]]) -> str:
    """The grid of each explorer of each menu. They are many, so their curves keep a digit less."""
    tasks = [(explorer, _DIGITS - 1) for menu in menus.values() for explorer in menu.values()]
    grids = iter(run_tasks(_grid, tasks, "Priors", one_process=True))  # a worker would start for longer
    parts = {key: _object({name: next(grids) for name in menu}) for key, menu in menus.items()}
    return f"window.PRIORS={_object(parts)};\n"


def _grid(explorer: Model, digits: int) -> str:
    """As JSON. The last slider varies fastest."""
    names = [slider.name for slider in explorer.sliders]
    points = [dict(zip(names, at, strict=True)) for at in product(*(s.values for s in explorer.sliders))]
    chunks = [(explorer, points[start : start + _CHUNK]) for start in range(0, len(points), _CHUNK)]
    views = [view for chunk in run_tasks(_views, chunks, explorer.title) for view in chunk]
    # Most sliders leave some panels alone, and all panels share their labels: store each part once.
    pool: dict[str, int] = {}

    def pooled(part: Any) -> int:
        return pool.setdefault(_json(part), len(pool))

    rows = [
        [
            *map(pooled, (in_html(view.text), view.code)),
            *([pooled(_frame(panel)), pooled(_values(panel, digits))] for panel in view.panels),
        ]
        for view in views
    ]
    sliders = [
        {"values": [f"{value:g}" for value in s.values], "paper": list(s.values).index(s.paper)}
        for s in explorer.sliders
    ]
    return _object({"sliders": _json(sliders), "views": _json(rows), "pool": f"[{','.join(pool)}]"})


def _object(parts: Mapping[str, str]) -> str:
    """A JSON object whose values are JSON already."""
    return "{" + ",".join(f"{_json(name)}:{part}" for name, part in parts.items()) + "}"


def _views(explorer: Model, points: list[dict[str, float]]) -> list[View]:
    return [explorer.view(point) for point in points]


def _frame(panel: Panel) -> dict[str, Any]:
    x = [in_html(str(label)) for label in panel.x] if panel.bars else _packed(panel.x, 6)
    labels = {"title": panel.title, "xlabel": panel.xlabel, "ylabel": panel.ylabel}
    labels = {name: in_html(text) for name, text in labels.items()}
    return {**labels, "x": x, "names": list(map(in_html, panel.lines)), "bars": panel.bars}


def _values(panel: Panel, digits: int) -> list[list[int | None]]:
    return [_packed(line, digits) for line in panel.lines.values()]


def _packed(values: Any, digits: int) -> list[int | None]:
    """The decimals that give the largest value `digits` digits, then each step in units of the last decimal.

    That is half as long as the values written out. What is not finite becomes a gap.
    """
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    decimals = digits - 1 - int(np.floor(np.log10(np.abs(array[finite]).max(initial=1e-6))))
    steps = iter(np.diff(np.rint(array[finite] * 10.0**decimals).astype(int), prepend=0).tolist())
    return [decimals, *(next(steps) if keep else None for keep in finite)]


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)
