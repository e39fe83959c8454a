"""The route from equations to a posterior, on a growth model that has a closed form."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rumacro.errors import DataError, ModelError, ParameterError
from rumacro.numerics import dsge, kalman
from tests.support import ROOT

PARAMETERS = ["alpha", "beta", "rho", "sigma", "level", "noise"]
PRIORS = {"alpha": ("beta", 0.3, 0.1), "rho": ("beta", 0.6, 0.2), "sigma": ("inverse gamma", 0.5, "inf")}
PRIORS |= {"level": ("normal", 0, 1), "noise": ("gamma", 0.3, 0.1)}
FIXED = {"beta": 0.96}
DATA = pd.DataFrame({"spending": np.random.default_rng(0).standard_normal(13)})


def conditions(lag, now, lead, shocks, p):
    """Brock and Mirman's: log utility, and capital that lasts one period."""
    return {
        "Euler": lead.c / now.c - p.beta * p.alpha * lead.a * now.k ** (p.alpha - 1),
        "resources": now.c + now.k - now.a * lag.k**p.alpha,
        "productivity": dsge.log(now.a) - p.rho * dsge.log(lag.a) - p.sigma * shocks.e,
    }


def steady_state(p):
    k = (p.alpha * p.beta) ** (1 / (1 - p.alpha))
    return {"c": k**p.alpha - k, "k": k, "a": 1.0}


def linearise(conditions=conditions, series=lambda p: dsge.Series("c", p.level, p.noise), **changes):
    names = {"variables": ["c", "k", "a"], "shocks": ["e"], "parameters": PARAMETERS}
    options = names | {"steady_state": steady_state} | changes
    return dsge.linearise(conditions, lambda p: {"spending": series(p)}, **options)


def closed_form(x, data):
    """Log consumption is an AR(2) with roots alpha and rho."""
    p = SimpleNamespace(**dict(zip(PRIORS, x, strict=True)))
    weights = np.convolve(p.alpha ** np.arange(900), p.rho ** np.arange(900))[:900] * p.sigma
    lags = np.array([weights[lag:] @ weights[: 900 - lag] for lag in range(len(data))])
    seen = np.flatnonzero(data["spending"].notna())
    covariance = lags[np.abs(seen[:, None] - seen)] + p.noise**2 * np.eye(len(seen))
    return stats.multivariate_normal(cov=covariance).logpdf(data["spending"].dropna() - p.level)


@given(st.integers(0, 10**6), st.integers(2, 13), st.booleans())
def test_the_likelihood_and_its_gradient_are_those_of_the_closed_form(seed, periods, has_gap):
    data = DATA[:periods].copy()
    data.iloc[1] = np.nan if has_gap else 1.0
    posterior = dsge.posterior(linearise(), PRIORS, data, FIXED)
    x = posterior.prior.draw(np.random.default_rng(seed), tail=0.02)
    exact, (value, gradient) = partial(closed_form, data=data), posterior.score(x)
    assert [value, posterior.log_likelihood(x)] == pytest.approx([exact(x)] * 2, rel=1e-8)
    slopes = [(exact(x + move) - exact(x - move)) / 2e-6 for move in 1e-6 * np.eye(len(x))]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-4, atol=1e-5)


def test_the_samplers_gradient_is_that_of_its_density():
    posterior, z = dsge.posterior(linearise(), PRIORS, DATA, FIXED), np.linspace(-1, 0.5, len(PRIORS))
    rises = [
        posterior.log_density(z + move) - posterior.log_density(z - move) for move in 1e-6 * np.eye(len(z))
    ]
    np.testing.assert_allclose(posterior.gradient(z), np.array(rises) / 2e-6, rtol=1e-5)


def test_the_compiled_smoother_is_the_plain_one():
    model, data = linearise().state_space(np.array([0.3, 0.96, 0.8, 1, 0, 0.5])), DATA.to_numpy(copy=True)
    data[3] = np.nan
    for quick, plain in zip(kalman.smooth_quickly(model, data), kalman.smooth(model, data), strict=True):
        np.testing.assert_allclose(quick, plain, atol=1e-10)


def with_euler(residual):
    return lambda lag, now, lead, e, p: conditions(lag, now, lead, e, p) | {"Euler": residual(now, p)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"conditions": with_euler(lambda now, p: now.cc)}, "variable 'cc'. Did you mean 'c'"),
        ({"conditions": with_euler(lambda now, p: now.c * p.alfa)}, "Did you mean 'alpha'"),
        (
            {"conditions": with_euler(lambda now, p: now.c if p.rho > 0 else now.k)},
            "cannot be differentiated",
        ),
        ({"conditions": with_euler(lambda now, p: now.c == now.k)}, "'Euler' must be a residual"),
        ({"variables": ["c", "k", "a", "c"]}, "'c' is listed twice"),
        ({"variables": ["c", "k", "a", "y"]}, "steady state lacks y"),
        ({"series": lambda p: dsge.Series("y")}, "Unknown variable 'y'"),
        ({"series": lambda p: "c"}, "as Series"),
    ],
)
def test_a_faulty_model_is_refused_in_its_own_terms(changes, message):
    with pytest.raises(ModelError, match=message):
        linearise(**changes)


def test_a_wrong_steady_state_an_unsettled_parameter_and_wrong_data_are_refused():
    with pytest.raises(ModelError, match="steady state fails 'resources'"):
        dsge.posterior(linearise(steady_state=lambda p: steady_state(p) | {"c": 1.0}), PRIORS, DATA, FIXED)
    with pytest.raises(ParameterError, match="beta is neither fixed nor given a prior"):
        dsge.posterior(linearise(), PRIORS, DATA)
    with pytest.raises(ParameterError, match="rho is both"):
        dsge.posterior(linearise(), PRIORS, DATA, FIXED | {"rho": 0.5})
    with pytest.raises(ParameterError, match="beta is fixed at 'high'"):
        dsge.posterior(linearise(), PRIORS, DATA, {"beta": "high"})
    with pytest.raises(DataError, match="one column each for: spending"):
        dsge.posterior(linearise(), PRIORS, DATA.add_prefix("my "), FIXED)


def test_the_manuals_model_runs_and_recovers_its_parameters():
    page, names = (ROOT / "docs" / "your-own-questions.md").read_text(encoding="utf-8"), {}
    exec(page.partition("## Your own equations")[2].split("```")[1].removeprefix("python"), names)
    draws = names["draws"]
    assert ((draws.mean() - [0.3, 0.8, 0.4, 0.6]).abs() < 3 * draws.std()).all()
    assert draws["kappa"].std() < 0.05
