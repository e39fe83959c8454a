"""Our value for each number that the paper prints about the national model.

A number has one name, such as "ALT1 p_o on q", wherever the paper prints it.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from rumacro.eliseev2021 import batches
from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.importance import sample_prior
from rumacro.eliseev2021.national.model import Array
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.national.results import contribution_rows, pass_through_draws, stack, table_5_column
from rumacro.eliseev2021.national.variants import ESTIMATED, HALF_UNIT, PERIODS, Variant
from rumacro.report.scorecard import Scorecard, published

PAPER = "eliseev2021"
AT_MEANS = "BL at means:"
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


def deterministic(modes: Mapping[str, Mode]) -> pd.DataFrame:
    """`ours`, `input_rounding` and the prior's `null` of each number at our own modes."""
    parts = [
        {
            "ours": at_mode(mode),
            "input_rounding": input_effects_at_mode(mode).abs().sum(axis="columns"),
            "null": at_prior(mode),
        }
        for mode in modes.values()
    ]
    return pd.concat(map(pd.DataFrame, parts))


def from_draws(variant: Variant, draws: Mapping[str, Array]) -> pd.Series:
    """Means and shortest 90% intervals, and Tables 5 and G4 at the means."""
    from rumacro.numerics.diagnostics import shortest_interval  # keeps ArviZ out of the deterministic part

    numbers = at_point(variant, stack(dict(draws)).reshape(-1, len(ESTIMATED)).mean(axis=0), AT_MEANS)
    cpi = pass_through_draws(variant, dict(draws))["cpi"].to_numpy()
    for name, values in {**draws, "pass-through cpi": cpi}.items():
        low, high = shortest_interval(values)
        numbers |= {f"{name} mean": values.mean(), f"{name} 5%": low, f"{name} 95%": high}
    return pd.Series(numbers | {"psi interval width": numbers["psi 95%"] - numbers["psi 5%"]})


def by_batch(variant: Variant, draws: Mapping[str, Array]) -> pd.DataFrame:
    """`from_draws` for each batch (rows)."""
    parts = zip(*map(batches.split, draws.values()), strict=True)
    return pd.DataFrame(from_draws(variant, dict(zip(draws, part, strict=True))) for part in parts)


def sampled(mode: Mode, draws: Mapping[str, Array]) -> pd.DataFrame:
    """`ours`, `mcse`, `input_rounding` and `null` of each number that comes from the baseline's draws.

    The ends of a shortest interval converge at the cube root of the number of draws, and all else at
    the square root. The posterior is taken to shift with its mode when an input is rounded.
    """
    variant = mode.variant
    ours = from_draws(variant, draws)
    rate = np.where(ours.index.str.endswith("%"), 1 / 3, 1 / 2)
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

    errors = batches.errors(by_batch(variant, draws), rate)
    columns = {"ours": ours, "mcse": errors, "input_rounding": input_rounding(mode, shifted), "null": null}
    return pd.DataFrame(columns)


def score(card: Scorecard, numbers: pd.DataFrame) -> None:
    """Score each published row that names one of these numbers."""
    rows = published(PAPER)
    for exhibit, item in rows.index[rows["kind"] != "input"]:
        if item in numbers.index and " unexplained p_" not in item:
            card.score(exhibit, item, **numbers.loc[item])
    note = "The paper does not print the observed prices of tradables and nontradables."
    card.unavailable("table_5", "* unexplained p_?", note)


def withhold_alt5(card: Scorecard, mode: Mode) -> None:
    """Every number that moves with ALT5's price of tradables, for which we have only a stand-in."""
    variant = mode.variant
    moved = mode.follow(variant.with_growth(p_t=variant.growth["p_t"] + _NUDGE * np.array([1, 2])))
    change = (at_mode(moved) - at_mode(mode)).abs()
    for item in change.index[change > _ROUND_OFF]:
        card.withhold("*", item, "Needs the price of tradables: the national cpi_services for 2012-2018.")
