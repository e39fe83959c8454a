"""The Phillips curve with trend inflation, equation (2), and the restrictions that it puts on a VAR.

The equations are plain arithmetic, so one statement serves numbers, arrays and the compiled distance.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from rumacro.errors import ModelError
from rumacro.numerics.compilation import compiled
from rumacro.validation import check_fields, within

Array = NDArray[np.float64]

STATES = 8  # two lags of four series


class PhillipsCurve(NamedTuple):
    """The coefficients of (2), its discount φ₁, and steady-state real marginal cost from (7a)."""

    rho_tilde: Any
    zeta: Any
    b1: Any
    b2: Any
    b3: Any
    phi1: Any
    steady_mc: Any


@register_jitable
def steady_terms(alpha: Any, rho: Any, theta: Any, omega: Any, log_trend: Any, discount_growth: Any) -> Any:
    """The spending share of unrevised prices, φ₁ and φ₂ (22b). A steady state needs all three below 1."""
    unindexed = (1 - rho) * log_trend
    unrevised = alpha * np.exp((theta - 1) * unindexed)
    return (
        unrevised,
        discount_growth * unrevised,
        alpha * discount_growth * np.exp(theta * (1 + omega) * unindexed),
    )


@register_jitable
def curve(
    alpha: Any, rho: Any, theta: Any, omega: Any, log_trend: Any, discount_growth: Any
) -> PhillipsCurve:
    """Appendix 2, with the slips of our copy corrected. It does not check that the steady state exists."""
    unrevised, phi1, phi2 = steady_terms(alpha, rho, theta, omega, log_trend, discount_growth)
    phi0 = (1 - unrevised) / unrevised  # (6b)
    chi = phi0 / (1 + theta * omega)
    lambda_ = phi2 * (1 + phi0)
    gamma = chi * (phi2 - phi1) / phi1

    delta = 1 + rho * lambda_ + gamma * (theta - 1) * rho * phi1  # (28b); -ρλ in our copy
    b2_tilde = gamma * (theta - 1) * (1 - rho * phi1) * phi1 / delta  # (28b); our copy lacks this φ₁
    b1_tilde = lambda_ / delta + b2_tilde
    b3 = gamma * phi1 / delta

    reset_term = ((1 - unrevised) / (1 - alpha)) ** ((1 + theta * omega) / (1 - theta))  # (3b)
    steady_mc = (theta - 1) / theta * reset_term * (1 - phi2) / (1 - phi1)  # (17b)
    return PhillipsCurve(
        rho / delta, chi * (1 - phi2) / delta, b1_tilde + b3, b2_tilde + b3, b3, phi1, steady_mc
    )


@dataclass(frozen=True)
class _Arguments:
    alpha: float = within("(0, 1)", 0.5)
    rho: float = within("[0, 1]", 0.0)
    theta: float = within("(1, inf)", 2.0)
    omega: float = within("[0, inf)", 0.0)
    trend_inflation: float = within("(0, inf)", 1.0)
    discount_growth: float = within("(0, inf)", 1.0)


def phillips_curve(
    *, alpha: float, rho: float, theta: float, omega: float, trend_inflation: float, discount_growth: float
) -> PhillipsCurve:
    """Equation (2) at gross quarterly trend inflation Π̄, and real discount factor times growth q̄ḡ.

    α is the share of firms that do not reoptimise, ρ their indexation to past inflation, θ the elasticity
    of substitution, and ω the elasticity of a firm's marginal cost to its output.
    """
    check_fields(_Arguments(alpha, rho, theta, omega, trend_inflation, discount_growth))
    arguments = (*np.array([alpha, rho, theta, omega, np.log(trend_inflation), discount_growth], float),)
    conditions = ("α Π̄^((1-ρ)(θ-1))", "φ₁ of (19b)", "φ₂ of (18b)")
    with np.errstate(all="ignore"):
        terms, result = steady_terms(*arguments), curve(*arguments)
    where = f"at trend inflation of {trend_inflation:.4g} (gross, per quarter)"
    for condition, value in zip(conditions, terms, strict=True):
        if not value < 1:
            raise ModelError(
                f"No steady state {where}: {condition} is {value:.4g} and must be below 1. "
                "Lower alpha, theta or trend inflation, or raise rho."
            )
    if not np.isfinite(result).all():
        raise ModelError(f"The coefficients overflow {where}, with theta {theta:g} and rho {rho:g}.")
    return PhillipsCurve(*map(float, result))


class Forecasts(NamedTuple):
    """What the restrictions need of a VAR. Rows load on z_{t-1}, as in (5).

    Arrays start with the draw and end with the date, so that the compiler can take several dates at once.
    A discounted sum e'(I - φA)⁻¹M is a ratio of polynomials in φ, kept as coefficients from the highest
    power down, so that a new φ costs no inversion.
    """

    usable: NDArray[np.bool_]  # the VAR is stable, so it has a trend; elsewhere the rest is zero
    trends: Array  # ln Π̄, q̄ḡ, steady marginal cost and ln q̄ḡ
    near: Array  # rows e_π'A, e_π', e_mc'A and e_π'A²
    far_inflation: Array  # numerator of e_π'(I - φA)⁻¹A³
    far_discount: Array  # numerator of e_Q'(I - φA)⁻¹A + e_y'(I - φA)⁻¹A²
    determinant: Array  # of I - φA


@compiled
def restrictions(
    alpha: float, rho: float, theta: float, omega: float, var: Forecasts, draw: int, out: Array
) -> None:
    """F₁ (7) and F₂ (8) of one draw into `out` (states + 1, dates); zeros at explosive dates."""
    usable, trends, near, far_inflation, far_discount, determinant = var
    dates = usable.shape[1]
    scale = (1 - alpha) ** ((1 + theta * omega) / (1 - theta)) * theta / (theta - 1)
    weights = np.zeros((6, dates))
    for t in range(dates):
        out[STATES, t] = 0.0
        if usable[draw, t]:
            c = curve(alpha, rho, theta, omega, trends[draw, 0, t], trends[draw, 1, t])
            denominator = 0.0
            for power in range(STATES + 1):
                denominator = denominator * c.phi1 + determinant[draw, power, t]
            weights[0, t], weights[1, t], weights[2, t], weights[3, t] = c.phi1, c.rho_tilde, c.zeta, c.b1
            weights[4, t], weights[5, t] = c.b2 * c.phi1 / denominator, c.b3 / denominator
            out[STATES, t] = scale * (c.steady_mc - trends[draw, 2, t])
    for a in range(STATES):
        for t in range(dates):
            inflation = discount = 0.0
            for power in range(STATES):
                inflation = inflation * weights[0, t] + far_inflation[draw, a, power, t]
                discount = discount * weights[0, t] + far_discount[draw, a, power, t]
            implied = weights[4, t] * inflation + weights[5, t] * discount
            for row in range(1, 4):
                implied += weights[row, t] * near[draw, row, a, t]
            out[a, t] = near[draw, 0, a, t] - implied


@compiled
def calvo_parameters(
    points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts, alpha: float = np.nan
) -> Array:
    """α, ρ, θ from search coordinates: α over the largest α with a steady state at all dates, ρ, and 1/θ.

    A given `alpha` takes the place of the first, and is NaN where it is too large.
    """
    parameters = np.empty_like(points)
    usable, trends = var.usable, var.trends
    for i in range(len(points)):
        draw, rho, theta, largest = draws[i], points[i, 1], 1 / points[i, 2], 0.0
        for t in range(usable.shape[1]):
            if usable[draw, t]:  # the logs of `steady_terms` at α = 1
                unindexed, discount = (1 - rho) * trends[draw, 0, t], trends[draw, 3, t]
                unrevised = (theta - 1) * unindexed + max(discount, 0.0)
                largest = max(largest, unrevised, discount + theta * (1 + omega) * unindexed)
        limit = np.exp(-largest)
        parameters[i, 0] = points[i, 0] * limit if np.isnan(alpha) else alpha if alpha < limit else np.nan
        parameters[i, 1], parameters[i, 2] = rho, theta
    return parameters


@compiled
def cross_products(parameters: Array, draws: NDArray[np.int64], omega: float, var: Forecasts) -> Array:
    """G'G for parameters (searches, columns, 3), whose first element is the distance (11).

    G's first column is the restrictions at the first parameters, and its others their changes from there.
    """
    (searches, columns, _), dates = parameters.shape, var.usable.shape[1]
    values, products = np.empty((columns, STATES + 1, dates)), np.empty((searches, columns, columns))
    for i in range(searches):
        for c in range(columns):
            alpha, rho, theta = parameters[i, c, 0], parameters[i, c, 1], parameters[i, c, 2]
            restrictions(alpha, rho, theta, omega, var, draws[i], values[c])
            for a in range(STATES + 1 if c else 0):
                for t in range(dates):
                    values[c, a, t] -= values[0, a, t]
            for b in range(c + 1):
                total = 0.0
                for t in range(dates):
                    of_date = 0.0  # so that the sums of different dates need not wait for each other
                    for a in range(STATES + 1):
                        of_date += values[b, a, t] * values[c, a, t]
                    total += of_date
                products[i, b, c] = products[i, c, b] = total
    return products
