"""The parameters of the notebook."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from rumacro.errors import ParameterError
from rumacro.polbin2014.data import END, START, Recipe, sample
from rumacro.polbin2014.floating import TaylorRule
from rumacro.polbin2014.parameters import CALIBRATED, Parameters
from rumacro.polbin2014.specifications import FIXED, Specification
from rumacro.validation import PriorChoice, added, check_fields, within

__all__ = ["Settings"]


@dataclass(frozen=True)
class Settings:
    """The sample, the specification shown, the calibration, the sampler, the reading and the float."""

    start: str = START
    end: str = END
    hp_lambda: float = within("[1, 1e7]", 1600.0)
    specification: Literal["optimal", "baseline"] = "optimal"
    beta: float = 0.99
    delta: float = 0.025
    omega: float = 0.26
    alpha: float = 0.4
    lambda_w: float = 0.5
    consumption_share: float = 0.78
    draws: int = within("[200, 1000000]", 25000)
    seed: int = within("[0, inf)", 2014)
    output_measure: Literal["2008 prices", "chain-linked", "C + I - M", "GDP - X"] = added("2008 prices")
    adjustment: Literal["X-13", "X-11"] = added("X-13")
    depreciation_measure: Literal["log", "adjusted", "gross rate"] = added("log")
    deflators: Literal["components", "from GDP"] = added("components")
    priors: Mapping[str, PriorChoice] = added({})
    fixed: Mapping[str, float] = added({})
    taylor_inflation: float = added(TaylorRule.inflation, "[0, 100]")
    taylor_output: float = added(TaylorRule.output, "[0, 100]")
    taylor_smoothing: float = added(TaylorRule.smoothing, "[0, 1)")

    def __post_init__(self) -> None:
        check_fields(self)
        if calibrated := [name for name in CALIBRATED if name in {**self.priors, **self.fixed}]:
            raise ParameterError(f"{calibrated[0]} is calibrated. Set the parameter of that name instead.")
        # The estimates are not known yet, so the paper's stand in for them.
        self.taylor_rule().check(self.specifications()[self.specification].parameters({}))
        first, *_, last = sample(self.start, self.end)
        if first.year < 1995:
            raise ParameterError(f"start is {self.start}, outside the data, which begin in {START}.")
        # One spelling, so that "1995-q1" is no departure from the paper.
        object.__setattr__(self, "start", str(first))
        object.__setattr__(self, "end", str(last))

    def calibration(self) -> Parameters:
        return Parameters(**{name: getattr(self, name) for name in CALIBRATED})

    def specifications(self) -> dict[str, Specification]:
        """The paper's two. `priors` and `fixed` bear on each that estimates the parameter."""

        def concerning(name: str, given: Mapping[str, Any]) -> dict[str, Any]:
            return {key: value for key, value in given.items() if key not in FIXED[name]}

        return {
            name: Specification(values, self.calibration()).revised(
                concerning(name, self.priors), concerning(name, self.fixed)
            )
            for name, values in FIXED.items()
        }

    def taylor_rule(self) -> TaylorRule:
        return TaylorRule(self.taylor_inflation, self.taylor_output, self.taylor_smoothing)

    def recipe(self) -> Recipe:
        return Recipe(
            self.hp_lambda,
            output=self.output_measure,
            adjustment=self.adjustment,
            depreciation=self.depreciation_measure,
            deflators=self.deflators,
        )
