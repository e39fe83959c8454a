"""Tables 1 to 4, D4 and F1, and summaries of the extra fits."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rumacro.eliseev2021.deferred import released
from rumacro.eliseev2021.regional.distributions import Frozen, Point
from rumacro.eliseev2021.regional.equations import MEANINGS, SYMBOLS, Coefficients, direct_pass_through
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.eliseev2021.regional.observations import Observations
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.eliseev2021.regional.weights import MATRICES

__all__ = [
    "correlations",
    "descriptive_statistics",
    "estimates_beside_the_papers",
    "pass_through_by_matrix",
    "pass_through_draws",
    "pass_through_table",
    "posterior_table",
    "prior_table",
]

_VARIABLES = {
    "pi_t": "goods prices π_T",
    "pi_n": "services prices π_N",
    "dz_h": "productivity Δz_H",
    "dz_n": "productivity Δz_N",
    "dw_h": "wages Δw_H",
    "dw_n": "wages Δw_N",
    "cost_h": "unit cost Δw_H − Δz_H",
    "cost_n": "unit cost Δw_N − Δz_N",
    "dp_star": "foreign prices Δp*",
    "ds": "exchange rate Δs",
    "gamma_k": "consumption share γ_k",
}
_FAMILIES = {"beta": "beta", "gamma": "gamma", "uniform": "uniform", "halfcauchy": "half-Cauchy"}


def descriptive_statistics(observations: Observations, printed: pd.Series) -> pd.DataFrame:
    """Table 1, beside the paper's (`printed`)."""
    table = observations.table.agg(["mean", "std"]).T.round(12).set_axis(["mean", "s.d."], axis="columns")
    theirs = printed.rename(lambda item: item.removeprefix("by sector: "))
    for statistic, label in {"mean": "mean", "sd": "s.d."}.items():
        table[f"paper's {label}"] = [theirs[f"{name} {statistic}"] for name in table.index]
    return table.rename(_VARIABLES).rename_axis("variable")


def correlations(observations: Observations) -> pd.DataFrame:
    """Table D4. Without data by sector, the variables that would repeat appear once."""
    variables = observations.table.loc[:, "pi_t":"dw_n"].join(observations.costs())
    labels = dict(_VARIABLES)
    if {"wages", "productivity"} <= observations.stand_ins.keys():
        variables = variables.drop(columns=["dz_n", "dw_n", "cost_n"])
        labels |= {"dz_h": "productivity Δz", "dw_h": "wages Δw", "cost_h": "unit cost Δw − Δz"}
    return variables.rename(columns=labels).corr().rename_axis("variable")


def prior_table(priors: Priors) -> pd.DataFrame:
    """Table 2."""
    rows = {
        name: (MEANINGS[name], _family(prior), prior.mean(), prior.std(), *prior.support())
        for name, prior in priors.distributions().items()
    }
    columns = ["meaning", "distribution", "mean", "s.d.", "lower bound", "upper bound"]
    return _by_symbol(pd.DataFrame.from_dict(rows, orient="index", columns=columns))


def posterior_table(fit: Fit, printed: pd.Series) -> pd.DataFrame:
    """Table 3, with the means of the paper's (`printed`)."""
    prior = prior_table(fit.problem.priors)[["meaning", "mean", "s.d."]]
    posterior = fit.summary[["mean", "sd", "q05", "q95"]].set_axis(["mean", "s.d.", "5%", "95%"], axis=1)
    posterior["paper's mean"] = [printed[f"{name} mean"] for name in posterior.index]
    return prior.rename(columns={"mean": "prior mean", "s.d.": "prior s.d."}).join(_by_symbol(posterior))


def pass_through_draws(p: Coefficients, gamma_t: float) -> pd.DataFrame:
    """Direct pass-through, one row a draw and one column a price index."""
    return pd.DataFrame({name: np.ravel(draws) for name, draws in direct_pass_through(p, gamma_t).items()})


def pass_through_table(fit: Fit, gamma_t: float, printed: pd.Series) -> pd.DataFrame:
    """Table 4, with the posterior's 90% interval and the means of the paper's (`printed`)."""
    draws = pass_through_draws(fit.draws, gamma_t)
    table = {
        "formula": ["(1 − ξ_F)(1 − η)", "(1 − γ_H)(1 − ξ_F)(1 − η)", "γ_T(1 − γ_H)(1 − ξ_F)(1 − η)"],
        "prior": pd.Series(fit.problem.priors.mean_pass_through(gamma_t)),
        "posterior": draws.mean(),
        "5%": draws.quantile(0.05),
        "95%": draws.quantile(0.95),
        "paper's posterior": [printed[f"{name} posterior"] for name in draws],
    }
    return pd.DataFrame(table).rename_axis("prices of")


def pass_through_by_matrix(fits: Mapping[str, Fit], gamma_t: float) -> pd.DataFrame:
    """Table F1."""
    means = {MATRICES[name]: pass_through_draws(fit.draws, gamma_t).mean() for name, fit in fits.items()}
    return pd.DataFrame(means).rename_axis("prices of")


def estimates_beside_the_papers(printed: pd.Series, fits: Mapping[str, Fit]) -> pd.DataFrame:
    """Posterior means and standard deviations: the paper's Table 3 (`printed`), then each fit's."""
    columns = {}
    for statistic, label in {"mean": "mean", "sd": "s.d."}.items():
        columns[f"{label}, paper"] = pd.Series({name: printed[f"{name} {statistic}"] for name in SYMBOLS})
        columns |= {f"{label}, {name}": fit.summary[statistic] for name, fit in fits.items()}
    return _by_symbol(pd.DataFrame(columns))


def _family(prior: Any) -> str:
    return prior.family if isinstance(prior, Frozen | Point) else _FAMILIES[prior.dist.name]


def _by_symbol(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(SYMBOLS).rename_axis("parameter")


__getattr__ = released(__name__, "sensitivity_table")
