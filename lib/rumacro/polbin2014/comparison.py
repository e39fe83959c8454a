"""The nested models of section 3.3."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from rumacro.polbin2014.estimation import Problem, Search
from rumacro.polbin2014.specifications import WITHOUT

__all__ = ["nested_models"]

# What the optimal specification still has to lose.
FURTHER = ["habits", "investment costs", "wage indexation", "sticky wages", "sticky prices", "any stickiness"]

# Without these the paper reports a higher density, and without any other friction a lower one.
SPARED = ["variable utilisation", "price indexation", "any indexation"]

# The posterior has a second hill where devaluation is nearly neutral. Draws from the prior seldom reach it,
# and in some nested models it is the higher one, so searches also start here.
NEARLY_FLEXIBLE = {"xi_w": 0.1, "xi_d": 0.2, "xi_m": 0.2, "phi": 1.0, "h": 0.85}

# The ridge of the risk premium often has a top at each end, the two nearly level.
RIDGE_ENDS = [{"psi_b": 0.1, "rho_r": 0.8}, {"psi_b": 0.55, "rho_r": 0.97}]
# On a third hill import prices hardly ever change. It is the highest under some readings of the data.
FROZEN_IMPORT_PRICES = {"xi_m": 0.97, "xi_w": 0.3, "phi": 0.7, "h": 0.87, "rho_a": 0.45, "sigma_r": 0.04}
# Without stickiness, the rival hill has lasting productivity shocks and next to no investment costs.
LASTING_PRODUCTIVITY = {"rho_a": 0.98, "phi": 0.05}
HILLS = [*RIDGE_ENDS, NEARLY_FLEXIBLE, FROZEN_IMPORT_PRICES]


def nested_models(main: Mapping[str, Search], both_hills: bool = True) -> dict[str, Problem]:
    """Each main specification less each friction, with the search guided by its parent's mode."""
    problems = {}
    for parent, frictions in {"baseline": list(WITHOUT), "optimal": FURTHER}.items():
        specification, observables, _ = main[parent].problem
        mode = main[parent].estimates.to_dict()
        guesses = [mode | hill for hill in HILLS] if both_hills else [mode]
        for friction in frictions:
            nested = specification.fixing(WITHOUT[friction])
            problems[f"{parent} without {friction}"] = Problem(nested, observables, guesses)
    return problems


def __getattr__(name: str) -> Any:
    if name in ("SAME_SERIES", "OTHER_SERIES", "DATA_CHOICES", "other_data", "every_model"):
        return getattr(import_module("rumacro.polbin2014.released"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
