"""The model, its priors, its estimates and the data, as files that Dynare runs unedited."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from rumacro.numerics import dynare
from rumacro.polbin2014 import equations, model
from rumacro.polbin2014.equations import Shocks, Variables
from rumacro.polbin2014.parameters import Parameters, price_markup, rental_rate
from rumacro.polbin2014.specifications import Specification

__all__ = ["write"]

_TITLE = (
    "Polbin (2014), a small open economy model of the Russian business cycle. Each equation is tagged with "
    "its subsection of the paper. Prices are relative to the final good's; the data are log deviations."
)


def write(
    folder: Path | str,
    specification: Specification,
    observables: pd.DataFrame,
    estimates: Mapping[str, float] | pd.Series | None = None,
) -> Path:
    """Write polbin2014.mod, which is returned, and its data. `estimates` default to the prior means."""
    model.check_quarters(observables)
    priors = specification.prior.marginals
    return dynare.write(
        Path(folder, "polbin2014.mod"),
        equations.conditions,
        model._observed,
        variables=Variables._fields,
        shocks=Shocks._fields,
        priors=priors,
        data=observables,
        fixed={
            name: value for name, value in vars(specification.parameters({})).items() if name not in priors
        },
        estimates=estimates,
        steady_state=lambda p: equations.steady_state(p)._asdict(),
        in_levels=equations.IN_LEVELS,
        abbreviations=_abbreviations,
        title=_TITLE,
    )


def _abbreviations(lag: Variables, v: Variables, lead: Variables, e: Shocks, p: Parameters) -> dict[str, Any]:
    return {
        "rental_rate": rental_rate(p),
        "price_markup": price_markup(p),
        "discount": equations.discount(v, lead, p),
        "last_inflation": equations.inflation(lag, p),
        "inflation": equations.inflation(v, p),
        "next_inflation": equations.inflation(lead, p),
        "import_price": equations.import_price(v, p),
        "domestic_price": equations.domestic_price(v, p),
        "utilisation_cost": equations.utilisation_cost(v, p),
        "next_utilisation_cost": equations.utilisation_cost(lead, p),
    }
