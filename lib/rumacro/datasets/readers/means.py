"""Daily, weekly or monthly values as means over longer periods."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rumacro.datasets.readers.periods import PER_YEAR
from rumacro.datasets.readers.table import Table, listed
from rumacro.datasets.readers.timeline import FREQUENCY_WORDS
from rumacro.errors import DataError


def averaged(table: Table, frequency: str) -> Table:
    """The plain mean of the values listed in each period, with a remark on periods covered only in part."""
    values, place = table.values, table.grid.place
    given = values.index.freqstr[0]
    if given != "D" and PER_YEAR[given] < PER_YEAR[frequency]:
        raise DataError(
            f"{place} has {FREQUENCY_WORDS[given]} data, which has no {FREQUENCY_WORDS[frequency]} means."
        )
    periods = values.index.asfreq(frequency)
    counts = values.groupby(periods).count()
    if given == "D":  # holidays leave gaps, so what counts is that the dates span half of the period
        days = pd.DataFrame(np.where(values.notna(), values.index.asi8[:, None], np.nan)).groupby(periods)
        is_short = (days.max() - days.min()).to_numpy() < 365 / PER_YEAR[frequency] / 2
    else:
        is_short = counts.to_numpy() < PER_YEAR[given] // PER_YEAR[frequency]
    short = counts.index[(is_short & (counts.to_numpy() > 0)).any(axis=1)]
    remarks = [f"{place}: the mean covers only part of {listed(short)}."] if len(short) else []
    return replace(
        table,
        values=values.groupby(periods).mean(),
        cells=table.cells.groupby(periods).first(),
        remarks=(*table.remarks, *remarks),
    )
