"""Our value for each number that the paper prints about the national model.

A number has one name, such as "ALT1 p_o on q", wherever the paper prints it.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from rumacro.eliseev2021.deferred import released
from rumacro.eliseev2021.national import claims
from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.importance import sample_prior
from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.results import (
    AT_MEANS,
    contribution_rows,
    pass_through_draws,
    stack,
    table_5_column,
)
from rumacro.eliseev2021.national.variants import ESTIMATED, HALF_UNIT, PERIODS, Variant
from rumacro.eliseev2021.settings import BATCHES
from rumacro.numerics.batches import split
from rumacro.report.scorecard import published
from rumacro.report.scores import ANYWHERE, Missing, Number, Scores, with_errors, with_nulls

__all__ = ["of_claims", "of_draws", "of_modes", "printed_means", "printed_modes", "stand_ins"]

PAPER = "eliseev2021"
UNPRINTED: Scores = {
    ("table_5", "* unexplained p_?"): Missing(
        "The paper does not print the observed prices of tradables and nontradables."
    )
}
_NUDGE = 1e-5
_ROUND_OFF = 1e-12
_PRIOR_DRAWS = 4000


def printed_modes() -> dict[str, Array]:
    """The elasticities of Table 5, by variant."""
    table = published(PAPER).loc["table_5", "value"]
    names = dict.fromkeys(item.split()[0] for item in table.index)
    return {name: table[[f"{name} {parameter}" for parameter in ESTIMATED]].to_numpy() for name in names}


def printed_means() -> Array:
    """The baseline's posterior means in Table G3."""
    return published(PAPER).loc["table_G3", "value"][[f"{name} mean" for name in ESTIMATED]].to_numpy()


def at_point(variant: Variant, theta: Array, prefix: str) -> dict[str, float]:
    """A column of Table 5 and a table of contributions."""
    numbers = table_5_column(variant, theta)
    numbers["dq/ds"] = 1 - numbers["pass-through cpi"]
    rows = contribution_rows(variant, theta)
    gap = rows["observed"]["p"] - rows["all"]["p"]  # Table G9 has a row for `ep`, although ALT5 needs none
    rows.setdefault("ep", dict.fromkeys(rows["all"], 0.0) | {"size": gap, "p": gap})
    rows["y_star and omega"] = {key: rows["y_star"][key] + rows["omega"][key] for key in ("size", "q")}
    for shock, row in rows.items():
        numbers |= {f"{shock} {'size' if key == 'size' else f'on {key}'}": x for key, x in row.items()}
    return {f"{prefix} {name}": value for name, value in numbers.items()}


def at_mode(mode: Mode) -> pd.Series:
    """Every number of a variant that needs no sampling."""
    variant = mode.variant
    numbers = at_point(variant, mode.theta, variant.name)
    if variant.name == "BL":
        for name, (value, error) in mode.estimates().items():
            numbers |= {f"{name} mode": value, f"{name} std": error}
        for name, growth in variant.data.items():
            numbers |= {f"net {name} {period}": x for period, x in zip(PERIODS, growth, strict=True)}
            numbers[f"net {name} 2012-2018"] = growth.sum()
        weights = lines(variant.calibration)
        numbers |= {"nu_f": weights.nu_f, "nu_n": weights.nu_n}
    return pd.Series(numbers)


def at_prior(mode: Mode) -> pd.Series:
    """`at_mode` with the prior means for the elasticities; the shocks' flat priors give no number."""
    variant = mode.variant
    numbers = at_mode(mode)
    numbers[numbers.index.str.startswith("sd(")] = np.nan
    numbers.update(at_point(variant, variant.prior_means, variant.name))
    for name, (mean, sd) in variant.prior_moments.items():
        numbers.update({f"{name} mode": mean, f"{name} std": sd})
    return numbers


def input_effects(mode: Mode, numbers: Callable[[Mode], pd.Series]) -> pd.DataFrame:
    """The first-order effect on each number (rows) of half a unit in each input of Tables G1 and G2."""
    base = numbers(mode)
    moved = np.array([numbers(mode.follow(variant)) for variant in mode.variant.nudged(_NUDGE)])
    return pd.DataFrame((moved - base.to_numpy()).T * HALF_UNIT / _NUDGE, base.index)


@lru_cache(maxsize=6)  # one for each variant: the scorecard and the joint test of rounding share them
def input_effects_at_mode(mode: Mode) -> pd.DataFrame:
    return input_effects(mode, at_mode)


def input_rounding(mode: Mode, numbers: Callable[[Mode], pd.Series]) -> pd.Series:
    """How far the numbers move if every input is off by half a unit, each in the worst direction."""
    return input_effects(mode, numbers).abs().sum(axis="columns")


def from_draws(variant: Variant, draws: Mapping[str, Array]) -> pd.Series:
    """Means and shortest 90% intervals, and Tables 5 and G4 at the means."""
    from rumacro.numerics.diagnostics import shortest_interval  # keeps ArviZ out of the deterministic part

    numbers = at_point(variant, stack(dict(draws)).reshape(-1, len(ESTIMATED)).mean(axis=0), AT_MEANS)
    cpi = pass_through_draws(variant, dict(draws))["cpi"].to_numpy()
    for name, values in {**draws, "pass-through cpi": cpi}.items():
        low, high = shortest_interval(values)
        numbers |= {f"{name} mean": values.mean(), f"{name} 5%": low, f"{name} 95%": high}
    return pd.Series(numbers | {"psi interval width": numbers["psi 95%"] - numbers["psi 5%"]})


def of_modes(modes: Mapping[str, Mode]) -> Scores:
    """Each number at our own modes."""
    found = dict(UNPRINTED)
    for mode in modes.values():
        slack = input_effects_at_mode(mode).abs().sum(axis="columns")
        found |= with_nulls(_numbers(at_mode(mode), slack), _numbers(at_prior(mode)))
    return found


def of_claims(modes: Mapping[str, Mode]) -> Scores:
    """What the text says of the solution and of the six variants; the null is at the prior means."""
    baseline = modes["BL"].variant

    def judged(theta: Array, numbers: Callable[[Mode], pd.Series]) -> Scores:
        compared = claims.variants_compared(pd.concat(map(numbers, modes.values())))
        return claims.comparative_statics(baseline.parameters(theta)) | compared

    found = with_nulls(judged(modes["BL"].theta, at_mode), judged(baseline.prior_means, at_prior))
    return found | claims.closed_forms(baseline.parameters(modes["BL"].theta))


def of_draws(mode: Mode, draws: Mapping[str, Array]) -> Scores:
    """The numbers and claims that come from the baseline's draws.

    The posterior is taken to shift with its mode when an input is rounded.
    """
    variant = mode.variant
    means = stack(dict(draws)).mean(axis=(0, 1))
    # A fixed seed: which rows are weak should not turn on the run.
    null = from_draws(variant, sample_prior(variant, _PRIOR_DRAWS, seed=0))
    null.update(at_point(variant, variant.prior_means, AT_MEANS))
    null.update({f"{name} mean": mean for name, mean in zip(ESTIMATED, variant.prior_means, strict=True)})

    def shifted(moved: Mode) -> pd.Series:
        numbers = at_point(moved.variant, means + moved.theta - mode.theta, AT_MEANS)
        centres = {name: value for name, (value, _) in moved.estimates().items()}
        centres["pass-through cpi"] = numbers[f"{AT_MEANS} pass-through cpi"]
        numbers |= {f"{name} {what}": x for name, x in centres.items() for what in ("mean", "5%", "95%")}
        return pd.Series(numbers | {"psi interval width": 0.0})

    def judged(values: pd.Series, slack: pd.Series | None = None) -> Scores:
        return _numbers(values, slack) | claims.baseline_posterior(values)

    parts = zip(*(split(values, BATCHES) for values in draws.values()), strict=True)
    by_batch = [judged(from_draws(variant, dict(zip(draws, part, strict=True)))) for part in parts]
    found = judged(from_draws(variant, draws), input_rounding(mode, shifted))
    return with_nulls(with_errors(found, by_batch), judged(null))


def stand_ins(alt5: Mode) -> Scores:
    """Every number that moves with ALT5's price of tradables, while we have only a stand-in for that."""
    variant = alt5.variant
    moved = alt5.follow(variant.with_growth(p_t=variant.growth["p_t"] + _NUDGE * np.array([1, 2])))
    change = (at_mode(moved) - at_mode(alt5)).abs()
    lacking = Missing("Needs the price of tradables: the national cpi_services for 2012-2018.", stand_in=True)
    return {(ANYWHERE, item): lacking for item in change.index[change > _ROUND_OFF]}


def _numbers(values: pd.Series, slack: pd.Series | None = None) -> Scores:
    allowed = {} if slack is None else slack.to_dict()
    return {
        (ANYWHERE, item): Number(value, input_rounding=allowed.get(item, 0.0), smooth=not item.endswith("%"))
        for item, value in values.items()
        if " unexplained p_" not in item
    }


__getattr__ = released(__name__, "deterministic", "sampled", "score")
