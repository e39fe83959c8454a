"""Tables A1 and A3, the layouts that the page gives to tables, and the names of the variables."""

from collections.abc import Mapping

import pandas as pd

from rumacro.report.journal import number
from rumacro.report.scorecard import published
from rumacro.styrin2024.model import WORLD_RATES, Equilibrium, Parameters
from rumacro.styrin2024.years import LAST_FREE_YEAR

__all__ = [
    "calibration",
    "shown_fits",
    "shown_two_years",
    "shown_variables",
    "shown_world_rates",
    "variables",
]

# Symbol, meaning and unit.
VARIABLES = {
    **{
        f"{stem}{period}": (f"${stem}_{period}$", f"{meaning}, period {period}", unit)
        for stem, meaning, unit in [
            ("c", "Consumption", "final goods"),
            ("h", "Hours", "hours (model units)"),
            ("m", "Imports", "imported goods"),
            ("y", "Intermediate output", "intermediate goods"),
            ("w", "Real wage", "final goods an hour"),
            ("e", "Real exchange rate", "up = depreciation"),
            ("mc", "Real marginal cost", "final goods"),
        ]
        for period in (1, 2)
    },
    "p1_flex": ("$p_1^{flex}$", "Price of flexible sellers", "final goods"),
    "p1_fix": ("$p_1^{fix}$", "Price of sellers with preset prices", "final goods"),
    "pi1": (r"$\pi_1$", "Inflation", "per cent"),
    "i1": ("$i_1$", "Policy rate", "per cent"),
    "p1_m": ("$p_1^m$", "Domestic price of imports", "final goods"),
    "b2": ("$b_2$", "Net foreign assets", "foreign currency"),
}


def variables(equilibria: Mapping[str, Equilibrium | pd.Series]) -> pd.DataFrame:
    """Table A1, with a column for each equilibrium given."""
    table = pd.DataFrame({"meaning": {name: meaning for name, (_, meaning, _) in VARIABLES.items()}})
    columns = {label: list(values) for label, values in equilibria.items()}
    return table.assign(**columns).rename_axis("variable")


def calibration(p: Parameters) -> pd.DataFrame:
    """Table A3; the κ and χ of `p` are the ends of the grids."""
    rows = {
        "β": ("Discount factor", f"{p.beta:g}"),
        "σ": ("Relative risk aversion", f"{p.sigma:g}"),
        "ε": ("Elasticity of substitution between varieties", f"{p.epsilon:g}"),
        "φ": ("Inverse Frisch elasticity", f"{p.phi:g}"),
        "α": ("Weight of imports in production", f"{p.alpha:g}"),
        "θ": ("Elasticity of substitution between imports and labour", f"{p.theta:g}"),
        "ξ": ("Share of sellers with preset prices", f"{p.xi:g}"),
        "x₁": ("Period-1 export revenue, after and before the shock", f"{p.x1:g}, {p.x2:g}"),
        "x₂": ("Period-2 export revenue", f"{p.x2:g}"),
        "i*": ("World interest rate" + ", 1/β − 1" * (p.world_rate is None), f"{p.i_star:.4f}"),
        "γ_π": ("Response of the policy rate to inflation", f"{p.gamma_pi:g}"),
        "κ": ("Tightness of the financial restriction", f"0 to {p.kappa:g}"),
        "χ": ("Tightness of the import restriction", f"0 to {p.chi:g}"),
    }
    return pd.DataFrame.from_dict(rows, orient="index", columns=["meaning", "value"]).rename_axis("parameter")


def shown_variables(table: pd.DataFrame, with_paper: bool) -> pd.DataFrame:
    """`variables` before the loss, after it and at the tightest restrictions, beside what is printed."""
    printed = published("styrin2024")["published"].droplevel("exhibit").to_dict()  # §4.2 overrides §3.2.7
    rows = {}
    for name, meaning, *values in table.itertuples():
        is_rate = VARIABLES[name][2] == "per cent"
        before, free, tightest = (number(100 * one, 1) if is_rate else number(one, 4) for one in values)
        about = printed.get(f"{name} at the tightest restrictions, per cent")
        rows[_symbol(name)] = {
            ("", "Meaning"): meaning + ", %" * is_rate,
            ("Before the loss", "Ours"): before,
            ("After it, unrestricted", "Ours"): free,
            ("After it, unrestricted", "Paper"): printed.get(f"{name} without restrictions", ""),
            ("After it, tightest", "Ours"): tightest,
            ("After it, tightest", "Paper"): f"≈ {about}" if about else "",
        }
    shown = pd.DataFrame.from_dict(rows, orient="index")
    return shown if with_paper else shown.drop(columns="Paper", level=1)


def shown_world_rates(rates: pd.DataFrame) -> pd.DataFrame:
    """`audit.two_world_rates`, with a spanning head for each rate."""
    columns = {
        ("", "Meaning"): [VARIABLES[name][1] for name in rates.index],
        ("Printed", "Paper"): rates["printed"],
    }
    for rate in WORLD_RATES:
        columns[f"World rate of {rate}", "Ours"] = rates[f"i* = {rate}"].map(lambda one: number(one, 4))
        columns[f"World rate of {rate}", "Gap, %"] = rates[f"gap at {rate}, %"].map(number)
        columns[f"World rate of {rate}", "Fits"] = rates[f"fits at {rate}"]
    return pd.DataFrame(columns).rename(index=_symbol)


def shown_fits(summary: pd.DataFrame) -> pd.DataFrame:
    """`Trials.summary`, with a spanning head for the regimes."""
    heads = [("Mappings that fit" * (": " in name), name.split(": ")[-1]) for name in summary.columns]
    return summary.set_axis(pd.MultiIndex.from_tuples(heads), axis="columns")


def shown_two_years(points: pd.DataFrame) -> pd.DataFrame:
    """`sequence.points_over_two_years`, with each row named in words, and a dash for no equilibrium."""
    rows = [
        "Placebo: " * (year <= LAST_FREE_YEAR) + f"{year} as period {period}, against {against}"
        for year, period, against in points.index
    ]
    cells = points.map(lambda one: "–" if pd.isna(one) else f"{one:g}")
    cells = cells.rename(columns=lambda name: name.removesuffix(" only").replace("no restrictions", "none"))
    return cells.set_axis(pd.Index(rows, name="change"))


def _symbol(name: str) -> str:
    special = {"p1_flex": "p₁ᶠˡᵉˣ", "p1_fix": "p₁ᶠⁱˣ", "p1_m": "p₁ᵐ"}
    return special.get(name, f"{name[:-1]}_{name[-1]}")
