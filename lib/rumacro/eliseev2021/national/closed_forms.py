"""The closed forms of Appendix C, and a check of each against the matrix solution."""

from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd

from rumacro.eliseev2021.national.model import EXOGENOUS, Parameters, Residuals, Variables, multipliers

TOLERANCE = 1e-9
CORRECTIONS = {
    "(C.5)": "tb grows at the rate g, unless trade is balanced",
    "(C.15)": "in our copy the term in dc_T has a minus for a plus",
    "(C.18)": "in our copy α dp_N has a minus for a plus",
    "(C.26)": "add (1 − ξ_F) dμ_T + ξ_F dμ_N, which is zero but in ALT5",
    "(C.32)": "z_2 = 1 + γ_LH [...] / γ_H, which exceeds 1",
    "(C.46)": "in our copy the last term has ν_F for ν_N",
    "(C.51)": "in our copy the first term has ν_F for the ν_N of (C.44)",
}


@dataclass(frozen=True)
class Lines:
    """The equilibrium in the (w, q) plane, where the CPI line (C.11) meets the equilibrium line (C.28).

    Each line is `w_coefficient * w = q_coefficient * q + sum(shift[shock] * shock)`.
    """

    nu_n: float
    nu_f: float
    z_1: float
    z_2: float
    z_4: float
    delta_check: float
    alpha_check: float
    k_q: float
    k_w: float
    cpi_shifts: dict[str, float]
    equilibrium_shifts: dict[str, float]

    def cpi_wage(self, q: np.ndarray, shock: str, size: float) -> np.ndarray:
        return (-self.nu_f * q + self.cpi_shifts.get(shock, 0) * size) / (1 - self.nu_f)

    def equilibrium_wage(self, q: np.ndarray, shock: str, size: float) -> np.ndarray:
        return (self.k_q * q + self.equilibrium_shifts[shock] * size) / self.k_w


def lines(p: Parameters, printed_z_2: bool = False) -> Lines:
    """The coefficients (C.12)-(C.13) and (C.29)-(C.42)."""
    nu_n = 1 - p.gamma_t + p.gamma_t * (p.eta + (1 - p.eta) * p.xi_f)  # (C.12)
    nu_f = p.gamma_t * (1 - p.gamma_h) * (1 - p.eta) * (1 - p.xi_f)  # (C.13)
    z_1 = p.gamma_lh * p.gamma_cyh + 1 - p.gamma_lh  # (C.31)
    bracket = p.gamma_lh * (p.gamma_cyh + (1 - p.gamma_cyh) * (1 - p.gamma_o) - p.gamma_h)
    z_2 = 1 - bracket if printed_z_2 else 1 + bracket / p.gamma_h  # (C.32)
    z_4 = (1 - p.gamma_lh) * p.gamma_cyn / (1 - p.gamma_t)  # (C.35)
    wealth = z_1 * p.kappa + p.sigma  # the wage's response to imports
    trade = (1 - p.gamma_o) / (1 - p.gamma_tb) * wealth
    competition = trade + p.gamma_h * (z_2 * p.kappa + p.sigma)
    delta_check = p.delta * (1 - p.eta) * (1 - p.xi_f) * competition  # (C.30)
    alpha_check = p.alpha * (z_4 * p.kappa + p.sigma) * (1 - p.gamma_t) / p.gamma_t  # (C.34)
    k_q = delta_check + wealth * p.xi_f - (1 - p.xi_f) * trade  # (C.29)
    k_w = 1 + alpha_check + k_q  # (C.33)
    cpi = {"z_h": 1 - nu_n - nu_f, "z_n": nu_n, "mu_t": nu_n - 1, "mu_n": -nu_n, "s": (1 - nu_f) * p.psi}
    equilibrium = {
        "z_h": delta_check - (1 - p.xi_f) * trade - p.kappa * p.gamma_lh,  # (C.36)
        "z_n": alpha_check + wealth * p.xi_f - p.kappa * (1 - p.gamma_lh),  # (C.37)
        "mu_t": -wealth * (1 - p.xi_f),  # (C.38)
        "mu_n": -(alpha_check + wealth * p.xi_f),  # (C.39)
        "s": (alpha_check + k_q) * p.psi,  # (C.40)
        "balance": wealth / (1 - p.gamma_tb),  # (C.41)
        "world": wealth / (1 - p.gamma_tb) + p.kappa * p.gamma_lh * (1 - p.gamma_cyh),  # (C.42)
    }
    return Lines(nu_n, nu_f, z_1, z_2, z_4, delta_check, alpha_check, k_q, k_w, cpi, equilibrium)


def check_closed_forms(p: Parameters) -> pd.DataFrame:
    """Each closed form's largest gap from the matrix solution, as printed and once corrected."""
    gaps = {}
    for column, printed in (("as printed", True), ("corrected", False)):
        residuals = _balanced_growth(p, printed) | _steps(p, printed) | _equilibrium(p, printed)
        gaps[column] = {name: float(np.abs(values).max()) for name, values in residuals.items()}
    table = pd.DataFrame(gaps).rename_axis("equation")
    return table.assign(correction=[CORRECTIONS.get(name, "") for name in table.index])


def _responses(p: Parameters) -> Variables:
    """Each variable's response to each shock but `wd` and `n`, which Appendix C leaves out."""
    kept = [name for name in EXOGENOUS if name not in ("wd", "n")]
    shocks = pd.DataFrame(np.eye(len(EXOGENOUS)), index=EXOGENOUS, columns=EXOGENOUS)
    table = pd.concat([multipliers(p), shocks])[kept]
    v = Variables(**dict(zip(table.index, table.to_numpy(), strict=True)))
    v.world = v.y_star + v.omega + p.gamma_o * v.omega_o
    v.balance = p.gamma_o * (v.p_o + v.sf) - p.gamma_tb * v.tb
    return v


def _balanced_growth(p: Parameters, printed: bool) -> Residuals:
    """At g = 1, with productivity growing as (C.9) says."""
    m = multipliers(p)
    dz = (p.kappa + p.sigma) / (1 + p.kappa)
    constant_balance = m["y_star"] + dz * (m["z_h"] + m["z_n"])
    path = constant_balance + m["tb"]
    quantities = ["c", "c_t", "c_n", "c_f", "c_h", "y_h", "y_n", "x", "x_o", "x_t"]
    return {
        "(C.1), (C.9)": path[quantities] - 1,
        "(C.2), (C.3)": path[["q", *(name for name in m.index if name.startswith("p_"))]],
        "(C.5)": (constant_balance if printed else path)[quantities] - 1,
        "(C.6)": path[["w_h", "w_n"]] - dz,
        "(C.7)": dz + path["l"] - 1,
        "(C.8)": dz - (p.kappa * path["l"] + p.sigma),
        "(C.10)": path["l"] - (1 - p.sigma) / (1 + p.kappa),
    }


def _steps(p: Parameters, printed: bool) -> Residuals:
    """The substitutions that lead from labour supply to the equilibrium line."""
    v, sign = _responses(p), -1 if printed else 1
    l_h = p.gamma_cyh * v.c_h + (1 - p.gamma_cyh) * v.x - v.z_h
    l_n = p.gamma_cyn * v.c_n + sign * (1 - p.gamma_cyn) * v.c_t - v.z_n
    revenue = (1 - p.gamma_o) * (v.p_h_star_bar + v.x_t) + p.gamma_o * v.x_o + v.balance
    cost_n = v.w_n - v.z_n - p.psi * v.s
    gap = (1 - p.eta) * (1 - p.xi_f) * (v.w_h - v.z_h - v.q - p.psi * v.s)
    markups = 0 if printed else (1 - p.xi_f) * v.mu_t + p.xi_f * v.mu_n
    return {
        "(C.14)": v.w - (p.kappa * v.l + p.sigma * v.c),
        "(C.15)": v.w - (p.kappa * (p.gamma_lh * l_h + (1 - p.gamma_lh) * l_n) + p.sigma * v.c),
        "(C.16)": v.c_h - (v.c_f - p.delta * (v.p_h - v.p_f)),
        "(C.17)": v.c_n - (v.c_f - p.delta * (v.p_t - v.p_f) - p.alpha * (v.p_n - v.p_t)),
        "(C.18)": v.c - (v.c_n + sign * p.alpha * v.p_n),
        "(C.19)": v.c_f - (revenue / (1 - p.gamma_tb) + v.q - v.p_f_bar),
        "(C.20)": v.x - (v.world - (1 - p.gamma_o) * p.delta * v.p_h_star),
        "(C.21)": v.p_n - (cost_n + v.mu_n),
        "(C.22)": v.p_n - v.p_t - (cost_n + v.mu_n) / p.gamma_t,
        "(C.23)": [v.p_h - v.p_f - gap, v.p_h_star - gap],
        "(C.24)": v.p_t - v.p_f - p.gamma_h * v.p_h_star,
        "(C.25)": v.p_h_star_bar - v.p_h_star / (1 - p.eta),
        "(C.26)": v.p_f_bar - ((1 - p.xi_f) * v.q + p.xi_f * cost_n + markups),
        "(C.27)": [v.w_n - v.w, v.w_h - v.w],
    }


def _equilibrium(p: Parameters, printed: bool) -> Residuals:
    """The two lines, the real exchange rate and pass-through. Only (C.32) is checked with the printed z_2."""
    v, k, m = _responses(p), lines(p), multipliers(p)
    theta = SimpleNamespace(**m.loc["q"])

    def shifted(shifts: dict[str, float]) -> np.ndarray:
        return np.sum([size * getattr(v, shock) for shock, size in shifts.items()], axis=0)

    def off_line(line: Lines) -> np.ndarray:
        return v.w - (line.k_q * v.q + shifted(line.equilibrium_shifts)) / line.k_w

    wealth, home, nu_h = k.z_1 * p.kappa + p.sigma, 1 - k.nu_f, 1 - k.nu_f - k.nu_n
    slope = k.k_q + k.nu_f * (1 + k.alpha_check)
    z_h_terms = home * (wealth * p.xi_f + p.kappa * p.gamma_lh) + nu_h * (1 + k.alpha_check)
    mu_n = nu_h * k.alpha_check + home * wealth * p.xi_f - k.nu_n * (1 + k.k_q)
    mu_t = home * wealth * (1 - p.xi_f) - (home if printed else 1 - k.nu_n) * k.k_w
    world = wealth / (1 - p.gamma_tb) + p.kappa * p.gamma_lh * (1 - p.gamma_cyh)
    drivers = {name: getattr(theta, name) for name in k.cpi_shifts}
    phi = m.at["p", "s"] + m["s"]
    local = p.eta + (1 - p.eta) * p.xi_f
    return {
        "(C.11)-(C.13)": home * v.w + k.nu_f * v.q - shifted(k.cpi_shifts),
        "(C.28)-(C.31), (C.33)-(C.42)": off_line(k),
        "(C.32)": off_line(lines(p, printed_z_2=printed)),
        "(C.43)": v.q - shifted(drivers | {"world": theta.y_star, "balance": theta.p_o / p.gamma_o}),
        "(C.44)": theta.z_h - (z_h_terms - k.nu_n * k.k_q) / slope,
        "(C.45)": theta.z_n - (home * p.kappa * (1 - p.gamma_lh) - mu_n) / slope,
        "(C.46)": theta.mu_t - mu_t / slope,
        "(C.47)": theta.mu_n - mu_n / slope,
        "(C.48), (C.52)": theta.s - home * p.psi / slope,
        "(C.49)": theta.p_o / p.gamma_o + home / slope * wealth / (1 - p.gamma_tb),
        "(C.50)": theta.y_star + home / slope * world,
        "(C.51)": theta.z_h - (z_h_terms - (k.nu_f if printed else k.nu_n) * k.k_q) / slope,
        "(C.53)": m.at["p", "s"] - (1 - home * p.psi / slope),
        "(C.54)": phi["p_n"] - (1 - theta.s / home),
        "(C.55)": phi["p_h"] - (1 - theta.s / home),
        "(C.56)": phi["p_f_bar"] - (1 - p.xi_f * theta.s / home),
        "(C.57)": phi["p_f"] - (1 - local * theta.s / home),
        "(C.58)": phi["p_t"] - (1 - (p.gamma_h + (1 - p.gamma_h) * local) * theta.s / home),
    }
