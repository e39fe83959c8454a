"""Prior, paper and ours side by side: a small panel for each parameter, on its own scale."""

import math
from collections.abc import Mapping
from textwrap import fill

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from rumacro.report import style

__all__ = ["interval_plot"]

_FIXED = {"prior": "#8a8a8a", "paper": style.PAPER}
_LOGARITHMIC_SPAN = 100


def interval_plot(
    sources: Mapping[str, pd.DataFrame], titles: Mapping[str, str] | None = None, columns: int = 4
) -> Figure:
    """Each source, such as "prior", "paper" or "ours", has a row a parameter, and three columns: the
    interval's low end, the centre and the high end. NaN leaves a mark out.

    `titles` picks the parameters, orders them and names them; by default they are the last source's.
    """
    titles = titles or {name: str(name) for name in list(sources.values())[-1].index}
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure, axes = style.panels(rows, columns, height=0.15 + rows * (0.62 + 0.17 * len(sources)), sharey=True)
    others = iter(style.PALETTE)
    colours = {source: _FIXED.get(source) or next(others) for source in sources}
    for panel, (name, title) in zip(axes, titles.items(), strict=False):
        marks = pd.DataFrame([frame.reindex([name]).to_numpy(float)[0] for frame in sources.values()])
        for place, (source, (low, centre, high)) in enumerate(zip(sources, marks.to_numpy(), strict=True)):
            panel.hlines(place, low, high, colours[source], linewidth=2.2)
            panel.plot(centre, place, "D" if source == "paper" else "o", color=colours[source], markersize=5)
        least, most = marks.min(axis=None), marks.max(axis=None)
        if least >= 1 and most > _LOGARITHMIC_SPAN * least:
            panel.set_xscale("log")
            panel.xaxis.set(major_locator=LogLocator(numticks=4), minor_formatter=NullFormatter())
        else:
            panel.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:z,g}".replace("-", "−")))
        panel.set_title(fill(title, 124 // columns), loc="left", fontsize="small", pad=3)
        panel.tick_params(labelsize="small", pad=0)
        panel.yaxis.grid(False)
        panel.spines["left"].set_visible(False)
    axes[0].set_yticks(range(len(sources)), list(sources))
    axes[0].set_ylim(len(sources) - 0.4, -0.6)
    for spare in axes[len(titles) :]:
        spare.remove()
    return figure
