"""Equation (81) and the direct pass-through that it implies.

Plain arithmetic only, so that one statement serves numbers, arrays of draws and PyMC's symbols.
"""

from typing import Any, NamedTuple


class Coefficients(NamedTuple):
    """The estimated parameters, in the order of Table 2."""

    eta: Any
    gamma_h: Any
    theta_n: Any
    xi_rb: Any
    mu_t: Any
    lambda_t: Any
    sigma_eps: Any


class Regressors(NamedTuple):
    """The bracketed terms of (81), as log growth over the window. The first two vary by region."""

    services_inflation: Any
    relative_cost: Any
    foreign_cost: Any
    domestic_cost: Any
    national_markup: Any


NAMES = Coefficients._fields
SYMBOLS = dict(zip(NAMES, ("η", "γ_H", "θ_N", "ξ_RB", "μ_T", "λ_T", "σ_ε"), strict=True))
MEANINGS = {
    "eta": "distribution share",
    "gamma_h": "domestic share of goods",
    "theta_n": "services' elasticity",
    "xi_rb": "regional bias",
    "mu_t": "markup growth in goods",
    "lambda_t": "spatial autoregression",
    "sigma_eps": "s.d. of the regional shock",
}
AGGREGATES = ("imported goods", "tradable goods", "CPI")


def real_rigidity(p: Coefficients) -> Any:
    """(60), (61): ξ_F = ξ_H, the part of a change in cost that the producer's markup absorbs."""
    theta_f = p.theta_n / (1 - p.eta)  # (A.21)
    return p.eta / ((1 - p.eta) * (theta_f - 1))


def producer_weight(p: Coefficients) -> Any:
    """(82): the elasticity of a good's retail price to its producer's cost. The rest follows services."""
    return (1 - real_rigidity(p)) * (1 - p.eta)


def expected_goods_inflation(p: Coefficients, x: Regressors) -> Any:
    """(81) without its error, which is `producer_weight` times (I − λW)⁻¹ε."""
    imported = (1 - p.gamma_h) * x.foreign_cost
    domestic = p.gamma_h * (x.domestic_cost + p.xi_rb * x.relative_cost)
    markup = x.national_markup + p.mu_t
    weight = producer_weight(p)
    return (1 - weight) * x.services_inflation + weight * (imported + domestic + markup)


def regional_markup(p: Coefficients, x: Regressors, goods_inflation: Any) -> Any:
    """φ_T of (74): the regional part of markup growth that makes (81) hold."""
    return (goods_inflation - expected_goods_inflation(p, x)) / producer_weight(p)


def direct_pass_through(p: Coefficients, gamma_t: float) -> dict[str, Any]:
    """Table 4: the response of each price index to the exchange rate while wages stay fixed."""
    imported = producer_weight(p)
    tradable = (1 - p.gamma_h) * imported
    return dict(zip(AGGREGATES, (imported, tradable, gamma_t * tradable), strict=True))
