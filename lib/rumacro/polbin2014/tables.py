"""The notebook's tables."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from rumacro.numerics import diagnostics
from rumacro.numerics.batches import batch_error
from rumacro.polbin2014.estimation import BATCHES, Estimate, Problem, Search, search_one
from rumacro.polbin2014.model import log_likelihood
from rumacro.polbin2014.printed import DENSITY, PAPER, printed_density, printed_estimates
from rumacro.polbin2014.specifications import FIXED, PRIORS
from rumacro.report import published

__all__ = ["modes", "nested_densities", "summary", "table_1", "table_1_errors", "table_2"]

# The parameters that depend most on how the series are built.
DISPUTED = ["phi", "xi_w", "gamma_w", "psi_b", "rho_a", "rho_r", "sigma_a"]
_STATISTICS = {"mode": "mode", "mean": "mean", "low": "5%", "high": "95%"}


def summary(estimate: Estimate) -> pd.DataFrame:
    """Moments and diagnostics, with the mode and the shortest 90% interval (`low`, `high`), as in Dynare.

    A parameter that the user holds has its value, and no spread or diagnostics.
    """
    table = diagnostics.summarise(estimate.inference_data()).assign(mode=estimate.search.estimates)
    table[["low", "high"]] = [diagnostics.shortest_interval(d.to_numpy()) for _, d in estimate.draws.items()]
    batches = np.array_split(estimate.draws.to_numpy(), BATCHES)
    ends = np.array([[diagnostics.shortest_interval(column) for column in batch.T] for batch in batches])
    table[["mcse_low", "mcse_high"]] = batch_error(ends, smooth=False)
    for name, value in estimate.search.problem.specification.held_values.items():
        table.loc[name, list(_STATISTICS)] = value
        table.loc[name, [f"mcse_{statistic}" for statistic in ("mean", "low", "high")]] = 0.0
    return table


def table_1_errors(summaries: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The Monte Carlo errors of our means and intervals."""
    errors = {
        f"{name} {_STATISTICS[statistic]}": table[f"mcse_{statistic}"]
        for name, table in summaries.items()
        for statistic in ("mean", "low", "high")
    }
    return pd.DataFrame(errors).assign(source="ours").set_index("source", append=True)


def table_1(summaries: Mapping[str, pd.DataFrame], estimates: Mapping[str, Estimate]) -> pd.DataFrame:
    """Priors and posteriors, with the paper's row under each of ours."""
    rows: dict[tuple[str, str], dict[str, object]] = {}
    baseline = estimates["baseline"].search.problem.specification
    for name, prior in baseline.priors.items():
        spread = f"{prior.sd:g}" if np.isfinite(prior.sd) else "2 d.f."
        rows[name, "ours"] = {
            "prior": "fixed" if name in baseline.held else f"{prior.name}, {prior.mean:g}, {spread}"
        }
    for specification in FIXED:
        for statistic, label in _STATISTICS.items():
            sources = {
                "ours": summaries[specification][statistic],
                "paper": printed_estimates(specification, statistic),
            }
            for source, values in sources.items():
                for name, value in values.items():
                    rows.setdefault((str(name), source), {})[f"{specification} {label}"] = value
        printed = printed_density(specification)
        for source, value in {"ours": estimates[specification].search.best.laplace, "paper": printed}.items():
            rows.setdefault((DENSITY, source), {})[f"{specification} mode"] = value
    order = [(name, source) for name in [*PRIORS, DENSITY] for source in ("ours", "paper")]
    table = pd.DataFrame.from_dict(rows, orient="index").loc[[key for key in order if key in rows]]
    return table.rename_axis(["parameter", "source"])


def table_2(at_mean: pd.Series, fits: pd.DataFrame) -> pd.DataFrame:
    """R² at the posterior mean, its 90% interval over the draws `fits`, and the paper's."""
    paper = published(PAPER).loc["table_2", "value"]
    columns = {"ours": at_mean, "5%": fits.quantile(0.05), "95%": fits.quantile(0.95), "paper": paper}
    return pd.DataFrame(columns).loc[paper.index].rename_axis("series")


def nested_densities(searches: Mapping[str, Search]) -> pd.DataFrame:
    """Each model's Laplace log marginal density, and its change from the model that it simplifies."""
    rows = {
        name: {
            "parameters": len(found.best.x),
            "log density": found.best.laplace,
            "change": found.best.laplace - searches[name.split()[0]].best.laplace,
            "starts at this mode": _starts(found, 0),
            "problem": found.best.problem,
        }
        for name, found in searches.items()
    }
    return _with_problems_if_any(rows, "model")


def modes(found: Search, printed: pd.Series) -> pd.DataFrame:
    """Every mode found, and the paper's with the measurement errors that suit it best."""
    specification, observables, _ = found.problem
    prior = specification.prior
    at_printed = specification.fixing(printed.drop(list(specification.held), errors="ignore").to_dict())
    errors = (
        search_one(Problem(at_printed, observables, [{}]), 0, 0).estimates if at_printed.prior.names else None
    )
    points = {f"our mode {rank + 1}": pd.Series(m.x, prior.names) for rank, m in enumerate(found.modes)}
    points["the paper's mode"] = pd.concat([printed, errors])[prior.names]
    rows = {}
    for rank, (name, point) in enumerate(points.items()):
        p = specification.parameters(point.to_dict())
        likelihood = log_likelihood(p, observables)
        searched = rank < len(found.modes)
        rows[name] = {
            **{shown: getattr(p, shown) for shown in [*DISPUTED, "rho_x"]},
            "log likelihood": likelihood,
            "log posterior": likelihood + prior.log_density(point.to_numpy()),
            "starts": _starts(found, rank) if searched else "",
            "problem": found.modes[rank].problem if searched else "",
        }
    return _with_problems_if_any(rows, "point")


def _with_problems_if_any(rows: dict[str, Any], index: str) -> pd.DataFrame:
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(index)
    return table if table["problem"].any() else table.drop(columns="problem")


def _starts(found: Search, rank: int) -> str:
    return f"{found.modes[rank].starts} of {sum(mode.starts for mode in found.modes)}"


def __getattr__(name: str) -> Any:
    if name in ("data_sensitivity", "fit_by_data", "side_by_side"):
        return getattr(import_module("rumacro.polbin2014.released"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
