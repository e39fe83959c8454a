"""A `StateSpace` in statsmodels' form, for the tests and the benchmarks."""

import numpy as np
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother


def in_statsmodels(model, data):
    """Its state is (s_{t-1}, e_t)."""
    size = model.states + model.shocks
    oracle = KalmanSmoother(data.shape[1], size, model.shocks, tolerance=0)
    oracle.bind(np.array(data, order="C"))
    oracle["design"], oracle["obs_cov"] = model.measurement, np.diag(model.error_sd**2)
    oracle["transition"] = np.vstack([model.transition, np.zeros((model.shocks, size))])
    oracle["selection"], oracle["state_cov"] = np.eye(size)[:, model.states :], np.eye(model.shocks)
    oracle.initialize_stationary()
    return oracle
