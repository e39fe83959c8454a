"""The numbers of Tables 5 and G4-G9, at any values of the elasticities."""

import numpy as np
import pandas as pd

from rumacro.eliseev2021.national.interpolation import Grid
from rumacro.eliseev2021.national.likelihood import recover_shocks
from rumacro.eliseev2021.national.model import (
    ENDOGENOUS,
    EXOGENOUS,
    Array,
    pass_through,
    passes_sign_tests,
    reduced_form,
)
from rumacro.eliseev2021.national.variants import ESTIMATED, Variant

__all__ = ["contributions", "pass_through_draws", "stack", "with_expected_signs", "with_pass_through"]

HEADLINE = ("p", "q", "w_n", "y", "x", "c", "l")
ELASTICITIES = (
    *(("q", shock) for shock in ("z_h", "z_n", "y_star", "p_o")),
    *((variable, shock) for shock in ("p_o", "y_star", "s") for variable in ("y", "x", "c")),
)
LABELS = {
    "p": "CPI",
    "q": "real exchange rate",
    "w_n": "real wage",
    "y": "GDP",
    "x": "exports",
    "c": "consumption",
    "l": "labour",
    "y_star": "foreign output",
    "z_h": "productivity, T",
    "z_n": "productivity, N",
    "wd": "wage gap",
    "s": "exchange rate",
    "omega_o": "resource share",
    "n": "labour supply",
    "p_o": "resource prices",
    "tb": "trade balance",
    "omega": "export share",
    "sf": "stabilisation fund",
    "mu_t": "markup, T",
    "mu_n": "markup, N",
    "ep": "CPI error",
}
AT_MEANS = "BL at means:"  # starts the name of a number that the paper takes at the posterior means
_BLOCK = 1000


def decompose(variant: Variant, theta: Array) -> tuple[dict[str, float], Array]:
    """Each shock's growth over 2012-2018, and its contribution (rows) to each endogenous variable."""
    sizes = {name: float(growth.sum()) for name, growth in recover_shocks(variant, theta).items()}
    effects = dict(zip(EXOGENOUS, reduced_form(variant.system(theta)).T, strict=True))
    effects["ep"] = np.equal(ENDOGENOUS, "p")
    return sizes, np.array([size * effects[name] for name, size in sizes.items()])


def table_5_column(variant: Variant, theta: Array) -> dict[str, float]:
    """One column of Table 5."""
    solution = reduced_form(variant.system(theta))
    sizes, parts = decompose(variant, theta)
    fitted = dict(zip(ENDOGENOUS, parts.sum(axis=0), strict=True))
    observed = {name: growth.sum() for name, growth in variant.data.items()}
    gamma_t = variant.calibration.gamma_t
    observed["p_n"] = -gamma_t / (1 - gamma_t) * observed["p_t"]
    column = dict(zip(ESTIMATED, theta, strict=True)) | {name: sizes[name] for name in ("n", "omega", "sf")}
    for name in ("q", "p_t", "p_n", "y_n", "y_h", "c", "l"):
        column[f"unexplained {name}"] = observed[name] - fitted[name]
    for variable, shock in ELASTICITIES:
        column[f"d{variable}/d{shock}"] = solution[ENDOGENOUS.index(variable), EXOGENOUS.index(shock)]
    return column | {f"pass-through {price}": float(x) for price, x in pass_through(solution).items()}


def contribution_rows(variant: Variant, theta: Array) -> dict[str, dict[str, float]]:
    """The rows of one of Tables G4-G9."""
    sizes, parts = decompose(variant, theta)
    shown = parts[:, [ENDOGENOUS.index(name) for name in HEADLINE]]
    rows = {
        shock: {"size": size} | dict(zip(HEADLINE, row, strict=True))
        for (shock, size), row in zip(sizes.items(), shown, strict=True)
    }
    rows["all"] = dict(zip(HEADLINE, shown.sum(axis=0), strict=True))
    rows["observed"] = {name: variant.data[name].sum() for name in HEADLINE}
    return rows


def contributions(variant: Variant, theta: Array) -> pd.DataFrame:
    """One of Tables G4-G9, labelled in words."""
    table = pd.DataFrame.from_dict(contribution_rows(variant, theta), orient="index")
    return table.rename(
        index=lambda name: f"{LABELS[name]} ({name})" if name in LABELS else name, columns=LABELS
    )


def stack(draws: dict[str, Array]) -> Array:
    """Draws by name as `theta`, with the elasticities on the last axis; one that is missing is 0."""
    zeros = np.zeros_like(next(iter(draws.values())))
    return np.stack([draws.get(name, zeros) for name in ESTIMATED], axis=-1)


def blocks(theta: Array) -> list[Array]:
    """Draws, chain after chain, in groups small enough to solve at once."""
    flat = theta.reshape(-1, len(ESTIMATED))
    return np.split(flat, range(_BLOCK, len(flat), _BLOCK))


def with_expected_signs(variant: Variant, draws: dict[str, Array]) -> dict[str, Array]:
    """The draws that pass the sign tests."""
    passing = [passes_sign_tests(reduced_form(variant.system(block))) for block in blocks(stack(draws))]
    return {name: values.ravel()[np.concatenate(passing)] for name, values in draws.items()}


def pass_through_draws(variant: Variant, draws: dict[str, Array]) -> pd.DataFrame:
    """Total pass-through to each price (columns) for each draw, chain after chain."""
    grid = Grid.of(variant)
    system = variant.system(grid.nodes)
    at_nodes = pass_through(reduced_form(system))
    determinant = np.linalg.det(system[..., : len(ENDOGENOUS)])[:, None]
    ratio = grid.coefficients(determinant * np.column_stack([*at_nodes.values(), np.ones(len(system))]))
    values = np.vstack([grid.monomials(block) @ ratio for block in blocks(stack(draws))])
    return pd.DataFrame(values[:, :-1] / values[:, -1:], columns=list(at_nodes))


def with_pass_through(variant: Variant, draws: dict[str, Array]) -> pd.DataFrame:
    """One row a draw: the elasticities, and total pass-through to the CPI."""
    table = pd.DataFrame({name: np.ravel(draws[name]) for name in variant.elasticities})
    return table.assign(**{"pass-through cpi": pass_through_draws(variant, draws)["cpi"]})
