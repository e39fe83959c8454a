"""Equation (81) by least squares on means and covariances alone.

The paper prints the moments of its data (Tables 1 and D4) though not the data. Putting theirs and ours
through one formula tells a difference in the data from one in the equation.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rumacro.eliseev2021.regional import equations
from rumacro.eliseev2021.regional.equations import Coefficients, Regressors
from rumacro.eliseev2021.regional.observations import Observations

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
    sd_left, sd_services = (np.sqrt(each @ covariance @ each) for each in (left, services_markup))
    at_means = Regressors(m.pi_n, 0, m.dp_star + m.ds, m.dw_h - m.dz_h, m.pi_n - (m.dw_n - m.dz_n))
    return pd.Series(
        {
            "ξ_RB": xi_rb,
            "μ_T": equations.regional_markup(p, at_means, m.pi_t),
            "s.d. of φ_T": sd_left,
            "correlation of the markups": left @ covariance @ services_markup / (sd_left * sd_services),
            "s.d. of unit cost": np.sqrt(cost @ covariance @ cost) / p.gamma_h,
        }
    )
