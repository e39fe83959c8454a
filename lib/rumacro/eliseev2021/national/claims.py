"""What the text says in words about the national model, each statement as a test."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from rumacro.eliseev2021.deferred import released
from rumacro.eliseev2021.national.closed_forms import TOLERANCE, check_closed_forms, lines
from rumacro.eliseev2021.national.model import Parameters, multipliers, pass_through
from rumacro.eliseev2021.national.results import AT_MEANS
from rumacro.eliseev2021.national.variants import ESTIMATED, PRIORS
from rumacro.report.scores import Claim, Scores, under

__all__ = ["baseline_posterior", "closed_forms", "comparative_statics", "variants_compared"]

_STEP = 1e-4


def ascending(*values: float) -> Claim:
    """Most claims say that some numbers are in increasing order; the margin is the least step up."""
    least = float(np.diff(values).min())
    return Claim(least > 0, "Needs " + " < ".join(f"{x:.3g}" for x in values) + ".", margin=least)


def vanishes(*gaps: float) -> Claim:
    largest = max(map(abs, gaps))
    return Claim(largest < TOLERANCE, "" if largest < TOLERANCE else f"Off by {largest:.3g}.")


def comparative_statics(p: Parameters) -> Scores:
    """The signs that sections 2.3 and 3.1 and Appendix C give to the model's responses."""
    m, k = multipliers(p), lines(p)
    world, both = m["y_star"], m["z_h"] + m["z_n"]
    no_capture = pass_through(multipliers(replace(p, psi=0.0)).to_numpy())

    def slope(quantity: Callable[[Parameters], float], name: str) -> float:
        step = -_STEP if getattr(p, name) > 0.5 else _STEP  # towards the inside of the parameter's range
        return (quantity(replace(p, **{name: getattr(p, name) + step})) - quantity(p)) / step

    def cpi(p: Parameters) -> float:
        return multipliers(p).at["p", "s"]

    def balassa(p: Parameters) -> float:
        return multipliers(p).at["q", "z_h"]

    def shift(p: Parameters) -> float:
        return lines(p).equilibrium_shifts["s"] / lines(p).k_w

    elasticities = ("delta", "alpha", "sigma", "kappa")
    sections = {
        "section_2.3": {
            "Productivity in tradables strengthens the rouble": ascending(m.at["q", "z_h"], 0),
            "Exports rise with world output, but by less": ascending(0, world["x"], 1),
            "Dearer resources raise consumption and cut exports": ascending(
                m.at["x", "p_o"], 0, m.at["c", "p_o"]
            ),
            "Dearer resources cut output": ascending(m.at["y", "p_o"], 0),
        },
        "section_3.1": {
            "With psi = 0 pass-through to every price is complete": vanishes(
                *(float(x) - 1 for x in no_capture.values())
            ),
            "A higher xi_F lowers pass-through": ascending(slope(cpi, "xi_f"), 0),
            **{
                f"A higher {name} raises pass-through": ascending(0, slope(cpi, name))
                for name in elasticities
            },
        },
        "appendix_C": {
            "World growth strengthens the rouble and raises imports": ascending(world["q"], 0, world["c_f"]),
            "World growth: c_H grows less than c_N, and c_N less than c_F": ascending(
                *world[["c_h", "c_n", "c_f"]]
            ),
            "World growth raises the share of nontradables in output": ascending(world["y_h"], world["y_n"]),
            "World growth cuts their share in consumption": ascending(world["c_n"], world["c_t"]),
            **{
                f"World growth raises {name}, less than in proportion": ascending(0, world[name], 1)
                for name in ("c_n", "c_t", "c_h", "y_n", "y_h")
            },
            "Even productivity growth raises imports": ascending(0, both["c_f"]),
            "Even productivity growth weakens the rouble and raises exports": ascending(
                0, both[["q", "x"]].min()
            ),
            "Even productivity growth cuts the share of nontradables in output": ascending(
                both["y_n"], both["y_h"]
            ),
            "Even productivity growth raises their share in consumption": ascending(both["c_t"], both["c_n"]),
            "Even productivity growth raises all consumption and output": ascending(
                0, both[["c", "c_n", "c_t", "c_h", "y_n", "y_h"]].min()
            ),
            "Even productivity growth moves both wages, and both home prices, alike": vanishes(
                both["w_n"] - both["w_h"], both["p_n"] - both["p_h"]
            ),
            "The modified Marshall-Lerner condition k_q > 0 holds": ascending(0, k.k_q),
            "Competition between sectors is weaker than between countries": ascending(
                k.alpha_check, k.delta_check
            ),
            **{f"{name} lies in (0, 1)": ascending(0, getattr(k, name), 1) for name in ("z_1", "z_2", "z_4")},
            **{
                f"A higher {name} strengthens the Balassa-Samuelson effect": ascending(
                    slope(balassa, name), 0
                )
                for name in ("delta", "sigma", "kappa")
            },
            "A higher ratio of sigma to kappa strengthens the Balassa-Samuelson effect": ascending(
                p.sigma * slope(balassa, "sigma") - p.kappa * slope(balassa, "kappa"), 0
            ),
            "A lower alpha strengthens the Balassa-Samuelson effect": ascending(0, slope(balassa, "alpha")),
            "Depreciation raises the real exchange rate and the real wage": ascending(
                0, m.loc[["q", "w"], "s"].min()
            ),
            "Depreciation shifts the equilibrium line by less than the CPI line": ascending(
                0, shift(p), p.psi
            ),
            "Each of the five elasticities enlarges that shift": ascending(
                0, min(slope(shift, name) for name in ("psi", *elasticities))
            ),
            "A higher psi lowers pass-through": ascending(slope(cpi, "psi"), 0),
        },
    }
    return {(section, item): found for section, items in sections.items() for item, found in items.items()}


def closed_forms(p: Parameters) -> Scores:
    gaps = check_closed_forms(p)["as printed"]
    return {
        ("appendix_C", f"{name} agrees with the matrix solution"): vanishes(gap) for name, gap in gaps.items()
    }


def variants_compared(ours: pd.Series) -> Scores:
    """Appendix G and the conclusion, from the numbers at our modes."""

    def row(item: str) -> pd.Series:
        return pd.Series({name: ours[f"{name} {item}"] for name in ("BL", *(f"ALT{i}" for i in range(1, 6)))})

    cpi, oil = row("pass-through cpi"), row("dq/dp_o").abs()
    moved = max(abs(row(name)["ALT4"] / row(name)["BL"] - 1) for name in ("delta", "sigma", "alpha", "kappa"))
    items = {
        "Pass-through is nearly complete (over 0.95) in most variants": ascending(
            0.95, cpi.drop("ALT1").min()
        ),
        "The Balassa-Samuelson effect is reversed in ALT1 and ALT2": ascending(
            0, row("dq/dz_h")[["ALT1", "ALT2"]].min()
        ),
        "Resource prices move the rouble more in each of ALT1-ALT3 than in BL": ascending(
            oil["BL"], oil[["ALT1", "ALT2", "ALT3"]].min()
        ),
        "ALT3 strengthens every response to resource prices": ascending(
            1,
            min(ours[f"ALT3 p_o on {v}"] / ours[f"BL p_o on {v}"] for v in ("q", "w_n", "y", "x", "c", "l")),
        ),
        "ALT4 leaves all elasticities but psi close to BL's (within 20%)": ascending(moved, 0.2),
        "ALT5 has a lower delta and a higher sigma than BL": ascending(
            row("delta")["ALT5"] / row("delta")["BL"], 1, row("sigma")["ALT5"] / row("sigma")["BL"]
        ),
        "ALT5 needs almost no shock to the export share (a tenth of BL's)": ascending(
            abs(row("omega")["ALT5"]), abs(row("omega")["BL"]) / 10
        ),
        "Consumption responds less to resource prices in ALT5": ascending(*row("dc/dp_o")[["ALT5", "BL"]]),
        "Pass-through is complete in ALT5": vanishes(cpi["ALT5"] - 1),
    }
    return under("appendix_G", items)


def baseline_posterior(ours: pd.Series) -> Scores:
    """Section 2.2.3, from the numbers of the baseline's draws."""

    def parts(variable: str) -> pd.Series:
        named = ours.filter(regex=rf"^{AT_MEANS} (?!all|observed)\w+ on {variable}$")
        return named.rename(lambda item: item.split()[-3])

    mean, sd = PRIORS["sigma"]
    prior_width = np.ptp(stats.gamma((mean / sd) ** 2, scale=sd**2 / mean).interval(0.9))
    q, wage, exports = parts("q"), parts("w_n"), parts("x")
    width = pd.Series({name: ours[f"{name} 95%"] - ours[f"{name} 5%"] for name in ESTIMATED})
    items = {
        "The data raise delta above its prior mean": ascending(PRIORS["delta"][0], ours["delta mean"]),
        "The data lower alpha below its prior mean": ascending(ours["alpha mean"], PRIORS["alpha"][0]),
        "The data raise kappa above its prior mean": ascending(PRIORS["kappa"][0], ours["kappa mean"]),
        "Sigma stays near its prior mean (within 20%)": ascending(0.8, ours["sigma mean"] / mean, 1.2),
        "The data hardly narrow sigma's interval (by under 20%)": ascending(
            0.8, width["sigma"] / prior_width
        ),
        "Psi is the most tightly estimated elasticity": ascending(width["psi"], width.drop("psi").min()),
        "Resource prices are the main driver of the real exchange rate": ascending(
            q.drop("p_o").abs().max(), q["p_o"]
        ),
        "The other drivers nearly cancel (under 20% of it)": ascending(
            abs(q.drop("p_o").sum() / q["p_o"]), 0.2
        ),
        "Cheaper resources raised output and employment": ascending(
            0, min(parts("y")["p_o"], parts("l")["p_o"])
        ),
        "The stabilisation fund slightly reinforced cheaper resources": ascending(0, q["sf"], q["p_o"]),
        "Depreciation is the main driver of the real wage": ascending(wage.drop("s").abs().max(), wage["s"]),
        "Resource prices explain most of the growth of exports": ascending(
            0.5, exports["p_o"] / exports.sum()
        ),
    }
    return under("section_2.2", items)


__getattr__ = released(__name__, score_claims="score_national_claims")
