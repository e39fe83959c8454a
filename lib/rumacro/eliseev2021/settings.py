"""What a reader can change in the notebook."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from rumacro.validation import PriorChoice, added, check_fields, within

# For Monte Carlo errors: enough to know one to about a tenth, and each far longer than a chain remembers.
BATCHES = 40


@dataclass(frozen=True)
class Settings:
    """The notebook's `parameters` cell; the defaults replicate the paper."""

    seed: int = within("[0, 4294967295]", 2021)

    # National model: the calibration of Table G1, the nominal anchor, and the draws of each chain.
    gamma_t: float = within("(0, 1)", 0.741)
    gamma_h: float = within("(0, 1)", 0.578)
    eta: float = within("[0, 1)", 0.305)
    xi_f: float = within("[0, 1)", 0.073)
    gamma_o: float = within("(0, 1)", 0.656)
    gamma_tb: float = within("(0, 1)", 0.41)
    anchor_2012_2014: float = within("[0, 0.25]", 0.156)
    anchor_2015_2018: float = within("[0, 0.25]", 0.157)
    national_draws: int = within("[100, 100000]", 2000)

    # Regional block: the main spatial matrix, priors of Table 2, the window, and the draws of each chain.
    spatial_matrix: Literal["borders", "borders_moscow", "districts", "districts_moscow", "distance"] = (
        "districts_moscow"
    )
    eta_prior_mean: float = within("[0.1, 0.9]", 0.33)
    eta_prior_sd: float = within("[0.001, 0.15]", 0.03)
    theta_n_prior_sd: float = within("[0.01, 1]", 0.39)
    regional_last_year: int | None = within("[2012, 2018]", None)
    regional_draws: int = within("[100, 100000]", 2000)

    # Other priors, as (family, mean, s.d.), and fixed values, for the estimated parameters of either block.
    priors: Mapping[str, PriorChoice] = added({})
    fixed: Mapping[str, float] = added({})

    def __post_init__(self) -> None:
        check_fields(self)
        if self.priors or self.fixed:
            from rumacro.eliseev2021.revisions import check  # it needs numba, and this module

            check(self.priors, self.fixed)
