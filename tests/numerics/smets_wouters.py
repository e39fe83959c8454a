"""Smets and Wouters (2007), "Shocks and frictions in US business cycles", American Economic Review 97(3).

Equations carry the article's numbers. As in its estimates, the risk premium shock is scaled to enter
consumption with a coefficient of one.
"""

from types import SimpleNamespace

from rumacro.numerics import dsge

REAL = ["y", "c", "i", "q", "k", "z", "l", "w", "rk"]
DISTURBANCES = ["a", "b", "g", "i", "r", "p", "w"]
GROWTH = {"dy": "y", "dc": "c", "dinve": "i", "dw": "w"}
VARIABLES = [
    *REAL,
    *(f"flexible_{name}" for name in [*REAL, "real_rate"]),
    *("pi", "r", "last_p", "last_w", *GROWTH),
    *(f"eps_{name}" for name in DISTURBANCES),
]

# Tables 1A and 1B, in the order of the authors' stored mode.
PRIORS = {
    **{f"sd_{name}": ("inverse gamma", 0.1, 2) for name in DISTURBANCES},
    **{f"rho_{name}": ("beta", 0.5, 0.2) for name in DISTURBANCES},
    "mu_p": ("beta", 0.5, 0.2),
    "mu_w": ("beta", 0.5, 0.2),
    "phi": ("normal", 4, 1.5),
    "sigma_c": ("normal", 1.5, 0.375),
    "h": ("beta", 0.7, 0.1),
    "xi_w": ("beta", 0.5, 0.1),
    "sigma_l": ("normal", 2, 0.75),
    "xi_p": ("beta", 0.5, 0.1),
    "iota_w": ("beta", 0.5, 0.15),
    "iota_p": ("beta", 0.5, 0.15),
    "psi": ("beta", 0.5, 0.15),
    "fixed_cost": ("normal", 1.25, 0.125),
    "r_pi": ("normal", 1.5, 0.25),
    "rho": ("beta", 0.75, 0.1),
    "r_y": ("normal", 0.125, 0.05),
    "r_dy": ("normal", 0.125, 0.05),
    "pi_bar": ("gamma", 0.625, 0.1),
    "impatience": ("gamma", 0.25, 0.1),
    "l_bar": ("normal", 0, 2),
    "trend": ("normal", 0.4, 0.1),
    "rho_ga": ("normal", 0.5, 0.25),
    "alpha": ("normal", 0.3, 0.05),
}
FIXED = {"delta": 0.025, "g_y": 0.18, "wage_markup": 1.5, "kimball_p": 10, "kimball_w": 10}


def balanced_growth(p):
    gamma, beta = 1 + p.trend / 100, 1 / (1 + p.impatience / 100)
    real_rate = gamma**p.sigma_c / beta
    rk = real_rate - 1 + p.delta
    k_y = p.alpha / rk  # fixed costs use up the markup, so capital earns α of output
    i_y = (gamma - 1 + p.delta) * k_y
    c_y = 1 - p.g_y - i_y
    return SimpleNamespace(
        gamma=gamma,
        real_rate=real_rate,
        discount=gamma / real_rate,
        habit=p.h / gamma,
        i_y=i_y,
        c_y=c_y,
        wages_to_c=(1 - p.alpha) / p.wage_markup / c_y,
    )


def real_side(lag, v, lead, real_rate, eps, p):
    """What the economy shares with its flexible-price twin."""
    s = balanced_growth(p)
    c1, c2 = s.habit / (1 + s.habit), (p.sigma_c - 1) * s.wages_to_c / p.sigma_c / (1 + s.habit)
    c3 = (1 - s.habit) / (1 + s.habit) / p.sigma_c
    i1, q1, k1 = 1 / (1 + s.discount), (1 - p.delta) / s.real_rate, (1 - p.delta) / s.gamma
    rate, services, cost = real_rate - eps.eps_b / c3, lag.k + v.z, s.gamma**2 * p.phi
    return {
        "(1) resources": v.y - s.c_y * v.c - s.i_y * v.i - p.alpha * v.z - eps.eps_g,
        "(2) consumption": v.c - c1 * lag.c - (1 - c1) * lead.c - c2 * (v.l - lead.l) + c3 * rate,
        "(3) investment": v.i - i1 * lag.i - (1 - i1) * lead.i - i1 / cost * v.q - eps.eps_i,
        "(4) value of capital": v.q - q1 * lead.q - (1 - q1) * lead.rk + rate,
        "(5) production": v.y - p.fixed_cost * (p.alpha * services + (1 - p.alpha) * v.l + eps.eps_a),
        "(7) utilisation": v.z - (1 - p.psi) / p.psi * v.rk,
        "(8) accumulation": v.k - k1 * lag.k - (1 - k1) * (v.i + cost * eps.eps_i),
        "(11) rental rate": v.rk + services - v.l - v.w,
    }


def markups(lag, v, eps, p):
    """(9) and (12)."""
    habit = balanced_growth(p).habit
    price = p.alpha * (lag.k + v.z - v.l) + eps.eps_a - v.w
    return price, v.w - p.sigma_l * v.l - (v.c - habit * lag.c) / (1 - habit)


def nominal_side(lag, v, lead, p):
    discount, (price_markup, wage_markup) = balanced_growth(p).discount, markups(lag, v, v, p)

    def slope(xi, markup, kimball):
        return (1 - discount * xi) * (1 - xi) / xi / ((markup - 1) * kimball + 1)

    prices = p.iota_p * lag.pi + discount * lead.pi - slope(p.xi_p, p.fixed_cost, p.kimball_p) * price_markup
    wages = lag.w + discount * (lead.w + lead.pi) - (1 + discount * p.iota_w) * v.pi + p.iota_w * lag.pi
    wages -= slope(p.xi_w, p.wage_markup, p.kimball_w) * wage_markup
    gap, last_gap = v.y - v.flexible_y, lag.y - lag.flexible_y
    target = p.r_pi * v.pi + p.r_y * gap
    return {
        "(10) prices": v.pi - prices / (1 + discount * p.iota_p) - v.eps_p,
        "(13) wages": v.w - wages / (1 + discount) - v.eps_w,
        "(14) policy": v.r - p.rho * lag.r - (1 - p.rho) * target - p.r_dy * (gap - last_gap) - v.eps_r,
    }


def disturbances(lag, v, shocks, p):
    new = {name: getattr(p, f"sd_{name}") * getattr(shocks, name) for name in DISTURBANCES}
    extra = {"g": p.rho_ga * new["a"], "p": -p.mu_p * lag.last_p, "w": -p.mu_w * lag.last_w}
    equations = {"last price shock": v.last_p - new["p"], "last wage shock": v.last_w - new["w"]}
    for name in DISTURBANCES:
        carried = getattr(p, f"rho_{name}") * getattr(lag, f"eps_{name}")
        equations[f"disturbance {name}"] = (
            getattr(v, f"eps_{name}") - carried - new[name] - extra.get(name, 0)
        )
    return equations


def conditions(lag, v, lead, shocks, p):
    twins = [SimpleNamespace(**{n: getattr(date, f"flexible_{n}") for n in REAL}) for date in (lag, v, lead)]
    flexible = real_side(*twins, v.flexible_real_rate, v, p)
    flexible["price markup"], flexible["wage markup"] = markups(*twins[:2], v, p)
    return {
        **real_side(lag, v, lead, v.r - lead.pi, v, p),
        **nominal_side(lag, v, lead, p),
        **{f"flexible {name}": residual for name, residual in flexible.items()},
        **disturbances(lag, v, shocks, p),
        **{name: getattr(v, name) - getattr(v, x) + getattr(lag, x) for name, x in GROWTH.items()},
    }


def observed(p):
    """(15), under the names in the authors' data file."""
    r_bar = 100 * (balanced_growth(p).real_rate * (1 + p.pi_bar / 100) - 1)
    return {name: dsge.Series(name, p.trend) for name in GROWTH} | {
        "labobs": dsge.Series("l", p.l_bar),
        "pinfobs": dsge.Series("pi", p.pi_bar),
        "robs": dsge.Series("r", r_bar),
    }


def model():
    return dsge.linearise(
        conditions, observed, variables=VARIABLES, shocks=DISTURBANCES, parameters=PRIORS | FIXED
    )
