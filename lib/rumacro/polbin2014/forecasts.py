"""One-quarter forecasts of the model, with its parameters frozen, against simple rivals."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from rumacro.numerics import kalman
from rumacro.numerics.batches import batch_error
from rumacro.polbin2014 import data
from rumacro.polbin2014.estimation import BATCHES, Estimate
from rumacro.polbin2014.model import ENDOGENOUS, OBSERVABLES, as_array, as_vector, state_space_quickly
from rumacro.polbin2014.parameters import Parameters
from rumacro.polbin2014.vintages import Vintage, Vintages

__all__ = ["Comparison", "compare", "error_ratio", "errors", "variants"]

AR, VAR, NO_CHANGE = RIVALS = ("AR(1)", "VAR(1)", "no change")
ALL = "all six"
MANAGED, FLOATING, CALM = "managed", "floating", "floating, to 2019"
PERIODS = {MANAGED: slice(None, "2014Q3"), FLOATING: slice("2014Q4", None), CALM: slice("2014Q4", "2019Q4")}
EARLIER, SOUND = (
    "earlier",
    "floating, to 2019Q1",
)  # after which the OECD's volumes fail `checks.late_quarters`
AS_FIXED, CARRIED = "as fixed in advance", "residual kept"
FEWEST_QUARTERS = 5

_BLOCKS = 4
_STATISTICS = ["ratio", "5%", "95%"]
_ENDS = ("", ": 5%", ": 95%")
_ALL = {ALL: slice(None)}


@dataclass(frozen=True)
class Comparison:
    """`scores` has the model's error over a rival's and its 90% interval, by (period, rival, series).

    A period with too few forecasts is left out. `table` is the score of all six series; `mcse` is its error.
    """

    errors: pd.DataFrame
    scores: pd.DataFrame
    table: pd.DataFrame
    mcse: pd.DataFrame


def compare(estimate: Estimate, known: Vintages) -> Comparison:
    """The model at its posterior mean, against rivals that are fitted to the same sample."""
    sample = estimate.search.problem.observables
    missed = errors(estimate.mean, sample, known)
    scores = _scores(missed, {name: slice(i, i + 1) for i, name in enumerate(ENDOGENOUS)} | _ALL)
    table, batches = _pooled(missed), []
    for p in _batch_means(estimate):
        again = missed.copy()
        again["model"] = _errors(_by_model(p, _cycles(known))[0], known)
        batches.append(_pooled(again).to_numpy(float))
    return Comparison(missed, scores, table, pd.DataFrame(batch_error(np.array(batches)), *table.axes))


def variants(estimate: Estimate, known: Vintages) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The score under other designs, chosen after we had seen it, and its Monte Carlo errors.

    Rows are designs, and columns periods with their intervals. `EARLIER` has the quarters of the first
    vintage, each detrended on its own past but adjusted and estimated with hindsight. A residual is the
    last quarter's smoothed measurement error, which the model expects to vanish at once.
    """
    sample, (first, *_) = estimate.search.problem.observables, known.each
    pasts = [first.levels.iloc[:length] for length in range(data.MIN_QUARTERS, len(first.levels))]
    earlier = [Vintage(levels, data.cycles(levels, first.recipe), first.recipe) for levels in pasts]
    known = replace(known, each=[*earlier, *known.each])
    cycles, final, values = _cycles(known), as_array(known.latest), as_array(sample)
    revised = [final[: len(one)] for one in cycles]
    outcomes = final[len(cycles[0]) :, : len(ENDOGENOUS)]
    rivals, slopes = errors(estimate.mean, sample, known), _rivals(sample)[AR]
    by_ar, by_no_change = rivals[AR].to_numpy(), rivals[NO_CHANGE].to_numpy()
    by_revised_ar = outcomes - final[len(cycles[0]) - 1 : -1] @ slopes.T

    later, floating = rivals.index > first.levels.index[-1], rivals.index >= PERIODS[FLOATING].start
    periods = {EARLIER: ~later, MANAGED: later & ~floating, FLOATING: later & floating}
    periods[SOUND] = periods[FLOATING] & (rivals.index <= "2019Q1")
    periods = {name: rows for name, rows in periods.items() if rows.sum() >= FEWEST_QUARTERS}

    def scores(p: Parameters) -> pd.DataFrame:
        forecast, residual = _by_model(p, cycles)
        gaps = values - kalman.smooth_quickly(state_space_quickly(as_vector(p)), values).fitted
        gaps = gaps[:, : len(ENDOGENOUS)]
        persistence = (gaps[1:] * gaps[:-1]).sum(axis=0) / (gaps[:-1] ** 2).sum(axis=0)
        plain, fading, kept = (
            _errors(forecast + x * residual, known).to_numpy() for x in (0, persistence, 1)
        )
        designs = {
            AS_FIXED: (plain, by_ar),
            "two-sided trend": (outcomes - _by_model(p, revised)[0][:-1], by_revised_ar),
            "residual fades as in the sample": (fading, by_ar),
            CARRIED: (kept, by_ar),
            f"{CARRIED}, against {NO_CHANGE}": (kept, by_no_change),
        }
        rows = [
            [x for rows in periods.values() for x in error_ratio(ours[rows], theirs[rows])]
            for ours, theirs in designs.values()
        ]
        columns = [f"{period}{end}" for period in periods for end in _ENDS]
        return pd.DataFrame(rows, pd.Index(designs, name="design"), columns, dtype=float)

    table = scores(estimate.mean)
    return table, pd.DataFrame(batch_error([scores(p) for p in _batch_means(estimate)]), *table.axes)


def errors(p: Parameters, sample: pd.DataFrame, known: Vintages) -> pd.DataFrame:
    """Growth less its forecast, in points: quarters by (forecaster, series).

    Growth is that of the first vintage to have the quarter. The rivals are fitted to the cycles `sample`.
    """
    last = np.array([as_array(vintage.cycles)[-1] for vintage in known.each])
    cycles = {"model": _by_model(p, _cycles(known))[0]} | {
        name: last @ slopes.T for name, slopes in _rivals(sample).items()
    }
    missed = {name: _errors(forecast, known) for name, forecast in cycles.items()}
    return pd.concat(missed | {NO_CHANGE: _errors(None, known)}, axis="columns")


def error_ratio(ours: np.ndarray, theirs: np.ndarray) -> tuple[float, float, float]:
    """The geometric mean over series of the ratio of root mean squared errors, and its 90% interval.

    Both are (quarters, series). The interval is a t interval for the log ratio, with a jackknife that leaves
    out one block of consecutive quarters at a time. The errors are persistent and few, and there one with
    Newey and West's variance is too narrow.
    """

    def log_ratio_without(block: np.ndarray) -> float:
        a, b = ((np.delete(missed, block, axis=0) ** 2).mean(axis=0) for missed in (ours, theirs))
        return np.log(a / b).mean() / 2

    log_ratio = log_ratio_without(np.arange(0))
    left_out = [log_ratio_without(block) for block in np.array_split(np.arange(len(ours)), _BLOCKS)]
    reach = stdtrit(_BLOCKS - 1, 0.95) * np.sqrt((_BLOCKS - 1) * np.var(left_out))
    return np.exp(log_ratio), np.exp(log_ratio - reach), np.exp(log_ratio + reach)


def _batch_means(estimate: Estimate) -> list[Parameters]:
    specification = estimate.search.problem.specification
    means = (draws.mean(axis=0) for draws in np.array_split(estimate.draws.to_numpy(), BATCHES))
    return [specification.parameters(dict(zip(specification.prior.names, x, strict=True))) for x in means]


def _cycles(known: Vintages) -> list[np.ndarray]:
    return [as_array(vintage.cycles) for vintage in known.each]


def _by_model(p: Parameters, samples: list[np.ndarray]) -> np.ndarray:
    """Next quarter's cycles, smoothed as a quarter without data, and the last residuals: a row a sample."""
    model, unseen, rows = state_space_quickly(as_vector(p)), np.full(len(OBSERVABLES), np.nan), []
    for sample in samples:
        last, following = kalman.smooth_quickly(model, np.vstack([sample, unseen])).fitted[-2:]
        rows.append([following, sample[-1] - last])
    return np.swapaxes(rows, 0, 1)[..., : len(ENDOGENOUS)]


def _rivals(sample: pd.DataFrame) -> dict[str, np.ndarray]:
    """Least-squares slopes of the six series on the last quarter's eight. Cycles need no constant."""
    values, drivers = as_array(sample), [OBSERVABLES.index(name) for name in ("exports", "depreciation")]
    slopes = {name: np.zeros((len(ENDOGENOUS), len(OBSERVABLES))) for name in (AR, VAR)}
    for own in range(len(ENDOGENOUS)):
        for name, used in {AR: [own], VAR: [own, *drivers]}.items():
            slopes[name][own, used] = np.linalg.lstsq(values[:-1, used], values[1:, own])[0]
    return slopes


def _errors(cycles: np.ndarray | None, known: Vintages) -> pd.DataFrame:
    """Of these forecasts of the cycles, one from each vintage; or with None, of zero growth."""
    rows = [
        after.growth - (0 if cycles is None else before.growth_at(cycles[at]))
        for at, (before, after) in enumerate(pairwise(known.each))
    ]
    quarters = pd.PeriodIndex([vintage.levels.index[-1] for vintage in known.each[1:]], freq="Q")
    return pd.DataFrame(rows, quarters, ENDOGENOUS, dtype=float)


def _periods(missed: pd.DataFrame) -> dict[str, pd.DataFrame]:
    chosen = {name: missed.loc[quarters] for name, quarters in PERIODS.items()}
    if len(chosen[CALM]) == len(chosen[FLOATING]):
        del chosen[CALM]
    return {name: rows for name, rows in chosen.items() if len(rows) >= FEWEST_QUARTERS}


def _scores(missed: pd.DataFrame, groups: dict[str, slice]) -> pd.DataFrame:
    rows = []
    for period, part in _periods(missed).items():
        ours = part["model"].to_numpy()
        for rival in RIVALS:
            theirs = part[rival].to_numpy()
            rows += [(period, rival, n, *error_ratio(ours[:, at], theirs[:, at])) for n, at in groups.items()]
    keys = ["period", "rival", "series"]
    return pd.DataFrame(rows, columns=[*keys, *_STATISTICS]).set_index(keys)


def _pooled(missed: pd.DataFrame) -> pd.DataFrame:
    periods, scores = _periods(missed), _scores(missed, _ALL).to_numpy(float)
    columns = [f"{rival}{end}" for rival in RIVALS for end in _ENDS]
    table = pd.DataFrame(scores.reshape(-1, len(columns)), pd.Index(periods, name="rouble"), columns)
    table.insert(0, "quarters", [len(rows) for rows in periods.values()])
    return table
