"""A stricter test than the scorecard's: one set of unrounded inputs must explain all the gaps at once.

The scorecard lets each number have its own worst case of rounding. The inputs fitted here serve this
test alone, and enter no exhibit and no score.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import lsq_linear

from rumacro.eliseev2021.national import scoring
from rumacro.eliseev2021.national.modes import Mode, find_modes, select
from rumacro.eliseev2021.national.variants import HALF_UNIT
from rumacro.report.scorecard import published

# Prices whose observed values are not printed, and the labels and one cell that contradict their tables.
_LEFT_OUT = "unexplained p_| size$|ALT4 observed on p"


def gaps(modes: Mapping[str, Mode]) -> pd.DataFrame:
    """The distance of each unsampled number in the tables from ours, at printed and at fitted inputs.

    The fit is by least squares, to first order, with each input within half a unit of its last digit.
    Its gaps come from estimating afresh. ALT5 is left out, as one of its inputs is not printed.
    """
    complete = [mode for mode in modes.values() if mode.variant.market_capture]
    ours = pd.concat(map(scoring.at_mode, complete))
    rows = published(scoring.PAPER).reset_index("exhibit").query("kind == 'deterministic'")
    rows = rows[rows["exhibit"].str.startswith("table") & (rows["exhibit"] != "table_G2")]
    printed = rows.loc[rows.index.isin(ours.index) & ~rows.index.str.contains(_LEFT_OUT), "value"]

    effects = pd.concat(map(scoring.input_effects_at_mode, complete)).loc[printed.index]
    fit = lsq_linear(effects.to_numpy(), (printed - ours[printed.index]).to_numpy(), (-1, 1), method="bvls")
    errors = HALF_UNIT * np.clip(fit.x, -1, 1)
    again = pd.concat(scoring.at_mode(select(find_modes(mode.variant.moved(errors)))) for mode in complete)
    sources = {"printed inputs": ours, "fitted inputs": again}
    return pd.DataFrame({name: (values[printed.index] - printed).abs() for name, values in sources.items()})
