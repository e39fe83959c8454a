"""Runs a notebook's cells in this process, without drawing: a tenth of the cost of `rumacro run`."""

from unittest.mock import MagicMock

import pytest

from rumacro.report import Report
from rumacro.runner import cells
from rumacro.styrin2024 import figures

DRAWINGS = ["sensitivity", "inflation_plane", "transmission_plane", "calibration_sweep"]
DRAWINGS += ["beside_the_years", "points_by_mapping"]


def run_styrin(notebook, out, exhibits_only=False, **parameters):
    """Write its results, but for the figures, to `out`; returns the prose that it showed."""
    shown, names = [], {}
    out.mkdir(parents=True, exist_ok=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RUMACRO_OUTPUT", str(out))
        patch.setenv("RUMACRO_EXHIBITS_ONLY", "1" * exhibits_only)
        patch.setattr("rumacro.report.notebook.display", lambda bundle, **_: shown.append(bundle))
        patch.setattr("rumacro.report.notebook.specification_curve", MagicMock())
        patch.setattr(Report, "figure", lambda self, name, *_: self._register(name, "computed", "", ""))
        for drawing in DRAWINGS:
            patch.setattr(figures, drawing, MagicMock(spec=getattr(figures, drawing)))
        for cell in cells.read(notebook):
            tags = cell["metadata"].get("tags", [])
            if (
                cell["cell_type"] == "code"
                and "explorer" not in tags
                and not (exhibits_only and "extra" in tags)
            ):
                exec("".join(cell["source"]), names)
                names |= {"quick": True, **parameters} if "parameters" in tags else {}
    return [
        bundle["text/markdown"] for bundle in shown if isinstance(bundle, dict) and "text/markdown" in bundle
    ]
