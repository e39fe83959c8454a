"""Figures of the data: D1 to D4, E1 to E4, and the map F1."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d

from rumacro.datasets import geography
from rumacro.report.style import PALETTE, PAPER, panels, shared_legend

__all__ = ["inflation_maps", "price_densities", "price_structure", "time_series", "world_growth"]

# Rosstat's build-up of a retail price: each subtotal, what it adds, and whether that counts as distribution.
_PRICE_STAGES = [
    ("Materials", "raw and basic materials, less waste and by-products", False),
    ("Full cost", "energy, wages, equipment, overheads, selling costs", False),
    ("Factory price", "producer's profit or loss", False),
    ("Factory price with taxes", "VAT, excise and other taxes", False),
    ("Delivered price", "delivery by the producer", True),
    ("Wholesale price", "intermediaries' margin", True),
    ("Retail price", "retailer's costs, profit and VAT", True),
]


def draw_density(ax: Axes, values: ArrayLike, fill: bool = False, **style: Any) -> None:
    """A Gaussian kernel density, reflected at the extreme values so that it holds up at a prior's bound."""
    sample = np.ravel(values)
    if np.ptp(sample) < 1e-12:  # a fixed parameter
        ax.axvline(sample[0], **style)
        return
    heights, edges = np.histogram(sample, bins=256, density=True)
    bandwidth = sample.std() * sample.size**-0.2  # Scott's rule
    heights = gaussian_filter1d(heights, bandwidth / (edges[1] - edges[0]), mode="reflect")
    centres = (edges[1:] + edges[:-1]) / 2
    ax.plot(centres, heights, **style)
    if fill:
        ax.fill_between(centres, heights, color=style["color"], alpha=0.2, lw=0)


def time_series(series: pd.Series, unit: str, marks: Mapping[str, float] | None = None) -> Figure:
    """Figures D1, D2, E1, E3 and E4: one series, with levels from the paper marked across it."""
    figure, (ax,) = panels(height=2.9)
    marker = "o" if len(series) < 30 else ""
    ax.plot(series.index.to_timestamp(), series.to_numpy(), marker=marker, label="data")
    for label, level in (marks or {}).items():
        ax.axhline(level, color=PAPER, ls="--", label=label)
    ax.set_ylabel(unit)
    shared_legend(figure)
    return figure


def world_growth(growth: pd.DataFrame, printed: Mapping[str, float]) -> Figure:
    """Figure D3, from yearly log growth; `printed` has the paper's totals."""
    figure, (ax,) = panels(height=3.0)
    years = [growth.index[0].year - 1, *growth.index.year]
    for name, yearly in growth.items():
        ax.plot(years, 100 * np.cumsum([0, *yearly]), marker="o", label=name)
    for marker, (name, total) in zip("x+", printed.items(), strict=True):
        ax.plot(years[-1], 100 * total, marker, color=PAPER, markersize=9, mew=1.5, label=f"paper: {name}")
    ax.set_ylabel(f"log growth since {years[0]}, %")
    shared_legend(figure)
    return figure


def price_densities(table: pd.DataFrame, window: str) -> Figure:
    """Figure D4."""
    figure, (ax,) = panels(height=3.2)
    for colour, (column, label) in zip(PALETTE, {"pi_t": "goods", "pi_n": "services"}.items(), strict=False):
        sns.kdeplot(x=table[column], fill=True, color=colour, label=label, ax=ax)
        sns.rugplot(x=table[column], color=colour, ax=ax)
    ax.set(xlabel=f"log growth of prices, {window}", ylabel="density across regions")
    shared_legend(figure)
    return figure


def price_structure() -> Figure:
    """Figure E2, as a staircase whose steps are not to scale."""
    figure, (ax,) = panels(height=3.4)
    for step, (_, added, distribution) in enumerate(_PRICE_STAGES):
        ax.barh(step, step, color="#e4e4e4")
        ax.barh(step, 1, left=step, color=PALETTE[distribution])
        ax.text(step + 1.1, step, f"+ {added}" if step else added, va="center")
    ax.set_yticks(range(len(_PRICE_STAGES)), [stage for stage, *_ in _PRICE_STAGES])
    ax.set(xlim=(0, 11), xticks=[], xlabel="not to scale")
    ax.invert_yaxis()
    ax.grid(False)
    kinds = {"production and taxes": PALETTE[0], r"distribution, the share $\eta$": PALETTE[1]}
    ax.legend(
        handles=[Patch(color=colour, label=label) for label, colour in kinds.items()], loc="upper right"
    )
    return figure


def inflation_maps(inflation: Mapping[str, pd.Series]) -> Figure:
    """Figure F1: for each titled series, a map of deviations from its mean, and those by federal district."""
    figure, axes = panels(len(inflation), 2, height=3.8 * len(inflation) + 0.6)
    axes[0].get_gridspec().set_width_ratios([3.4, 1])  # type: ignore[union-attr]
    deviations = {title: 100 * (values - values.mean()) for title, values in inflation.items()}
    largest = max(values.abs().max() for values in deviations.values())
    colours: dict[str, Any] = {"cmap": "RdBu_r", "norm": Normalize(-largest, largest)}
    rings = [(iso, _albers(ring)) for iso, parts in geography.outlines().items() for ring in parts]
    rings.sort(key=lambda item: -np.prod(np.ptp(item[1], axis=0)))  # enclaves last, so that they show
    district = geography.regions()["federal_district_jan_2018"]
    rows, names = pd.factorize(district)
    for map_ax, strip, (title, values) in zip(axes[::2], axes[1::2], deviations.items(), strict=True):
        shades = values[[iso for iso, _ in rings]].to_numpy()
        regions = PolyCollection([ring for _, ring in rings], array=shades, ec="#555555", lw=0.3, **colours)
        map_ax.add_collection(regions)
        map_ax.margins(0.01)
        map_ax.set(title=title, aspect="equal")
        map_ax.axis("off")
        strip.axvline(0, color=PAPER, lw=0.6)
        ordered = values[district.index]
        strip.scatter(ordered, rows, c=ordered, s=22, edgecolors="#555555", lw=0.4, zorder=3, **colours)
        strip.set_yticks(range(len(names)), names)
        strip.set(xlim=(-1.1 * largest, 1.1 * largest), xlabel="deviation, %", title="by federal district")
        strip.invert_yaxis()
    label = "log growth of prices less the mean over regions, %"
    figure.colorbar(regions, ax=axes[::2], location="bottom", shrink=0.6, aspect=35, pad=0.01, label=label)
    return figure


def _albers(ring: np.ndarray) -> np.ndarray:
    """Albers' equal-area conic projection about 100°E, true at 50°N and 70°N (Snyder, 1987, section 14)."""
    longitude, latitude = np.radians(ring).T
    south, north = np.sin(np.radians([50, 70]))
    cone = (south + north) / 2
    radius = np.sqrt(1 + south * north - 2 * cone * np.sin(latitude)) / cone
    angle = cone * (longitude - np.radians(100))
    return np.column_stack([radius * np.sin(angle), -radius * np.cos(angle)])
