"""Elasticities in, pass-through and the contributions to 2012-2018 out."""

import numpy as np

from rumacro.eliseev2021.national.closed_forms import lines
from rumacro.eliseev2021.national.model import ENDOGENOUS, multipliers, pass_through
from rumacro.eliseev2021.national.results import LABELS, decompose
from rumacro.eliseev2021.national.variants import paper_variants
from rumacro.errors import ModelError
from rumacro.report.explorer import Explorer, Panel, Slider, View

_BASELINE = paper_variants()["BL"]
_PRICES = {
    "border": "imports, border",
    "imports": "imports, retail",
    "tradables": "tradables",
    "nontradables": "nontradables",
    "cpi": "CPI",
}
# Shocks that enter alike, or that are small, share a bar.
_GROUPS = {
    "exchange rate": ("s",),
    "resource prices": ("p_o",),
    "stabilisation fund": ("sf",),
    "export demand": ("y_star", "omega", "omega_o"),
    "productivity": ("z_h", "z_n"),
    "labour supply": ("n",),
    "other": ("wd", "tb", "ep"),
}


def compute(delta: float, sigma: float, kappa: float, alpha: float, psi: float) -> View:
    """The latent shocks are inferred afresh, so the contributions add up to the data at any elasticities."""
    theta = np.array([delta, sigma, psi, alpha, kappa])
    p = _BASELINE.parameters(theta)
    if (k_q := lines(p).k_q) <= 0:
        raise ModelError(
            f"The modified Marshall-Lerner condition fails (k_q = {k_q:.2f}, and must be positive): a weaker "
            "rouble would lower the demand for home labour. The paper sets this case aside; raise δ."
        )
    m = multipliers(p)
    total = pass_through(m.to_numpy())
    bars = {"total": [float(total[price]) for price in _PRICES]}
    panels = [Panel("Total pass-through", list(_PRICES.values()), bars, ylabel="elasticity", bars=True)]

    sizes, parts = decompose(_BASELINE, theta)
    grouped = 100 * np.array([np.isin(list(sizes), group) for group in _GROUPS.values()]) @ parts
    for name in ("p", "q", "w_n"):
        column = grouped[:, ENDOGENOUS.index(name)]
        title = f"What moved the {'CPI less the anchor' if name == 'p' else LABELS[name]}, 2012–2018"
        panels.append(
            Panel(title, list(_GROUPS), {"contribution": column}, ylabel="log growth, %", bars=True)
        )
    text = (
        f"Pass-through to the CPI is {total['cpi']:.3f}, of which {lines(p).nu_f:.3f} comes directly through "
        "imports. The real exchange rate has an elasticity of "
        f"{m.at['q', 'z_h']:.3f} to productivity in tradables and {m.at['q', 'p_o']:.3f} to resource prices. "
        f"To fit the data, labour supply must have shifted by {sizes['n']:.3f} in logs, the export share by "
        f"{sizes['omega']:.3f}, and the CPI must be mismeasured by {sizes['ep']:.3f}."
    )
    return View(panels, text)


EXPLORER = Explorer(
    "What decides long-run pass-through?",
    [
        Slider("delta", "δ, home for foreign goods", (0.3, 0.8, 1.35, 2.5, 3.878, 6.0), 3.878),
        Slider("sigma", "σ, inverse intertemporal elasticity", (0.24, 1.238, 3.0, 5.0), 1.238),
        Slider("kappa", "κ, inverse Frisch elasticity", (0.15, 1.0, 3.0, 6.687, 10.0), 6.687),
        Slider("alpha", "α, tradables for nontradables", (0.1, 0.277, 1.0), 0.277),
        Slider("psi", "ψ, markup cut after depreciation", (0.0, 0.333, 0.5, 1.0), 0.333),
    ],
    compute,
)
