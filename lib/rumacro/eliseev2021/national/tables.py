"""The national model's tables, laid out for reading."""

from collections.abc import Mapping

import pandas as pd

from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.model import Array, Parameters, multipliers
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.results import (
    ELASTICITIES,
    HEADLINE,
    LABELS,
    pass_through_draws,
    table_5_column,
)
from rumacro.eliseev2021.national.scoring import PAPER, at_mode, from_draws
from rumacro.eliseev2021.national.variants import ESTIMATED, GROWTH, PERIODS, SYMBOLS, Variant
from rumacro.report.scorecard import published

__all__ = [
    "all_modes",
    "beside_printed",
    "calibration",
    "elasticities",
    "estimates",
    "growth",
    "intervals",
    "pass_through_by_variant",
    "printed_table_5",
    "responses",
    "table_5",
    "with_meanings",
]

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
MEANINGS = {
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
    return table.assign(meaning=table.index.map(MEANINGS))[["meaning", *table.columns]]


def printed_table_5() -> pd.DataFrame:
    values = published(PAPER).loc["table_5", "value"]
    cells = pd.Series(
        values.to_numpy(), pd.MultiIndex.from_tuples(tuple(i.split(" ", 1)) for i in values.index)
    )
    return cells.unstack(0, sort=False).rename_axis("item")


def beside_printed(table: pd.DataFrame) -> pd.DataFrame:
    """Each column of a Table 5, and then the paper's."""
    sources = {"ours": table, "paper": printed_table_5().loc[table.index]}
    return pd.DataFrame({f"{name} {who}": x[name] for name in table for who, x in sources.items()})


def estimates(mode: Mode, draws: Mapping[str, Array]) -> pd.DataFrame:
    """Table G3."""
    return posterior(mode, pd.concat([at_mode(mode), from_draws(mode.variant, draws)]))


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


def responses(p: Parameters) -> pd.DataFrame:
    """The multipliers of the variables that Table G4 has, in words."""
    return multipliers(p).loc[list(HEADLINE)].T.rename(index=LABELS, columns=LABELS).rename_axis("shock")


def elasticities(modes: Mapping[str, Array], heading: str) -> pd.DataFrame:
    """One row for each value of `theta`."""
    return pd.DataFrame(modes, index=list(SYMBOLS.values())).T.rename_axis(heading)


def pass_through_by_variant(modes: Mapping[str, Mode], draws: Mapping[str, dict[str, Array]]) -> pd.DataFrame:
    """Posterior pass-through to the CPI, and how near the chains come to their bound on δ."""
    cpi = {name: pass_through_draws(mode.variant, draws[name])["cpi"] for name, mode in modes.items()}
    table = pd.DataFrame(cpi).quantile([0.05, 0.5, 0.95]).set_axis(["5%", "median", "95%"]).T
    table["lowest δ allowed"] = [mode.basin[0] for mode in modes.values()]
    table["lowest δ drawn"] = [draws[name]["delta"].min() for name in modes]
    return table.rename_axis("variant")


def intervals(samples: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The equal-tailed 90% interval of each column, for each set of draws."""
    ends = {f"{name}, {q:.0%}": draws.quantile(q) for name, draws in samples.items() for q in (0.05, 0.95)}
    return pd.DataFrame(ends).rename_axis("parameter")
