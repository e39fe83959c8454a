"""An explorer in a notebook: ipywidgets controls, or a picture in their place."""

import math
from base64 import b64encode
from collections.abc import Mapping
from html import escape
from itertools import pairwise

import ipywidgets
import numpy as np
from IPython.display import Markdown, display

from rumacro.report.canvas import Canvas
from rumacro.report.notebook import show_png
from rumacro.report.symbols import in_html, in_markdown
from rumacro.report.views import Model, Slider

_STOPS = 40


class Controls:
    """The sliders, the reset button and the picture that follows them."""

    def __init__(self, explorer: Model) -> None:
        self._explorer = explorer
        self._canvas = Canvas(explorer.compute(**explorer.paper_values), explorer.origin.legend)
        self._resetting = False
        origin = explorer.origin.name
        self.sliders = {slider.name: _control(slider) for slider in explorer.sliders}
        self.picture = ipywidgets.Image(format="png", layout={"max_width": "100%"})
        self.text = ipywidgets.HTML()
        self.reset = ipywidgets.Button(description=f"Reset to the {origin}", layout={"width": "13em"})
        self.reset.on_click(self._reset)
        for control in self.sliders.values():
            control.observe(self._redraw, names="value")
        marked = [_marked(slider, self.sliders[slider.name], origin) for slider in explorer.sliders]
        row = ipywidgets.Box(marked, layout={"flex_flow": "row wrap", "align_items": "flex-end"})
        self.box = ipywidgets.VBox([row, self.reset, self.text, ipywidgets.Box([self.picture])])
        self._redraw()

    def _redraw(self, _: object = None) -> None:
        if self._resetting:
            return
        view = self._explorer.view({name: control.value for name, control in self.sliders.items()})
        if view.panels:
            self.picture.value = self._canvas.png(view)
        self.picture.layout.display = None if view.panels else "none"
        text = f"<p>{in_html(view.text)}</p>" if view.panels else f"<b>{in_html(view.text)}</b>"
        code = f'<pre style="white-space:pre-wrap">{escape(view.code)}</pre>' if view.code else ""
        self.text.value = text + code

    def _reset(self, _: object) -> None:
        self._resetting = True
        for name, value in self._explorer.paper_values.items():
            self.sliders[name].value = value
        self._resetting = False
        self._redraw()


class Menu:
    """A choice among several explorers, and the controls of the one chosen."""

    def __init__(self, label: str, explorers: Mapping[str, Model], first: str) -> None:
        self._explorers = explorers
        options = [(explorer.title, name) for name, explorer in explorers.items()]
        self.choice = ipywidgets.Dropdown(options=options, value=first, description=label)
        self.choice.observe(self._open, names="value")
        self.box = ipywidgets.VBox()
        self._open()

    def _open(self, _: object = None) -> None:
        self.controls = Controls(self._explorers[self.choice.value])
        self.box.children = [self.choice, self.controls.box]


def show_controls(explorer: Model) -> None:
    controls = Controls(explorer)
    show_widget(controls.box, controls.picture.value)


def show_widget(box: ipywidgets.Box, png: bytes) -> None:
    """A viewer without a kernel falls back on the picture if the notebook is saved as it is."""
    display(box._repr_mimebundle_() | {"image/png": b64encode(png).decode()}, raw=True)


def show_picture(explorer: Model) -> None:
    view = explorer.compute(**explorer.paper_values)
    show_png(Canvas(view).png(view), f"{explorer.title}, at the paper's values")
    labels = "; ".join(slider.label for slider in explorer.sliders)
    advice = f"*Run this cell alone in JupyterLab to get sliders for: {labels}.*"
    display(Markdown(in_markdown(f"{view.text}\n\n{advice}")))


def _control(slider: Slider) -> ipywidgets.SelectionSlider:
    steps = max(1, _STOPS // (len(slider.values) - 1))
    finite = filter(math.isfinite, slider.values)
    between = [np.linspace(low, high, steps + 1)[1:-1] for low, high in pairwise(finite)]
    stops = sorted({*slider.values, *(float(f"{value:.3g}") for value in np.concatenate(between))})
    return ipywidgets.SelectionSlider(
        options=[(f"{value:g}", value) for value in stops],
        value=slider.paper,
        continuous_update=False,  # dragging would queue a redraw for each stop passed
        layout={"width": "280px"},
    )


def _marked(slider: Slider, control: ipywidgets.SelectionSlider, origin: str) -> ipywidgets.VBox:
    """The slider under its label, with a mark above the paper's value."""
    share = control.index / (len(control.options) - 1)
    label = ipywidgets.HTML(
        f'<div style="line-height:1.3">{in_html(slider.label)} ({origin}: {slider.paper:g})'
        f'<div style="margin-left:{1 + 192 * share:.0f}px;font-size:10px">▼</div></div>'
    )
    return ipywidgets.VBox([label, control], layout={"width": "300px", "overflow": "hidden"})
