"""Every choice that section 3.1 leaves open in building the series."""

from dataclasses import dataclass
from typing import Literal

from rumacro.validation import check_fields, within

__all__ = ["END", "START", "Recipe"]

START, END = "1995Q1", "2012Q4"  # the paper's sample


@dataclass(frozen=True)
class Recipe:
    """The defaults keep as near to the paper's words as our statistics allow, and depart in three ways.

    Depreciation is a log change and not adjusted, and its rate is the BIS's and not the IMF's. Before 2003
    the wage is deflated by households' prices, where the paper has those of all consumption.

    `output`, `adjustment`, `depreciation` and `deflators` hold the readings, which
    `data/published/readings/polbin2014.csv` describes. Every other option is a test of sensitivity.
    """

    hp_lambda: float = within("(0, inf)", 1600.0)
    cycle: Literal["ratio", "log"] = "ratio"  # level over its trend less one, or the cycle of the log
    adjustment: Literal["X-13", "X-11", "X-13, no outliers", "STL"] = "X-13"  # STL where X-13 is missing
    volumes: Literal["OECD", "Rosstat"] = "OECD"  # of consumption and imports, up to 2010
    # "as copied" leaves our copy's false seasonal pattern in place.
    investment: Literal["with inventories", "as copied", "multiplicative", "residual", "fixed"] = (
        "with inventories"
    )
    output: Literal["2008 prices", "chain-linked", "C + I - M", "GDP - X"] = "2008 prices"
    wage_deflator: Literal["consumption", "CPI"] = "consumption"
    relative_price: Literal["deflators", "real exchange rate"] = "deflators"
    depreciation: Literal["log", "adjusted", "gross rate", "ratio", "unfiltered", "last month", "dollar"] = (
        "log"
    )
    exports: Literal["goods", "goods and services"] = "goods"
    deflators: Literal["components", "from GDP"] = "components"

    def __post_init__(self) -> None:
        check_fields(self)
