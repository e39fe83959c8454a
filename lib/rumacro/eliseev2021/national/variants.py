"""The data of Table G2 and the six variants of the estimation, BL and ALT1-ALT5 (Appendix G)."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rumacro.eliseev2021.national.model import EXOGENOUS, Array, Parameters, coefficients
from rumacro.eliseev2021.settings import Settings

if TYPE_CHECKING:
    from rumacro.numerics.priors import Prior

ESTIMATED = ("delta", "sigma", "psi", "alpha", "kappa")
SYMBOLS = dict(zip(ESTIMATED, "δσψακ", strict=True))
CALIBRATED = ("gamma_t", "gamma_h", "eta", "xi_f", "gamma_o", "gamma_tb")
PERIODS = ("2012-2014", "2015-2018")
QUARTERS = (12, 16)
HALF_UNIT = 0.0005  # Tables G1 and G2 print three decimals

# Table G2: log growth in the two periods. The nominal anchor m is a setting.
GROWTH = {
    "p": (0.234, 0.240),
    "s": (0.136, 0.274),
    "p_star": (0.150, 0.084),
    "y_star": (0.053, 0.109),
    "p_o": (-0.065, -0.332),
    "x_o": (0.020, 0.145),
    "x": (0.063, 0.170),
    "y": (0.064, 0.025),
    "c": (0.144, -0.056),
    "l": (-0.002, -0.022),
    "tb": (-0.003, 0.004),
    "y_h": (0.061, 0.066),
    "y_n": (0.070, 0.019),
    "w_h": (0.318, 0.354),
    "w_n": (0.334, 0.281),
    "z_h": (0.088, 0.068),
    "z_n": (0.051, 0.010),
}
# Gamma priors as (mean, standard deviation), from section 2.2.2; psi is uniform on (0, 1).
PRIORS = {"delta": (2.5, 1.25), "sigma": (2.0, 1.0), "alpha": (0.75, 0.375), "kappa": (2.0, 1.0)}


@dataclass(frozen=True, eq=False)
class Variant:
    """Everything that one estimation takes as given."""

    name: str
    calibration: Parameters
    growth: Mapping[str, Array]
    priors: Mapping[str, tuple[float, float]]
    market_capture: bool = True  # if not, psi is 0 and two markup shocks replace the CPI's error
    sign_tests: bool = True  # the paper reports ALT1 and ALT2 at a mode that fails them
    interpolated: bool = True  # 28 quarterly points as in footnote 32, or just the two periods
    revised: Mapping[str, "Prior"] = field(default_factory=dict)  # overrule `priors`; see `priors.revise`
    fixed: Mapping[str, float] = field(default_factory=dict)

    @property
    def elasticities(self) -> list[str]:
        return [name for name in ESTIMATED if self.market_capture or name != "psi"]

    @property
    def shocks(self) -> list[str]:
        return [name for name in (*EXOGENOUS, "ep") if name in self.observed or name in self.latent]

    @property
    def estimable(self) -> list[str]:
        """The elasticities, then each shock's standard deviation."""
        return self.elasticities + [f"sd({name})" for name in self.shocks]

    @property
    def free(self) -> list[str]:
        """The elasticities that are estimated."""
        return [name for name in self.elasticities if name not in self.fixed]

    @property
    def prior_moments(self) -> dict[str, tuple[float, float]]:
        """Each elasticity's prior mean and standard deviation, before any cut."""
        given = {
            "psi": (0.5, 12**-0.5),
            **self.priors,
            **{n: (p.mean, p.sd) for n, p in self.revised.items()},
        }
        return {
            name: given[name] if name in self.free else (self.fixed.get(name, 0), 0) for name in ESTIMATED
        }

    @property
    def prior_means(self) -> Array:
        """`theta` before any data."""
        return np.array([mean for mean, _ in self.prior_moments.values()], dtype=float)

    def completed(self, theta: Array) -> Array:
        """`theta` with the elasticities that are not estimated at their values."""
        return np.where(np.isin(ESTIMATED, self.free), theta, self.prior_means)

    def logs(self, theta: Array) -> Array:
        """log `theta`, but zero for the elasticities that are not estimated, which no system reads."""
        return np.log(np.where(np.isin(ESTIMATED, self.free), theta, 1.0))

    @property
    def latent(self) -> list[str]:
        """The shocks that are inferred from the data; `ep` is the CPI's measurement error."""
        return ["n", "omega", "sf", *(["ep"] if self.market_capture else ["mu_t", "mu_n"])]

    @cached_property
    def data(self) -> dict[str, Array]:
        """Table G2 in the model's terms: net of the anchor, or relative to a price level."""
        g = self.growth
        s, p = g["s"] - g["m"] + g["p_star"], g["p"] - g["m"]
        unchanged = ("y_star", "x", "y", "c", "l", "tb", "y_h", "y_n", "z_h", "z_n", "p_t")
        return {name: g[name] for name in unchanged} | {
            "p": p,
            "s": s,
            "q": s - p,
            "w_h": g["w_h"] - g["p"],
            "w_n": g["w_n"] - g["p"],
            "wd": g["w_h"] - g["w_n"],
            "p_o": g["p_o"] - g["p_star"],
            "omega_o": g["x_o"] - g["y_star"],
        }

    @property
    def observed(self) -> dict[str, Array]:
        """The series that the model reproduces exactly; `wd` carries the information of `w_h`."""
        names = ["y_star", "z_h", "z_n", "wd", "s", "omega_o", "p_o", "tb", "w_n", "x", "y"]
        return {name: self.data[name] for name in names + ([] if self.market_capture else ["p", "p_t"])}

    @property
    def design(self) -> Array:
        """Each point of the sample (rows) as a combination of the two periods' growth (columns)."""
        if not self.interpolated:
            return np.eye(len(PERIODS))
        return np.repeat(np.eye(len(PERIODS)) / QUARTERS, QUARTERS, axis=0).cumsum(axis=0)

    @cached_property
    def slopes(self) -> tuple[Array, Array]:
        """[A B] with the free elasticities at zero, and its slope in each: it is linear in them."""
        origin = self.parameters(np.zeros(len(ESTIMATED)))
        constant = coefficients(origin)
        steps = [replace(origin, **{name: 1.0}) if name in self.free else origin for name in ESTIMATED]
        return constant, np.array([coefficients(step) - constant for step in steps])

    def system(self, theta: Array) -> Array:
        """[A B] at the elasticities `theta`, whose last axis runs over `ESTIMATED`."""
        constant, slopes = self.slopes
        return constant + np.tensordot(theta, slopes, axes=1)

    def parameters(self, theta: Array) -> Parameters:
        return replace(self.calibration, **dict(zip(ESTIMATED, self.completed(theta), strict=True)))

    def with_growth(self, **series: ArrayLike) -> "Variant":
        changed = {name: np.asarray(values, dtype=float) for name, values in series.items()}
        return replace(self, growth={**self.growth, **changed})

    def moved(self, errors: Array) -> "Variant":
        """This variant with `errors` added to its printed inputs: Table G1's, then Table G2's by period."""
        of_shares, of_growth = np.split(errors, [len(CALIBRATED)])
        shares = zip(CALIBRATED, of_shares, strict=True)
        series = zip((*GROWTH, "m"), of_growth.reshape(-1, len(PERIODS)), strict=True)
        calibration = replace(self.calibration, **{n: getattr(self.calibration, n) + e for n, e in shares})
        return replace(self, calibration=calibration).with_growth(
            **{n: self.growth[n] + e for n, e in series}
        )

    def nudged(self, step: float) -> Iterator["Variant"]:
        """This variant with each printed input in turn raised by `step`."""
        return map(self.moved, step * np.eye(len(CALIBRATED) + (len(GROWTH) + 1) * len(PERIODS)))


def paper_variants(settings: Settings | None = None) -> dict[str, Variant]:
    """BL and ALT1-ALT5.

    ALT5 needs the price of tradables relative to the CPI, `p_t`, which the paper does not print.
    It is taken as unchanged in both periods. The settings' `priors` and `fixed` apply to each variant,
    except where it has a prior of its own.
    """
    settings = settings or Settings()
    anchor = np.array([settings.anchor_2012_2014, settings.anchor_2015_2018])
    calibration = Parameters(**{name: getattr(settings, name) for name in CALIBRATED})
    base = Variant("BL", calibration, {}, PRIORS).with_growth(**GROWTH, m=anchor, p_t=(0, 0))
    elastic = {"sigma": (0.24, 0.01), "kappa": (0.15, 0.01)}
    inelastic = {"delta": (1.0, 0.05), "sigma": (5.0, 0.1), "kappa": (5.0, 0.1)}
    variants = [
        base,
        replace(base, name="ALT1", priors=PRIORS | elastic, sign_tests=False),
        replace(base, name="ALT2", priors=PRIORS | inelastic, sign_tests=False),
        replace(base, name="ALT3", priors=PRIORS | {"delta": (2.5, 0.1)}),
        replace(base, name="ALT4").with_growth(m=anchor + 0.05),
        replace(base, name="ALT5", market_capture=False),
    ]
    if settings.priors or settings.fixed:
        variants = [_revised(variant, settings) for variant in variants]
    return {variant.name: variant for variant in variants}


def _revised(variant: Variant, settings: Settings) -> Variant:
    # These need numba, which the explorer does without.
    from rumacro.eliseev2021.national.priors import revise
    from rumacro.eliseev2021.revisions import concerning

    open_to_change = [name for name in variant.estimable if variant.priors.get(name) == PRIORS.get(name)]
    return revise(variant, *concerning(open_to_change, settings.priors, settings.fixed))
