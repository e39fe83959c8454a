"""What only the notebook of the first release calls."""

from collections.abc import Mapping

import pandas as pd

from rumacro.eliseev2021.national import scoring
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.variants import ESTIMATED
from rumacro.report.scorecard import published


def compare_reruns(reruns: Mapping[str, Mode], modes: Mapping[str, Mode]) -> pd.DataFrame:
    """Each rerun's estimates and observed CPI, beside our default run's and the paper's."""
    printed = published(scoring.PAPER).loc[["table_5", "table_G4", "table_G9"], "value"].droplevel("exhibit")
    printed["BL observed on p"] = printed[f"{scoring.AT_MEANS} observed on p"]
    rows = {}
    for label, rerun in reruns.items():
        name = rerun.variant.name
        sources = {f"{name}, ours": scoring.at_mode(modes[name]), label: scoring.at_mode(rerun)}
        for row, numbers in (sources | {f"{name}, paper": printed}).items():
            rows[row] = [numbers[f"{name} {item}"] for item in (*ESTIMATED, "observed on p")]
    return pd.DataFrame.from_dict(rows, orient="index", columns=[*ESTIMATED, "observed p"]).rename_axis("run")
