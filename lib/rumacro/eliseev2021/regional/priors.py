"""The priors of Table 2."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from rumacro.eliseev2021.regional.equations import NAMES, Coefficients, direct_pass_through
from rumacro.validation import check_fields, within

MARKUP_BOUND = 0.5  # μ_T is uniform with mean 0 and s.d. 1/√12


@dataclass(frozen=True)
class Priors:
    """Table 2, but for λ: its printed s.d. implies a bound of 0.5, which Table 3's posterior exceeds.

    The paper gives no scale for the half-Cauchy prior of σ_ε; at 1 it is flat where the posterior lies.
    """

    eta_mean: float = within("[0.05, 0.95]", 0.33)
    eta_sd: float = within("(0, 0.2]", 0.03)
    gamma_h_mean: float = within("[0.05, 0.95]", 0.58)
    gamma_h_sd: float = within("(0, 0.2]", 0.04)
    theta_n_mean: float = within("(1, inf)", 4.69)
    theta_n_sd: float = within("(0, inf)", 0.39)
    lambda_bound: float = within("(0, 1]", 1.0)
    sigma_scale: float = within("(0, inf)", 1.0)

    def __post_init__(self) -> None:
        check_fields(self)

    def shapes(self) -> tuple[float, ...]:
        """a and b of η's and γ_H's betas, shape and rate of θ_N's gamma, λ's bound, σ_ε's scale."""
        rate = self.theta_n_mean / self.theta_n_sd**2
        betas = (*_beta(self.eta_mean, self.eta_sd), *_beta(self.gamma_h_mean, self.gamma_h_sd))
        return (*betas, self.theta_n_mean * rate, rate, self.lambda_bound, self.sigma_scale)

    def distributions(self) -> dict[str, Any]:
        """Each parameter's prior, as a frozen SciPy distribution."""
        eta_a, eta_b, gamma_a, gamma_b, theta_shape, theta_rate, *_ = self.shapes()
        return {
            "eta": stats.beta(eta_a, eta_b),
            "gamma_h": stats.beta(gamma_a, gamma_b),
            "theta_n": stats.gamma(theta_shape, scale=1 / theta_rate),
            "xi_rb": stats.uniform(0, 1),
            "mu_t": stats.uniform(-MARKUP_BOUND, 2 * MARKUP_BOUND),
            "lambda_t": stats.uniform(-self.lambda_bound, 2 * self.lambda_bound),
            "sigma_eps": stats.halfcauchy(scale=self.sigma_scale),
        }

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
            gamma_h=self.gamma_h_mean,  # enters linearly
        )
        return {name: float(values.mean()) for name, values in direct_pass_through(grid, gamma_t).items()}


def _beta(mean: float, sd: float) -> tuple[float, float]:
    total = mean * (1 - mean) / sd**2 - 1
    return mean * total, (1 - mean) * total
