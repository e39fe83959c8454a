"""The priors of Table 1 and the nested models of section 3.3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from rumacro.errors import ParameterError
from rumacro.numerics import dsge
from rumacro.numerics.posterior import Posterior
from rumacro.numerics.priors import JointPrior, Prior, beta, inverse_gamma, normal, revised
from rumacro.polbin2014.model import ENDOGENOUS, check_quarters, linearised
from rumacro.polbin2014.parameters import CALIBRATED, Parameters
from rumacro.validation import interval_of

__all__ = ["BOUNDS", "FIXED", "PRIORS", "WITHOUT", "Specification"]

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
BOUNDS = {name: interval_of(Parameters, name) for name in PRIORS}  # to which a new prior is cut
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
    """A model to estimate: every parameter with a prior, less those in `fixed`.

    `held` names those of them that the user fixed and the paper estimates, so that tables still list them.
    """

    fixed: Mapping[str, float] = field(default_factory=dict)
    calibration: Parameters = field(default_factory=Parameters)
    priors: Mapping[str, Prior] = field(default_factory=PRIORS.copy, repr=False)
    held: tuple[str, ...] = ()

    @property
    def prior(self) -> JointPrior:
        return JointPrior({name: prior for name, prior in self.priors.items() if name not in self.fixed})

    @property
    def prior_means(self) -> pd.Series:
        """Of every parameter with a prior; one that the user holds has its value."""
        return pd.Series({name: prior.mean for name, prior in self.priors.items()} | self.held_values)

    @property
    def at_prior_means(self) -> Parameters:
        return self.parameters(self.prior_means.to_dict())

    @property
    def held_values(self) -> dict[str, float]:
        return {name: self.fixed[name] for name in self.held}

    def revised(
        self, priors: Mapping[str, Sequence[Any]] | None, fixed: Mapping[str, float] | None
    ) -> "Specification":
        """With each (family, mean, s.d.) of `priors` put in, and with `fixed`, which may also recalibrate."""
        unestimated, free = [*self.fixed, *CALIBRATED], self.prior.marginals
        for name in unestimated:
            if isinstance(priors, Mapping) and name in priors:
                advice = 'Use specification="baseline".' if name in FIXED["optimal"] else "Set it in `fixed`."
                raise ParameterError(f"{name} is fixed in this specification, so it takes no prior. {advice}")
        held = (
            {n: x for n, x in fixed.items() if n not in unestimated} if isinstance(fixed, Mapping) else fixed
        )
        chosen = revised(free, priors, held, BOUNDS)
        result = replace(
            self.fixing(fixed or {}), priors={**self.priors, **chosen}, held=(*self.held, *(held or ()))
        )
        result.parameters({})  # refuses a value outside its range
        return result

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
