"""The parameters of the notebook."""

from dataclasses import asdict, dataclass

from rumacro.styrin2024.model import Parameters
from rumacro.validation import within

__all__ = ["Settings"]


@dataclass(frozen=True)
class Settings(Parameters):
    """The calibration, with κ and χ at the ends of the grids that the figures cover."""

    kappa: float = within("(0, inf)", 2.0)
    chi: float = within("(0, inf)", 0.4)

    def economy(self) -> Parameters:
        """The same values as `Parameters`, in which a restriction may be zero."""
        return Parameters(**asdict(self))
