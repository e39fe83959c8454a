"""The five spatial matrices of Appendix F."""

import numpy as np
import pandas as pd

from rumacro.datasets import geography
from rumacro.numerics.spatial import great_circle_distances, row_normalise

MATRICES = {
    "borders": "borders",
    "borders_moscow": "borders + Moscow",
    "districts": "districts",
    "districts_moscow": "districts + Moscow",
    "distance": "inverse distance",
}
MOSCOW = "RU-MOW"
# Two regions have no land neighbour. The paper ties Kaliningrad to Saint Petersburg and is silent on
# Sakhalin, which we tie to Khabarovsk Krai, across the strait.
SEA_LINKS = [("RU-KGD", "RU-SPE"), ("RU-SAK", "RU-KHA")]


def links(districts_of: str = "jan_2018") -> dict[str, pd.DataFrame]:
    """The symmetric matrices as Appendix F defines them, with zero diagonals, by ISO code.

    Two regions changed federal district in November 2018; `districts_of="dec_2018"` takes the later map.
    """
    regions = geography.regions()
    borders = pd.DataFrame(0.0, regions.index, regions.index)
    for one, other in [*geography.borders().itertuples(index=False), *SEA_LINKS]:
        borders.loc[one, other] = borders.loc[other, one] = 1
    district = regions[f"federal_district_{districts_of}"].to_numpy()
    districts = district[:, None] == district
    moscow = np.logical_or.outer(regions.index == MOSCOW, regions.index == MOSCOW)
    kilometres = great_circle_distances(regions["lat"], regions["lon"])
    itself = np.eye(len(regions), dtype=bool)
    matrices = {
        "borders": borders,
        "borders_moscow": np.maximum(borders, moscow),
        "districts": districts,
        "districts_moscow": districts | moscow,
        "distance": 1 / np.where(itself, np.inf, kilometres),
    }
    return {
        name: pd.DataFrame(np.where(itself, 0.0, matrix), regions.index, regions.index)
        for name, matrix in matrices.items()
    }


def spatial_weights(districts_of: str = "jan_2018") -> dict[str, np.ndarray]:
    """The matrices W of (74): `links`, row-normalised so that I − λW is invertible for |λ| < 1."""
    return {name: row_normalise(matrix.to_numpy()) for name, matrix in links(districts_of).items()}
