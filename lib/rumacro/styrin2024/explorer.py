"""Restrictions, the policy rule and the elasticities → the equilibrium."""

from rumacro.report.explorer import Explorer, Panel, Slider, View
from rumacro.styrin2024.equilibrium import before_the_shock, find_equilibrium
from rumacro.styrin2024.model import Parameters

__all__ = ["EXPLORER"]

_QUANTITIES = {"c": "Consumption", "h": "Hours", "m": "Imports"}
_PRICES = {"w": "Wage", "e": "Exchange rate"}


def _compute(**values: float) -> View:
    p = Parameters(**values)
    start = before_the_shock(p)
    before, after = start._asdict(), find_equilibrium(p, near=start)._asdict()

    def changes(title: str, names: dict[str, str]) -> Panel:
        bars = {
            f"period {t}": [100 * (after[f"{stem}{t}"] / before[f"{stem}{t}"] - 1) for stem in names]
            for t in (1, 2)
        }
        return Panel(title, list(names.values()), bars, ylabel="% from before the shock", bars=True)

    rates = {"period 1": [100 * after["pi1"], 100 * after["i1"]]}
    return View(
        [
            Panel("Monetary policy", ["Inflation", "Policy rate"], rates, ylabel="per cent", bars=True),
            changes("Quantities", _QUANTITIES),
            changes("Real prices", _PRICES),
        ],
        f"Inflation is {after['pi1']:z.1%}, the policy rate {after['i1']:.1%} and net foreign assets "
        f"{after['b2']:.3f}.".replace("-", "−"),
    )


EXPLORER = Explorer(
    "The equilibrium after export revenue falls by a third",
    [
        Slider("kappa", "Financial restriction κ", (0, 0.5, 1, 2, 5, 10), paper=2),
        Slider("chi", "Import restriction χ", (0, 0.2, 0.4, 0.7, 1), paper=0.4),
        Slider("gamma_pi", "Policy response to inflation γ_π", (0.5, 1, 1.5, 3, 6), paper=1.5),
        Slider("theta", "Substitution of labour for imports θ", (0.4, 0.8, 1.2, 2), paper=0.8),
        Slider("sigma", "Risk aversion σ", (0.5, 1, 2), paper=1),
    ],
    _compute,
)
