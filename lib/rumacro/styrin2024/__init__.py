"""Styrin (2024): monetary policy in a small open economy under financial and trade restrictions."""

from rumacro.styrin2024.equilibrium import solve
from rumacro.styrin2024.model import Parameters

__all__ = ["Parameters", "solve"]
