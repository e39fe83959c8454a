"""The experiments behind the two disagreements with §4.2: last digits, and the slope of the wage."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.report.scorecard import published
from rumacro.styrin2024.equilibrium import solve, solve_grid
from rumacro.styrin2024.model import WORLD_RATES, Parameters

__all__ = ["two_world_rates", "wage_along_kappa", "wage_slopes"]


def two_world_rates(p: Parameters) -> pd.DataFrame:
    """§4.2's numbers for κ = χ = 0, and ours at Table A3's world rate and at the text's 5%."""
    printed = published("styrin2024").loc["section_4.2"]
    names = [stem + period for stem in "chmwe" for period in "12"]
    rows = printed.loc[[f"{name} without restrictions" for name in names]].set_axis(names)
    table = {"printed": rows["published"]}
    for label, rate in WORLD_RATES.items():
        ours = solve(replace(p, kappa=0, chi=0, world_rate=rate))[names]
        fits = (ours - rows["value"]).abs() <= rows["rounding"]
        table[f"i* = {label}"] = ours
        table[f"gap at {label}, %"] = 100 * (ours / rows["value"] - 1)
        table[f"fits at {label}"] = fits.map({True: "yes", False: "no"})
    return pd.DataFrame(table)


def wage_along_kappa(p: Parameters, step: float) -> pd.DataFrame:
    """The three lines of w₁ in Figure 3: a row for each κ from 0 to 2, and a column for each χ."""
    return solve_grid(p, np.arange(0, 2.001, step), [0, 0.2, 0.4])["w1"].unstack("chi")


def wage_slopes(p: Parameters, steps: Iterable[float]) -> pd.DataFrame:
    """For each size of step in κ, at how many steps each of those lines rises."""
    rows = {}
    for step in steps:
        rises = wage_along_kappa(p, step).diff().iloc[1:] > 0
        rows[f"{step:g}"] = {f"χ = {chi:g}": f"{count} of {len(rises)}" for chi, count in rises.sum().items()}
    return pd.DataFrame(rows).T.rename_axis("step in κ")
