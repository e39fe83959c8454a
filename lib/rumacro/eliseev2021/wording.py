"""The notebook's longer computed sentences. `printed` is `published("eliseev2021")["value"]`."""

from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from rumacro.eliseev2021.national.causes import WithPrintedLabourShare
from rumacro.eliseev2021.national.model import Array, Parameters, multipliers
from rumacro.eliseev2021.national.modes import Mode, vanishing_export_shock
from rumacro.eliseev2021.national.variants import SYMBOLS as NATIONAL_SYMBOLS
from rumacro.eliseev2021.regional.equations import SYMBOLS
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.numerics.sensitivity import SENSITIVE

__all__ = [
    "SLIPS",
    "around_the_other_peak",
    "baseline_mode",
    "caveat",
    "labour_share",
    "leaning_on_priors",
    "regional_estimates",
    "regional_priors",
    "regional_refit",
    "rounding",
    "second_mode",
    "two_observations",
]

SLIPS = (
    "**Slips in our copy,** none of which reaches an estimate: one symbol in each of (28), (47), (78), "
    "(A.20), (C.15), (C.18), (C.46) and (C.51); a repeated line for (B.13); a term or factor in (A.12), "
    "(A.14), (C.26) and (C.32); some labels in Tables G4, G8 and G9; γ_N and λ_T's s.d. in Table 2; 0.319 in "
    "§2.1.5; and one word in Appendix H. (B.14)'s sign is a convention that the tables do not share."
)


def regional_estimates(fit: Fit, window: str, printed: pd.Series) -> str:
    inside = _inside(fit, printed)
    return (
        f"**On our regional data for {window},** {inside.sum()} of {len(inside)} posterior means lie in the "
        f"paper's 90% intervals. Outside: {', '.join(inside.index[~inside]) or 'none'}. Pass-through depends "
        "only on η, γ_H and θ_N."
    )


def regional_refit(refit: Fit, by_moments: pd.Series, printed: pd.Series) -> str:
    """`by_moments` is `moments.least_squares` on the paper's moments."""
    inside = _inside(refit, printed)
    net_of_prices, net_of_costs = by_moments.filter(regex="correlation|the same")
    footnote = printed["section_2.1", "correlation of the two sectors' markups"]
    return (
        f"**Given the paper's means and covariances,** {inside.sum()} of the {len(inside)} means lie in its "
        f"intervals. With Table 2's 0.39 as a variance, θ_N's s.d. is "
        f"{refit.summary.at['theta_n', 'sd']:.2f} (paper: {printed['table_3', 'theta_n sd']}). Footnote 24 "
        f"does not define the markups that correlate at {footnote}: the paper's moments give "
        f"{net_of_prices:.2f} net of services' prices and {net_of_costs:.2f} net of their costs."
    )


def regional_priors(direct: Mapping[str, pd.Series], printed: pd.Series) -> str:
    """`direct` has the draws of pass-through: prior, posterior, and posterior under vague priors."""
    prior, posterior, vague = direct.values()
    widths = [draws.quantile(0.95) - draws.quantile(0.05) for draws in (vague, prior)]
    return (
        "**The regions barely move the strong priors, as the authors say in §2.1.5.** Direct pass-through to "
        f"the CPI goes from {prior.median():.3f} to {posterior.median():.3f} (paper: "
        f"{printed['table_4', 'CPI prior']} to {printed['table_4', 'CPI posterior']}). With vague priors its "
        f"interval is {widths[0] / widths[1]:.0f} times as wide."
    )


def baseline_mode(ours: pd.Series, theirs: pd.Series) -> str:
    """From the baseline's columns of Table 5."""
    pairs = [f"{symbol} {ours[name]:.3f} ({theirs[name]:.3f})" for name, symbol in NATIONAL_SYMBOLS.items()]
    return (
        f"**Total pass-through to the CPI is {ours['pass-through cpi']:.3f}** in the baseline (paper: "
        f"{theirs['pass-through cpi']:.3f}). Our mode (and the paper's) is {', '.join(pairs)}."
    )


def second_mode(peaks: pd.DataFrame) -> str:
    other = peaks[~peaks["reported"]].set_index("variant")
    return (
        f"**The baseline has a second peak, at δ = {other.at['BL', 'delta']:.2f}, which is "
        f"{other.at['BL', 'log posterior']:.0f} log points higher.** The paper's expected signs rule it out; "
        "its Appendix G reports this peak for the variants ALT1 and ALT2. "
        f"There pass-through would be {other.at['BL', 'pass-through cpi']:.3f}, and "
        f"{other.at['ALT4', 'pass-through cpi']:.3f} in ALT4; our tests ask for 0.95, and for δ above 2.5."
    )


def around_the_other_peak(mode: Mode, draws: Mapping[str, Array], signed: pd.Series, size: int) -> str:
    """`signed` is pass-through at those of `size` draws around that peak which have the expected signs."""
    spike = mode.variant.parameters(vanishing_export_shock(mode))
    return (
        f"The same flat prior makes the density unbounded at δ = {spike.delta:.2f} and ψ = {spike.psi:.3f}, "
        "where that shock is zero in both periods. The chains stay far from this spike: their lowest ψ is "
        f"{draws['psi'].min():.3f}.\n\nThe signs rule out the other peak itself, but not all that surrounds "
        f"it: {len(signed) / size:.0%} of the draws around it have them, and there pass-through lies in "
        f"{_band(signed)}. So the paper's mode follows from testing the signs at each peak, and not from "
        "imposing them on every draw."
    )


def two_observations(to_cpi: Mapping[str, pd.Series]) -> str:
    two, signed = to_cpi["2 observations"], to_cpi["2, expected signs"]
    return (
        "**The intervals count 28 interpolated quarters as independent.** Counted as two observations, with "
        f"the paper's expected signs, pass-through lies in {_band(signed)} with 90% probability, against "
        f"{_band(to_cpi['28 points'])}. Without the signs it lies in {_band(two)}, and "
        f"{len(signed) / len(two):.0%} of that posterior has them anyway."
    )


def caveat(two: pd.Series) -> str:
    """For the summary, from the draws of pass-through given two observations."""
    low, high = 100 * two.quantile([0.05, 0.95])
    return (
        f"But each series has just two observations, which allow {low:.0f}–{high:.0f}%, and only assumed "
        "signs of the shocks' effects rule out a better-fitting estimate."
    )


def rounding(gaps: pd.DataFrame, alt5: pd.DataFrame) -> str:
    """From `joint_rounding.gaps`, and ALT5's mode under each price of tradables."""
    as_printed, fitted = gaps["printed inputs"], gaps["fitted inputs"]
    return (
        f"**Are the national model's gaps rounding?** Of {len(gaps)} printed numbers, "
        f"{(as_printed < 0.001).mean():.0%} are within 0.001 of ours and the largest gap is "
        f"{as_printed.max():.3f}; one set of inputs, each within its rounding, brings it to "
        f"{fitted.max():.4f}. Table G2's anchor is 0.153 where the other tables need 0.156. ALT5 needs a "
        "price that is not printed; with Rosstat's, continued after 2014 as Table 5 suggests, its α is "
        f"{alt5['α'].iloc[1]:.3f} (paper: {alt5.at['paper', 'α']:.3f})."
    )


def leaning_on_priors(scaling: pd.DataFrame, total: pd.Series) -> str:
    """`scaling` has both blocks' power scaling, and `total` the draws of total pass-through."""
    leaning = scaling.index[scaling["own prior"] >= SENSITIVE]
    of_direct, of_total = (
        "{prior:.2f} and {likelihood:.2f}".format(**scaling.loc[f"{kind} pass-through"])
        for kind in ("direct", "total")
    )
    return (
        f"**By power scaling, these estimates lean on their own priors:** {', '.join(leaning) or 'none'}. "
        f"The sensitivities to the priors and to the likelihood are {of_direct} for direct pass-through, and "
        f"{of_total} for total. From {SENSITIVE} is large, but relative to the posterior's own width, and "
        f"the total's 90% interval is only {_band(total, 3)}."
    )


def labour_share(p: Parameters) -> str:
    """What the slip in (A.20) would do."""
    garbled = WithPrintedLabourShare(**asdict(p))
    wrong, right = (multipliers(each).at["q", "z_h"] for each in (garbled, p))
    return (
        f"(A.20) gives γ_LH = {garbled.gamma_lh:.3f} and a Balassa–Samuelson elasticity of {wrong:.3f}. The "
        f"definition under (B.12) gives {p.gamma_lh:.3f} and {right:.3f}, which is Table 5's."
    )


def _inside(fit: Fit, printed: pd.Series) -> pd.Series:
    """By symbol, whether the posterior mean is in the paper's interval."""
    low, high = ([printed["table_3", f"{name} {end}"] for name in SYMBOLS] for end in ("q05", "q95"))
    return fit.summary["mean"][list(SYMBOLS)].between(low, high).rename(SYMBOLS)


def _band(draws: pd.Series, digits: int = 2) -> str:
    return "–".join(f"{end:.{digits}f}" for end in draws.quantile([0.05, 0.95]))
