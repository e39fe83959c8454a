"""The exact Calvo recursions, differentiated numerically: the judge of Appendix 2's formulas."""

import numpy as np
import pandas as pd

from rumacro.ponomareva2012.phillips import Array, phillips_curve, steady_terms

__all__ = ["nonlinear_curve", "table"]

DATES = 10
STEP = 1e-20  # a complex step, which has no rounding error


def nonlinear_curve(
    alpha: float,
    rho: float,
    theta: float,
    omega: float,
    trend_inflation: float,
    discount_growth: float,
    lead: int = 2,
) -> dict[str, float]:
    """The coefficients of (2) as derivatives of the model; b2 and b3 are read off `lead` quarters ahead."""

    def marginal_cost(inflation: Array, discount: Array) -> Array:
        """The mc_t at which firms choose these inflation rates. Beyond the last date, nothing moves."""
        gross = trend_inflation * np.exp(inflation)
        drift = gross[1:] / gross[:-1] ** rho
        reset = ((1 - alpha * drift ** (theta - 1)) / (1 - alpha)) ** (1 / (1 - theta))  # (1b)
        survival = alpha * discount_growth * np.exp(discount + inflation)[1:]  # α q g into each date
        d = np.full_like(drift, 1 / (1 - survival[-1] * drift[-1] ** (theta - 1)))
        for t in reversed(range(len(d) - 1)):
            d[t] = 1 + survival[t + 1] * drift[t + 1] ** (theta - 1) * d[t + 1]  # (13b), corrected
        c = reset ** (1 + theta * omega) * d  # (14b)
        return (theta - 1) / theta * (c[:-1] - (survival * drift ** (theta * (1 + omega)) * c)[1:])  # (12b)

    still = np.zeros(DATES + lead, complex)
    moves = 1j * STEP * np.eye(len(still))
    steady = marginal_cost(still, still)[0].real
    # Position 0 is date t - 1. Dividing by the derivative at t solves the condition for inflation at t.
    by_inflation = np.array([marginal_cost(move, still)[0].imag for move in moves]) / (STEP * steady)
    by_discount = np.array([marginal_cost(still, move)[0].imag for move in moves]) / (STEP * steady)
    leads, discounts = -by_inflation / by_inflation[1], -by_discount / by_inflation[1]
    decay = (alpha * discount_growth * trend_inflation ** ((1 - rho) * (theta - 1))) ** (lead - 1)
    return {
        "rho_tilde": leads[0],
        "zeta": 1 / by_inflation[1],
        "b1": leads[2],
        "b2": leads[lead + 1] / decay,
        "b3": discounts[lead + 1] / decay,
        "steady_mc": steady,
    }


def table(
    alpha: float, rho: float, theta: float, omega: float, trend_inflation: float, discount_growth: float
) -> pd.DataFrame:
    """Each slip alone, in a quantity that it enters, beside the correction and the nonlinear model."""
    exact = nonlinear_curve(alpha, rho, theta, omega, trend_inflation, discount_growth)
    ours = phillips_curve(
        alpha=alpha,
        rho=rho,
        theta=theta,
        omega=omega,
        trend_inflation=trend_inflation,
        discount_growth=discount_growth,
    )
    unrevised, phi1, phi2 = steady_terms(alpha, rho, theta, omega, np.log(trend_inflation), discount_growth)
    exact_phi0 = exact["zeta"] / exact["rho_tilde"] * rho * (1 + theta * omega) / (1 - phi2)
    printed_phi0 = (1 - alpha * trend_inflation ** ((1 - rho) * (1 - theta))) / unrevised
    printed_delta = rho / ours.rho_tilde - 2 * rho * phi2 / unrevised
    survival, ages = alpha * discount_growth, np.arange(2000)
    # The denominator of (9b), term by term: prices outgrow a firm's own, which (3a) indexes.
    summed_d = ((survival * (trend_inflation / trend_inflation**rho) ** (theta - 1)) ** ages).sum()
    printed_d = 1 / (1 - survival * trend_inflation ** (theta - 1 - rho * (1 - theta)))
    rows = {
        ("(6b) has 1 - θ for θ - 1", "φ₀"): (printed_phi0, 1 / unrevised - 1, exact_phi0),
        ("(11b) and (13b) have -ρ for ρ", "steady D"): (printed_d, 1 / (1 - phi1), summed_d),
        ("(28b) has -ρλ for +ρλ in Δ", "ρ̃"): (rho / printed_delta, ours.rho_tilde, exact["rho_tilde"]),
        ("(28b) lacks a factor φ₁ in b̃₂", "b₂"): ((ours.b2 - ours.b3) / phi1 + ours.b3, ours.b2, exact["b2"]),
        ("(15b) lacks q̄ (here 0.98)", "steady mc"): (
            ours.steady_mc * (1 - phi2 / 0.98) / (1 - phi2),
            ours.steady_mc,
            exact["steady_mc"],
        ),
    }
    frame = pd.DataFrame(rows, index=["as printed", "corrected", "nonlinear model"]).T
    return frame.rename_axis(["misprint", "quantity"])
