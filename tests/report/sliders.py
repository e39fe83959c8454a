"""A prior slider for the tests of the widget and of the site."""

import numpy as np
from scipy import stats

from rumacro.numerics import priors
from rumacro.report.prior_slider import Call, PriorSlider


def conjugate_slider():
    """μ has one observation of 0.3 with an error of 0.5, and the other two have none."""
    chosen = {"mu": priors.normal(0, 1), "share": priors.beta(0.5, 0.1), "scale": priors.inverse_gamma(0.1)}
    levels, rng = (np.arange(4000) + 0.5) / 4000, np.random.default_rng(0)
    draws = {name: prior.quantile(rng.permutation(levels)) for name, prior in chosen.items()}
    draws["mu"] = stats.norm(0.3 * 4 / 5, 5**-0.5).ppf(levels)
    call = Call("toy.estimate", ["data"], {"scale": ["inverse gamma", 0.1, "inf"]}, {"rho": 0.5})
    return PriorSlider("Move a prior.", draws, chosen, call, {"twice μ": 2 * draws["mu"]}, {"mu": "μ"})
