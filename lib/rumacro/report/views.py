"""The parts of an explorer: sliders, and the panels that a model draws at their values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from rumacro.errors import RumacroError


@dataclass(frozen=True)
class Slider:
    """`values` is the site's grid, in increasing order; JupyterLab also stops between its points."""

    name: str
    label: str
    values: Sequence[float]
    paper: float

    def __post_init__(self) -> None:
        if self.paper not in self.values:
            raise ValueError(f"The values of slider {self.name} must include the paper's, {self.paper}.")


@dataclass(frozen=True)
class Panel:
    """Lines over the numbers `x`, or bars over the labels `x`. Labels are plain text, not LaTeX."""

    title: str
    x: Any
    lines: Mapping[str, ArrayLike]
    xlabel: str = ""
    ylabel: str = ""
    bars: bool = False


@dataclass(frozen=True)
class View:
    """`code` is Python for the reader to copy."""

    panels: Sequence[Panel]
    text: str = ""
    code: str = ""


class Origin(NamedTuple):
    """What the sliders' starting values are called, beside a slider and in a legend."""

    name: str
    legend: str


PAPER = Origin("paper", "at the paper's values")


@dataclass(frozen=True)
class Model:
    """Sliders, and the function from their values to a view."""

    title: str
    sliders: Sequence[Slider]
    compute: Callable[..., View]
    origin: Origin = PAPER

    @property
    def paper_values(self) -> dict[str, float]:
        return {slider.name: slider.paper for slider in self.sliders}

    def view(self, values: Mapping[str, float]) -> View:
        """The panels at these values; where the model has no solution, no panels and the reason."""
        try:
            return self.compute(**values)
        except RumacroError as reason:
            return View([], str(reason))
