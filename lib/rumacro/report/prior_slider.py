"""The prior slider: choose a parameter, move its prior, and see the posterior without estimating again.

JupyterLab reweights the notebook's draws as a slider moves. `rumacro run` draws one picture, and stores
the draws with the results, from which the site computes every position in advance.
"""

import json
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from io import BytesIO
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np
from IPython.display import display

from rumacro.errors import DataError, ParameterError, unknown_name
from rumacro.numerics.priors import Prior, from_moments
from rumacro.report.canvas import Canvas
from rumacro.report.folder import ResultsFolder
from rumacro.report.notebook import show_png
from rumacro.report.prior_views import ORIGINAL, MovingPrior
from rumacro.report.views import Model

__all__ = ["Call", "PriorSlider"]

FILES = "extra_prior_slider*.npz"
_STORED_DRAWS = 4000
_FORMAT = 1


@dataclass(frozen=True)
class Call:
    """The call that made the draws: `function(*arguments, priors=priors, fixed=fixed)`, as source text."""

    function: str
    arguments: Sequence[str] = ()
    priors: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    fixed: Mapping[str, float] = field(default_factory=dict)

    def with_prior(self, name: str, prior: Sequence[Any]) -> str:
        chosen = {**self.priors, name: prior}
        triples = {
            key: (family, float(mean), "inf" if float(sd) == math.inf else float(sd))
            for key, (family, mean, sd) in chosen.items()
        }
        keywords = {"priors": triples, "fixed": dict(self.fixed)}
        words = [
            *self.arguments,
            *(f"{key}={value!r}".replace("'", '"') for key, value in keywords.items() if value),
        ]
        return f"{self.function}({', '.join(words)})"


@dataclass(frozen=True, eq=False)
class PriorSlider:
    """A slider for each of `priors`, under which `draws` were made. A `posterior` group serves for `draws`.

    `outcomes` are further quantities to draw, in the shape of the draws. `bounds` are those to which the
    estimation cuts a new prior, by default the old one's support. `first` is the parameter shown first.
    """

    title: str
    draws: Mapping[str, Any]
    priors: Mapping[str, Prior]
    call: Call
    outcomes: Mapping[str, Any] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    first: str = ""

    def __post_init__(self) -> None:
        for name in self.priors:
            if name not in self.draws:
                raise ParameterError(unknown_name("parameter", name, map(str, self.draws)))
        if self.priors and self.first not in self.priors:  # it may have been fixed
            object.__setattr__(self, "first", next(iter(self.priors)))

    @cached_property
    def explorers(self) -> dict[str, Model]:
        """By parameter. An outcome that fixed parameters hold still has no density, and is left out."""
        outcomes = {label: np.ravel(values).astype(float) for label, values in self.outcomes.items()}
        varying = {label: values for label, values in outcomes.items() if np.ptp(values) > 1e-12}
        return {
            name: MovingPrior(
                self.labels.get(name, name),
                prior,
                self.bounds.get(name, prior.support),
                # Single precision may have rounded a stored draw onto its bound.
                np.clip(np.ravel(self.draws[name]).astype(float), *np.nextafter(prior.support, prior.mean)),
                varying,
                partial(self.call.with_prior, name),
            ).explorer()
            for name, prior in self.priors.items()
        }

    def show(self, name: str = "") -> None:
        """Sliders in JupyterLab, a picture under `rumacro run`. `name` tells a notebook's sliders apart."""
        if not self.priors:
            return
        folder = ResultsFolder.from_environment()
        if folder.path is None:
            from rumacro.report import widgets  # ipywidgets is of no use to a run or to the site

            menu = widgets.Menu("Parameter", self.explorers, self.first)
            widgets.show_widget(menu.box, menu.controls.picture.value)
        else:
            file = FILES.replace("*", f"_{name}" if name else "")
            folder.write(file, self.to_bytes())
            self._show_picture(file)

    def to_bytes(self) -> bytes:
        """A NumPy archive of at most 4,000 evenly spaced draws, in single precision."""
        columns = [np.ravel(self.draws[name]) for name in self.priors]
        table = np.array([*columns, *map(np.ravel, self.outcomes.values())], dtype=np.float32)
        about = {
            "format": _FORMAT,
            "priors": {name: [p.name, p.mean, p.sd, *p.support] for name, p in self.priors.items()},
            "outcomes": list(self.outcomes),
            "call": vars(self.call),
            "options": {name: getattr(self, name) for name in ("title", "labels", "bounds", "first")},
        }
        buffer = BytesIO()
        thinned = table[:, :: math.ceil(table.shape[1] / _STORED_DRAWS)]
        np.savez_compressed(buffer, draws=thinned, about=json.dumps(about, default=dict).encode())
        return buffer.getvalue()

    @classmethod
    def load(cls, path: Path) -> "PriorSlider":
        try:
            with np.load(BytesIO(path.read_bytes())) as archive:
                about, rows = json.loads(archive["about"].item()), iter(archive["draws"])
            if about["format"] != _FORMAT:
                raise DataError(
                    f"{path} has format {about['format']}; this rumacro reads {_FORMAT}. Upgrade it."
                )
            priors = {name: from_moments(*p[:3]).cut(*p[3:]) for name, p in about["priors"].items()}
            draws, outcomes = ({name: next(rows) for name in names} for names in (priors, about["outcomes"]))
            return cls(
                draws=draws, priors=priors, call=Call(**about["call"]), outcomes=outcomes, **about["options"]
            )
        except DataError:
            raise
        except (BadZipFile, EOFError, KeyError, StopIteration, TypeError, ValueError, zlib.error):
            raise DataError(f"{path} is damaged. Run that paper again, or delete the file.") from None

    def _show_picture(self, file: str) -> None:
        """The first parameter, with its prior's mean lowered as far as the draws can follow."""
        explorer = self.explorers[self.first]
        start = explorer.paper_values
        views = (explorer.view(start | {"mean": mean}) for mean in explorer.sliders[0].values[1:])
        view = next(view for view in views if view.panels)
        png = Canvas(explorer.view(start), ORIGINAL.legend).png(view)
        show_png(
            png,
            f"{self.title} The prior and posterior of {explorer.title}, before and after a move",
            draws=file,
        )
        code = f"\n\n```python\n{view.code}\n```" if view.code else ""
        text = f"{view.text}{code}\n\n*JupyterLab and the site have sliders here, for each prior.*"
        display({"text/markdown": text, "text/plain": text}, raw=True, metadata={"rumacro": {"draws": file}})
