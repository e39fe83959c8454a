"""The log densities that power scaling needs: the likelihood, and the priors at the top of the hierarchy.

The random walks are part of the model, and are not scaled (Kallioinen et al., 2024).
"""

import numpy as np

from rumacro.numerics.drifting_var.model import Prior, State
from rumacro.numerics.drifting_var.products import Array


def log_densities(states: State, prior: Prior) -> dict[str, Array]:
    """Up to constants, for states stacked along a first axis. σ and B have a density for each element."""
    logs, k = states.log_volatility, prior.mean.size
    scaled = np.linalg.solve(states.drift, prior.drift_scale)
    drift = (prior.drift_degrees + k + 1) * np.linalg.slogdet(scaled)[1] - np.trace(scaled, axis1=1, axis2=2)
    first = np.linalg.solve(prior.root, (states.path[:, 0] - prior.mean).reshape(-1, k).T)
    first_logs = (logs[:, 0] - prior.log_volatility_mean) ** 2 / prior.log_volatility_variance
    pull = prior.sigma_degrees * (prior.sigma_scale / states.sigma) ** 2
    return {
        "likelihood": -(logs[:, 1:] + states.shocks**2 * np.exp(-logs[:, 1:])).sum(axis=(1, 2)) / 2,
        "prior of drift": drift / 2,
        "prior of date 0": -((first**2).sum(axis=0) + first_logs.sum(axis=1)) / 2,
        "prior of sigma": -(prior.sigma_degrees + 1) * np.log(states.sigma) - pull / 2,
        "prior of impact": -(states.impact**2) / (2 * prior.impact_variance),
    }
