"""What only the notebook of the first release calls."""

from dataclasses import replace

import pandas as pd

from rumacro.styrin2024.equilibrium import find_equilibrium
from rumacro.styrin2024.model import Parameters


def inflation_by_source(p: Parameters) -> pd.DataFrame:
    """Inflation in per cent with and without the export loss, at the four corners of the grid."""
    corners = {
        "no restrictions": (0, 0),
        "financial only": (p.kappa, 0),
        "import only": (0, p.chi),
        "both": (p.kappa, p.chi),
    }
    table = pd.DataFrame(
        {
            column: {
                label: 100 * find_equilibrium(replace(p, kappa=kappa, chi=chi, x1=exports)).pi1
                for label, (kappa, chi) in corners.items()
            }
            for column, exports in {"without the loss": p.x2, "with the loss": p.x1}.items()
        }
    ).round(10)
    return table.assign(**{"due to the loss": table["with the loss"] - table["without the loss"]})
