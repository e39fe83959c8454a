"""An explorer in a notebook: ipywidgets controls, or a picture in their place."""

from base64 import b64encode
from html import escape
from itertools import pairwise

import ipywidgets
import numpy as np
from IPython.display import Markdown, display

from rumacro.report.canvas import Canvas
from rumacro.report.explorer import Explorer, Slider
from rumacro.report.notebook import show_png

_STOPS = 40


class Controls:
    """The sliders, the reset button and the picture that follows them."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._canvas = Canvas(explorer.compute(**explorer.paper_values))
        self._resetting = False
        self.sliders = {slider.name: _control(slider) for slider in explorer.sliders}
        self.picture = ipywidgets.Image(format="png", layout={"max_width": "100%"})
        self.text = ipywidgets.HTML()
        self.reset = ipywidgets.Button(description="Reset to the paper", layout={"width": "12em"})
        self.reset.on_click(self._reset)
        for control in self.sliders.values():
            control.observe(self._redraw, names="value")
        marked = [_marked(slider, self.sliders[slider.name]) for slider in explorer.sliders]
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
        self.text.value = f"<p>{escape(view.text)}</p>" if view.panels else f"<b>{escape(view.text)}</b>"

    def _reset(self, _: object) -> None:
        self._resetting = True
        for name, value in self._explorer.paper_values.items():
            self.sliders[name].value = value
        self._resetting = False
        self._redraw()


def show_controls(explorer: Explorer) -> None:
    controls = Controls(explorer)
    # A viewer without a kernel falls back on the picture if the notebook is saved as it is.
    picture = {"image/png": b64encode(controls.picture.value).decode()}
    display(controls.box._repr_mimebundle_() | picture, raw=True)


def show_picture(explorer: Explorer) -> None:
    view = explorer.compute(**explorer.paper_values)
    show_png(Canvas(view).png(view), f"{explorer.title}, at the paper's values")
    labels = "; ".join(slider.label for slider in explorer.sliders)
    display(Markdown(f"{view.text}\n\n*Run this cell alone in JupyterLab to get sliders for: {labels}.*"))


def _control(slider: Slider) -> ipywidgets.SelectionSlider:
    steps = max(1, _STOPS // (len(slider.values) - 1))
    between = [np.linspace(low, high, steps + 1)[1:-1] for low, high in pairwise(slider.values)]
    stops = sorted({*slider.values, *(float(f"{value:.3g}") for value in np.concatenate(between))})
    return ipywidgets.SelectionSlider(
        options=[(f"{value:g}", value) for value in stops],
        value=slider.paper,
        continuous_update=False,  # dragging would queue a redraw for each stop passed
        layout={"width": "280px"},
    )


def _marked(slider: Slider, control: ipywidgets.SelectionSlider) -> ipywidgets.VBox:
    """The slider under its label, with a mark above the paper's value."""
    share = control.index / (len(control.options) - 1)
    label = ipywidgets.HTML(
        f'<div style="line-height:1.3">{escape(slider.label)} (paper: {slider.paper:g})'
        f'<div style="margin-left:{1 + 192 * share:.0f}px;font-size:10px">▼</div></div>'
    )
    return ipywidgets.VBox([label, control], layout={"width": "300px", "overflow": "hidden"})
