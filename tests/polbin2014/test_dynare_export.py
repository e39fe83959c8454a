"""The files of `--export dynare`: read back in Python always, and run by Dynare where it is installed."""

import ast
import math
import operator
import re
import subprocess
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal

from rumacro.errors import DataError, ParameterError
from rumacro.numerics import dsge, kalman
from rumacro.numerics import dynare as any_model
from rumacro.numerics.formulas import Formula, lift
from rumacro.polbin2014 import Parameters, dynare, log_likelihood, model
from rumacro.polbin2014.equations import Shocks, Variables, conditions, steady_state
from rumacro.polbin2014.specifications import FIXED, WITHOUT, Specification
from tests.polbin2014.dynare.octave import HOW_TO_INSTALL, dynare_folder
from tests.polbin2014.reference import FROZEN

needs_dynare = pytest.mark.skipif(dynare_folder() is None, reason=HOW_TO_INSTALL)

CHANGED = {
    "h": ("uniform", 0.6, 0.3),  # reaches above 1, so it is cut
    "phi": ("gamma", 3, 1),
    "xi_w": ("beta", 0.6, 0.2),
    "rho_x": ("normal", 0.6, 0.3),
    "psi_b": ("inverse gamma", 0.3, 0.2),
}
OPTIMAL = Specification(FIXED["optimal"])
VARIANT = Specification(calibration=Parameters(beta=0.98, consumption_share=0.82)).revised(
    CHANGED, {"gamma_w": 0, "error_imports": 0.04}
)
WITH_GAPS = FROZEN.mask(np.random.default_rng(0).random(FROZEN.shape) < 0.05)


def somewhere(specification):
    prior = specification.prior
    return dict(zip(prior.names, prior.draw(np.random.default_rng(1), tail=0.1).tolist(), strict=True))


def evaluate(text, values):
    text = re.sub(r"STEADY_STATE\((\w+)\)", r"\1_steady", " ".join(text.split()))
    text = text.replace("(+1)", "_lead").replace("^", "**")
    text = re.sub(r"(?<=\w)(?<!exp)\(-1\)", "_lag", text)
    return eval(text, {"exp": math.exp, "log": math.log}, values)


def assign(statements, values):
    for name, formula in re.findall(r"(\w+) = ([^;]+);", statements):
        values[name] = evaluate(formula, values)
    return values


def block(text, word):
    return re.search(rf"^{word};(.*?)^end;", text, re.S | re.M)[1]


def run_dynare(file, options="", then=""):
    code = f"addpath('{dynare_folder()}'); dynare {file.stem} {options}; {then}"
    command = ["octave", "--no-gui", "--no-window-system", "--no-history", "--quiet", "--eval", code]
    done = subprocess.run(command, cwd=file.parent, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout


def reported(log, what):
    """Dynare's figure, and the one that the file says is ours."""
    return [float(x) for x in re.search(rf"Log {what}: (\S+) in Dynare, (\S+) in rumacro", log).groups()]


def test_the_written_equations_are_ours_away_from_the_steady_state(tmp_path):
    estimates, rng = somewhere(VARIANT), np.random.default_rng(0)
    text, p = dynare.write(tmp_path, VARIANT, FROZEN, estimates).read_text(), VARIANT.parameters(estimates)
    values = assign(text[text.index("// Estimated") : text.index("\nmodel;")], {})
    assert {name: values[name] for name in vars(p)} == vars(p)
    steady = assign(block(text, "steady_state_model"), dict(values))
    assert [steady[name] for name in Variables._fields] == pytest.approx(steady_state(p), rel=1e-12)

    dates = [Variables(*(x + 0.01 * rng.random() for x in steady_state(p))) for _ in range(3)]
    for suffix, date in zip(("_lag", "", "_lead", "_steady"), [*dates, steady_state(p)], strict=True):
        values |= {name + suffix: x for name, x in date._asdict().items()}
    shocks = Shocks(*rng.standard_normal(4))
    values |= {f"e_{name}": x for name, x in shocks._asdict().items()}
    shorthand, *tagged = block(text, "model").split("[name='")
    assign(shorthand, values)
    written = {name: sides.strip("; \n").split("=") for name, sides in (part.split("']") for part in tagged)}
    ours = conditions(*dates, shocks, p)
    assert list(written) == [*ours, *(f"observed: {name}" for name in model.OBSERVABLES)]
    for name, residual in ours.items():
        left, right = (evaluate(side, values) for side in written[name])
        assert left - right == pytest.approx(residual, rel=1e-8), name


def test_the_data_keep_every_digit_and_gap_whatever_the_order_of_columns(tmp_path):
    dynare.write(tmp_path, OPTIMAL, WITH_GAPS.iloc[:, ::-1] / 3)
    text = (tmp_path / "polbin2014_data.m").read_text()
    table = np.loadtxt(text[text.index("[") + 1 : text.index("]")].splitlines(), comments="%")
    for name, column in re.findall(r"(\w+)_obs = observations\(:, (\d)\)", text):
        np.testing.assert_array_equal(table[:, int(column) - 1], WITH_GAPS[name] / 3)
    assert table.shape == FROZEN.shape and text.count("= observations(") == 8


_OPERATORS = st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv, operator.pow])
_TREES = st.recursive(
    st.sampled_from(["a", "b", "c", 2, -1.5, 1e-7]),
    lambda inner: st.tuples(_OPERATORS, inner, inner) | st.tuples(st.just(operator.neg), inner),
    max_leaves=8,
)


@given(_TREES)
def test_a_written_formula_groups_as_it_was_computed(tree):
    """Powers are replaced by an operation that is defined everywhere, and exact on fractions."""

    def power(base, exponent):
        return base * base + 3 * exponent

    def build(node, leaf, raised):
        if not isinstance(node, tuple):
            return leaf(node)
        return (raised if node[0] is operator.pow else node[0])(*(build(x, leaf, raised) for x in node[1:]))

    def read(node):
        match node:
            case ast.Name(name) | ast.Constant(name):
                return number(name)
            case ast.UnaryOp(ast.USub(), operand):
                return -read(operand)
        kinds = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Pow: power}
        return kinds.get(type(node.op), operator.truediv)(read(node.left), read(node.right))

    def number(leaf):
        return Fraction({"a": 3, "b": 7, "c": 19}.get(leaf, leaf))

    try:
        expected = build(tree, number, power)
    except ZeroDivisionError:
        reject()
    formula = build(tree, lambda leaf: Formula(leaf) if isinstance(leaf, str) else lift(leaf), operator.pow)
    sides = [str(formula), *formula.as_equation().split(" = ")]
    whole, left, right = (read(ast.parse(side.replace("^", "**"), mode="eval").body) for side in sides)
    assert whole == left - right == expected


@pytest.mark.parametrize(
    ("estimates", "data", "error", "message"),
    [
        ({"hh": 0.5}, FROZEN, ParameterError, "Did you mean 'h'"),
        ({"h": 1.5}, FROZEN, ParameterError, "h is 1.5"),
        ({}, FROZEN.drop(columns="imports"), DataError, "imports"),
        ({}, FROZEN.drop(FROZEN.index[5]), DataError, "consecutive quarters"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, estimates, data, error, message):
    with pytest.raises(error, match=message):
        dynare.write(tmp_path, OPTIMAL, data, estimates)
    assert not any(tmp_path.iterdir())


@needs_dynare
@pytest.mark.parametrize(
    ("specification", "data"),
    [
        pytest.param(OPTIMAL, FROZEN, id="optimal"),
        pytest.param(VARIANT, WITH_GAPS, id="other priors, calibration and data"),
        pytest.param(
            Specification(WITHOUT["any stickiness"] | {"h": 0, "phi": 0}), FROZEN, id="no frictions"
        ),
    ],
)
def test_dynare_gives_our_likelihood_prior_and_responses(tmp_path, specification, data):
    estimates = somewhere(specification)
    p = specification.parameters(estimates)
    file = dynare.write(tmp_path, specification, data, estimates)
    log = run_dynare(file, then="printf('%.12g ', oo_.irfs.output_obs_e_exports)")
    log_prior = specification.prior.log_density(list(estimates.values()))
    assert reported(log, "likelihood") == pytest.approx([log_likelihood(p, data)] * 2, abs=1e-4)
    assert reported(log, "prior") == pytest.approx([log_prior] * 2, abs=1e-4)
    response = kalman.impulse_responses(model.state_space(p), 20)[:, 0, 0]
    np.testing.assert_allclose(np.array(log.splitlines()[-1].split(), float), response, atol=1e-8)


def _own_model(file):
    """An AR(1) with a mean, seen with noise; its names clash with each other and with Dynare's."""
    data = pd.DataFrame({"real GDP": 2 + np.random.default_rng(0).standard_normal(30)})
    return data, any_model.write(
        file,
        lambda lag, v, lead, e, p: {"Okun's law": v.end - p.ρ * lag.end - dsge.exp(p.end) * e.end},
        lambda p: {"real GDP": dsge.Series("end", mean=dsge.log(p.level), error_sd=p.ρ / 2)},
        variables=["end"],
        shocks=["end"],
        priors={"ρ": ("beta", 0.5, 0.2), "level": ("gamma", 7, 2)},
        fixed={"end": -0.25},
        data=data,
    )


def test_a_file_name_that_dynare_cannot_run_is_refused(tmp_path):
    with pytest.raises(ParameterError, match="cannot run a file called 'my-model"):
        _own_model(tmp_path / "my-model.mod")


@needs_dynare
def test_dynare_evaluates_and_samples_a_model_of_ones_own(tmp_path):
    data, file = _own_model(tmp_path / "own.mod")
    log = run_dynare(file, "-Ddraws=100", then="disp(oo_.posterior_mean.parameters.rho)")
    covariance = toeplitz(math.exp(-0.5) / 0.75 * 0.5 ** np.arange(30)) + 0.25**2 * np.eye(30)
    exact = multivariate_normal(np.full(30, math.log(7)), covariance).logpdf(data["real GDP"])
    assert reported(log, "likelihood") == pytest.approx([exact] * 2, abs=1e-4)
    assert 0 < float(log.split()[-1]) < 1
