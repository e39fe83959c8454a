"""The Phillips curve with trend inflation, equation (2), and the restrictions that it puts on a VAR.

The equations are plain arithmetic, so one statement serves numbers, arrays and the compiled distance.
That stays in this file because numba's cache watches only the file of the function it compiles.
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
    """What the restrictions need of a VAR, with axes (draw, date, ...). Rows load on z_{t-1}, as in (5).

    A discounted sum e'(I - φA)⁻¹M is a ratio of polynomials in φ, kept as coefficients from the highest
    power down, so that a new φ costs no inversion.
    """

    usable: NDArray[np.bool_]  # the VAR is stable, so it has a trend
    trends: Array  # ln Π̄, q̄ḡ and steady marginal cost
    near: Array  # rows e_π'A, e_π', e_mc'A and e_π'A²
    far_inflation: Array  # numerator of e_π'(I - φA)⁻¹A³
    far_discount: Array  # numerator of e_Q'(I - φA)⁻¹A + e_y'(I - φA)⁻¹A²
    determinant: Array  # of I - φA


@compiled
def restrictions(
    alpha: float, rho: float, theta: float, omega: float, var: Forecasts, draw: int, out: Array
) -> None:
    """F₁ (7) and F₂ (8) of one draw into `out` (dates, states + 1); zeros at explosive dates."""
    usable, trends, near, far_inflation, far_discount, determinant = var
    states = near.shape[3]
    scale = (1 - alpha) ** ((1 + theta * omega) / (1 - theta)) * theta / (theta - 1)
    for t in range(len(out)):
        if not usable[draw, t]:
            for a in range(states + 1):
                out[t, a] = 0.0
            continue
        c = curve(alpha, rho, theta, omega, trends[draw, t, 0], trends[draw, t, 1])
        denominator = 0.0
        for power in range(states + 1):
            denominator = denominator * c.phi1 + determinant[draw, t, power]
        for a in range(states):
            inflation = discount = 0.0
            for power in range(states):
                inflation = inflation * c.phi1 + far_inflation[draw, t, a, power]
                discount = discount * c.phi1 + far_discount[draw, t, a, power]
            out[t, a] = (
                near[draw, t, 0, a]
                - c.rho_tilde * near[draw, t, 1, a]
                - c.zeta * near[draw, t, 2, a]
                - c.b1 * near[draw, t, 3, a]
                - (c.b2 * c.phi1 * inflation + c.b3 * discount) / denominator
            )
        out[t, states] = scale * (c.steady_mc - trends[draw, t, 2])


@compiled
def calvo_parameters(points: Array, draws: NDArray[np.int64], omega: float, var: Forecasts) -> Array:
    """α, ρ, θ from search coordinates: α over the largest α with a steady state at all dates, ρ, and 1/θ."""
    parameters = np.empty_like(points)
    usable, trends = var.usable, var.trends
    for i in range(len(points)):
        draw, rho, theta, largest = draws[i], points[i, 1], 1 / points[i, 2], 1.0
        for t in range(usable.shape[1]):
            if usable[draw, t]:
                terms = steady_terms(1.0, rho, theta, omega, trends[draw, t, 0], trends[draw, t, 1])
                largest = max(largest, terms[0], terms[1], terms[2])
        parameters[i, 0], parameters[i, 1], parameters[i, 2] = points[i, 0] / largest, rho, theta
    return parameters


@compiled
def cross_products(parameters: Array, draws: NDArray[np.int64], omega: float, var: Forecasts) -> Array:
    """G'G for parameters (searches, columns, 3), whose first element is the distance (11).

    G's first column is the restrictions at the first parameters, and its others their changes from there.
    """
    searches, columns, _ = parameters.shape
    values = np.empty((columns, var.near.shape[1], var.near.shape[3] + 1))
    flat, products = values.reshape(columns, -1), np.empty((searches, columns, columns))
    for i in range(searches):
        for c in range(columns):
            alpha, rho, theta = parameters[i, c, 0], parameters[i, c, 1], parameters[i, c, 2]
            restrictions(alpha, rho, theta, omega, var, draws[i], values[c])
            for a in range(flat.shape[1] if c else 0):
                flat[c, a] -= flat[0, a]
            for b in range(c + 1):
                total = 0.0
                for a in range(flat.shape[1]):
                    total += flat[b, a] * flat[c, a]
                products[i, b, c] = products[i, c, b] = total
    return products
