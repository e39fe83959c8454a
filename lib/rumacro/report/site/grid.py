"""An explorer's views at every combination of its sliders' values, for the page to look up."""

import json
from itertools import product
from typing import Any

import numpy as np

from rumacro.numerics.parallel import run_tasks
from rumacro.report.explorer import Explorer, Panel, View

_DIGITS = 4
_CHUNK = 250


def grid_script(explorer: Explorer) -> str:
    """A script, since a page opened from disk may not fetch JSON. The last slider varies fastest."""
    names = [slider.name for slider in explorer.sliders]
    points = [dict(zip(names, at, strict=True)) for at in product(*(s.values for s in explorer.sliders))]
    chunks = [(explorer, points[start : start + _CHUNK]) for start in range(0, len(points), _CHUNK)]
    views = [view for chunk in run_tasks(_views, chunks, explorer.title) for view in chunk]
    # Most sliders leave some panels alone, and all panels share their labels: store each part once.
    pool: dict[str, int] = {}

    def pooled(part: Any) -> int:
        return pool.setdefault(_json(part), len(pool))

    rows = [
        [pooled(view.text), *([pooled(_frame(panel)), pooled(_values(panel))] for panel in view.panels)]
        for view in views
    ]
    sliders = [
        {"values": list(map(float, s.values)), "paper": list(s.values).index(s.paper)}
        for s in explorer.sliders
    ]
    return (
        f'window.EXPLORER={{"sliders":{_json(sliders)},"views":{_json(rows)},"pool":[{",".join(pool)}]}};\n'
    )


def _views(explorer: Explorer, points: list[dict[str, float]]) -> list[View]:
    return [explorer.view(point) for point in points]


def _frame(panel: Panel) -> dict[str, Any]:
    x = list(map(str, panel.x)) if panel.bars else _rounded(panel.x, 6)
    labels = {"title": panel.title, "xlabel": panel.xlabel, "ylabel": panel.ylabel}
    return {**labels, "x": x, "names": list(panel.lines), "bars": panel.bars}


def _values(panel: Panel) -> list[list[float | None]]:
    return [_rounded(line, _DIGITS) for line in panel.lines.values()]


def _rounded(values: Any, digits: int) -> list[float | None]:
    """To `digits` significant digits of the largest value; what is not finite becomes a gap."""
    array = np.asarray(values, dtype=float)
    finite = np.isfinite(array)
    largest = np.abs(array[finite]).max(initial=1e-6)
    rounded = np.round(array, digits - 1 - int(np.floor(np.log10(largest)))) + 0.0
    return [value if keep else None for value, keep in zip(rounded.tolist(), finite, strict=True)]


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)
