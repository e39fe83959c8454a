"""The priors of Table 2."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import stats

from rumacro.eliseev2021.regional.distributions import Frozen, Point
from rumacro.eliseev2021.regional.equations import NAMES, Coefficients, direct_pass_through
from rumacro.errors import ParameterError
from rumacro.numerics import priors as families
from rumacro.numerics.priors import Prior
from rumacro.validation import added, check_fields, within

MARKUP_BOUND = 0.5  # μ_T is uniform with mean 0 and s.d. 1/√12
# Where the model is defined, and so where any other prior is cut.
BOUNDS = {
    **dict.fromkeys(("eta", "gamma_h", "xi_rb"), (0.0, 1.0)),
    "theta_n": (1.0, math.inf),
    "mu_t": (-math.inf, math.inf),
    "lambda_t": (-1.0, 1.0),
    "sigma_eps": (0.0, math.inf),
}
_CLOSED = {"eta": [0], "gamma_h": [0, 1], "xi_rb": [0, 1]}  # the ends at which a parameter may be fixed


@dataclass(frozen=True)
class Priors:
    """Table 2, but for λ: its printed s.d. implies a bound of 0.5, which Table 3's posterior exceeds.

    The paper gives no scale for the half-Cauchy prior of σ_ε; at 1 it is flat where the posterior lies.
    `revise` fills `revised` and `fixed`, which overrule the other fields.
    """

    eta_mean: float = within("[0.05, 0.95]", 0.33)
    eta_sd: float = within("(0, 0.2]", 0.03)
    gamma_h_mean: float = within("[0.05, 0.95]", 0.58)
    gamma_h_sd: float = within("(0, 0.2]", 0.04)
    theta_n_mean: float = within("(1, inf)", 4.69)
    theta_n_sd: float = within("(0, inf)", 0.39)
    lambda_bound: float = within("(0, 1]", 1.0)
    sigma_scale: float = within("(0, inf)", 1.0)
    revised: Mapping[str, Prior] = added({})
    fixed: Mapping[str, float] = added({})

    def __post_init__(self) -> None:
        check_fields(self)

    def revise(
        self, priors: Mapping[str, Sequence[Any]] | None, fixed: Mapping[str, float] | None
    ) -> "Priors":
        """With each (family, mean, s.d.) of `priors`, and the values of `fixed`, in place of ours."""
        chosen = families.revised(self._table_2(), priors, fixed, BOUNDS)
        for name, value in (fixed or {}).items():
            low, high = BOUNDS[name]
            if not (low < value < high or value in _CLOSED.get(name, ())):
                raise ParameterError(
                    f"{name} is fixed at {value}, and must lie between {low:g} and {high:g}."
                )
        kept = self.without(*(priors or ()), *(fixed or ()))
        revised = {**kept.revised, **{name: chosen[name] for name in priors or ()}}
        result = replace(self, revised=revised, fixed={**kept.fixed, **(fixed or {})})
        if len(result.fixed) == len(NAMES):
            raise ParameterError("Every parameter is fixed, so there is nothing to estimate.")
        return result

    def without(self, *names: str) -> "Priors":
        """With these parameters neither revised nor fixed."""
        revised = {name: prior for name, prior in self.revised.items() if name not in names}
        return replace(self, revised=revised, fixed={n: x for n, x in self.fixed.items() if n not in names})

    def is_changed(self, name: str) -> bool:
        return name in self.revised or name in self.fixed

    def marginals(self) -> dict[str, Prior]:
        """The prior of each parameter that is estimated. A gamma stands in for σ_ε's half-Cauchy."""
        return {
            name: self.revised.get(name, p) for name, p in self._table_2().items() if name not in self.fixed
        }

    def movable(self) -> dict[str, Prior]:
        """The priors that have a mean and a spread to move, which the half-Cauchy lacks."""
        return {
            name: p for name, p in self.marginals().items() if name != "sigma_eps" or name in self.revised
        }

    def log_density(self, name: str, values: np.ndarray) -> np.ndarray:
        if name == "sigma_eps" and name not in self.revised:
            return np.log(2 / np.pi * self.sigma_scale / (self.sigma_scale**2 + values**2))
        return self.marginals()[name].log_density(values)

    def _table_2(self) -> dict[str, Prior]:
        def flat(low: float, high: float) -> Prior:
            rounded = families.uniform((low + high) / 2, (high - low) / math.sqrt(12))
            return replace(rounded, shape=(low, high), low=low, high=high)

        return {
            "eta": families.beta(self.eta_mean, self.eta_sd),
            "gamma_h": families.beta(self.gamma_h_mean, self.gamma_h_sd),
            "theta_n": families.gamma(self.theta_n_mean, self.theta_n_sd).cut(*BOUNDS["theta_n"]),
            "xi_rb": flat(0.0, 1.0),
            "mu_t": flat(-MARKUP_BOUND, MARKUP_BOUND),
            "lambda_t": flat(-self.lambda_bound, self.lambda_bound),
            "sigma_eps": families.gamma(1, 1),
        }

    def shapes(self) -> tuple[float, ...]:
        """a and b of η's and γ_H's betas, shape and rate of θ_N's gamma, λ's bound, σ_ε's scale."""
        rate = self.theta_n_mean / self.theta_n_sd**2
        betas = (*_beta(self.eta_mean, self.eta_sd), *_beta(self.gamma_h_mean, self.gamma_h_sd))
        return (*betas, self.theta_n_mean * rate, rate, self.lambda_bound, self.sigma_scale)

    def distributions(self) -> dict[str, Any]:
        """Each parameter's prior, as a frozen SciPy distribution or one with the same methods."""
        eta_a, eta_b, gamma_a, gamma_b, theta_shape, theta_rate, *_ = self.shapes()
        changed = {name: Frozen(prior) for name, prior in self.revised.items()}
        table_2 = {
            "eta": stats.beta(eta_a, eta_b),
            "gamma_h": stats.beta(gamma_a, gamma_b),
            "theta_n": stats.gamma(theta_shape, scale=1 / theta_rate),
            "xi_rb": stats.uniform(0, 1),
            "mu_t": stats.uniform(-MARKUP_BOUND, 2 * MARKUP_BOUND),
            "lambda_t": stats.uniform(-self.lambda_bound, 2 * self.lambda_bound),
            "sigma_eps": stats.halfcauchy(scale=self.sigma_scale),
        }
        return table_2 | changed | {name: Point(value) for name, value in self.fixed.items()}

    def draw(self, size: int | None, rng: np.random.Generator) -> Coefficients:
        """Independent draws; single numbers if `size` is None."""
        distributions = self.distributions()
        return Coefficients(*(distributions[name].rvs(size, random_state=rng) for name in NAMES))

    def mean_pass_through(self, gamma_t: float) -> dict[str, float]:
        """Table 4's prior column, by the midpoint rule on a grid of quantiles: no Monte Carlo error."""
        distributions = self.distributions()
        levels = (np.arange(400) + 0.5) / 400
        grid = Coefficients(*(distributions[name].median() for name in NAMES))._replace(
            eta=distributions["eta"].ppf(levels)[:, None],
            theta_n=distributions["theta_n"].ppf(levels),
            gamma_h=distributions["gamma_h"].mean(),  # enters linearly
        )
        return {name: float(values.mean()) for name, values in direct_pass_through(grid, gamma_t).items()}


def _beta(mean: float, sd: float) -> tuple[float, float]:
    total = mean * (1 - mean) / sd**2 - 1
    return mean * total, (1 - mean) * total
