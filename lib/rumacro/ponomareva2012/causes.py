"""Kept for the notebook of the first release; `scoring.fill` names the causes."""

from rumacro.ponomareva2012.released import explain, explain_return_times, explain_summaries

__all__ = ["explain", "explain_return_times", "explain_summaries"]
