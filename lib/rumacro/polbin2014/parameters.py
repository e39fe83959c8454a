"""The model's parameters."""

from dataclasses import dataclass, fields

from rumacro.errors import ParameterError
from rumacro.validation import check_fields, within

__all__ = ["Parameters", "competitive_investment_share", "price_markup", "rental_rate"]


@dataclass(frozen=True)
class Parameters:
    """Defaults are the posterior means of the paper's preferred specification, and its calibration.

    The paper does not print its measurement errors; they default to their prior mean.
    """

    sigma_c: float = within("(0, inf)", 1.359)  # inverse elasticity of intertemporal substitution
    sigma_l: float = within("[0, inf)", 2.299)  # inverse Frisch elasticity
    h: float = within("[0, 1)", 0.938)  # habit
    psi_u: float = within("[0, 1]", 1.0)  # normalised cost of utilisation: 1 fixes utilisation
    phi: float = within("[0, inf)", 4.489)  # cost of changing investment
    # Calvo probabilities of keeping a wage, a domestic price and an import price; then their indexation.
    xi_w: float = within("[0, 1)", 0.729)
    xi_d: float = within("[0, 1)", 0.405)
    xi_m: float = within("[0, 1)", 0.669)
    gamma_w: float = within("[0, 1]", 0.493)
    gamma_d: float = within("[0, 1]", 0.0)
    gamma_m: float = within("[0, 1]", 0.0)
    psi_b: float = within("(0, inf)", 0.453)  # response of the risk premium to debt
    # Persistence and size of the shocks to exports, productivity, the risk premium and the exchange rate.
    rho_x: float = within("(-1, 1)", 0.712)
    rho_a: float = within("(-1, 1)", 0.734)
    rho_r: float = within("(-1, 1)", 0.932)
    sigma_x: float = within("[0, inf)", 0.088)
    sigma_a: float = within("[0, inf)", 0.028)
    sigma_r: float = within("[0, inf)", 0.067)
    sigma_s: float = within("[0, inf)", 0.113)
    # Standard deviations of the measurement errors.
    error_output: float = within("[0, inf)", 0.025)
    error_consumption: float = within("[0, inf)", 0.025)
    error_investment: float = within("[0, inf)", 0.025)
    error_real_wage: float = within("[0, inf)", 0.025)
    error_imports: float = within("[0, inf)", 0.025)
    error_relative_price: float = within("[0, inf)", 0.025)
    # Calibrated (section 3.2).
    beta: float = within("(0, 1)", 0.99)
    delta: float = within("(0, 1]", 0.025)
    omega: float = within("(0, 1)", 0.26)  # share of imports in final output
    alpha: float = within("(0, 1)", 0.4)  # capital's share in domestic production
    lambda_w: float = within("(0, inf)", 0.5)  # wage markup
    consumption_share: float = within("(0, 1)", 0.78)  # of final output; it fixes the price markups

    def __post_init__(self) -> None:
        check_fields(self)
        if abs(price_markup(self)) < 1e-6:
            raise ParameterError(
                f"consumption_share is {self.consumption_share}, which implies a price markup of zero: "
                "firms that face infinitely elastic demand cannot keep a price. Move it by 0.001."
            )


NAMES = tuple(item.name for item in fields(Parameters))
CALIBRATED = NAMES[NAMES.index("beta") :]


def rental_rate(p: Parameters) -> float:
    """The steady-state rent of capital, G'(1)."""
    return 1 / p.beta - 1 + p.delta


def competitive_investment_share(p: Parameters) -> float:
    """Investment over final output if prices had no markup."""
    return p.delta * p.alpha * (1 - p.omega) / rental_rate(p)


def price_markup(p: Parameters) -> float:
    """λ_pd = λ_pm, chosen as in the paper to give the consumption share. Its calibration gives -0.042."""
    return competitive_investment_share(p) / (1 - p.consumption_share) - 1
