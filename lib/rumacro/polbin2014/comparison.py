"""Other models and other data: the nested models of section 3.3, and one data choice changed at a time."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from rumacro.datasets import Statistics
from rumacro.errors import DataError
from rumacro.polbin2014.data import Recipe, build
from rumacro.polbin2014.estimation import Problem, Search, search
from rumacro.polbin2014.specifications import WITHOUT

# What the optimal specification still has to lose.
FURTHER = ["habits", "investment costs", "wage indexation", "sticky wages", "sticky prices", "any stickiness"]

# The posterior has a second hill where devaluation is nearly neutral. Draws from the prior seldom reach it,
# and in some nested models it is the higher one, so searches also start here.
NEARLY_FLEXIBLE = {"xi_w": 0.1, "xi_d": 0.2, "xi_m": 0.2, "phi": 1.0, "h": 0.85}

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


def nested_models(main: Mapping[str, Search], both_hills: bool = True) -> dict[str, Problem]:
    """Each main specification less each friction, with the search guided by its parent's mode."""
    problems = {}
    for parent, frictions in {"baseline": list(WITHOUT), "optimal": FURTHER}.items():
        specification, observables, _ = main[parent].problem
        mode = main[parent].estimates.to_dict()
        guesses = [mode, mode | NEARLY_FLEXIBLE] if both_hills else [mode]
        for friction in frictions:
            nested = specification.fixing(WITHOUT[friction])
            problems[f"{parent} without {friction}"] = Problem(nested, observables, guesses)
    return problems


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
