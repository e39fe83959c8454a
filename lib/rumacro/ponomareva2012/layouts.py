"""Each table as the page shows it: meanings, ours beside the paper's, and intervals in brackets."""

import pandas as pd

from rumacro.ponomareva2012.data import SPECIFICATIONS
from rumacro.ponomareva2012.placebos import JUDGED
from rumacro.ponomareva2012.tables import CURVE_SYMBOLS
from rumacro.report.journal import number, with_interval

__all__ = ["bounds", "calvo", "compared", "durations", "equation_20", "placebos", "return_times"]
__all__ += ["sensitivity", "trend_runs", "trend_today"]

_MEANINGS = {"α": "share not reoptimising", "ρ": "indexation", "θ": "elasticity of demand"}
_MULTIPLIES = ["last quarter's inflation", "marginal cost", "next quarter's inflation", "later inflation"]
_MULTIPLIES += ["discount and growth"]
_LANDMARKS = pd.PeriodIndex(["2009Q4", "2016Q4", "2019Q4", "2022Q4"], freq="Q")


def bounds(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(meaning=pd.Series(_MEANINGS))[["meaning", *table]]


def calvo(table: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
    """Table 3, by parameter. The words come last, so that a phone shows the numbers first."""
    table = table.astype(float)
    printed = table.filter(like="paper").to_numpy()
    columns = {
        "ours": with_interval(table["median"], table["5%"], table["95%"], 2, errors["median"]),
        "paper": ["{:,g} [{:,g}, {:,g}]".format(*row) for row in printed],
    }
    cells = pd.DataFrame(columns)
    blocks = {}
    for symbol, meaning in _MEANINGS.items():
        rows = cells.xs(symbol, level="parameter")
        words = {"meaning": [meaning, *[""] * (len(rows) - 1)], "variant": rows.index.map(_variant)}
        blocks[symbol] = rows.assign(**words)
    return pd.concat(blocks, names=[""])


def durations(table: pd.DataFrame) -> pd.DataFrame:
    heads = pd.MultiIndex.from_product([["price duration, months", "markup, %"], ["ours", "paper"]])
    return table.set_axis(heads, axis="columns").rename(_described)


def equation_20(table: pd.DataFrame) -> pd.DataFrame:
    at_medians = "at the paper's medians"
    columns = {
        ("", "multiplies"): pd.Series(_MULTIPLIES, CURVE_SYMBOLS),
        ("", "paper"): table.loc["printed"].map("{:g}".format),
    }
    if "ours: median" in table.index:
        columns["", "ours"] = with_interval(*(table.loc[f"ours: {at}"] for at in ("median", "5%", "95%")))
    columns[at_medians, "our values"] = table.loc[at_medians]
    for name, row in table.filter(like="the same with ", axis="index").iterrows():
        columns[at_medians, name.removeprefix("the same with ")] = row
    return pd.DataFrame(columns)


def return_times(table: pd.DataFrame) -> pd.DataFrame:
    heads = [("the paper's figure", name.split()[-1]) for name in table.filter(like="paper")]
    heads += [("ours: gone below", threshold) for threshold in ("0.05", "0.1", "0.01")]
    return table.set_axis(pd.MultiIndex.from_tuples([*heads, ("", "rational expectations")]), axis="columns")


def compared(table: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
    """A table of `experiments.compared`."""

    def cells(name: str, digits: int) -> list[str]:
        return [number(value, digits, error) for value, error in zip(table[name], errors[name], strict=True)]

    columns = {("trend, % a year", "paper"): table["paper's trend"]} if "paper's trend" in table else {}
    columns["trend, % a year", "ours"] = with_interval(
        table["trend"], table["band's low"], table["band's high"], 1
    )
    columns["trend, % a year", "its range"] = cells("its range", 1)
    columns |= {("median", symbol): cells(symbol, 2) for symbol in _MEANINGS}
    columns["% of draws", "θ on a bound"] = cells("θ on a bound, %", 0)
    return pd.DataFrame(columns, table.index)


def placebos(table: pd.DataFrame, real: pd.Series) -> pd.DataFrame:
    """Under the estimates on the `real` data."""
    rows = pd.concat([real[list(JUDGED)].rename(JUDGED).to_frame("the real data").T, table])[table.columns]
    digits = dict(zip(rows, (1, 1, 1, 2, 3), strict=True))
    return rows.apply(lambda column: column.map(lambda value: number(value, digits[column.name])))


def sensitivity(table: pd.DataFrame) -> pd.DataFrame:
    """The table of `inference.sensitivity`."""
    named = {
        name: name.replace("sigma_", "σ of ").replace("_", " ") for name in table.index if "sigma_" in name
    }
    return table.rename(named | {"1/theta": "1/θ"})


def trend_today(band: pd.DataFrame) -> pd.DataFrame:
    """The end of the paper's sample, a few quarters between, and the last."""
    some = band[band.index.isin([*_LANDMARKS, band.index[-1]])]
    return with_interval(some["median"], some["low"], some["high"], 1).to_frame("trend, % a year")


def trend_runs(table: pd.DataFrame) -> pd.DataFrame:
    """The table of `since.compared`."""
    periods = [name.removesuffix(", median") for name in table.filter(like="median")]
    cells = {
        period: with_interval(
            table[f"{period}, median"], table[f"{period}, low"], table[f"{period}, high"], 1
        )
        for period in periods
    }
    return pd.DataFrame(cells).join(table["divergences"])


def _described(specification: int) -> str:
    return f"{specification}: {_variant(specification)}"


def _variant(specification: int) -> str:
    row = SPECIFICATIONS[specification]
    return row.prices + ", GKO" * row.rate.startswith("GKO") + ", stable" * row.stable
