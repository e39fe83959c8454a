"""Ponomareva (2012): trend inflation and the New Keynesian Phillips curve in Russia."""

from rumacro.ponomareva2012.inference import estimate
from rumacro.ponomareva2012.phillips import PhillipsCurve, phillips_curve

__all__ = ["PhillipsCurve", "estimate", "phillips_curve"]
