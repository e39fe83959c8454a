"""Polbin (2014): an estimated small open economy model of the Russian business cycle."""

from rumacro.polbin2014.data import observables
from rumacro.polbin2014.inference import estimate
from rumacro.polbin2014.model import log_likelihood
from rumacro.polbin2014.parameters import Parameters

__all__ = ["Parameters", "estimate", "log_likelihood", "observables"]
