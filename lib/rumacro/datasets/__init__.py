"""The statistics that the papers use, the readers of a user's own tables, and seasonal adjustment."""

from rumacro.datasets.statistics import Statistics, load_statistics
from rumacro.datasets.template import write_template

__all__ = ["Statistics", "load_statistics", "write_template"]
