"""Eliseev, Novak and Shulgin (2021): long-run exchange rate pass-through to prices."""

from rumacro.eliseev2021 import national, regional
from rumacro.eliseev2021.national.model import Parameters, multipliers

__all__ = ["Parameters", "multipliers", "national", "regional"]
