"""The time from a moved slider to the new picture, against the 200 ms that still feels immediate."""

from importlib import import_module
from itertools import cycle

from benchmarks.harness import Row, duration, interleaved
from rumacro.papers import PAPERS
from rumacro.report.widgets import Controls

_BUDGET = 0.2


def run() -> list[Row]:
    return [_redraw(paper) for paper in PAPERS]


def _redraw(paper: str) -> Row:
    controls = Controls(import_module(f"rumacro.{paper}.explorer").EXPLORER)
    slider = next(iter(controls.sliders.values()))
    stops = cycle([slider.index + step * (1 if slider.index < 5 else -1) for step in range(1, 5)])
    seconds = interleaved({"redraw": lambda: setattr(slider, "index", next(stops))})["redraw"]
    return Row(f"Redraw, {paper}", duration(seconds), duration(_BUDGET), _BUDGET / seconds, at_least=1)
