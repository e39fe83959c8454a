"""What only the notebook of the first release calls. `scoring` still offers these names."""

from dataclasses import replace

import pandas as pd

from rumacro.report.scorecard import Scorecard
from rumacro.styrin2024.claims import scores
from rumacro.styrin2024.equilibrium import find_equilibrium
from rumacro.styrin2024.model import Parameters, regimes

__all__ = ["inflation_by_source", "score"]


def score(card: Scorecard, p: Parameters, grid: pd.DataFrame) -> None:
    card.fill(scores(p, grid))


def inflation_by_source(p: Parameters) -> pd.DataFrame:
    """Inflation in per cent with and without the export loss, at the four corners of the grid."""
    columns = {
        column: {name: 100 * find_equilibrium(one).pi1 for name, one in regimes(replace(p, x1=x1)).items()}
        for column, x1 in {"without the loss": p.x2, "with the loss": p.x1}.items()
    }
    table = pd.DataFrame(columns).round(10)
    return table.assign(**{"due to the loss": table["with the loss"] - table["without the loss"]})
