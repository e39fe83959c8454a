"""The national model in one call."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rumacro.eliseev2021 import sampling
from rumacro.eliseev2021.national.importance import sample_prior
from rumacro.eliseev2021.national.modes import Mode, find_modes, select
from rumacro.eliseev2021.national.posterior import sample_around
from rumacro.eliseev2021.national.priors import revise
from rumacro.eliseev2021.national.variants import Variant, paper_variants
from rumacro.eliseev2021.sampling import DEFAULTS
from rumacro.errors import ModelError, ParameterError, unknown_name


def estimate(
    specification: str | Variant = "BL",
    *,
    priors: Mapping[str, Sequence[Any]] | None = None,
    fixed: Mapping[str, float] | None = None,
    seed: int = DEFAULTS.seed,
    draws: int = DEFAULTS.national_draws,
) -> Any:
    """The posterior of the national model, as ArviZ data. With no arguments it is the notebook's Table G3.

    `specification` is BL, one of ALT1 to ALT5, or a `Variant` with its own data and calibration. `priors`
    gives a parameter (family, mean, s.d.), and `fixed` holds it at a value. The parameters are delta, sigma,
    psi, alpha and kappa, and each shock's standard deviation, such as "sd(omega)", whose prior is flat
    unless you give it an inverse gamma.

    The posterior is that around one mode: the highest that has the paper's expected signs, or else the
    highest. `attrs["delta_range"]` are the valleys between which the chains stay, and
    `attrs["expected_signs"]` is 1 if the mode has those signs. `attrs["log_marginal_density"]` covers that
    range, with flat priors at a density of one. A warning says if `priors` or `fixed` lead to another peak.

    Four chains of `draws` are lengthened until they converge, or else there is a `ConvergenceWarning`. The
    groups are posterior, prior (for the proper priors), observed_data, log_prior and log_likelihood.
    """
    checked = replace(DEFAULTS, seed=seed, national_draws=draws)
    if not isinstance(specification, Variant):
        variants = paper_variants()
        if specification not in list(variants):
            raise ParameterError(unknown_name("specification", str(specification), variants))
        specification = variants[specification]
    variant = revise(specification, priors, fixed)
    mode = select(find_modes(variant))
    if (left := _peak_left_behind(mode)) is not None:
        warnings.warn(
            f"The posterior of {variant.name} is that around delta = {mode.theta[0]:.2f}. With the paper's "
            f"priors and nothing fixed, it is around another peak, at {left:.2f}. To stay there, give delta "
            "a uniform prior around that value.",
            stacklevel=2,
        )
    data = sampling.until_converged(lambda n: sample_around(mode, n, checked.seed), draws)
    data.attrs |= {
        "delta_range": list(map(float, mode.basin)),
        "expected_signs": int(mode.has_expected_signs),
    }
    return sampling.add_prior(data, sample_prior(variant, sampling.PRIOR_DRAWS, checked.seed))


def _peak_left_behind(mode: Mode) -> float | None:
    """delta at the unrevised mode, if a change to other parameters has put a valley between the two."""
    variant = mode.variant
    changed = {*variant.revised, *variant.fixed}
    if not changed or "delta" in changed:
        return None
    try:
        delta = select(find_modes(replace(variant, revised={}, fixed={}))).theta[0]
    except ModelError:
        return None
    return None if mode.basin[0] < delta < mode.basin[1] else float(delta)
