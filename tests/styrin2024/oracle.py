"""All equilibria, by another route: the 20 conditions reduced by hand to one equation in b2."""

import numpy as np
from scipy.optimize import brentq


def ces(first, second, weight, power):
    return (weight * first**power + (1 - weight) * second**power) ** (1 / power)


def output(m, h, p):
    return ces(m / p.alpha, h / (1 - p.alpha), p.alpha, 1 - 1 / p.theta)


def increasing_root(function, low, high):
    """Bisection, on arrays."""
    for _ in range(70):
        middle = (low + high) / 2
        above = function(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return middle


def excess_demand(b2, p):
    """The log of demand over supply of the period-1 intermediate good. Needs theta != 1 and 0 < xi < 1."""
    lending, m2 = p.beta * b2, p.x2 + b2
    left = p.x1 - lending - p.kappa / 2 * lending**2
    m1 = 2 * left / (1 + np.sqrt(1 + 2 * p.chi * left))

    def wage_gap(log_h):
        y = output(m2, np.exp(log_h), p)
        product = np.log((1 - p.alpha) * y / np.exp(log_h)) / p.theta
        return p.sigma * np.log(y) + p.phi * log_h - product + np.log(p.markup)

    c2 = output(m2, np.exp(increasing_root(wage_gap, -30.0, 30.0)), p)
    e2 = (p.alpha * c2 / m2) ** (1 / p.theta) / p.markup
    # In units of period-1 marginal utility, imports cost this much and labour costs h1^phi.
    import_cost = (1 + p.chi * m1) * e2 * c2**-p.sigma / (1 + p.kappa * lending)
    h1 = (import_cost * ((1 - p.alpha) * m1 / p.alpha) ** (1 / p.theta)) ** (1 / (p.phi + 1 / p.theta))
    unit_cost = p.markup * ces(import_cost, h1**p.phi, p.alpha, 1 - p.theta)

    def p_fix(p_flex):
        rest = np.maximum(1 - (1 - p.xi) * p_flex ** (1 - p.epsilon), 1e-100)
        return (rest / p.xi) ** (1 / (1 - p.epsilon))

    def euler_gap(log_p):
        return log_p - p.gamma_pi * np.log(p_fix(np.exp(log_p))) - np.log(unit_cost * c2**p.sigma)

    p_flex = np.exp(increasing_root(euler_gap, np.log(1 - p.xi) / (p.epsilon - 1), 60.0))
    dispersion = (1 - p.xi) * p_flex**-p.epsilon + p.xi * p_fix(p_flex) ** -p.epsilon
    return np.log((p_flex / unit_cost) ** (1 / p.sigma) * dispersion / output(m1, h1, p))


def equilibrium_bonds(p):
    """b2 of each equilibrium, from a scan of all feasible values."""
    lowest = max(-p.x2, -1 / (p.kappa * p.beta)) if p.kappa else -p.x2
    highest = 2 * p.x1 / (1 + np.sqrt(1 + 2 * p.kappa * p.x1)) / p.beta
    grid = lowest + (highest - lowest) / (1 + np.exp(-np.linspace(-25, 12, 600)))
    signs = np.sign(excess_demand(grid, p))
    crossings = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    return [brentq(excess_demand, grid[i], grid[i + 1], args=(p,), xtol=1e-14) for i in crossings]
