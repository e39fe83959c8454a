"""How the page sets the tables, ours beside the paper's, and the interval plots that go with them."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from rumacro.eliseev2021.national import priors as national_priors
from rumacro.eliseev2021.national import tables as national_tables
from rumacro.eliseev2021.national.results import LABELS
from rumacro.eliseev2021.national.variants import SYMBOLS as NATIONAL_SYMBOLS
from rumacro.eliseev2021.national.variants import Variant
from rumacro.eliseev2021.regional import figures as regional_figures
from rumacro.eliseev2021.regional.equations import MEANINGS, SYMBOLS
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.report.intervals import interval_plot
from rumacro.report.journal import number, with_interval

__all__ = [
    "argument",
    "capitals",
    "national_intervals",
    "peaks",
    "regional_intervals",
    "spanned",
    "table_1",
    "table_3",
    "table_4",
    "table_5",
    "table_5_compared",
    "table_g3",
]

_LEVELS = np.array([0.05, 0.5, 0.95])
_MEAN = "mean [90% interval]"
_HEADLINE = [*NATIONAL_SYMBOLS, "n", "dq/dz_h", "dq/dp_o", "pass-through imports", "pass-through cpi"]
_GROUPS = {
    "unexplained": "unexplained growth",
    "pass-through": "pass-through to",
    "/": "elasticity of",
    "": "latent shocks",
}


def table_1(table: pd.DataFrame) -> pd.DataFrame:
    columns: dict[tuple[str, str], pd.Series] = {}
    for name in ("mean", "s.d."):
        columns |= {(name, "paper"): table[f"paper's {name}"], (name, "ours"): table[name]}
    return pd.DataFrame(columns)


def table_3(fit: Fit, printed: pd.Series) -> pd.DataFrame:
    """`printed` is the paper's Table 3."""
    paper, priors = _by_parameter(printed), fit.problem.priors.distributions()
    prior = {name: _with_error(p.mean(), p.std(), 2) for name, p in priors.items() if np.isfinite(p.mean())}
    sources = {"paper": paper, "ours": fit.summary}
    columns = {("", "meaning"): pd.Series(MEANINGS), ("prior", "mean (s.d.)"): pd.Series(prior)}
    columns |= {(_MEAN, who): with_interval(x["mean"], x["q05"], x["q95"]) for who, x in sources.items()}
    columns |= {
        ("s.d.", "paper"): paper["sd"],
        ("s.d.", "ours"): fit.summary["sd"].map(lambda x: number(x, 3)),
    }
    return pd.DataFrame(columns).loc[list(SYMBOLS)].rename(SYMBOLS)


def regional_intervals(fit: Fit, printed: pd.Series) -> Figure:
    """The half-Cauchy is left out, since its interval would reduce the others to a point."""
    priors = fit.problem.priors.distributions()
    bounded = {name: p.ppf(_LEVELS) for name, p in priors.items() if np.isfinite(p.mean())}
    ends = ["q05", "mean", "q95"]
    sources = {"prior": pd.DataFrame(bounded).T, "paper": _by_parameter(printed)[ends]}
    titles = {name: f"{symbol}, {MEANINGS[name]}" for name, symbol in SYMBOLS.items()}
    return interval_plot(sources | {"ours": fit.summary[ends]}, titles)


def table_4(table: pd.DataFrame, printed: pd.Series) -> pd.DataFrame:
    """`printed` is the paper's Table 4."""
    columns = {
        ("", "formula"): table["formula"],
        ("prior mean", "paper"): _by_parameter(printed)["prior"],
        ("prior mean", "ours"): table["prior"],
        ("posterior mean", "paper"): table["paper's posterior"],
        ("posterior mean", "ours [90% interval]"): with_interval(
            table["posterior"], table["5%"], table["95%"], 3
        ),
    }
    return pd.DataFrame(columns).reindex(table.index)


def table_g3(table: pd.DataFrame) -> pd.DataFrame:
    """One line a parameter, from the two of `national.tables.posterior`."""
    sources = {who: _rows_of(table, who) for who in ("paper", "ours")}
    names = sources["ours"].index
    digits = pd.Series([2 if name in NATIONAL_SYMBOLS and name != "psi" else 3 for name in names], names)
    shocks = {f"sd({name})": meaning for name, meaning in LABELS.items()}
    columns = {
        ("", "meaning"): pd.Series(national_tables.MEANINGS | shocks),
        ("", "prior"): sources["ours"]["prior"],
    }
    for who, x in sources.items():
        columns["mode (std)", who] = pd.Series(map(_with_error, x["mode"], x["std"], digits), names)
    columns |= {
        (_MEAN, who): with_interval(x["mean"], x["5%"], x["95%"], digits) for who, x in sources.items()
    }
    return capitals(pd.DataFrame(columns).reindex(names).rename_axis(None))


def national_intervals(variant: Variant, table: pd.DataFrame) -> Figure:
    """The five elasticities of Table G3."""
    priors = {name: p.quantile(_LEVELS) for name, p in national_priors.marginals(variant).items()}
    sources = {who: _rows_of(table, who)[["5%", "mean", "95%"]] for who in ("paper", "ours")}
    titles = {
        name: f"{symbol}, {national_tables.MEANINGS[name]}" for name, symbol in NATIONAL_SYMBOLS.items()
    }
    return interval_plot({"prior": pd.DataFrame(priors).T} | sources, titles, columns=5)


def table_5(table: pd.DataFrame, whole: bool = True) -> pd.DataFrame:
    """Our six variants, with the paper's baseline beside them and its pass-through below."""
    printed, ours = national_tables.printed_table_5(), table if whole else table.loc[_HEADLINE]
    columns = {("baseline", "paper"): printed["BL"], ("baseline", "ours"): ours["BL"]}
    columns |= {("variants", name): ours[name] for name in table.columns.drop("BL")}
    shown = pd.DataFrame(columns).reindex(ours.index)
    theirs = printed.loc["pass-through cpi", table.columns].tolist()
    shown.loc["theirs"] = [theirs[0], np.nan, *theirs[1:]]
    labels = [*map(_in_words, ours.index), (_GROUPS["pass-through"], "the same, in the paper")]
    return shown.set_axis(pd.MultiIndex.from_tuples(labels))


def table_5_compared(table: pd.DataFrame) -> pd.DataFrame:
    """`national.tables.beside_printed`, with symbols to keep it narrow."""
    shorter = {r"^d(\w)/d": r"∂\1/∂", "unexplained": "gap in", "pass-through": "to"}
    shorter |= {"nontradables": "services", " tradables": " goods", "cpi": "CPI"}
    return capitals(spanned(table, " ").set_axis(table.index.to_series().replace(shorter, regex=True)))


def capitals(table: pd.DataFrame) -> pd.DataFrame:
    """With the rows' subscripts as the equations have them: z_H for z_h."""
    return table.rename(lambda row: re.sub(r"_[a-z]{1,2}\b", lambda found: found[0].upper(), row))


def argument(direct: Mapping[str, pd.Series], total: Mapping[str, pd.Series], printed: pd.Series) -> Figure:
    """The draws of both kinds of pass-through, against the paper's two numbers."""
    above, below = "Direct pass-through: wages fixed", "Total pass-through: wages adjust"
    marks = {above: printed["table_4", "CPI posterior"], below: printed["table_5", "BL pass-through cpi"]}
    return regional_figures.argument({above: direct, below: total}, marks)


def peaks(table: pd.DataFrame) -> pd.DataFrame:
    """`national.tables.all_modes`."""
    headings = {"dq/dz_h": "∂q/∂z_H", "dq/dp_o": "∂q/∂p_O", "pass-through cpi": "pass-through"}
    flags = {name: table[name].map({True: "yes", False: "no"}) for name in table.select_dtypes(bool)}
    whole = table["log posterior"].map(lambda value: number(value, 0))
    return table.assign(**flags, **{"log posterior": whole}).rename(columns=headings)


def spanned(table: pd.DataFrame, separator: str = ", ") -> pd.DataFrame:
    """Columns such as "mean, paper" and "mean, ours" under one spanning head."""
    heads = [tuple(name.rsplit(separator, 1)) for name in table.columns]
    return table.set_axis(pd.MultiIndex.from_tuples(heads), axis="columns")


def _by_parameter(printed: pd.Series) -> pd.DataFrame:
    return printed.set_axis(printed.index.str.rsplit(" ", n=1, expand=True)).unstack()


def _rows_of(table: pd.DataFrame, source: str) -> pd.DataFrame:
    return table[table["source"] == source].set_index("parameter")


def _with_error(value: float, error: float, digits: int) -> str:
    return f"{number(float(value), digits)} ({number(float(error), digits)})".replace(" ()", "")


def _in_words(item: str) -> tuple[str, str]:
    meaning = national_tables.MEANINGS[item]
    if item in NATIONAL_SYMBOLS:
        return "estimates", f"{NATIONAL_SYMBOLS[item]}, {meaning}"
    return next(group for mark, group in _GROUPS.items() if mark in item), meaning
