"""The papers of the compendium: each that has a notebook, and findings in `data/published/`."""

import json
from typing import NamedTuple

from rumacro import paths


class Paper(NamedTuple):
    citation: str
    topic: str
    is_long: bool = False  # it can keep every core busy
    picture: str = ""  # the figure that the site's index shows, if not its first


# From the shortest run to the longest. Any other paper follows them, under the title of its notebook.
_ORDERED = {
    "styrin2024": Paper(
        "Styrin (2024)",
        "Monetary policy under financial and trade restrictions",
        picture="extra_inflation_plane",
    ),
    "eliseev2021": Paper(
        "Eliseev, Novak and Shulgin (2021)", "Long-run exchange rate pass-through", picture="extra_argument"
    ),
    "polbin2014": Paper("Polbin (2014)", "An estimated DSGE model of Russia", picture="figure_4"),
    "ponomareva2012": Paper(
        "Ponomareva (2012)", "Trend inflation and inflation persistence", True, "extra_trend_today"
    ),
}


def _titled(name: str) -> Paper:
    """From a first line such as "# Author (2030): the topic"."""
    try:
        cells = json.loads((paths.NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
        title = "".join(cells[0]["source"]).splitlines()[0]
    except (OSError, ValueError, LookupError):  # running the paper says what is wrong with its notebook
        title = name
    citation, _, topic = title.lstrip("# ").partition(": ")
    return Paper(citation, topic[:1].upper() + topic[1:])


PAPERS = _ORDERED | {
    file.stem: _titled(file.stem)
    for file in sorted(paths.DATA.glob("published/findings/*.csv"))
    if file.stem not in _ORDERED and (paths.NOTEBOOKS / f"{file.stem}.ipynb").exists()
}
