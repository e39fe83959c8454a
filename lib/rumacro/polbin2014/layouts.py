"""The tables as the page sets them. Their files keep the columns of `tables.py`."""

from collections.abc import Mapping

import pandas as pd

from rumacro.polbin2014.comparison import FURTHER, SPARED
from rumacro.polbin2014.model import ENDOGENOUS, label
from rumacro.polbin2014.printed import DENSITY
from rumacro.polbin2014.specifications import STRUCTURAL, WITHOUT
from rumacro.report.journal import number, with_interval

__all__ = ["MEANINGS", "bracketed", "frictions", "series_checks", "spanned", "symbol", "table_1", "table_2"]

MEANINGS = {
    "sigma_c": "risk aversion",
    "sigma_l": "inverse Frisch elasticity",
    "h": "habit in consumption",
    "psi_u": "cost of varying utilisation",
    "phi": "cost of changing investment",
    "xi_w": "sticky wages",
    "xi_d": "sticky domestic prices",
    "xi_m": "sticky import prices",
    "gamma_w": "indexed wages",
    "gamma_d": "indexed domestic prices",
    "gamma_m": "indexed import prices",
    "psi_b": "premium's response to debt",
    "rho_x": "persistence: exports",
    "rho_a": "persistence: productivity",
    "rho_r": "persistence: risk premium",
    "sigma_x": "shock: exports",
    "sigma_a": "shock: productivity",
    "sigma_r": "shock: risk premium",
    "sigma_s": "shock: exchange rate",
    **{f"error_{name}": f"error: {label(name)}" for name in ENDOGENOUS},
}
_FAMILIES = {"normal": "N", "beta": "B", "inverse gamma": "IG"}


def symbol(name: str) -> str:
    """A measurement error has none, so it goes by its meaning."""
    return MEANINGS[name] if name.startswith("error_") else name


def table_1(
    table: pd.DataFrame, summaries: Mapping[str, pd.DataFrame], specification: str, errors: bool = False
) -> pd.DataFrame:
    """One specification of `tables.table_1`, ours beside the paper's, with or without measurement errors."""
    summary = summaries[specification]
    names = [name for name in (MEANINGS if errors else STRUCTURAL) if name in summary.index]
    digits = pd.Series({name: 3 if summary["high"][name] < 0.2 else 2 for name in names} | {DENSITY: 0})
    modes, means = {}, {}
    for source, mcse in {"paper": None, "ours": summary["mcse_mean"]}.items():
        rows = table.xs(source, level="source").reindex(digits.index)
        mode, mean, low, high = (rows[f"{specification} {name}"] for name in ("mode", "mean", "5%", "95%"))
        modes["mode", source] = list(map(number, mode, digits))
        means["mean [90% interval]", source] = with_interval(mean, low, high, digits, mcse)
    priors = table["prior"].xs("ours", level="source")[names].map(_prior)
    about = {("", "meaning"): pd.Series(MEANINGS | {DENSITY: DENSITY}), ("", "prior"): priors}
    shown = pd.DataFrame({**about, **modes, **means}, digits.index).fillna("")
    return shown.rename(index=lambda name: name if name in STRUCTURAL else "")


def table_2(table: pd.DataFrame) -> pd.DataFrame:
    ours = with_interval(table["ours"], table["5%"], table["95%"])
    return pd.DataFrame({"paper": table["paper"], "ours": ours}).rename(index=label)


def frictions(densities: pd.DataFrame) -> pd.DataFrame:
    """The changes of `tables.nested_densities`, beside the directions that the paper reports."""
    columns = {}
    for parent, dropped in {"baseline": list(WITHOUT), "optimal": FURTHER}.items():
        changes = {name: densities["change"][f"{parent} without {name}"] for name in dropped}
        columns[f"from the {parent}", "paper"] = {n: "rises" if n in SPARED else "falls" for n in dropped}
        columns[f"from the {parent}", "ours"] = {
            n: "+" * int(x > 0) + number(x, 1) for n, x in changes.items()
        }
    return pd.DataFrame(columns).fillna("").rename_axis("without")


def bracketed(table: pd.DataFrame, digits: int, mcse: pd.DataFrame) -> pd.DataFrame:
    """Each column joined with its `: 5%` and `: 95%`. What no draw moves gets no interval."""
    columns = {}
    for name in table.columns[~table.columns.str.endswith("%")]:
        low, high = (table.get(f"{name}: {end}", table[name]) for end in ("5%", "95%"))
        if table[name].dtype.kind == "i":
            columns[name] = table[name]
        else:
            columns[name] = with_interval(table[name], low.where(high - low > 1e-6), high, digits, mcse[name])
    return pd.DataFrame(columns)


def series_checks(table: pd.DataFrame) -> pd.DataFrame:
    """Growth rates to one decimal, under their years."""
    growth = table.columns.drop(["against", "correlation"])
    return spanned(table.assign(**{name: table[name].map(lambda x: number(x, 1)) for name in growth}))


def spanned(table: pd.DataFrame) -> pd.DataFrame:
    """Columns named `head: column` under spanning heads."""
    return table.set_axis(
        pd.MultiIndex.from_tuples([name.rpartition(": ")[::2] for name in table.columns]), axis=1
    )


def _prior(text: str) -> str:
    family, *moments = text.removesuffix(", 2 d.f.").split(", ")
    return f"{_FAMILIES.get(family, family)}({', '.join(moments)})" if moments else family
