"""What the long-run model predicts for a regression of the CPI on the rouble, with oil controlled for.

The model gives p = phi s - r, where r is the real depreciation that the real shocks call for. The paper
takes s as independent of r, and its section 2.2.3 grants that it need not be. With s = u + absorbed * r
and u nominal, the slope is phi - absorbed * var(r) / var(s), both variances being net of oil.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from rumacro.eliseev2021.national.model import ENDOGENOUS, EXOGENOUS, Parameters, coefficients, multipliers
from rumacro.eliseev2021.national.modes import Mode
from rumacro.eliseev2021.since.estimates import LONGEST, gap_from, rouble_response
from rumacro.eliseev2021.since.months import PROJECTION

__all__ = ["Economy", "predictions"]

_SIMULATED_MONTHS = 60_000


@dataclass(frozen=True)
class Economy:
    """The model with independent shocks of standard deviations `sd`, as in Table G3.

    `absorbed` is the share of r that the nominal rate takes. The nominal shock is what then remains of
    sd["s"], which measures the whole move of the rouble; it is zero if nothing remains.
    """

    parameters: Parameters
    sd: Mapping[str, float]
    absorbed: float = 0.0

    @classmethod
    def at(cls, mode: Mode, absorbed: float = 0.0) -> Self:
        estimates = mode.estimates()
        sd = {shock: estimates[f"sd({shock})"][0] for shock in mode.variant.shocks}
        return cls(mode.variant.parameters(mode.theta), sd, absorbed)

    @property
    def total(self) -> float:
        """Total pass-through, phi."""
        return float(multipliers(self.parameters).at["p", "s"])

    @property
    def direct(self) -> float:
        """Pass-through with wages fixed, (C.13)."""
        p = self.parameters
        return p.gamma_t * (1 - p.gamma_h) * (1 - p.eta) * (1 - p.xi_f)

    @property
    def nominal_share(self) -> float:
        """The nominal shock's share of the rouble's variance net of oil."""
        return self._nominal_variance() / self._variance_net_of_oil()

    @property
    def slope(self) -> float:
        """The regression's coefficient in an endless sample."""
        real = self._real_variances().drop("p_o").sum()
        return self.total - self.absorbed * real / self._variance_net_of_oil()

    def simulate(self, months: int, rng: np.random.Generator) -> pd.DataFrame:
        """Monthly changes if each shock is a random walk and the long run arrives at once.

        Only the ratios of the standard deviations matter to a slope, so they are not scaled to a month.
        """
        system = coefficients(self.parameters)
        a, b = system[:, : len(ENDOGENOUS)], system[:, len(ENDOGENOUS) :]
        s, p, q = EXOGENOUS.index("s"), ENDOGENOUS.index("p"), ENDOGENOUS.index("q")
        shocks = rng.standard_normal((months, len(EXOGENOUS))) * self._real_sd().to_numpy()
        called_for = np.linalg.solve(a, -b @ shocks.T)[q]
        shocks[:, s] = self.absorbed * called_for + rng.normal(0, self._nominal_variance() ** 0.5, months)
        cpi = np.linalg.solve(a, -b @ shocks.T)[p] + rng.normal(0, self.sd.get("ep", 0), months)
        return pd.DataFrame({"cpi": cpi, "rouble": shocks[:, s], "oil": shocks[:, EXOGENOUS.index("p_o")]})

    def _real_sd(self) -> pd.Series:
        return pd.Series({shock: 0.0 if shock == "s" else self.sd.get(shock, 0.0) for shock in EXOGENOUS})

    def _real_variances(self) -> pd.Series:
        return (multipliers(self.parameters).loc["q"] * self._real_sd()) ** 2

    def _nominal_variance(self) -> float:
        return max(self.sd["s"] ** 2 - self.absorbed**2 * self._real_variances().sum(), 0.0)

    def _variance_net_of_oil(self) -> float:
        return self._nominal_variance() + self.absorbed**2 * self._real_variances().drop("p_o").sum()


def predictions(
    economies: Mapping[str, Economy], seed: int, months: int = _SIMULATED_MONTHS
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each economy's slope by the formula and from projections on a long simulation; and the latter's error.

    The simulated slope is the CPI's three-year response over the rouble's own.
    """
    rng = np.random.default_rng(seed)
    rows, errors = {}, {}
    for name, economy in economies.items():
        changes = economy.simulate(months, rng)
        own = rouble_response(changes, LONGEST)
        gap = PROJECTION.fit(gap_from(changes, economy.slope), LONGEST)
        errors[name] = gap.error / abs(own)
        rows[name] = {
            "nominal share": economy.nominal_share,
            "slope by formula": economy.slope,
            "slope in simulation": PROJECTION.fit(changes, LONGEST).estimate / own,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("the rouble")
    return table, pd.DataFrame({"slope in simulation": errors})
