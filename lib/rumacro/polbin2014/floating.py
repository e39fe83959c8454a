"""Our extension: a floating rouble in place of section 2.5, and history replayed under it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.numerics import expectations, kalman
from rumacro.polbin2014 import model
from rumacro.polbin2014.analysis import VARIABLES
from rumacro.polbin2014.equations import (
    CentralBank,
    Residuals,
    Shocks,
    Variables,
    inflation,
    managed_rouble,
    steady_state,
)
from rumacro.polbin2014.parameters import Parameters
from rumacro.validation import check_fields, within

__all__ = ["Replays", "TaylorRule", "pegged_rouble", "replay", "replay_crises", "solve"]

CRISES = {"2008–09": ("2008Q4", "2009Q4"), "2014–15": ("2014Q4", "2015Q4")}
HISTORY, FLOAT, PEG = "history", "float", "peg"


@dataclass(frozen=True)
class TaylorRule:
    """A central bank that sets the quarterly interest rate, and leaves the rouble to interest parity.

    The rule has no shock of its own, and the exchange-rate shock leaves with the paper's rule.
    """

    inflation: float = within("[0, 100]", 1.5)
    output: float = within("[0, 100]", 0.125)  # 0.5 for an annual rate
    smoothing: float = within("[0, 1)", 0.75)

    def __post_init__(self) -> None:
        check_fields(self)

    def __call__(self, lag: Variables, v: Variables, e: Shocks, p: Parameters) -> Residuals:
        steady = steady_state(p)
        target = steady.r * inflation(v, p) ** self.inflation * (v.y_d / steady.y_d) ** self.output
        return {"Taylor rule": v.r - lag.r**self.smoothing * target ** (1 - self.smoothing)}

    def check(self, p: Parameters) -> None:
        """Refuse the rule if it, and not the rest of the model, rules out a unique stable solution."""
        try:
            solve(p, managed_rouble)
        except ModelError:
            return
        try:
            solve(p, self)
        except ModelError as error:
            raise ParameterError(str(error)) from None

    def refusal(self) -> str:
        why = (
            "The interest rate rises too little with inflation, so expected inflation and depreciation can "
            "fulfil themselves. Raise taylor_inflation above 1."
            if self.inflation <= 1
            else "Try a smaller taylor_output, or a larger taylor_inflation."
        )
        return (
            f"With taylor_inflation = {self.inflation:g}, taylor_output = {self.output:g} and "
            f"taylor_smoothing = {self.smoothing:g}, the floating rouble has no unique stable path. {why}"
        )


def pegged_rouble(lag: Variables, v: Variables, e: Shocks, p: Parameters) -> Residuals:
    """The paper's rule without its shock: the rouble stays on its trend."""
    return {"peg": v.pi_s - 1}


def solve(p: Parameters, bank: CentralBank) -> expectations.Solution:
    """The model under this central bank; `ModelError` if it has no unique stable solution."""
    try:
        return expectations.solve(model.jacobian(p, bank))
    except ModelError as error:
        if isinstance(bank, TaylorRule):
            raise ModelError(f"{bank.refusal()} ({error})") from None
        raise


def replay(
    p: Parameters, observables: pd.DataFrame, bank: CentralBank, first: str, last: str
) -> pd.DataFrame:
    """Every variable in per cent, from the quarter before `first` to `last`, had `bank` taken over then.

    The state in that quarter and the shocks are those smoothed under the paper's rule. The change comes as a
    surprise in `first`, and is to last. `inflation` is that of the final good; it and
    `interest_rate` are annual rates.
    """
    if not _covers(observables, first, last):
        raise DataError(
            f"A replay of {first} to {last} needs those quarters in order, and the one before them."
        )
    rows = _rows(observables, first, last)
    path = _path(p, solve(p, bank), *_smoothed(p, observables), rows)
    return pd.DataFrame(path, observables.index[rows], _COLUMNS)


@dataclass(frozen=True)
class Replays:
    """For each crisis that the data cover, the variables by (central bank, draw, quarter).

    `refused` is the share of the draws under which `rule` has no unique solution; they are left out.
    """

    paths: dict[str, pd.DataFrame]
    rule: TaylorRule
    refused: float

    def gains(self) -> pd.DataFrame:
        """Draws of mean output under the float, less that under each other bank, by (crisis, bank)."""
        gains: dict[tuple[str, str], pd.Series] = {}
        for crisis, paths in self.paths.items():
            output = paths["output"].unstack().iloc[:, 1:].mean(axis="columns")
            gains |= {(crisis, bank): output[FLOAT] - output[bank] for bank in (HISTORY, PEG)}
        return pd.DataFrame(gains)


def replay_crises(draws: Sequence[Parameters], observables: pd.DataFrame, rule: TaylorRule) -> Replays:
    """`replay` of each crisis and draw, under the paper's rule, a float with `rule`, and a peg."""
    crises = {name: _rows(observables, *span) for name, span in CRISES.items() if _covers(observables, *span)}
    kept = []
    for p in draws:
        try:
            floating = solve(p, rule)
        except ModelError:
            continue
        managed, (history, shocks) = _managed(p), _smoothed(p, observables)
        # A peg is the paper's rule with its shock at zero, so it needs no solution of its own.
        calm = shocks * [name != "exchange_rate" for name in model.SHOCKS]
        banks = [(managed, shocks), (floating, shocks), (managed, calm)]
        kept.append({c: [_path(p, s, history, e, rows) for s, e in banks] for c, rows in crises.items()})
    paths = {}
    for crisis, rows in crises.items() if kept else ():
        levels = [[HISTORY, FLOAT, PEG], range(len(kept)), observables.index[rows]]
        index = pd.MultiIndex.from_product(levels, names=["bank", "draw", "quarter"])
        values = np.array([one[crisis] for one in kept]).swapaxes(0, 1)
        paths[crisis] = pd.DataFrame(values.reshape(len(index), -1), index, _COLUMNS)
    return Replays(paths, rule, 1 - len(kept) / len(draws))


_COLUMNS = [*VARIABLES, "inflation", "interest_rate"]


def _covers(observables: pd.DataFrame, first: str, last: str) -> bool:
    return bool(observables.index[0] < pd.Period(first, "Q") <= pd.Period(last, "Q") <= observables.index[-1])


def _rows(observables: pd.DataFrame, first: str, last: str) -> slice:
    return observables.index.slice_indexer(pd.Period(first, "Q") - 1, pd.Period(last, "Q"))


def _managed(p: Parameters) -> expectations.Solution:
    return expectations.Solution(model.all_variables(p).measurement, model.linearised().structure.states)


def _smoothed(p: Parameters, observables: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Every variable and every shock, by quarter."""
    found = kalman.smooth_quickly(model.state_space_quickly(model.as_vector(p)), model.as_array(observables))
    return kalman.propagate(model.all_variables(p), found.initial_state, found.shocks), found.shocks


def _path(
    p: Parameters, solution: expectations.Solution, history: np.ndarray, shocks: np.ndarray, rows: slice
) -> np.ndarray:
    # The two rules have different states, as the last interest rate is one only under the float.
    (policy, states), before = solution, history[rows.start]
    system = kalman.StateSpace(policy[states], policy, np.zeros(len(policy)))
    path = np.vstack([before, kalman.propagate(system, before[states], shocks[rows][1:])])
    prices = np.log(inflation(Variables(*np.exp(path.T)), p))
    return 100 * np.column_stack([path, 4 * prices, 4 * path[:, VARIABLES.index("r")]])
