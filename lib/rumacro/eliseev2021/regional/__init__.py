"""The regional block: equation (81) estimated on 80 regions (section 2.1 and Appendices D to F)."""

from typing import TYPE_CHECKING

from rumacro.eliseev2021.deferred import deferred

if TYPE_CHECKING:
    from rumacro.eliseev2021.regional.inference import estimate

__all__ = ["estimate"]


# So that the explorer and the command line do not wait for ArviZ and numba.
__getattr__ = deferred(__name__, f"{__name__}.inference", *__all__)
