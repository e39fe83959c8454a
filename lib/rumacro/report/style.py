"""One colour-blind-safe style for every figure."""

import matplotlib.pyplot as plt
import numpy as np
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from rumacro.report.symbols import in_mathtext

PALETTE = sns.color_palette("colorblind").as_hex()
PAPER = "#222222"
WIDTH = 9.0
DPI = 110


def use_style() -> None:
    sns.set_theme(
        context="notebook",
        style="whitegrid",
        palette=PALETTE,
        font="DejaVu Sans",  # ships with matplotlib, so that every machine draws the same pixels
        font_scale=0.85,
        rc={"axes.spines.top": False, "axes.spines.right": False, "grid.color": "#e8e8e8"},
    )
    plt.rcParams.update({"legend.frameon": False, "axes.formatter.useoffset": False})


def panels(
    rows: int = 1, columns: int = 1, height: float | None = None, **sharing: bool | str
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure, `height` inches tall in all, and its axes in reading order."""
    use_style()
    figure = Figure(figsize=(WIDTH, height or 1.0 + 2.4 * rows), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **sharing)  # type: ignore[call-overload]
    return figure, list(np.ravel(axes))


def typeset(figure: Figure) -> None:
    """Set the symbols in a figure's titles, labels and legends as mathematics."""
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        places = axis.get_majorticklocs()
        labels = axis.get_major_formatter().format_ticks(list(places))
        if (set_labels := list(map(in_mathtext, labels))) != labels:
            axis.set_ticks(places, set_labels)
    for text in figure.findobj(Text):
        text.set_text(in_mathtext(text.get_text()))


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """One legend below the panels, with each label once."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)
