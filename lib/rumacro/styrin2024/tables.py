"""Tables A1 and A3, and the names that figures give to the variables."""

from collections.abc import Mapping

import pandas as pd

from rumacro.styrin2024.model import Equilibrium, Parameters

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
    "p1_flex": ("$p_1^{flex}$", "Price of flexible sellers", "relative to the price level"),
    "p1_fix": ("$p_1^{fix}$", "Price of sellers with preset prices", "relative to the price level"),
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
