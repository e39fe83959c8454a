"""Eliseev, Novak and Shulgin (2021): long-run exchange rate pass-through to prices."""

import logging

from rumacro.eliseev2021.national.model import Parameters, multipliers

__all__ = ["Parameters", "multipliers"]

# The samplers compile with numba, so PyTensor's warning that it found no C compiler is misleading here.
logging.getLogger("pytensor.configdefaults").addFilter(lambda record: "g++ not" not in record.getMessage())
