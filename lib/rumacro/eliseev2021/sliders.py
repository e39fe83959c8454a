"""A prior slider for each block, which shows what a prior does to its own parameter and to pass-through.

`source` is the notebook's name for what was estimated, if the suggested call needs it as an argument.
"""

from typing import Any

from rumacro.eliseev2021.national import priors as national_priors
from rumacro.eliseev2021.national import variants
from rumacro.eliseev2021.national.posterior import Posterior
from rumacro.eliseev2021.national.results import pass_through_draws
from rumacro.eliseev2021.regional import priors as regional_priors
from rumacro.eliseev2021.regional.equations import SYMBOLS, direct_pass_through
from rumacro.eliseev2021.regional.estimation import Fit
from rumacro.report.prior_slider import Call, PriorSlider

__all__ = ["national_slider", "regional_slider"]


def national_slider(variant: variants.Variant, data: Any, source: str = "") -> PriorSlider:
    """`data` is what `national.estimate` returned for `variant`."""
    draws = Posterior.of(variant, data).draws
    return PriorSlider(
        "The national model.",
        draws,
        national_priors.marginals(variant),
        Call("eliseev2021.national.estimate", [source] if source else []),
        {"total pass-through": pass_through_draws(variant, draws)["cpi"]},
        variants.SYMBOLS,
        national_priors.BOUNDS,
        first="sigma",
    )


def regional_slider(fit: Fit, gamma_t: float, source: str = "") -> PriorSlider:
    """σ_ε has no slider while its prior is the half-Cauchy, which has neither mean nor spread."""
    return PriorSlider(
        "The regional block.",
        fit.draws._asdict(),
        fit.problem.priors.movable(),
        Call("eliseev2021.regional.estimate", [source] if source else []),
        {"direct pass-through": direct_pass_through(fit.draws, gamma_t)["CPI"]},
        SYMBOLS,
        regional_priors.BOUNDS,
    )
