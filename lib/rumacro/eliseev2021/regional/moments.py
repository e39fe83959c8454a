"""What the means and covariances of the data alone say about equation (81).

The paper prints the moments of its data (Tables 1 and D4) though not the data. Putting theirs and ours
through one formula tells a difference in the data from one in the equation.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rumacro.eliseev2021.regional import equations
from rumacro.eliseev2021.regional.equations import Coefficients, Regressors
from rumacro.eliseev2021.regional.observations import Observations

__all__ = ["as_printed", "impose", "least_squares", "of_observations"]

VARIABLES = ["pi_t", "pi_n", "dz_h", "dz_n", "dw_h", "dw_n"]


class Moments(NamedTuple):
    means: pd.Series
    """Of VARIABLES, dp_star and ds."""
    covariance: pd.DataFrame
    """Of VARIABLES."""


def of_observations(observations: Observations) -> Moments:
    return Moments(observations.table.mean(), observations.table[VARIABLES].cov())


def as_printed(published: pd.DataFrame) -> Moments:
    """From the paper's printed values; Appendix H gives four standard deviations to a third digit."""
    values = published["value"].rename(lambda item: item.removeprefix("by sector: "), level="item")
    table_1 = values["appendix_H"].dropna().combine_first(values["table_1"])
    means = pd.Series({name: table_1[f"{name} mean"] for name in [*VARIABLES, "dp_star", "ds"]})
    sd = np.array([table_1[f"{name} sd"] for name in VARIABLES])
    correlation = pd.DataFrame(np.eye(len(VARIABLES)), VARIABLES, VARIABLES)
    for item, value in values["table_D4"].items():
        row, column = item.split(" with ")
        if row in VARIABLES:
            correlation.loc[row, column] = correlation.loc[column, row] = value
    return Moments(means, correlation * np.outer(sd, sd))


def impose(moments: Moments, observations: Observations) -> Observations:
    """Our regions, moved linearly until the variables of (81) have these means and covariances.

    This is an experiment, not data: it keeps our spatial pattern, since the paper does not print its own.
    Unit costs are stored as wages, with productivity at zero.
    """
    pi_t, pi_n, dz_h, dz_n, dw_h, dw_n = np.eye(len(VARIABLES))
    loadings = np.array([pi_n, dw_h - dz_h, pi_t])  # the regressors come first, so they stay exogenous
    means = moments.means[VARIABLES].to_numpy()
    ours = loadings @ observations.table[VARIABLES].to_numpy().T
    standardised = np.linalg.solve(np.linalg.cholesky(np.cov(ours)), ours - ours.mean(axis=1, keepdims=True))
    scale = np.linalg.cholesky(loadings @ moments.covariance.to_numpy() @ loadings.T)
    services, cost, goods = (loadings @ means)[:, None] + scale @ standardised
    table = observations.table.assign(
        pi_t=goods,
        pi_n=services,
        dw_h=cost,
        dw_n=(dw_n - dz_n) @ means,  # only its mean enters (81)
        dz_h=0.0,
        dz_n=0.0,
        **moments.means[["dp_star", "ds"]],
    )
    return replace(observations, table=table)


def least_squares(moments: Moments, given: Coefficients) -> pd.Series:
    """ξ_RB, μ_T and the s.d. of φ_T at the given η, γ_H and θ_N, with equal regions and no spatial term."""
    m, covariance = moments.means, moments.covariance.to_numpy()
    p = given._replace(xi_rb=0, mu_t=0)
    # Each variable as a unit vector, so that a linear function of them returns its own loadings.
    pi_t, pi_n, dz_h, dz_n, dw_h, dw_n = np.eye(len(VARIABLES))
    markup = equations.regional_markup(p, Regressors(pi_n, 0, 0, 0, 0), pi_t)
    cost = p.gamma_h * (dw_h - dz_h)
    xi_rb = (markup @ covariance @ cost) / (cost @ covariance @ cost)
    left = markup - xi_rb * cost
    services_markup = pi_n - (dw_n - dz_n)  # (79)
    gross = left + (1 / equations.producer_weight(p) - 1) * services_markup

    def correlation(x: np.ndarray, y: np.ndarray) -> float:
        return float(x @ covariance @ y / np.sqrt((x @ covariance @ x) * (y @ covariance @ y)))

    at_means = Regressors(m.pi_n, 0, m.dp_star + m.ds, m.dw_h - m.dz_h, m.pi_n - (m.dw_n - m.dz_n))
    return pd.Series(
        {
            "ξ_RB": xi_rb,
            "μ_T": equations.regional_markup(p, at_means, m.pi_t),
            "s.d. of φ_T": np.sqrt(left @ covariance @ left),
            "correlation of the markups": correlation(left, services_markup),
            "the same, net of services' costs only": correlation(gross, services_markup),
            "s.d. of unit cost": np.sqrt(cost @ covariance @ cost) / p.gamma_h,
        }
    )
