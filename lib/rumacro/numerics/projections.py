"""Local projections with Newey-West errors, and a placebo that measures their coverage.

With y the change of the outcome, x that of the impulse and z those of the controls, horizon h fits

    y_t + ... + y_(t+h-1) = b x_t + c'z_t + a + sum_(l=1..L) d_l'(y, x, z)_(t-l) + u_t

by least squares. Windows overlap, so the errors take a Bartlett kernel with h lags. Rows are consecutive
periods. A NaN drops each window that touches it, be it in the outcome, the impulse or a lag.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import toeplitz
from scipy.signal import lfilter

__all__ = ["Projection", "Response"]

Array = NDArray[np.float64]
_BURN_IN = 100


class Response(NamedTuple):
    """`estimate` and `error` are NaN if the sample cannot give them."""

    estimate: float
    error: float
    windows: int
    separate: int
    """The most windows that can be chosen so that no two overlap."""


class Projection(NamedTuple):
    """Which columns of a table of changes play which part. Under `fewest` windows give no estimate."""

    outcome: str
    impulse: str
    controls: Sequence[str] = ()
    lags: int = 3
    fewest: int = 24

    def fit(self, changes: pd.DataFrame, horizon: int) -> Response:
        """The response of the outcome's level after `horizon` periods, that of the impulse included."""
        from statsmodels.regression.linear_model import OLS  # takes a second to import
        from statsmodels.stats.sandwich_covariance import cov_hac

        y, x, used = self._design(self._values(changes), horizon)
        windows, separate = int(used.sum()), _separate(np.flatnonzero(used), horizon)
        if not self._is_enough(x[used]):
            return Response(np.nan, np.nan, windows, separate)
        # Dropped windows stay as rows of zeros, so that the kernel's distances remain those of the calendar.
        fitted = OLS(y, x, hasconst=True).fit()
        variance = cov_hac(fitted, nlags=horizon, use_correction=False)[0, 0]
        error = np.sqrt(variance * windows / (windows - x.shape[1]))
        return Response(float(fitted.params[0]), float(error), windows, separate)

    def path(self, changes: pd.DataFrame, longest: int) -> pd.DataFrame:
        """`fit` at each horizon from 1 to `longest`."""
        horizons = pd.RangeIndex(1, longest + 1, name="horizon")
        return pd.DataFrame([self.fit(changes, horizon) for horizon in horizons], horizons)

    def without_each(self, changes: pd.DataFrame, horizon: int) -> pd.Series:
        """`fit`'s estimate with each window in turn left out, by the period of that window's impulse.

        A window of high leverage draws the fit to itself, so its residual is small and Newey-West errors
        miss how much rests on it.
        """
        y, x, used = self._design(self._values(changes), horizon)
        y, x = y[used], x[used]
        if not self._is_enough(x):
            return pd.Series(dtype=float)
        weights = np.linalg.pinv(x)
        estimates, leverage = weights @ y, np.einsum("ij,ji->i", x, weights)
        moves = weights[0] * (y - x @ estimates) / (1 - leverage)
        return pd.Series(estimates[0] - moves, changes.index[self.lags + np.flatnonzero(used)])

    def placebo(self, changes: pd.DataFrame, horizon: int, draws: int, rng: np.random.Generator) -> Array:
        """t-statistics of outcomes that do not respond at all, on the true impulse, controls and gaps.

        Each outcome is a normal AR(1) with the true one's autocorrelation.
        """
        values = self._values(changes)
        _, x, used = self._design(values, horizon)
        if not self._is_enough(x[used]):
            return np.full(draws, np.nan)
        noise = rng.standard_normal((draws, _BURN_IN + len(values)))
        outcomes = lfilter([1], [1, -changes[self.outcome].autocorr()], noise)[:, _BURN_IN:]
        return self.t_statistics(changes, outcomes, horizon)

    def t_statistics(self, changes: pd.DataFrame, outcomes: Array, horizon: int) -> Array:
        """`fit`'s estimate over its error for each of (draw, period) outcomes, and many times faster."""
        values = np.repeat(self._values(changes)[None], len(outcomes), axis=0)
        values[..., 0] = outcomes + 0 * values[..., 0]  # keeps the gaps
        y, x, used = self._design(values, horizon)
        weights = np.linalg.solve(x.swapaxes(1, 2) @ x, np.eye(x.shape[2])[None]) @ x.swapaxes(1, 2)
        estimates = weights @ y[..., None]
        scores = weights[:, 0] * (y - (x @ estimates)[..., 0])
        kernel = toeplitz(np.maximum(1 - np.arange(y.shape[1]) / (horizon + 1), 0))
        windows = used.sum(axis=1)
        variance = ((scores @ kernel) * scores).sum(axis=1) * windows / (windows - x.shape[2])
        return estimates[:, 0, 0] / np.sqrt(variance)

    def _values(self, changes: pd.DataFrame) -> Array:
        return changes[[self.outcome, self.impulse, *self.controls]].to_numpy(float)

    def _design(self, values: Array, horizon: int) -> tuple[Array, Array, NDArray[np.bool_]]:
        """From (..., period, series): the outcome, the regressors, and which windows are whole."""
        if horizon < 1:
            raise ValueError(f"The horizon is {horizon}, and must be at least 1.")
        span = self.lags + horizon
        padding = [(0, 0)] * (values.ndim - 2) + [(0, max(span - values.shape[-2], 0)), (0, 0)]
        windows = sliding_window_view(np.pad(values, padding, constant_values=np.nan), span, axis=-2)
        y = windows[..., 0, self.lags :].sum(axis=-1)
        today = windows[..., 1:, self.lags]
        past = windows[..., : self.lags].reshape(*y.shape, -1)
        x = np.concatenate([today, past, np.ones((*y.shape, 1))], axis=-1)
        used = np.isfinite(y) & np.isfinite(x).all(axis=-1)
        return np.where(used, y, 0.0), np.where(used[..., None], x, 0.0), used

    def _is_enough(self, x: Array) -> bool:
        return len(x) >= max(self.fewest, x.shape[1] + 1) and np.linalg.matrix_rank(x) == x.shape[1]


def _separate(starts: NDArray[np.intp], length: int) -> int:
    count, free = 0, 0
    for start in starts.tolist():
        if start >= free:
            count, free = count + 1, start + length
    return count
