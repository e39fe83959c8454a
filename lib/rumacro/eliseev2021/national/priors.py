"""The national model's priors, and a reader's changes to them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rumacro.eliseev2021.national.variants import ESTIMATED, Variant
from rumacro.errors import ParameterError
from rumacro.numerics import priors as families
from rumacro.numerics.priors import Prior

BOUNDS = dict.fromkeys(ESTIMATED, (0.0, math.inf)) | {"psi": (0.0, 1.0)}

_FLAT = replace(families.uniform(0.5, 12**-0.5), shape=(0.0, 1.0), low=0.0, high=1.0)


def marginals(variant: Variant) -> dict[str, Prior]:
    """The proper priors: of each estimated elasticity, and of any standard deviation that was given one."""
    papers = {name: families.gamma(*moments) for name, moments in variant.priors.items()} | {"psi": _FLAT}
    return {name: papers[name] for name in variant.free} | dict(variant.revised)


def revise(
    variant: Variant, priors: Mapping[str, Sequence[Any]] | None, fixed: Mapping[str, float] | None
) -> Variant:
    """With each (family, mean, s.d.) of `priors`, and the values of `fixed`, in place of its own."""
    bounds = {name: BOUNDS.get(name, (0.0, math.inf)) for name in variant.estimable}
    chosen = families.revised(dict.fromkeys(bounds, _FLAT), priors, fixed, bounds)
    priors, fixed = priors or {}, fixed or {}
    if not (priors or fixed):
        return variant
    for name in set(priors) - set(ESTIMATED):
        if (chosen[name].name, chosen[name].support) != ("inverse gamma", bounds[name]):
            raise ParameterError(
                f"The prior of {name} is {chosen[name].name}, and must be inverse gamma: the shocks' "
                "standard deviations are integrated out in closed form."
            )
    for name in set(fixed) - set(ESTIMATED):
        if fixed[name] <= 0:
            raise ParameterError(f"{name} is fixed at {fixed[name]}, and must be above 0.")
    revised = {name: prior for name, prior in variant.revised.items() if name not in fixed}
    held = {name: float(value) for name, value in {**variant.fixed, **fixed}.items() if name not in priors}
    result = replace(variant, revised=revised | {name: chosen[name] for name in priors}, fixed=held)
    if not result.free:
        raise ParameterError("Every elasticity is fixed; `multipliers` solves the model at given values.")
    result.parameters(result.prior_means)  # refuses a fixed value outside its range
    return result
