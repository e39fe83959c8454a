"""Beyond the paper: pass-through in monthly data, beside what the paper's model predicts for it."""

from rumacro.eliseev2021.since.estimates import compare, responses
from rumacro.eliseev2021.since.exhibits import answer, checks, extent, figure, table
from rumacro.eliseev2021.since.months import monthly_changes, samples
from rumacro.eliseev2021.since.prediction import Economy, predictions

__all__ = [
    "Economy",
    "answer",
    "checks",
    "compare",
    "extent",
    "figure",
    "monthly_changes",
    "predictions",
    "responses",
    "samples",
    "table",
]
