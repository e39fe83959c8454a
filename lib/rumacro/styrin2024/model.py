"""The two-period economy: its parameters and the equilibrium conditions (7)–(26) of Appendix A.2."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from rumacro.validation import check_fields, within

__all__ = ["WORLD_RATES", "Equilibrium", "Parameters", "conditions", "regimes"]

WORLD_RATES = {"1/β − 1": None, "5%": 0.05}  # Table A3's, and that of §3.2.7


@dataclass(frozen=True)
class Parameters:
    """The calibration of Table A3, after the fall in export revenue and with no restrictions."""

    kappa: float = within("[0, inf)", 0.0)  # tightness of the financial restriction
    chi: float = within("[0, inf)", 0.0)  # tightness of the import restriction
    x1: float = within("(0, inf)", 1.0)  # export revenue in period 1
    x2: float = within("(0, inf)", 1.5)  # export revenue in period 2
    beta: float = within("(0, 1)", 0.95)  # discount factor
    sigma: float = within("(0, inf)", 1.0)  # relative risk aversion
    epsilon: float = within("(1, inf)", 6.0)  # substitution between varieties
    phi: float = within("(0, inf)", 1.0)  # inverse Frisch elasticity
    alpha: float = within("(0, 1)", 0.3)  # weight of imports in production
    theta: float = within("(0, inf)", 0.8)  # substitution between imports and labour
    xi: float = within("[0, 1]", 0.5)  # share of sellers with preset prices
    gamma_pi: float = within("(0, inf)", 1.5)  # response of the policy rate to inflation
    world_rate: float | None = within("(-1, inf)", None)  # None: 1/β − 1

    def __post_init__(self) -> None:
        check_fields(self)

    @property
    def i_star(self) -> float:
        """The world interest rate."""
        return 1 / self.beta - 1 if self.world_rate is None else self.world_rate

    @property
    def markup(self) -> float:
        return self.epsilon / (self.epsilon - 1)


def regimes(p: Parameters) -> dict[str, Parameters]:
    """The economy with neither of the restrictions of `p`, with each alone, and with both."""
    return {
        "no restrictions": replace(p, kappa=0, chi=0),
        "financial only": replace(p, chi=0),
        "import only": replace(p, kappa=0),
        "both": p,
    }


class Equilibrium(NamedTuple):
    """The 20 unknowns. Prices are real, in units of the period's consumption."""

    c1: float
    c2: float
    h1: float
    h2: float
    m1: float
    m2: float
    y1: float
    y2: float
    w1: float
    w2: float
    e1: float
    e2: float
    mc1: float
    mc2: float
    p1_flex: float
    p1_fix: float
    pi1: float
    i1: float
    p1_m: float
    b2: float


# Each condition is its left and its right side. Both are positive, so the solver can compare their logs.
Conditions = dict[str, tuple[float, float]]


def households(v: Equilibrium, p: Parameters) -> Conditions:
    """Saving at home and abroad, and labour supply."""
    return {
        "(7) domestic Euler": (v.c1**-p.sigma, p.beta * (1 + v.i1) * v.c2**-p.sigma),
        "(8) foreign Euler": (v.c1**-p.sigma, p.beta * foreign_return(v, p) * v.e2 / v.e1 * v.c2**-p.sigma),
        "(9) labour supply, period 1": (v.w1 * v.c1**-p.sigma, v.h1**p.phi),
        "(10) labour supply, period 2": (v.w2 * v.c2**-p.sigma, v.h2**p.phi),
    }


def producers(v: Equilibrium, p: Parameters) -> Conditions:
    """The competitive producers of the intermediate good."""
    return {
        "(11) import demand, period 1": (v.m1, p.alpha * v.y1 * (v.p1_m / v.mc1) ** -p.theta),
        "(12) import demand, period 2": (v.m2, p.alpha * v.y2 * (v.e2 / v.mc2) ** -p.theta),
        "(13) labour demand, period 1": (v.h1, (1 - p.alpha) * v.y1 * (v.w1 / v.mc1) ** -p.theta),
        "(14) labour demand, period 2": (v.h2, (1 - p.alpha) * v.y2 * (v.w2 / v.mc2) ** -p.theta),
        "(15) marginal cost, period 1": (v.mc1, power_mean(v.p1_m, v.w1, p.alpha, 1 - p.theta)),
        "(16) marginal cost, period 2": (v.mc2, power_mean(v.e2, v.w2, p.alpha, 1 - p.theta)),
    }


def retailers(v: Equilibrium, p: Parameters) -> Conditions:
    """The sellers of varieties, a share ξ of whom set their period-1 price before the shock."""
    dispersion = (1 - p.xi) * v.p1_flex**-p.epsilon + p.xi * v.p1_fix**-p.epsilon
    price_level = (1 - p.xi) * v.p1_flex ** (1 - p.epsilon) + p.xi * v.p1_fix ** (1 - p.epsilon)
    return {
        "(18) flexible price": (v.p1_flex, p.markup * v.mc1),
        "(19) price level, period 1": (price_level, 1),
        "(20) price level, period 2": (1, p.markup * v.mc2),
        "(23) inflation": (1 + v.pi1, 1 / v.p1_fix),
        "(24) intermediate demand, period 1": (v.y1, v.c1 * dispersion),
        "(25) intermediate demand, period 2": (v.y2, v.c2),
    }


def foreign_trade(v: Equilibrium, p: Parameters) -> Conditions:
    """The price of imports and the balance of payments, with the quadratic costs of the restrictions."""
    lending = v.b2 / (1 + p.i_star)
    outlay = v.m1 + lending + p.kappa / 2 * lending**2 + p.chi / 2 * v.m1**2
    return {
        "(17) domestic price of imports": (v.p1_m, (1 + p.chi * v.m1) * v.e1),
        "(21) balance of payments, period 1": (outlay, p.x1),
        "(22) balance of payments, period 2": (v.m2, p.x2 + v.b2),
    }


def central_bank(v: Equilibrium, p: Parameters, tightening: float) -> Conditions:
    """The paper's rule; `tightening` is our addition, a policy shock to the log of the gross rate."""
    return {"(26) policy rule": (1 + v.i1, (1 + v.pi1) ** p.gamma_pi / p.beta * math.exp(tightening))}


def conditions(v: Equilibrium, p: Parameters, tightening: float = 0.0) -> Conditions:
    blocks = households(v, p) | producers(v, p) | retailers(v, p) | foreign_trade(v, p)
    return blocks | central_bank(v, p, tightening)


def foreign_return(v: Equilibrium, p: Parameters) -> float:
    """The effective gross rate on foreign bonds, marginal costs of the restriction included."""
    return (1 + p.i_star) / (1 + p.kappa * v.b2 / (1 + p.i_star))


def power_mean(first: float, second: float, weight: float, power: float) -> float:
    """(weight·first^power + (1 − weight)·second^power)^(1/power), accurate near and at power 0."""
    log_ratio = math.log(first / second)
    if power == 0:
        return second * math.exp(weight * log_ratio)
    return second * math.exp(math.log1p(weight * math.expm1(power * log_ratio)) / power)
