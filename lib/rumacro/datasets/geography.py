"""The 80 regions of the regional estimates: their list, land borders and outlines."""

import json

import numpy as np
import pandas as pd

from rumacro.paths import DATA


def regions() -> pd.DataFrame:
    """Names, federal districts, capitals and their coordinates, by ISO 3166-2 code, in Rosstat's order."""
    return pd.read_csv(DATA / "regions.csv", index_col="iso")


def borders() -> pd.DataFrame:
    """One row, `iso_a, iso_b`, for each unordered pair of regions with a common land border."""
    return pd.read_csv(DATA / "regional_borders.csv")


def outlines() -> dict[str, list[np.ndarray]]:
    """Each region's outer rings as (points, 2) arrays of longitude and latitude.

    Longitudes west of the 180th meridian have 360 added. Draw large regions first: some enclose others.
    """
    features = json.loads((DATA / "regional_outlines.geojson").read_text(encoding="utf-8"))["features"]
    return {
        feature["properties"]["iso"]: [np.array(rings[0]) for rings in feature["geometry"]["coordinates"]]
        for feature in features
    }
