"""Kept for the notebook of the first release; `since` takes the trend to the present."""

from rumacro.ponomareva2012.released import SPECIFICATION, TARGET, estimate, persistence

__all__ = ["SPECIFICATION", "TARGET", "estimate", "persistence"]
