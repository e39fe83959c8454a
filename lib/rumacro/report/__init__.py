"""Exhibits, the scorecard, the plot style and the site."""

from rumacro.report.notebook import Report, reserve_verdict
from rumacro.report.scorecard import published

__all__ = ["Report", "published", "reserve_verdict"]
