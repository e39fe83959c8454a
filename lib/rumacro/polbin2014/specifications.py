"""The priors of Table 1 and the nested models of section 3.3."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from rumacro.numerics import dsge
from rumacro.numerics.posterior import Posterior
from rumacro.numerics.priors import JointPrior, beta, inverse_gamma, normal
from rumacro.polbin2014.model import ENDOGENOUS, check_quarters, linearised
from rumacro.polbin2014.parameters import Parameters

# The normal priors are cut at zero, below which each has 0.4% of its mass and the model no meaning.
PRIORS = {
    "sigma_c": normal(1, 0.375, low=0),
    "sigma_l": normal(2, 0.75, low=0),
    "h": beta(0.7, 0.1),
    "psi_u": beta(0.5, 0.15),
    "phi": normal(4, 1.5, low=0),
    **dict.fromkeys(["xi_w", "xi_d", "xi_m", "gamma_w", "gamma_d", "gamma_m"], beta(0.5, 0.15)),
    "psi_b": inverse_gamma(0.2),
    **dict.fromkeys(["rho_x", "rho_a", "rho_r"], beta(0.85, 0.1)),
    **dict.fromkeys(["sigma_x", "sigma_a", "sigma_r", "sigma_s"], inverse_gamma(0.05)),
    **{f"error_{name}": inverse_gamma(0.025) for name in ENDOGENOUS},
}
STRUCTURAL = [name for name in PRIORS if not name.startswith("error_")]

# The values that switch off each friction of section 3.3. A flexible price has nothing to index.
_FLEXIBLE_WAGES = {"xi_w": 0.0, "gamma_w": 0.0}
_FLEXIBLE_PRICES = {"xi_d": 0.0, "xi_m": 0.0, "gamma_d": 0.0, "gamma_m": 0.0}
WITHOUT = {
    "habits": {"h": 0.0},
    "investment costs": {"phi": 0.0},
    "variable utilisation": {"psi_u": 1.0},
    "wage indexation": {"gamma_w": 0.0},
    "price indexation": {"gamma_d": 0.0, "gamma_m": 0.0},
    "any indexation": {"gamma_w": 0.0, "gamma_d": 0.0, "gamma_m": 0.0},
    "sticky wages": _FLEXIBLE_WAGES,
    "sticky prices": _FLEXIBLE_PRICES,
    "any stickiness": _FLEXIBLE_WAGES | _FLEXIBLE_PRICES,
}
FIXED = {"baseline": {}, "optimal": WITHOUT["variable utilisation"] | WITHOUT["price indexation"]}


@dataclass(frozen=True)
class Specification:
    """A model to estimate: every parameter with a prior, less those in `fixed`."""

    fixed: Mapping[str, float] = field(default_factory=dict)
    calibration: Parameters = field(default_factory=Parameters)

    @property
    def prior(self) -> JointPrior:
        return JointPrior({name: prior for name, prior in PRIORS.items() if name not in self.fixed})

    def fixing(self, values: Mapping[str, float]) -> "Specification":
        """The nested model with these parameters fixed too."""
        return replace(self, fixed={**self.fixed, **values})

    def parameters(self, estimates: Mapping[str, float]) -> Parameters:
        """The full set of parameters at these estimates."""
        return replace(self.calibration, **{**estimates, **self.fixed})

    def posterior(self, observables: pd.DataFrame) -> Posterior:
        priors = self.prior.marginals
        known = {name: value for name, value in vars(self.parameters({})).items() if name not in priors}
        check_quarters(observables)
        return dsge.posterior(linearised(), priors, observables, known)
