"""The nonlinear equilibrium conditions of section 2, and their steady state.

This is the only statement of the model: `model.py` differentiates it. The paper numbers few equations,
so each is tagged with its subsection and its place there. `lag`, `v` and `lead` hold the variables at
t - 1, t and t + 1, and a condition with `lead` holds in expectation. Prices are relative to the final
good's. Inflation, foreign inflation and foreign assets are zero in the steady state, so the dispersion
of prices and wages is of second order and is left out, as in the paper.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from rumacro.numerics.dual import exp
from rumacro.polbin2014.parameters import Parameters, price_markup, rental_rate

__all__ = ["CentralBank", "Shocks", "Variables", "conditions", "managed_rouble", "steady_state"]

Residuals = dict[str, Any]


class Variables(NamedTuple):
    """One period's variables: plain numbers, or numbers that carry derivatives."""

    lam: Any  # marginal utility of consumption, Λ
    c: Any
    i: Any
    k: Any  # at the end of the period
    q: Any  # shadow price of capital
    rk: Any
    u: Any  # utilisation
    w: Any
    l: Any
    r: Any  # gross domestic interest rate
    r_foreign: Any  # gross return on foreign bonds, with the premium
    b: Any  # foreign assets, in foreign currency
    y: Any  # final output
    y_d: Any  # domestic intermediate output
    im: Any
    relative_price: Any  # P^m / P^d
    rer: Any  # S P* / P
    pi_d: Any
    pi_m: Any
    pi_s: Any  # gross depreciation
    x: Any
    a: Any
    premium: Any
    # Calvo's infinite sums, written recursively: a reset price is expected cost over expected revenue.
    cost_w: Any
    revenue_w: Any
    cost_d: Any
    revenue_d: Any
    cost_m: Any
    revenue_m: Any


class Shocks(NamedTuple):
    """Standard normal innovations."""

    exports: Any
    productivity: Any
    risk_premium: Any
    exchange_rate: Any


# These are zero in the steady state, so they are linearised in levels; all others in logs.
IN_LEVELS = ("b", "premium")


CentralBank = Callable[[Variables, Variables, Shocks, Parameters], Residuals]


def managed_rouble(lag: Variables, v: Variables, e: Shocks, p: Parameters) -> Residuals:
    """The paper's central bank moves the exchange rate at random."""
    return {"(2.5a) exchange rate": v.pi_s - (1 + p.sigma_s * e.exchange_rate)}


def conditions(
    lag: Variables,
    v: Variables,
    lead: Variables,
    e: Shocks,
    p: Parameters,
    bank: CentralBank = managed_rouble,
) -> Residuals:
    """Every condition, as a residual that is zero in equilibrium."""
    return {
        **saving(lag, v, lead, p),
        **capital(lag, v, lead, p),
        **wage_setting(lag, v, lead, p),
        **final_goods(lag, v, p),
        **importers(lag, v, lead, p),
        **domestic_producers(lag, v, lead, p),
        **markets(lag, v, p),
        **exogenous(lag, v, e, p),
        **bank(lag, v, e, p),
    }


def saving(lag: Variables, v: Variables, lead: Variables, p: Parameters) -> Residuals:
    """Consumption and the two bonds."""
    nominal_discount = discount(v, lead, p) / inflation(lead, p)
    return {
        "(2.1a) marginal utility": 1 - (v.c - p.h * lag.c) ** -p.sigma_c / v.lam,
        "(2.1b) domestic bonds": 1 - nominal_discount * v.r,
        "(2.1c) foreign bonds": 1 - nominal_discount * v.r_foreign * lead.pi_s,
        "(2.1d) risk premium": v.r_foreign - exp(-p.psi_b * v.rer * v.b / v.y + v.premium) / p.beta,
    }


def capital(lag: Variables, v: Variables, lead: Variables, p: Parameters) -> Residuals:
    """Investment at the cost Ψ(g) = φ(g - 1)²/2 of its growth g, and utilisation."""
    growth, next_growth = v.i / lag.i, lead.i / v.i
    installed = 1 - p.phi / 2 * (growth - 1) * (growth - 1)
    saved_next = discount(v, lead, p) * lead.q * p.phi * (next_growth - 1) * next_growth**2
    payoff = lead.q * (1 - p.delta) + lead.u * lead.rk - utilisation_cost(lead, p)
    return {
        "(2.1e) accumulation": v.k - (1 - p.delta) * lag.k - installed * v.i,
        "(2.1f) price of capital": v.q - discount(v, lead, p) * payoff,
        "(2.1g) investment": v.q * p.phi * (growth - 1) * growth - saved_next + 1 - v.q * installed,
        # rk = G'(u), raised to the power 1 - psi_u so that psi_u = 1 is no special case.
        "(2.1h) utilisation": v.u**p.psi_u - (v.rk / rental_rate(p)) ** (1 - p.psi_u),
    }


def wage_setting(lag: Variables, v: Variables, lead: Variables, p: Parameters) -> Residuals:
    """Calvo wages, partly indexed to past inflation."""

    def erosion(before: Variables, after: Variables) -> Any:
        """Growth of the average wage relative to one that is only indexed."""
        return after.w / before.w * inflation(after, p) / inflation(before, p) ** p.gamma_w

    steady = steady_state(p)
    elasticity = (1 + p.lambda_w) / p.lambda_w
    # The marked-up disutility (1 + λ_w) μ L^σ / Λ, with the μ that supports the steady state.
    desired_wage = steady.w * (v.l / steady.l) ** p.sigma_l * steady.lam / v.lam
    kept = p.xi_w * discount(v, lead, p)
    later_cost = kept * erosion(v, lead) ** (elasticity * (1 + p.sigma_l)) * lead.cost_w
    later_revenue = kept * erosion(v, lead) ** (elasticity - 1) * lead.revenue_w
    reset = (v.cost_w / v.revenue_w) ** (1 / (1 + elasticity * p.sigma_l))
    return {
        "(2.1i) wage: cost": v.cost_w - desired_wage * v.l - later_cost,
        "(2.1j) wage: revenue": v.revenue_w - v.w * v.l - later_revenue,
        "(2.1k) wage: index": calvo_index(reset, erosion(lag, v), p.xi_w, p.lambda_w),
    }


def final_goods(lag: Variables, v: Variables, p: Parameters) -> Residuals:
    """Cobb-Douglas demands for the two inputs, and the two identities that carry relative prices."""
    return {
        "(2.2a) demand for imports": import_price(v, p) * v.im - p.omega * v.y,
        "(2.2b) demand for domestic goods": domestic_price(v, p) * v.y_d - (1 - p.omega) * v.y,
        "(2.2c) relative price": v.relative_price - lag.relative_price * v.pi_m / v.pi_d,
        "(2.2d) real exchange rate": v.rer - lag.rer * v.pi_s / inflation(v, p),
    }


def importers(lag: Variables, v: Variables, lead: Variables, p: Parameters) -> Residuals:
    """Calvo pricing of imports, whose marginal cost is the real exchange rate."""
    markup = price_markup(p)
    erosion, next_erosion = v.pi_m / lag.pi_m**p.gamma_m, lead.pi_m / v.pi_m**p.gamma_m
    kept = p.xi_m * discount(v, lead, p) * next_erosion ** (1 / markup)
    return {
        "(2.3a) imports: cost": v.cost_m - (1 + markup) * v.rer * v.im - kept * next_erosion * lead.cost_m,
        "(2.3b) imports: revenue": v.revenue_m - import_price(v, p) * v.im - kept * lead.revenue_m,
        "(2.3c) imports: index": calvo_index(v.cost_m / v.revenue_m, erosion, p.xi_m, markup),
    }


def domestic_producers(lag: Variables, v: Variables, lead: Variables, p: Parameters) -> Residuals:
    """Production, the choice of factors and Calvo pricing."""
    markup = price_markup(p)
    marginal_cost = (v.w / (1 - p.alpha)) ** (1 - p.alpha) * (v.rk / p.alpha) ** p.alpha / v.a
    erosion, next_erosion = v.pi_d / lag.pi_d**p.gamma_d, lead.pi_d / v.pi_d**p.gamma_d
    kept = p.xi_d * discount(v, lead, p) * next_erosion ** (1 / markup)
    cost_now = (1 + markup) * marginal_cost * v.y_d
    return {
        "(2.4a) production": v.y_d - v.a * (v.u * lag.k) ** p.alpha * v.l ** (1 - p.alpha),
        "(2.4b) factor ratio": (1 - p.alpha) * v.rk * v.u * lag.k - p.alpha * v.w * v.l,
        "(2.4c) domestic: cost": v.cost_d - cost_now - kept * next_erosion * lead.cost_d,
        "(2.4d) domestic: revenue": v.revenue_d - domestic_price(v, p) * v.y_d - kept * lead.revenue_d,
        "(2.4e) domestic: index": calvo_index(v.cost_d / v.revenue_d, erosion, p.xi_d, markup),
    }


def markets(lag: Variables, v: Variables, p: Parameters) -> Residuals:
    """The final good and the balance of payments."""
    return {
        "(2.6a) final good": v.y - v.c - v.i - utilisation_cost(v, p) * lag.k,
        "(2.6b) balance of payments": v.b - lag.r_foreign * lag.b - v.x + v.im,
    }


def exogenous(lag: Variables, v: Variables, e: Shocks, p: Parameters) -> Residuals:
    """The three driving processes that no policy changes."""
    exports = steady_state(p).x
    return {
        "(2.1l) exports": v.x - exports * (lag.x / exports) ** p.rho_x * exp(p.sigma_x * e.exports),
        "(2.1m) premium shock": v.premium - p.rho_r * lag.premium - p.sigma_r * e.risk_premium,
        "(2.4f) productivity": v.a - lag.a**p.rho_a * exp(p.sigma_a * e.productivity),
    }


def discount(v: Variables, lead: Variables, p: Parameters) -> Any:
    return p.beta * lead.lam / v.lam


def inflation(v: Variables, p: Parameters) -> Any:
    return v.pi_m**p.omega * v.pi_d ** (1 - p.omega)


def import_price(v: Variables, p: Parameters) -> Any:
    return v.relative_price ** (1 - p.omega)


def domestic_price(v: Variables, p: Parameters) -> Any:
    return v.relative_price**-p.omega


def utilisation_cost(v: Variables, p: Parameters) -> Any:
    """G(u) at the chosen u, for the isoelastic G with G(1) = 0 and G'(1)/G''(1) = (1 - psi_u)/psi_u."""
    return (1 - p.psi_u) * (v.rk * v.u - rental_rate(p))


def calvo_index(reset: Any, erosion: Any, xi: float, markup: float) -> Any:
    """The index averages kept and reset prices, each relative to the index itself."""
    return markup * (1 - xi * erosion ** (1 / markup) - (1 - xi) * reset ** (-1 / markup))


def steady_state(p: Parameters) -> Variables:
    """The steady state in closed form, with final output and both sectors' relative prices equal to one."""
    rk, marginal_cost, y_d = rental_rate(p), 1 / (1 + price_markup(p)), 1 - p.omega
    k = p.alpha * marginal_cost * y_d / rk
    l = (y_d / k**p.alpha) ** (1 / (1 - p.alpha))
    w = (1 - p.alpha) * marginal_cost * y_d / l
    c = 1 - p.delta * k
    wages = w * l / (1 - p.beta * p.xi_w)
    domestic_sales, import_sales = y_d / (1 - p.beta * p.xi_d), p.omega / (1 - p.beta * p.xi_m)
    return Variables(
        lam=(c - p.h * c) ** -p.sigma_c, c=c, i=p.delta * k, k=k, q=1.0, rk=rk, u=1.0, w=w, l=l,
        r=1 / p.beta, r_foreign=1 / p.beta, b=0.0, y=1.0, y_d=y_d, im=p.omega,
        relative_price=1.0, rer=marginal_cost, pi_d=1.0, pi_m=1.0, pi_s=1.0, x=p.omega, a=1.0, premium=0.0,
        cost_w=wages, revenue_w=wages, cost_d=domestic_sales, revenue_d=domestic_sales,
        cost_m=import_sales, revenue_m=import_sales,
    )  # fmt: skip
