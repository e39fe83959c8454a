"""The parameters of the notebook."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from rumacro.errors import ParameterError
from rumacro.ponomareva2012.priors import check_fixed, hyperparameters
from rumacro.validation import PriorChoice, added, check_fields, within


@dataclass(frozen=True)
class Settings:
    """The paper's sample, and our values for what it leaves unstated. `end=None` is each one's own end."""

    specifications: tuple[int, ...] = within("[1, 6]", (1, 2, 3, 4, 5, 6))
    start: str = "1995Q1"
    training_end: str = "1998Q4"
    end: str | None = None
    tightness: float = within("[1e-12, 1]", 3.5e-4)
    extra_degrees: float = added(1.0, "[1, 10000]")
    unbiased: bool = added(False)
    sigma_scale: float = within("[0.001, 2]", 0.2)
    sigma_degrees: float = within("[1, 10000]", 10.0)
    impact_variance: float = within("[1e-4, 1e6]", 1.0)
    priors: Mapping[str, PriorChoice] = added({})
    fixed: Mapping[str, float] = added({})
    omega: float = within("[0, 3]", 0.4286)
    volatility_step: float = added(0.2, "[0.02, 0.5]")
    draws: int = within("[20, 10000]", 500)
    seed: int = within("[0, inf)", 2012)

    def __post_init__(self) -> None:
        check_fields(self)
        check_fixed(self.fixed, self.priors)
        self.resolved()
        object.__setattr__(self, "specifications", tuple(sorted(set(self.specifications))))
        quarters = {name: getattr(self, name) for name in ("start", "training_end", "end")}
        quarters = {name: text for name, text in quarters.items() if text is not None}
        for name, text in quarters.items():
            if not re.fullmatch(r"(19|20)\d\d[Qq][1-4]", text):
                raise ParameterError(f"{name} is {text!r} and must be a quarter such as '1998Q4'.")
        for earlier, later in zip(quarters, list(quarters)[1:], strict=False):
            if pd.Period(quarters[earlier]) >= pd.Period(quarters[later]):
                raise ParameterError(
                    f"{later} is {quarters[later]} and must come after {earlier}, {quarters[earlier]}."
                )

    def resolved(self) -> "Settings":
        """The same, with `priors` restated as the hyperparameters above it."""
        if not self.priors:
            return self
        implied = hyperparameters(self.priors)
        if twice := [name for name in implied if getattr(self, name) != getattr(Settings, name)]:
            raise ParameterError(f"{twice[0]} is changed, and `priors` sets it too. Use one of the two.")
        try:
            return replace(self, priors={}, **implied)  # type: ignore[arg-type]
        except ParameterError as error:
            raise ParameterError(f"These priors are beyond the sampler: under them, {error}") from None
