"""Draws an explorer's panels. The figure is built once and only its data changes, to redraw quickly."""

import math
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.ticker import MaxNLocator
from PIL import Image

from rumacro.report import style
from rumacro.report.symbols import in_mathtext
from rumacro.report.views import PAPER, Panel, View


class Canvas:
    """Starts at the paper's values, which stay visible as dashed lines or ticks."""

    def __init__(self, paper: View, legend: str = PAPER.legend) -> None:
        count = len(paper.panels)
        columns = count if count <= 3 else math.ceil(count / 2)
        rows = math.ceil(count / columns)
        self._figure, axes = style.panels(rows, columns, height=1.0 + 2.3 * rows)
        self._figure.set_dpi(90)
        for spare in axes[count:]:
            spare.remove()
        self._axes = axes[:count]
        self._artists = [_draw(*pair, legend) for pair in zip(self._axes, paper.panels, strict=True)]
        self._add_legends(paper.panels)
        style.typeset(self._figure)
        self._agg = FigureCanvasAgg(self._figure)
        # Laying out takes longer than drawing: do it once, with room for longer tick labels.
        self._figure.set_layout_engine("constrained", w_pad=0.15)
        self._agg.draw()
        self._figure.set_layout_engine("none")
        for one in self._axes:
            _pin_labels(one)

    def _add_legends(self, panels: Sequence[Panel]) -> None:
        """Below the figure if the panels with several lines agree on them, otherwise in each."""
        several = [index for index, panel in enumerate(panels) if len(panel.lines) > 1]
        shared = len({tuple(panels[index].lines) for index in several}) == 1
        for index in several:
            for artist, label in zip(self._artists[index], panels[index].lines, strict=True):
                artist.set_label(label if shared else None)
            if not shared:
                self._axes[index].legend(self._artists[index], panels[index].lines, fontsize="small")
        style.shared_legend(self._figure, columns=3)

    def png(self, view: View) -> bytes:
        for axes, artists, panel in zip(self._axes, self._artists, view.panels, strict=True):
            for artist, values in zip(artists, panel.lines.values(), strict=True):
                if panel.bars:
                    for bar, height in zip(artist, np.asarray(values), strict=True):
                        bar.set_height(height)
                else:
                    artist.set_data(panel.x, values)
            axes.title.set_text(in_mathtext(panel.title))
            axes.relim()
            axes.autoscale_view()
        self._agg.draw()
        buffer = BytesIO()
        Image.fromarray(np.asarray(self._agg.buffer_rgba())).save(buffer, "png", compress_level=1)
        return buffer.getvalue()


def _draw(axes: Axes, panel: Panel, legend: str) -> list[Any]:
    artists: list[Any] = []
    mark: dict[str, Any] = {"color": style.PAPER, "label": legend, "zorder": 3}
    for index, values in enumerate(panel.lines.values()):
        colour = style.PALETTE[index % len(style.PALETTE)]
        if panel.bars:
            width = 0.8 / len(panel.lines)
            places = np.arange(len(panel.x)) - 0.4 + width * (index + 0.5)
            artists.append(axes.bar(places, values, width, color=colour))
            axes.plot(places, values, "_", markersize=12, **mark)
        else:
            artists.append(axes.plot(panel.x, values, color=colour, linewidth=2.2)[0])
            axes.plot(panel.x, values, "--", linewidth=0.8, **mark)
    if panel.bars:
        crowded = sum(len(str(label)) for label in panel.x) > 60 * axes.get_position().width
        slant: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        axes.set_xticks(range(len(panel.x)), panel.x, **slant)
        axes.xaxis.grid(False)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_locator(MaxNLocator(4))
    axes.set(xlabel=panel.xlabel, ylabel=panel.ylabel)
    axes.set_title(panel.title, y=1.0)  # a fixed position spares measuring the axes at each draw
    return artists


def _pin_labels(axes: Axes) -> None:
    """Keep the axis labels where they are, rather than measure the ticks again at each draw."""
    for axis in (axes.xaxis, axes.yaxis):
        on_screen = axis.label.get_transform().transform(axis.label.get_position())
        x, y = axes.transAxes.inverted().transform(on_screen)
        axis.set_label_coords(x - 0.04 * (axis is axes.yaxis), y)
