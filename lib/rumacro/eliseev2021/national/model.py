"""The long-run model of Appendix B, and its solution as the linear system (77).

Variables are log changes. Domestic prices and wages are relative to the CPI and foreign ones to the
foreign price level, except the nominal CPI `p` and exchange rate `s`. Foreign inflation is part of `s`,
as in Table G2.
"""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.errors import ModelError
from rumacro.validation import check_fields, within

Array = NDArray[Any]
Residuals = dict[str, Any]
Variables = SimpleNamespace

ENDOGENOUS = (
    *("p", "q", "w_n", "y", "x", "c", "l"),
    *("w", "w_h", "y_h", "y_n", "l_h", "l_n", "x_t", "x_o", "c_t", "c_n", "c_h", "c_f"),
    *("p_t", "p_n", "p_h", "p_f", "p_h_bar", "p_f_bar", "p_h_star", "p_h_star_bar"),
)
EXOGENOUS = (
    *("y_star", "z_h", "z_n", "wd", "s", "omega_o", "n"),
    *("p_o", "tb", "omega", "sf", "mu_t", "mu_n"),
)
VARIABLES = ENDOGENOUS + EXOGENOUS
PRICES = {
    "border": "p_f_bar",
    "imports": "p_f",
    "home": "p_h",
    "tradables": "p_t",
    "nontradables": "p_n",
}
_SINGULAR = 1e12


@dataclass(frozen=True)
class Parameters:
    """The baseline mode of Table 5 and the calibration of Table G1."""

    delta: float = within("[0, inf)", 3.878)  # substitution of home for foreign tradables
    sigma: float = within("[0, inf)", 1.238)  # inverse elasticity of intertemporal substitution
    psi: float = within("[0, 1]", 0.333)  # cut in home markups per unit of depreciation
    alpha: float = within("[0, inf)", 0.277)  # substitution of tradables for nontradables
    kappa: float = within("[0, inf)", 6.687)  # inverse Frisch elasticity
    gamma_t: float = within("(0, 1)", 0.741)  # tradables in consumption
    gamma_h: float = within("(0, 1)", 0.578)  # home goods in tradables
    eta: float = within("[0, 1)", 0.305)  # distribution costs in the retail price of tradables
    xi_f: float = within("[0, 1)", 0.073)  # part of a cost change that the markup absorbs; equals xi_H
    gamma_o: float = within("[0, 1]", 0.656)  # resources in exports
    gamma_tb: float = within("(-1, 1)", 0.41)  # trade balance over exports

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def gamma_cyn(self) -> float:
        """Final consumption in the output of nontradables, (B.7)."""
        return (1 - self.gamma_t) / (1 - (1 - self.eta) * self.gamma_t)

    @property
    def gamma_cyh(self) -> float:
        """Home consumption in the output of tradables, (B.8)."""
        return self.gamma_h * (1 - self.gamma_tb) / (1 - self.gamma_h * self.gamma_tb)

    @property
    def gamma_lh(self) -> float:
        """Tradables in employment, (B.12)."""
        tradables = 1 - self.gamma_h * self.gamma_tb
        nontradables = (1 - self.gamma_tb) * (1 - (1 - self.eta) * self.gamma_t) / self.gamma_t
        return tradables / (tradables + nontradables)

    @property
    def gamma_wh(self) -> float:
        """Tradables in the wage bill, (B.13)."""
        return self.gamma_lh * (1 - self.eta) / (1 - self.eta * self.gamma_lh)


def demand(v: Variables, p: Parameters) -> Residuals:
    """Consumption at home and demand for exports."""
    return {
        "(B.1) consumption": v.c - (p.gamma_t * v.c_t + (1 - p.gamma_t) * v.c_n),
        "(B.2) tradables": v.c_t - (p.gamma_h * v.c_h + (1 - p.gamma_h) * v.c_f),
        "(B.3) tradables or nontradables": v.c_t - (v.c_n - p.alpha * (v.p_t - v.p_n)),
        "(B.4) home or foreign goods": v.c_h - (v.c_f - p.delta * (v.p_h - v.p_f)),
        "(B.9) exports of goods": v.x_t - (v.y_star + v.omega - p.delta * v.p_h_star),
        "(B.10) exports of resources": v.x_o - (v.y_star + v.omega + v.omega_o),
        "(B.11) exports": v.x - ((1 - p.gamma_o) * v.x_t + p.gamma_o * v.x_o),
    }


def production(v: Variables, p: Parameters) -> Residuals:
    """Technology and the markets for goods."""
    return {
        "(B.5) output of tradables": v.y_h - (v.z_h + v.l_h),
        "(B.6) output of nontradables": v.y_n - (v.z_n + v.l_n),
        "(B.7) market for nontradables": v.y_n - (p.gamma_cyn * v.c_n + (1 - p.gamma_cyn) * v.c_t),
        "(B.8) market for home tradables": v.y_h - (p.gamma_cyh * v.c_h + (1 - p.gamma_cyh) * v.x),
        "(B.27) GDP": v.y - (p.gamma_lh * v.y_h + (1 - p.gamma_lh) * v.c_n),
    }


def labour(v: Variables, p: Parameters) -> Residuals:
    """Employment and wages. Our copy has (B.14) again in place of (B.13).

    The sign of the shift n is a convention: (32) and (B.14) have l + n, and the tables, as here, l - n.
    """
    return {
        "(B.12) employment": v.l - (p.gamma_lh * v.l_h + (1 - p.gamma_lh) * v.l_n),
        "(B.13) average wage": v.w - (p.gamma_wh * v.w_h + (1 - p.gamma_wh) * v.w_n),
        "(B.14) labour supply": v.w - (p.kappa * (v.l - v.n) + p.sigma * v.c),
        "(B.24) wage gap": v.w_h - (v.w_n + v.wd),
    }


def pricing(v: Variables, p: Parameters) -> Residuals:
    """Producers' prices (barred), and retail prices, which add distribution costs."""
    home_cost = v.w_h - v.z_h - p.psi * v.s
    return {
        "(B.15) nontradables": v.p_n - (v.w_n - v.z_n - p.psi * v.s + v.mu_n),
        "(B.16) home producers": v.p_h_bar - ((1 - p.xi_f) * (home_cost + v.mu_t) + p.xi_f * v.p_n),
        "(B.17) importers": v.p_f_bar - ((1 - p.xi_f) * (v.q + v.mu_t) + p.xi_f * v.p_n),
        "(B.18) exporters": v.p_h_star_bar - (1 - p.xi_f) * (home_cost - v.q),
        "(B.19) home goods at retail": v.p_h - ((1 - p.eta) * v.p_h_bar + p.eta * v.p_n),
        "(B.20) imports at retail": v.p_f - ((1 - p.eta) * v.p_f_bar + p.eta * v.p_n),
        "(B.21) exports at retail": v.p_h_star - (1 - p.eta) * v.p_h_star_bar,
        "(B.22) CPI": p.gamma_t * v.p_t + (1 - p.gamma_t) * v.p_n,
        "(B.23) price of tradables": v.p_t - (p.gamma_h * v.p_h + (1 - p.gamma_h) * v.p_f),
    }


def external(v: Variables, p: Parameters) -> Residuals:
    """The trade balance and the real exchange rate."""
    revenue = (1 - p.gamma_o) * (v.p_h_star_bar + v.x_t) + p.gamma_o * (v.p_o + v.sf + v.x_o)
    return {
        "(B.25) trade balance": (1 - p.gamma_tb) * (v.p_f_bar - v.q + v.c_f) + p.gamma_tb * v.tb - revenue,
        "(B.26) real exchange rate": v.p - (v.s - v.q),
    }


def equations(v: Variables, p: Parameters) -> Residuals:
    """All 27 conditions, each zero in equilibrium."""
    return demand(v, p) | production(v, p) | labour(v, p) | pricing(v, p) | external(v, p)


# A linear equation evaluated at unit vectors gives its own row of coefficients.
UNITS = Variables(**dict(zip(VARIABLES, np.eye(len(VARIABLES)), strict=True)))


def coefficients(p: Parameters) -> Array:
    """[A B] of (77), AY + BX = 0: one row an equation, one column for each of `VARIABLES`."""
    return np.array(list(equations(UNITS, p).values()))


def reduced_form(system: Array) -> Array:
    """-inv(A) B, for one system [A B] or a stack of them. In our copy (78) lacks the minus."""
    return -np.linalg.solve(system[..., : len(ENDOGENOUS)], system[..., len(ENDOGENOUS) :])


def multipliers(parameters: Parameters | None = None) -> pd.DataFrame:
    """The long-run elasticity of each endogenous variable (rows) to each exogenous one (columns).

    `multipliers(Parameters()).loc["p", "s"]` is pass-through to the CPI at the paper's estimates.
    """
    p = parameters or Parameters()
    system = coefficients(p)
    if np.linalg.cond(system[:, : len(ENDOGENOUS)]) > _SINGULAR:
        raise ModelError(
            f"No unique equilibrium at delta = {p.delta:g}, sigma = {p.sigma:g}, alpha = {p.alpha:g} and "
            f"kappa = {p.kappa:g}: the CPI line (C.11) and the equilibrium line (C.28) are parallel, or the "
            "elasticities are too large to solve for. Try a delta between 1 and 10."
        )
    return pd.DataFrame(reduced_form(system), index=ENDOGENOUS, columns=EXOGENOUS)


def passes_sign_tests(solution: Array) -> Array:
    """Productivity in tradables and dearer oil strengthen the rouble; exports lag world demand.

    These are the expected signs of section 2.2.2, for one reduced form or a stack of them.
    """
    balassa, oil, exports = (
        solution[..., ENDOGENOUS.index(variable), EXOGENOUS.index(shock)]
        for variable, shock in (("q", "z_h"), ("q", "p_o"), ("x", "y_star"))
    )
    return (balassa < 0) & (oil < 0) & (exports > 0) & (exports < 1)


def pass_through(solution: Array) -> dict[str, Array]:
    """The response of each nominal price to `s`, from one reduced form or a stack of them."""
    response = solution[..., EXOGENOUS.index("s")]
    cpi = response[..., ENDOGENOUS.index("p")]
    return {name: cpi + response[..., ENDOGENOUS.index(price)] for name, price in PRICES.items()} | {
        "cpi": cpi
    }
