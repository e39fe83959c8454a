"""The national accounts of section 3.1: rebuilt from a later vintage, or spliced from the paper's tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from rumacro.datasets import Statistics, seasonal
from rumacro.datasets.catalogue import BASE_YEARS, EXPENDITURE, expenditure_name
from rumacro.errors import DataError
from rumacro.polbin2014.linking import (
    BASE_YEAR,
    aggregate,
    carried_back,
    extended,
    spliced,
    valued,
    with_pattern_of,
)
from rumacro.polbin2014.recipe import START, Recipe

__all__ = ["Source", "accounts", "gdp_less_exports", "has_own_tables", "quarterly_means"]

# Whose prices weigh each year's growth. Past the paper's sample those of 2008 would go stale in their turn.
_PRICES_OF: dict[str, Callable[[int], int]] = {
    "2008 prices": lambda year: 2008 if year <= 2012 else year - 1,
    "chain-linked": lambda year: year - 1,
}


@dataclass(frozen=True)
class Source:
    """Raw series at quarterly frequency. Seasonal adjustment sees 1995Q1 to `last`, as the paper's did."""

    statistics: Statistics
    recipe: Recipe
    last: pd.Period | None
    longer: Mapping[str, pd.Series] = field(default_factory=dict)  # in place of those of `statistics`

    def quarterly(self, name: str) -> pd.Series:
        series = self.longer[name] if name in self.longer else self.statistics.series(name)
        return series if series.index.freqstr.startswith("Q") else quarterly_means(series)

    def adjust(self, series: pd.Series, log: bool | None = None) -> pd.Series:
        choice = self.recipe.adjustment
        return seasonal.adjust(
            series.loc[pd.Period(START, "Q") : self.last],
            log=log,
            outliers=choice != "X-13, no outliers",
            using=choice if choice in ("X-11", "STL") else None,
        )

    def adjusted(self, name: str) -> pd.Series:
        return self.adjust(self.quarterly(name))

    def nominal(self, name: str) -> pd.Series:
        """The OECD's adjusted values, which start in 2003, carried back with Rosstat's."""
        return carried_back(self.quarterly(f"{name}_nominal_sa"), self.adjusted(f"{name}_nominal"))

    def official(self, name: str) -> tuple[pd.Series, pd.Series]:
        """The OECD's adjusted volume and value."""
        return self.quarterly(f"{name}_real_sa"), self.quarterly(f"{name}_nominal_sa")


def quarterly_means(monthly: pd.Series) -> pd.Series:
    groups = monthly.groupby(monthly.index.asfreq("Q"))
    return groups.mean()[groups.count() == 3]


def has_own_tables(statistics: Statistics) -> bool:
    """Whether the user gave the tables in 2003, 2008 and current prices that the paper splices."""
    names = [expenditure_name(line, year) for line in EXPENDITURE for year in (*BASE_YEARS[:2], None)]
    later = [expenditure_name(line, BASE_YEARS[2]) for line in EXPENDITURE]
    if any(map(statistics.has, later)):
        names += later
    missing = [name for name in names if not statistics.has(name)]
    if 0 < len(missing) < len(names):
        raise DataError(f"The paper's splice of the national accounts also needs {', '.join(missing)}.")
    return not missing


def accounts(source: Source) -> dict[str, pd.Series]:
    """Adjusted output, consumption, investment and imports in 2003 roubles, and two ratios of deflators.

    `relative_price` is that of imports to output; `real_wage` is deflated by the price of consumption.
    """
    series = _spliced(source) if has_own_tables(source.statistics) else _rebuilt(source)
    if source.recipe.investment == "residual":
        series["investment"] = series["output"] - series["consumption"] + series["imports"]
    return series


def gdp_less_exports(source: Source) -> pd.Series:
    """The official counterpart of output, chain-linked like the volumes that it is made of."""
    exports, export_value = source.official("exports")
    return aggregate([source.official("gdp"), (exports, -export_value)], _PRICES_OF["chain-linked"])


def _rebuilt(source: Source) -> dict[str, pd.Series]:
    """Rosstat's unadjusted series end in 2010; the OECD's adjusted ones carry them on."""
    series, recipe = source.quarterly, source.recipe
    households, government, imports = (
        valued(*source.official(name)) for name in ("hh_npish_consumption", "govt_consumption", "imports")
    )
    if recipe.volumes == "Rosstat":
        households = valued(extended(source.adjusted("hh_consumption_real"), households), households)
        imports = valued(extended(source.adjusted("imports_real"), imports), imports)
    consumption = households + government
    raw_investment, investment, investment_value = _investment(source)
    values = [
        series("hh_npish_consumption_nominal_sa"),
        series("govt_consumption_nominal_sa"),
        investment_value,
        -series("imports_nominal_sa"),
    ]

    if recipe.output == "GDP - X" or recipe.investment == "residual":
        output = gdp_less_exports(source)
    elif recipe.output == "C + I - M":
        output = consumption + investment - imports
    else:
        # As in the paper, output is added up first and adjusted as a series of its own.
        raw = [series("hh_consumption_real"), government, raw_investment, series("imports_real")]
        early, later = (
            aggregate(
                list(zip(volumes, values, strict=True)), _PRICES_OF[recipe.output], seasonal=volumes is raw
            )
            for volumes in (raw, [households, government, investment, imports])
        )
        output = extended(source.adjust(early.rename("output"), log=True), later)

    # Before 2003 the tables lack the government's consumption at current prices.
    output_value = source.nominal("gdp") - source.nominal("exports")
    if recipe.deflators == "components":
        output_value = carried_back(
            pd.concat(values, axis="columns").dropna().sum(axis="columns"), output_value
        )
        early_prices = source.adjusted("hh_consumption_nominal") / source.adjusted("hh_consumption_real")
        prices = carried_back(((values[0] + values[1]) / consumption).dropna(), early_prices)
    else:
        early_value, later_value = (
            (
                series(f"gdp_nominal{end}")
                - series(f"exports_nominal{end}")
                + series(f"imports_nominal{end}")
                - series(f"gross_capital_formation_nominal{end}")
            ).dropna()
            for end in ("", "_sa")
        )
        prices = carried_back(later_value, source.adjust(early_value.rename("consumption"))) / consumption
    return {
        "output": output,
        "consumption": consumption,
        "investment": investment,
        "imports": imports,
        "relative_price": (source.nominal("imports") / imports) / (output_value / output),
        "real_wage": source.adjusted("nominal_wage") / prices,
    }


def _investment(source: Source) -> tuple[pd.Series, pd.Series, pd.Series]:
    """Its volume before and after seasonal adjustment, and its value."""
    series, choice = source.quarterly, source.recipe.investment
    if choice == "fixed":
        volume, value = source.official("fixed_capital_formation")
        return volume, valued(volume, value), value
    raw, value = series("gross_capital_formation_real"), series("gross_capital_formation_nominal_sa")
    if choice != "as copied":
        # Our copy was rescaled with a factor for each quarter of the year, 40% larger in the second than in
        # the third. That magnifies each second quarter's swings, which an additive adjustment leaves in.
        raw = with_pattern_of(raw, series("gross_capital_formation_nominal"))
    adjusted = source.adjust(raw, log=choice == "multiplicative" or None)
    return (
        raw,
        valued(extended(adjusted, value / series("gross_capital_formation_deflator_sa")), value),
        value,
    )


def _spliced(source: Source) -> dict[str, pd.Series]:
    """The paper's own steps: splice, take the ratios, and only then adjust."""
    recipe = source.recipe

    def table(year: int | None) -> pd.DataFrame:
        lines = pd.DataFrame({line: source.quarterly(expenditure_name(line, year)) for line in EXPENDITURE})
        return lines.assign(output=lines["consumption"] + lines["investment"] - lines["imports"])

    volumes, values = table(BASE_YEARS[0]).loc[: pd.Period(f"{BASE_YEAR}Q4")], table(None)
    for year in BASE_YEARS[1:]:
        if source.statistics.has(expenditure_name("imports", year)):
            volumes = pd.DataFrame(
                {line: spliced(volumes[line], later) for line, later in table(year).items()}
            )
    if recipe.output == "chain-linked":
        parts = [
            (volumes[line], -values[line] if line == "imports" else values[line]) for line in EXPENDITURE
        ]
        volumes["output"] = aggregate(parts, _PRICES_OF[recipe.output], seasonal=True)
    elif recipe.output == "C + I - M":
        volumes["output"] = volumes["consumption"] + volumes["investment"] - volumes["imports"]
    deflators = values / volumes
    raw = volumes.assign(
        relative_price=deflators["imports"] / deflators["output"],
        real_wage=source.quarterly("nominal_wage") / deflators["consumption"],
    )
    series = {str(name): source.adjust(line.dropna()) for name, line in raw.items()}

    # The tables have no part in these options, so the rebuilt series stand in.
    replaced = ["relative_price", "real_wage"] if recipe.deflators == "from GDP" else []
    if recipe.output == "GDP - X" or recipe.investment in ("residual", "fixed"):
        replaced += ["output", "relative_price", *["investment"] * (recipe.investment == "fixed")]
    rebuilt = _rebuilt(source) if replaced else {}
    return series | {name: rebuilt[name] for name in replaced}
