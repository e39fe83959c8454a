"""What only the notebook of version 0.1.0 calls: one data choice changed at a time, and causes row by row.

The readings and `since` replace it. `comparison`, `scoring` and `tables` still offer these names.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from rumacro.datasets import Statistics
from rumacro.errors import DataError
from rumacro.polbin2014.analysis import r_squared
from rumacro.polbin2014.comparison import nested_models
from rumacro.polbin2014.data import Recipe, build
from rumacro.polbin2014.estimation import Problem, Search, search
from rumacro.polbin2014.printed import PAPER, printed_density, printed_estimates
from rumacro.polbin2014.scoring import at_modes, at_printed_estimates, of_posteriors
from rumacro.polbin2014.tables import _STATISTICS, DISPUTED, _with_problems_if_any
from rumacro.report.scorecard import Scorecard, published
from rumacro.report.scores import Claim, Key, Number, Scores

# Other ways to measure the series that the paper names. Only these can explain a disagreement.
SAME_SERIES: dict[str, dict[str, Any]] = {
    "output as GDP less exports": {"output": "GDP - X"},
    "cycles of logs": {"cycle": "log"},
    "investment as GDP's residual": {"investment": "residual"},
    "X-13 without outlier detection": {"adjustment": "X-13, no outliers"},
    "investment adjusted multiplicatively": {"investment": "multiplicative"},
    "Rosstat's consumption and imports": {"volumes": "Rosstat"},
    "depreciation seasonally adjusted": {"depreciation": "adjusted"},
    "depreciation as a simple ratio": {"depreciation": "ratio"},
    "depreciation not filtered": {"depreciation": "unfiltered"},
    "depreciation from last months": {"depreciation": "last month"},
    "exports with services": {"exports": "goods and services"},
}
# Series and methods that the paper rules out. They show only how sensitive the estimates are.
OTHER_SERIES: dict[str, dict[str, Any]] = {
    "depreciation against the dollar": {"depreciation": "dollar"},
    "relative price from the real exchange rate": {"relative_price": "real exchange rate"},
    "wages deflated by the CPI": {"wage_deflator": "CPI"},
    "investment without inventories": {"investment": "fixed"},
    "STL in place of X-13": {"adjustment": "STL"},
}
DATA_CHOICES = SAME_SERIES | OTHER_SERIES

findings, findings_at_modes = of_posteriors, at_modes


def other_data(
    found: Search, statistics: Statistics, recipe: Recipe, choices: Iterable[str]
) -> dict[str, Problem]:
    """The same model on data that differ by one of `DATA_CHOICES`, where the statistics allow it."""
    specification, observables, guesses = found.problem
    start, end = str(observables.index[0]), str(observables.index[-1])
    mode, problems = found.estimates.to_dict(), {}
    for choice in choices:
        try:
            changed = build(statistics, start, end, replace(recipe, **DATA_CHOICES[choice]))
        except DataError:
            continue
        problems[choice] = Problem(specification, changed, [mode | dict(guess) for guess in [{}, *guesses]])
    return problems


def every_model(optimal: Search, baseline: Search, seed: int) -> dict[str, Search]:
    """The comparison of section 3.3 again on `optimal`'s data, from the modes already known."""
    guess = baseline.estimates.to_dict() | optimal.estimates.to_dict()
    problem = Problem(baseline.problem.specification, optimal.problem.observables, [guess])
    main = search({"baseline": problem}, 0, seed) | {"optimal": optimal}
    return main | search(nested_models(main), 1, seed)


def data_sensitivity(searches: Mapping[str, Search]) -> pd.DataFrame:
    """The optimal specification's mode on each data set, against the paper's 90% intervals."""
    mode, low, high = (printed_estimates("optimal", statistic) for statistic in ("mode", "low", "high"))
    outside, density = f"outside, of {len(mode)}", "log density"
    rows = {"the paper": {**mode[DISPUTED], outside: 0, density: printed_density("optimal"), "problem": ""}}
    for name, found in searches.items():
        ours = found.estimates[mode.index]
        rows[name] = {
            **ours[DISPUTED],
            outside: int((~ours.between(low, high)).sum()),
            density: found.best.laplace,
            "problem": found.best.problem,
        }
    return _with_problems_if_any(rows, "data")


def fit_by_data(searches: Mapping[str, Search]) -> pd.DataFrame:
    """Table 2 at the mode on each data set, under the paper's."""
    paper = published(PAPER).loc["table_2", "value"]
    ours = {name: r_squared(found.parameters, found.problem.observables) for name, found in searches.items()}
    return (
        pd.DataFrame({"the paper": paper, **ours}).loc[paper.index].T.rename_axis(index="data", columns=None)
    )


def score_at_printed_estimates(card: Scorecard) -> None:
    card.fill(at_printed_estimates())


def score(card: Scorecard, found: Scores) -> None:
    card.fill(found)


def explain(card: Scorecard, found: Scores, at_mode: Scores, variants: Mapping[str, Scores]) -> pd.Series:
    """Blame the data for a row only if changing one data choice removes the disagreement.

    A number is moved by as much as that change moves it at the mode, and judged again. A claim must fail at
    our mode and hold at the variant's. `card` has scored `found`. Returns the share of the differing rows
    that each change puts right.
    """
    differing = _differing(card)
    cures: dict[Key, dict[str, str]] = {key: {} for key in differing}
    for choice, variant in variants.items():
        trial = Scorecard(PAPER)
        for key in differing:
            match found.get(key), at_mode.get(key), variant.get(key):
                case Number() as ours, Number(before), Number(after):
                    trial.fill({key: _shifted(ours, after - before)})
                    if key not in _differing(trial):
                        cures[key][choice] = f"{choice} (by {after - before:+.3g})"
                case _, Claim(holds=False), Claim(holds=True):
                    cures[key][choice] = choice
    for key, choices in cures.items():
        if choices:
            first = "; ".join(list(choices.values())[:3])
            card.explain(
                *key, "data", f"One change to the data, judged at the mode, closes the gap: {first}."
            )
    card.explain("*", "*", "unexplained", "No other measure of the paper's series that we tried removes it.")
    cured = [[choice in choices for choice in variants] for choices in cures.values()]
    return pd.DataFrame(cured, columns=list(variants), dtype=float).mean()


def _differing(card: Scorecard) -> list[Key]:
    rows = card.frame().query("verdict == 'differs'")
    return list(zip(rows["exhibit"], rows["item"], strict=True))


def _shifted(number: Number, shift: float) -> Number:
    interval = number.interval and (number.interval[0] + shift, number.interval[1] + shift)
    return Number(number.value + shift, interval=interval)


def side_by_side(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Posterior means and 90% intervals of several runs."""
    columns = {
        f"{name}: {label}": table[statistic]
        for name, table in summaries.items()
        for statistic, label in _STATISTICS.items()
        if statistic != "mode"
    }
    return pd.DataFrame(columns)
