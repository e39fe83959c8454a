"""A VAR with drifting coefficients and stochastic volatility, in any number of variables and lags.

    model = trained_model(series, training=15, lags=2, stable=True)
    draws = sample(model, seed=1)
    trend = local_means(draws.coefficients)

`model` states the model and its prior, and `chain` one iteration of the sampler.
"""

from rumacro.numerics.drifting_var.model import Model, Prior, trained_model
from rumacro.numerics.drifting_var.sampler import Chains, Draws, monitored, sample
from rumacro.numerics.drifting_var.summaries import companion, local_means, stable

__all__ = [
    "Chains",
    "Draws",
    "Model",
    "Prior",
    "companion",
    "local_means",
    "monitored",
    "sample",
    "stable",
    "trained_model",
]
