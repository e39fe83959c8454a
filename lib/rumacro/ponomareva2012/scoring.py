"""Fills the scorecard, and names a cause where an experiment shows one."""

from collections.abc import Mapping

import pandas as pd

from rumacro.ponomareva2012 import arithmetic, statements
from rumacro.ponomareva2012.estimation import Fit
from rumacro.ponomareva2012.paper import DISCOUNT_GROWTH, PAPER, TEXT, printed, printed_curve, printed_trends
from rumacro.ponomareva2012.released import score_arithmetic, score_estimates, score_start_dates
from rumacro.ponomareva2012.summary import Summary
from rumacro.ponomareva2012.tables import constant_curve
from rumacro.report.scorecard import Scorecard
from rumacro.report.verdicts import MONTE_CARLO_ERRORS

__all__ = ["fill"]
# Where the first release's notebook looks for them.
__all__ += ["DISCOUNT_GROWTH", "constant_curve", "printed", "printed_curve", "printed_trends"]
__all__ += ["score_arithmetic", "score_estimates", "score_start_dates"]

Fits = Mapping[int, Fit]


def fill(
    card: Scorecard,
    fits: Fits,
    prior_fits: Fits,
    history: pd.DataFrame,
    *,
    causes: bool = True,
    firm: Fits | None = None,
    bonds: Fits | None = None,
) -> pd.DataFrame:
    """Score every row. `history` is the data of section 4, and `prior_fits` give the null score.

    `firm` and `bonds` are specifications estimated again, with the firm prior and with bond yields. They are
    tried as causes, and the result counts the rows that each of them closes and opens.
    """
    (omega,) = {fit.omega for fit in fits.values()}
    found = arithmetic.from_printed(omega) | arithmetic.from_start_dates(history)
    card.fill(found | statements.from_estimates(fits, prior_fits))
    if not causes:
        return pd.DataFrame()
    _explain_from_text(card)
    tried = {
        "the firm prior in specification 3": (firm, "unstated choice"),
        "bond yields in specifications 5 and 6": (bonds, "data"),
    }
    rows = {
        reading: _explain_by(card, {**fits, **other}, cause, reading)
        for reading, (other, cause) in tried.items()
        if other
    }
    return pd.DataFrame(rows).T


def _explain_by(card: Scorecard, fits: Fits, cause: str, reading: str) -> dict[str, int]:
    """Score `fits`, of which some were re-estimated under another reading, and count the rows that change.

    The reading is named as their cause only if it closes more rows than it opens.
    """
    other = Scorecard(PAPER)
    other.fill(statements.statements({number: Summary.of(fit) for number, fit in fits.items()}))
    both = card.frame().merge(other.frame(), on=["exhibit", "item"], suffixes=("", "_other"))
    both = both[both["evidence"] != "repeat"]
    # A row within Monte Carlo error of its other verdict changes sides with any new chain.
    margins, errors = (pd.to_numeric(both[column]) for column in ("margin", "mcse"))
    both = both[(margins.abs() > MONTE_CARLO_ERRORS * errors) & (both["verdict_other"] != "unavailable")]
    differs, still = both["verdict"] == "differs", both["verdict_other"] == "differs"
    closed, opened = both[differs & ~still], both[~differs & still]
    for row in closed.itertuples():
        outcome = "it holds" if row.rule == "claim" else f"it is {float(row.ours_other):.3g}"
        note = f"With {reading} {outcome}; that closes {len(closed)} rows and opens {len(opened)}."
        card.explain(row.exhibit, row.item, cause if len(closed) > len(opened) else "unexplained", note)
    return {"rows closed": len(closed), "rows opened": len(opened)}


def _explain_from_text(card: Scorecard) -> None:
    """What the paper's own text shows of a disagreement."""
    note = "The printed theta of 3.65 gives 37.7. The paper seems to truncate, as it does 35.7 to 35."
    card.explain(TEXT, "markup at the printed theta, per cent, specification 4", "misprint", note)
    note = "Neither omega nor the discount factor times growth is given, and the gap is under 0.005."
    card.explain("equation_20", "* at the printed medians", "unexplained", note)
    note = (
        "The paper leaves most of this experiment unstated, and no reading that we tried gives all its times."
    )
    card.explain("figure_2?", "*", "unexplained", note)
    card.explain("section_4", "*", "unexplained", note)
    note = "Half of the yields are a stand-in of ours, and the bound on theta is ours too."
    for item in ("*specification [56]", "*GKO*"):
        card.explain("*", item, "unexplained", note)
    note = "The paper names the CPI both for the larger slope and for the smaller; we score the second."
    card.explain(TEXT, "slope is smaller with the CPI *", "unexplained", note)
