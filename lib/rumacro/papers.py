"""The papers of the compendium, from the shortest run to the longest."""

from typing import NamedTuple


class Paper(NamedTuple):
    citation: str
    topic: str
    is_long: bool = False  # it can keep every core busy
    picture: str = ""  # the figure that the site's index shows, if not its first


PAPERS = {
    "styrin2024": Paper(
        "Styrin (2024)",
        "Monetary policy under financial and trade restrictions",
        picture="extra_inflation_plane",
    ),
    "eliseev2021": Paper("Eliseev, Novak and Shulgin (2021)", "Long-run exchange rate pass-through"),
    "polbin2014": Paper("Polbin (2014)", "An estimated DSGE model of Russia"),
    "ponomareva2012": Paper(
        "Ponomareva (2012)", "Trend inflation and inflation persistence", True, "extra_trend_today"
    ),
}
