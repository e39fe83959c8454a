"""One parameter's prior as an explorer: sliders for its mean and spread, and the reweighted posterior."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special
from scipy.ndimage import gaussian_filter1d

from rumacro.numerics.priors import Prior, from_moments
from rumacro.numerics.sensitivity import LARGEST_K, Weights, reweight
from rumacro.report.views import Model, Origin, Panel, Slider, View

ORIGINAL = Origin("original", "under the original prior")

_SHIFTS = np.array([-2, -1, -0.5, 0.5, 1, 2])  # of the mean, in standard deviations of the prior
_STRETCHES = np.array([0.25, 0.5, 1.5, 2])
_ROUGH_K = 0.5  # from here the weights have no variance, and the draws miss the far tail
_PRIOR_POINTS, _BINS, _SUBDIVISIONS = 90, 48, 5


@dataclass(frozen=True, eq=False)
class MovingPrior:
    """`draws` are the parameter's under `prior`; `call` words the estimation under (family, mean, s.d.)."""

    label: str
    prior: Prior
    bounds: tuple[float, float]
    draws: np.ndarray
    outcomes: Mapping[str, np.ndarray]
    call: Callable[[tuple[str, float, float]], str]

    @cached_property
    def family(self) -> str:
        """A uniform prior cannot move without leaving its support, so it turns into a bell on it."""
        if self.prior.name != "uniform":
            return self.prior.name
        return "beta" if np.allclose(self.prior.support, (0, 1)) else "normal"

    def explorer(self) -> Model:
        sliders = [
            Slider("mean", "mean of the prior", self._means, self.prior.mean),
            Slider("sd", "s.d. of the prior", self._spreads, self.prior.sd),
        ]
        return Model(self.label, sliders, self.view, ORIGINAL)

    def view(self, mean: float, sd: float) -> View:
        is_original = (mean, sd) == (self.prior.mean, self.prior.sd)
        new = self.prior if is_original else self._moved(mean, sd)
        weights = reweight(self.draws, self.prior, new)
        code = "" if is_original else self.call((self.family, mean, sd))
        if doubt := self._doubt(new, weights):
            return View([], f"{doubt} Estimate again, with:", code)

        grid = self._prior_grid
        shown = {self.label: self.draws, **self.outcomes}
        panels = [Panel(f"Prior: {self.label}", grid, {"prior": new.density(grid)}, ylabel="density")]
        panels += [_posterior_panel(label, draws, weights) for label, draws in shown.items()]
        found = "; ".join(_in_words(label, draws, weights) for label, draws in shown.items())
        was = "" if is_original else f" (originally {self.prior.mean:.3g} and {self.prior.sd:.3g})"
        text = f"Under the {new.name} prior with mean {mean:g} and s.d. {sd:g}{was}, the means are: {found}."
        if not is_original:
            if math.isfinite(weights.pareto_k):
                text += f" Pareto k is {weights.pareto_k:.2f}; reweighting is reliable up to {LARGEST_K}."
            if weights.pareto_k > _ROUGH_K:
                text += f" Above {_ROUGH_K}, the curve is rough and may understate the move."
            text += (
                f" The effective sample is {weights.effective_share:.0%} of the draws. To estimate afresh:"
            )
        return View(panels, text, code)

    def _moved(self, mean: float, sd: float) -> Prior:
        return from_moments(self.family, mean, sd).cut(*self.bounds)

    def _doubt(self, new: Prior, weights: Weights) -> str:
        if not weights.is_reliable:
            k = f"{weights.pareto_k:.2f}" if weights.pareto_k < 10 else "over 10"
            return (
                f"No curve: Pareto k is {k}, above {LARGEST_K}, so too few draws lie where this prior leads."
            )
        old, margin = self.prior, self.draws.std()
        for bound, is_passed in ((old.low, new.low < old.low), (old.high, new.high > old.high)):
            if is_passed and np.abs(self.draws - bound).min() < margin:
                return (
                    f"No curve: this prior reaches past {bound:g}, where the original one stopped the draws."
                )
        return ""

    @cached_property
    def _step(self) -> float:
        """The prior's s.d., or half its mean where that is infinite or far the larger."""
        p = self.prior
        return min(p.sd, p.mean / 2) if p.name == "inverse gamma" else p.sd

    @cached_property
    def _means(self) -> list[float]:
        """Steps shrink towards a bound, so that none crosses it."""
        (low, high), mean, steps = self.prior.support, self.prior.mean, self._step * _SHIFTS
        if math.isfinite(width := high - low):
            share = (mean - low) / width
            moved = low + width * special.expit(special.logit(share) + steps / (width * share * (1 - share)))
        elif math.isfinite(bound := low if math.isfinite(low) else high):
            moved = bound + (mean - bound) * np.exp(np.clip(steps / (mean - bound), -1.5, 1.5))
        else:
            moved = mean + steps
        decimals = 1 - math.floor(math.log10(self._step))
        rounded = (round(float(value), decimals) + 0.0 for value in moved)
        return sorted({mean, *(value for value in rounded if low < value < high)})

    @cached_property
    def _spreads(self) -> list[float]:
        sd = self.prior.sd
        others = sd * _STRETCHES if math.isfinite(sd) else self.prior.mean * _STRETCHES / 2
        return sorted({sd, *(float(f"{value:.2g}") for value in others)})

    @cached_property
    def _prior_grid(self) -> np.ndarray:
        low = max(self.prior.low, self._means[0] - 3 * self._step)
        high = min(self.prior.high, self._means[-1] + 3 * self._step)
        return low + (high - low) * (np.arange(_PRIOR_POINTS) + 0.5) / _PRIOR_POINTS


def _posterior_panel(label: str, draws: np.ndarray, weights: Weights) -> Panel:
    """A Gaussian kernel density, reflected at the ends so that it holds up at a bound."""
    ends = np.quantile(draws, [0.0005, 0.9995])
    mass, edges = np.histogram(draws, _BINS * _SUBDIVISIONS, (ends[0], ends[1]), weights=weights.values)
    lower, upper = weights.quantiles(draws, [0.16, 0.84])
    bandwidth = (upper - lower) / 2 * (weights.effective_share * draws.size) ** -0.2  # Scott's rule
    width = edges[1] - edges[0]
    heights = gaussian_filter1d(mass / width, max(bandwidth / width, 1), mode="reflect")
    kept = slice(_SUBDIVISIONS // 2, None, _SUBDIVISIONS)
    return Panel(f"Posterior: {label}", (edges[:-1] + width / 2)[kept], {"posterior": heights[kept]})


def _in_words(label: str, draws: np.ndarray, weights: Weights) -> str:
    decimals = max(0, 1 - math.floor(math.log10(draws.std())))
    low, high = weights.quantiles(draws, [0.05, 0.95])
    return f"{label} {weights.mean(draws):.{decimals}f} (90%: {low:.{decimals}f} to {high:.{decimals}f})"
