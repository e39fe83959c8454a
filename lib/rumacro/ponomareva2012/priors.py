"""A user's priors, as (family, mean, s.d.), in the terms of the drifting VAR's hyperparameters."""

from collections.abc import Mapping
from typing import Any

from rumacro.errors import ParameterError, unknown_name
from rumacro.numerics.priors import as_prior

FAMILIES = {"drift": "inverse gamma", "sigma": "inverse gamma", "impact": "normal"}
CALVO = {"alpha": "(0, 1)", "rho": "[0, 1]", "theta": "(1, ∞)"}
COEFFICIENTS = 36


def hyperparameters(priors: Mapping[str, Any]) -> dict[str, float]:
    """The settings that amount to `priors`.

    `drift` is the s.d. of a coefficient's quarterly step, over its standard error in the training sample.
    Under the inverse Wishart that has an inverse gamma, with one degree more than `extra_degrees`.
    """
    found: dict[str, float] = {}
    for name, choice in priors.items():
        if name in CALVO:
            raise ParameterError(
                f"priors: {name} minimises a distance, and has no prior. Hold it with `fixed`, "
                f"or revise one of the VAR's priors: {', '.join(FAMILIES)}."
            )
        if name not in FAMILIES:
            raise ParameterError(f"priors: {unknown_name('parameter', name, FAMILIES)}")
        prior = as_prior(name, choice)
        if prior.name != FAMILIES[name] or (name == "impact" and prior.mean):
            needed = "a normal with mean 0" if name == "impact" else "an inverse gamma"
            raise ParameterError(f"The prior of {name} is {choice!r}, but the sampler needs {needed}.")
        squares, degrees = prior.shape
        if name == "drift":
            found |= {"tightness": squares / (COEFFICIENTS + degrees - 1), "extra_degrees": degrees - 1}
        elif name == "sigma":
            found |= {"sigma_scale": (squares / degrees) ** 0.5, "sigma_degrees": degrees}
        else:
            found["impact_variance"] = prior.sd**2
    return found


def check_fixed(fixed: Mapping[str, float], priors: Mapping[str, Any]) -> None:
    for name, value in fixed.items():
        if name in priors:
            raise ParameterError(f"{name} is both fixed and given a prior. Leave it out of one of the two.")
        if name in FAMILIES:
            raise ParameterError(f"fixed: the sampler cannot hold {name}. Give it a prior with a small s.d.")
        if name not in CALVO:
            raise ParameterError(f"fixed: {unknown_name('parameter', name, CALVO)}")
        if not {"alpha": 0 < value < 1, "rho": 0 <= value <= 1, "theta": value > 1}[name]:
            raise ParameterError(f"{name} is fixed at {value:g}, and must lie in {CALVO[name]}.")
