"""The general equilibrium model of the national economy and its estimation."""

from typing import TYPE_CHECKING

from rumacro.eliseev2021.deferred import deferred

if TYPE_CHECKING:
    from rumacro.eliseev2021.national.inference import estimate

__all__ = ["estimate"]


# So that the explorer and the command line do not wait for ArviZ and numba.
__getattr__ = deferred(__name__, f"{__name__}.inference", *__all__)
