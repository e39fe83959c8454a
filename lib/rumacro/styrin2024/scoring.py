"""Fills the scorecard, and names the causes of its disagreements."""

import pandas as pd

from rumacro.report.scorecard import Scorecard
from rumacro.styrin2024 import wording
from rumacro.styrin2024.audit import two_world_rates, wage_slopes
from rumacro.styrin2024.claims import scores
from rumacro.styrin2024.model import Parameters
from rumacro.styrin2024.released import inflation_by_source, score

__all__ = ["fill", "inflation_by_source", "score", "two_world_rates"]


def fill(card: Scorecard, p: Parameters, grid: pd.DataFrame, causes: bool = True) -> None:
    """`grid` is `solve_grid` up to the κ and χ of `p`. Causes are sought at the paper's calibration."""
    card.fill(scores(p, grid))
    if causes:
        digits = wording.last_digits(two_world_rates(Parameters()))
        card.explain("section_4.2", "[mw]? without restrictions", "unexplained", digits)
        card.explain("section_3.2.7", "m1 *", "unexplained", "It is section 4.2's 1.245, rounded again.")
        coarse = wording.coarse_grid(wage_slopes(Parameters(), [1]))
        card.explain("section_4.2", "w1 * with kappa at chi = *", "unstated choice", coarse)
