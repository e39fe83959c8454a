"""The national model's tables, laid out for reading."""

from collections.abc import Mapping

import pandas as pd

from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.model import Array, Parameters
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.results import ELASTICITIES, LABELS, table_5_column
from rumacro.eliseev2021.national.scoring import PAPER
from rumacro.eliseev2021.national.variants import ESTIMATED, GROWTH, PERIODS, Variant
from rumacro.report.scorecard import published

_CALIBRATION = {
    "gamma_t": "tradables in consumption",
    "gamma_h": "home goods in tradables",
    "eta": "distribution costs in the retail price of tradables",
    "xi_f": "part of a cost change that the markup absorbs",
    "gamma_o": "resources in exports",
    "gamma_tb": "trade balance over exports",
}
_SERIES = LABELS | {
    "m": "nominal anchor",
    "p_star": "foreign prices",
    "x_o": "exports of resources",
    "y_h": "output, T",
    "y_n": "output, N",
    "w_h": "wage, T",
    "w_n": "wage, N",
}
_NET = {
    "p": "CPI less the anchor",
    "w_h": "real wage, T",
    "w_n": "real wage, N",
    "s": "exchange rate plus foreign prices, less the anchor",
    "p_o": "real resource prices",
}
_TABLE_5 = {
    "delta": "substitution, home for foreign goods",
    "sigma": "inverse intertemporal elasticity",
    "psi": "markup cut after depreciation",
    "alpha": "substitution, T for N",
    "kappa": "inverse Frisch elasticity",
    **{name: f"shock to {LABELS[name]}" for name in ("n", "omega", "sf")},
    **{f"unexplained {name}": _SERIES[name] for name in ("q", "y_n", "y_h", "c", "l")},
    "unexplained p_t": "relative price, T",
    "unexplained p_n": "relative price, N",
    **{f"d{name}/d{shock}": f"{LABELS[name]} to {LABELS[shock]}" for name, shock in ELASTICITIES},
    "pass-through border": "imports at the border",
    "pass-through imports": "imports at retail",
    "pass-through home": "home goods at retail",
    "pass-through tradables": "all goods",
    "pass-through nontradables": "services",
    "pass-through cpi": "the whole basket",
}
_STATISTICS = ("mode", "std", "mean", "5%", "95%")


def calibration(p: Parameters) -> pd.DataFrame:
    """Table G1."""
    rows = {name: (meaning, getattr(p, name)) for name, meaning in _CALIBRATION.items()}
    rows["nu_f"] = "weight of foreign costs in the CPI, (C.13)", lines(p).nu_f
    rows["nu_n"] = "weight of nontradables' costs in the CPI, (C.12)", lines(p).nu_n
    return pd.DataFrame.from_dict(rows, orient="index", columns=["meaning", "value"]).rename_axis("parameter")


def growth(variant: Variant) -> pd.DataFrame:
    """Table G2."""
    rows = {f"{_SERIES[name]} ({name})": variant.growth[name] for name in (*GROWTH, "m")}
    rows |= {f"{meaning} (net {name})": variant.data[name] for name, meaning in _NET.items()}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=PERIODS).rename_axis("series")
    table.insert(0, "2012-2018", table.sum(axis="columns"))
    return table


def table_5(variants: Mapping[str, Variant], estimates: Mapping[str, Array]) -> pd.DataFrame:
    """Table 5 at the given elasticities of each variant."""
    columns = {name: table_5_column(variant, estimates[name]) for name, variant in variants.items()}
    return pd.DataFrame(columns, dtype=float).rename_axis("item")


def with_meanings(table: pd.DataFrame) -> pd.DataFrame:
    """Table 5 with each row's symbol also in words."""
    return table.assign(meaning=table.index.map(_TABLE_5))[["meaning", *table.columns]]


def printed_table_5() -> pd.DataFrame:
    values = published(PAPER).loc["table_5", "value"]
    cells = pd.Series(
        values.to_numpy(), pd.MultiIndex.from_tuples(tuple(i.split(" ", 1)) for i in values.index)
    )
    return cells.unstack(0, sort=False).rename_axis("item")


def posterior(mode: Mode, ours: pd.Series) -> pd.DataFrame:
    """Table G3 from the scored numbers, with the paper's row under each of ours."""
    sources = {"ours": ours, "paper": published(PAPER).loc["table_G3", "value"]}
    priors = {name: f"gamma({mean:g}, {sd:g})" for name, (mean, sd) in mode.variant.priors.items()}
    priors |= {name: f"{p.name}({p.mean:g}, {p.sd:g})" for name, p in mode.variant.revised.items()}
    priors |= dict.fromkeys(mode.variant.fixed, "fixed")
    rows = [
        [name, source, priors.get(name, "uniform"), *(values[f"{name} {what}"] for what in _STATISTICS)]
        for name in mode.estimates()
        for source, values in sources.items()
    ]
    return pd.DataFrame(rows, columns=["parameter", "source", "prior", *_STATISTICS])


def all_modes(modes: Mapping[str, list[Mode]], chosen: Mapping[str, Mode]) -> pd.DataFrame:
    """Each variant's local modes, and what each implies."""
    shown = [*ESTIMATED, "omega", "dq/dz_h", "dq/dp_o", "pass-through cpi"]
    rows = [
        {"variant": name, "reported": mode is chosen[name], "passes sign tests": mode.has_expected_signs}
        | {"log posterior": mode.log_posterior - chosen[name].log_posterior}
        | pd.Series(table_5_column(mode.variant, mode.theta))[shown].to_dict()
        for name, found in modes.items()
        for mode in found
    ]
    return pd.DataFrame(rows)
