"""An explorer: sliders, and a model that turns their values into panels.

One description serves the widget in JupyterLab, the static picture and the site.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from rumacro.errors import RumacroError
from rumacro.report.folder import OUTPUT_VARIABLE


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
    panels: Sequence[Panel]
    text: str = ""


@dataclass(frozen=True)
class Explorer:
    title: str
    sliders: Sequence[Slider]
    compute: Callable[..., View]

    @property
    def paper_values(self) -> dict[str, float]:
        return {slider.name: slider.paper for slider in self.sliders}

    def view(self, values: Mapping[str, float]) -> View:
        """The panels at these values; where the model has no solution, no panels and the reason."""
        try:
            return self.compute(**values)
        except RumacroError as reason:
            return View([], str(reason))

    def show(self) -> None:
        """Sliders in JupyterLab; under `rumacro run`, whose output is only viewed, a picture."""
        from rumacro.report import widgets  # it imports this module

        if os.environ.get(OUTPUT_VARIABLE):
            widgets.show_picture(self)
        else:
            widgets.show_controls(self)
