"""Solves the 20 nonlinear conditions by continuation from the economy without restrictions."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from rumacro.errors import ModelError
from rumacro.numerics.continuation import Vector, find_root, follow_path
from rumacro.styrin2024.model import Equilibrium, Parameters, conditions, power_mean

__all__ = ["before_the_shock", "find_equilibrium", "largest_residual", "solve", "solve_grid"]


def solve(parameters: Parameters | None = None) -> pd.Series:
    """The equilibrium, by variable. Raises `ModelError` where there is none."""
    return pd.Series(find_equilibrium(parameters or Parameters())._asdict())


def solve_grid(p: Parameters, kappas: Iterable[float], chis: Iterable[float]) -> pd.DataFrame:
    """The equilibrium at each (κ, χ), each started from its neighbour."""
    kappas, solved = list(kappas), {}
    row_start = None
    for chi in chis:
        neighbour = row_start
        for kappa in kappas:
            here = replace(p, kappa=kappa, chi=chi)
            neighbour = solved[kappa, chi] = find_equilibrium(here, near=neighbour)
            row_start = neighbour if kappa == kappas[0] else row_start
    index = pd.MultiIndex.from_tuples(solved, names=["kappa", "chi"])
    return pd.DataFrame(list(solved.values()), index=index).sort_index()


def find_equilibrium(p: Parameters, near: Equilibrium | None = None, tightening: float = 0.0) -> Equilibrium:
    """Start from `near`, or else follow the equilibrium as the restrictions grow from zero.

    Under extreme restrictions there can be several equilibria; we return the first on that path.
    """

    def gaps(point: Vector, share: float = 1.0) -> list[float]:
        there = _part_way(p, share)
        sides = conditions(_levels(point, there), there, share * tightening)
        return [math.log(left / right) for left, right in sides.values()]

    point = None if near is None else find_root(gaps, _coordinates(near, p))
    if point is None:
        point, share = follow_path(gaps, _coordinates(_symmetric(p), _part_way(p, 0.0)))
        if share < 1:
            raise ModelError(_dead_end(p, _part_way(p, share), point))
    return _levels(point, p)


def before_the_shock(p: Parameters) -> Equilibrium:
    """No restrictions, and export revenue of x₂ in both periods."""
    return find_equilibrium(replace(p, kappa=0, chi=0, x1=p.x2))


def _symmetric(p: Parameters) -> Equilibrium:
    """At κ = χ = 0 and i* = 1/β − 1 the two periods are alike, and one equation in hours remains."""
    imports = (p.x1 + p.beta * p.x2) / (1 + p.beta)
    mc = 1 / p.markup

    def output(hours: float) -> float:
        return power_mean(imports / p.alpha, hours / (1 - p.alpha), p.alpha, 1 - 1 / p.theta)

    def excess_wage(log_hours: float) -> float:
        """The log of labour's marginal product over the wage that households ask."""
        log_y = math.log(output(math.exp(log_hours)))
        offered = math.log(mc) + (math.log(1 - p.alpha) + log_y - log_hours) / p.theta
        return offered - p.sigma * log_y - p.phi * log_hours

    try:
        reach = 1.0
        while excess_wage(-reach) < 0 or excess_wage(reach) > 0:
            reach *= 1.5
        h = math.exp(brentq(excess_wage, -reach, reach, xtol=1e-15))
        y = output(h)
        w, e = y**p.sigma * h**p.phi, mc * (p.alpha * y / imports) ** (1 / p.theta)
    except (ArithmeticError, ValueError):
        raise ModelError("At these parameters, prices lie beyond the range of floating point.") from None
    return Equilibrium(
        c1=y, c2=y, h1=h, h2=h, m1=imports, m2=imports, y1=y, y2=y, w1=w, w2=w, e1=e, e2=e, mc1=mc, mc2=mc,
        p1_flex=1.0, p1_fix=1.0, pi1=0.0, i1=1 / p.beta - 1, p1_m=e, b2=imports - p.x2,
    )  # fmt: skip


def economies(grid: pd.DataFrame, p: Parameters) -> Iterator[tuple[Equilibrium, Parameters]]:
    """Each equilibrium of a solved grid, with its parameters."""
    for (kappa, chi), *values in grid.itertuples(name=None):
        yield Equilibrium(*values), replace(p, kappa=kappa, chi=chi)


def largest_residual(grid: pd.DataFrame, p: Parameters) -> float:
    """The largest difference between the two sides of a condition, over a solved grid."""
    sides = (pair for economy in economies(grid, p) for pair in conditions(*economy).values())
    return max(abs(left - right) for left, right in sides)


def _part_way(p: Parameters, share: float) -> Parameters:
    if share == 1:
        return p
    # Even steps in log(1 + κ), so that near-autarky is reached as surely as a mild restriction.
    kappa, chi = (1 + p.kappa) ** share - 1, (1 + p.chi) ** share - 1
    return replace(p, kappa=kappa, chi=chi, world_rate=(p.beta * (1 + p.i_star)) ** share / p.beta - 1)


def _coordinates(v: Equilibrium, p: Parameters) -> Vector:
    """Unbounded coordinates: logs of levels and of gross rates; for b₂, of the wedge in (8)."""
    lending = v.b2 / (1 + p.i_star)
    bonds = math.log1p(max(p.kappa * lending, -0.99)) * (1 + p.kappa) / p.kappa if p.kappa else lending
    logs = Equilibrium(*map(math.log, v._replace(pi1=1 + v.pi1, i1=1 + v.i1, b2=1.0)))
    return np.array(logs._replace(b2=bonds))


def _levels(point: Vector, p: Parameters) -> Equilibrium:
    z = Equilibrium(*point.tolist())
    lending = math.expm1(z.b2 * p.kappa / (1 + p.kappa)) / p.kappa if p.kappa else z.b2
    levels = Equilibrium(*map(math.exp, z._replace(b2=0.0)))
    return levels._replace(pi1=math.expm1(z.pi1), i1=math.expm1(z.i1), b2=lending * (1 + p.i_star))


def _dead_end(asked: Parameters, reached: Parameters, point: Vector) -> str:
    last = _levels(point, reached)
    if math.isclose(reached.kappa, asked.kappa, rel_tol=1e-3) and math.isclose(
        reached.chi, asked.chi, rel_tol=1e-3
    ):
        return (
            f"The equilibrium at kappa = {asked.kappa:g}, chi = {asked.chi:g} is too extreme to compute "
            f"accurately: flexible sellers charge about {last.p1_flex:.2g} times the price level. "
            "Try looser restrictions, or x1 nearer to x2."
        )
    return (
        f"No equilibrium at kappa = {asked.kappa:g}, chi = {asked.chi:g}. As the restrictions tighten from "
        f"zero, prices diverge near kappa = {reached.kappa:.3g}, chi = {reached.chi:.3g}: marginal cost "
        f"explodes while preset prices hold inflation at {last.pi1:.1%}, so the "
        "policy rate cannot bring demand down to what imports allow. Try looser restrictions, x1 nearer "
        "to x2, a larger theta or gamma_pi, or a smaller xi."
    )
