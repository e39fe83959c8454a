"""A model of `dsge`, with its priors, estimates and data, as files that Dynare runs unedited.

The model's functions are called on symbols, so the equations come out as they were written: nonlinear, in
levels and under their names. A measurement error becomes one more standard normal shock, so every
parameter keeps its name and its meaning.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from rumacro.errors import ParameterError, unknown_name
from rumacro.numerics import dsge
from rumacro.numerics.formulas import Formula, lift
from rumacro.numerics.priors import Prior

__all__ = ["write"]

_WIDTH = 100
_SHORT = (
    24  # characters; a shorter steady-state formula is clearer than the name of a variable that equals it
)
_ZERO = lift(0)
_SHAPES = {"inverse gamma": "inv_gamma"}
# Words that Dynare reads as its own, in any case, or that its run needs from MATLAB.
_RESERVED = re.compile(
    "abs|a?(cos|sin|tan)h?|adl|cbrt|check|corr|diff|end|erfc?|estimation|exp|expectation|fprintf|inf|ln|log"
    "|log10|max|min|model|nan|normcdf|normpdf|parameters|periods|shocks|sign|sqrt|stderr|steady|steady_state"
    "|values|var|varexo|varobs|weights|for|if|else|while|case|function|global|return|true|false",
    re.IGNORECASE,
)


def write(
    file: Path | str,
    conditions: dsge.Conditions,
    observed: Callable[[Any], Mapping[str, dsge.Series]],
    *,
    variables: Sequence[str],
    shocks: Sequence[str],
    priors: Mapping[str, Prior | Sequence[Any]],
    data: pd.DataFrame,
    fixed: Mapping[str, float] | None = None,
    estimates: Mapping[str, float] | None = None,
    steady_state: Callable[[Any], Mapping[str, Any]] | None = None,
    in_levels: Collection[str] = (),
    abbreviations: dsge.Conditions | None = None,
    title: str = "",
) -> Path:
    """Write `file`, such as model.mod, and model_data.m beside it. Returns the former.

    The arguments are those of `dsge.linearise` and `dsge.posterior`. Dynare starts from `estimates`, by
    default the prior means, and prints its log likelihood and log prior there beside ours. `abbreviations`
    takes the arguments of `conditions`, and names the expressions that should be written only once.
    """
    file, fixed = Path(file), dict(fixed or {})
    if not re.fullmatch(r"[A-Za-z]\w{0,38}\.mod", file.name, re.ASCII):
        raise ParameterError(
            f"Dynare cannot run a file called {file.name!r}. Use up to 39 letters, digits and underscores, "
            "beginning with a letter, and then .mod."
        )
    parameters = list(dict.fromkeys([*priors, *fixed]))
    form: dict[str, Any] = {"variables": variables, "shocks": shocks, "steady_state": steady_state}
    model = dsge.linearise(conditions, observed, parameters=parameters, in_levels=in_levels, **form)
    posterior = dsge.posterior(model, priors, data, fixed)
    marginals = posterior.prior.marginals
    start = _start(marginals, {} if estimates is None else dict(estimates))
    point = np.array(list(start.values()), float)
    posterior.prior.unconstrain(point)  # refuses a value that its prior rules out
    ours = posterior.log_likelihood(point), posterior.prior.log_density(point)

    text = _Text(conditions, observed, parameters, in_levels, abbreviations, **form)
    data_file = file.with_name(f"{file.stem}_data.m")
    sections = [
        _header(file.stem, title),
        text.declarations(),
        text.assignments("Estimated", start),
        text.assignments("Fixed", fixed),
        text.implied(),
        text.model(),
        text.steady_state(),
        text.shocks(),
        _block("estimated_params", (_prior(text.parameters[n], start[n], p) for n, p in marginals.items())),
        text.commands(data_file.name, len(marginals), *ours),
    ]
    table = pd.DataFrame(dsge.as_array(data, model.series), data.index, list(text.series.values()))
    file.parent.mkdir(parents=True, exist_ok=True)
    data_file.write_text(_data(table), encoding="utf-8", newline="\n")
    file.write_text("\n\n".join(filter(None, sections)) + "\n", encoding="utf-8", newline="\n")
    return file


class _Text:
    """The model's functions, called on symbols, and the parts of the file that follow from them."""

    def __init__(
        self,
        conditions: dsge.Conditions,
        observed: Callable[[Any], Mapping[str, dsge.Series]],
        parameters: Sequence[str],
        in_levels: Collection[str],
        abbreviations: dsge.Conditions | None,
        variables: Sequence[str],
        shocks: Sequence[str],
        steady_state: Callable[[Any], Mapping[str, Any]] | None,
    ) -> None:
        self._taken: set[str] = set()
        self.parameters, self.variables = self._declare(parameters), self._declare(variables)
        self.impulses = self._declare(shocks, "e_{}")
        p = _symbols(self.parameters)
        dates = [_symbols(self.variables, date) for date in ("(-1)", "", "(+1)")]
        arguments = (dates[0], dates[1], dates[2], _symbols(self.impulses), p)
        self.equations = dict(conditions(*arguments))
        levels = steady_state(p) if steady_state else dict.fromkeys(variables, 0)
        self.steady = {symbol: lift(levels[name]) for name, symbol in self.variables.items()}

        measures = observed(p)
        self.series = self._declare(measures, "{}_obs")
        self.noise = self._declare(
            [n for n, one in measures.items() if lift(one.error_sd) != _ZERO], "noise_{}"
        )
        for name, (variable, mean, error_sd) in measures.items():
            now = Formula(self.variables[variable])
            if steady_state:
                level = Formula("STEADY_STATE", (now,))
                now = now - level if variable in in_levels else (now / level).log()
            if lift(mean) != _ZERO:
                now = mean + now
            if name in self.noise:
                now = now + error_sd * Formula(self.noise[name])
            self.equations[f"observed: {name}"] = Formula(self.series[name]) - now
        self.means = {self.series[name]: lift(one.mean) for name, one in measures.items()}

        # A name for a formula in the parameters alone is a parameter too; any other is local to the model.
        given = {name: lift(f) for name, f in (abbreviations(*arguments) if abbreviations else {}).items()}
        moving = {symbol for group in arguments[:4] for symbol in vars(group).values()}
        named = {given[name]: symbol for name, symbol in self._declare(given).items() if given[name].operands}
        self.local = {f: symbol for f, symbol in named.items() if moving.intersection(f.parts())}
        self.derived = {f: symbol for f, symbol in named.items() if f not in self.local}
        self.settled = {
            f: symbol
            for symbol, f in reversed(self.steady.items())
            if len(str(f.naming(self.derived))) > _SHORT
        }

    def _declare(self, names: Iterable[str], pattern: str = "{}") -> dict[str, str]:
        """Dynare has one namespace, in ASCII: β becomes beta, and a taken name gains an underscore."""
        symbols = {}
        for name in names:
            letters = (c if c.isascii() else unicodedata.name(c, "_").split()[-1].lower() for c in name)
            symbol = re.sub(r"^(?=[\d_])", "x", pattern.format(re.sub(r"\W", "_", "".join(letters))))
            while symbol in self._taken or _RESERVED.fullmatch(symbol):
                symbol += "_"
            self._taken.add(symbol)
            symbols[name] = symbol
        return symbols

    def declarations(self) -> str:
        groups = {
            "var": [*self.variables.values(), *self.series.values()],
            "varexo": [*self.impulses.values(), *self.noise.values()],
            "parameters": [*self.parameters.values(), *self.derived.values()],
        }
        return "\n".join(_statement(f"{word} {' '.join(names)}") for word, names in groups.items())

    def assignments(self, heading: str, values: Mapping[str, float]) -> str:
        lines = [f"{self.parameters[name]} = {lift(value)};" for name, value in values.items()]
        return "\n".join([f"// {heading}", *lines]) if lines else ""

    def implied(self) -> str:
        order = sorted(self.derived, key=_size)
        lines = [_statement(f"{self.derived[f]} = {f.naming_within(self.derived)}") for f in order]
        return "\n".join(["// Implied; steady_state_model keeps them up to date.", *lines]) if lines else ""

    def model(self) -> str:
        names = (
            {f: f"STEADY_STATE({symbol})" for f, symbol in self.settled.items()} | self.derived | self.local
        )
        parts = [
            _statement(f"# {self.local[f]} = {f.naming_within(names)}", 1)
            for f in sorted(self.local, key=_size)
        ]
        for name, residual in self.equations.items():
            tag = re.sub(r"['@\s]+", " ", str(name))
            parts.append(f"\n    [name='{tag}']\n{_statement(residual.naming(names).as_equation(), 1)}")
        return "\n".join(["model;", "\n".join(parts).lstrip("\n"), "end;"])

    def steady_state(self) -> str:
        definitions = [(symbol, f) for f, symbol in self.derived.items()] + list(self.steady.items())
        lines = []
        names: dict[Formula, str] = {}
        for symbol, f in [*sorted(definitions, key=lambda item: _size(item[1])), *self.means.items()]:
            lines.append(f"{symbol} = {f.naming(names)}")
            if f in self.derived or f in self.settled:
                names.setdefault(f, symbol)
        return _block("steady_state_model", lines)

    def shocks(self) -> str:
        lines = [f"var {symbol} = 1" for symbol in (*self.impulses.values(), *self.noise.values())]
        return "// Standard normal: their sizes are parameters of the equations.\n" + _block("shocks", lines)

    def commands(self, data_file: str, estimated: int, log_likelihood: float, log_prior: float) -> str:
        series, impulses = " ".join(self.series.values()), ", ".join(self.impulses.values())
        common = f"datafile='{data_file}', prior_trunc=0, plot_priors=0, nograph"
        scale = 2.38 / math.sqrt(estimated)  # the best for a normal posterior
        sampler = f"mode_compute=4, mh_replic=@{{draws}}, mh_jscale={scale:.2f}"
        state = "estimates_, M_, estim_params_, oo_, options_, bayestopt_"
        lines = [
            _statement(f"varobs {series}"),
            "\nsteady;\ncheck;\n",
            "// Never switch to the steady-state filter, which is faster and not exact.",
            "options_.riccati_tol = 0;",
            _statement(f"estimation({common}, mode_compute=0, mh_replic=0, smoother) {series}"),
            "estimates_ = get_all_parameters(estim_params_, M_);",
            f"fprintf('\\nLog likelihood: %.6f in Dynare, {log_likelihood:.6f} in rumacro\\n', ...",
            f"    evaluate_likelihood({state}));",
            f"fprintf('Log prior: %.6f in Dynare, {log_prior:.6f} in rumacro\\n', ...",
            f"    evaluate_prior({state}));",
            "\n@#if draws > 0",
            _statement(f"estimation({common}, {sampler}) {series}"),
            "@#endif\n",
            _statement(f"stoch_simul(order=1, irf=20, irf_shocks=({impulses}), nograph) {series}"),
        ]
        return "\n".join(lines)


def _start(priors: Mapping[str, Prior], estimates: Mapping[str, float]) -> dict[str, float]:
    for name in estimates:
        if name not in priors:
            raise ParameterError(f"estimates: {unknown_name('estimated parameter', name, priors)}")
    return {name: float(estimates.get(name, prior.mean)) for name, prior in priors.items()}


def _header(stem: str, title: str) -> str:
    lines = [
        *textwrap.wrap(f"{title} Generated by rumacro from the model's equations.".strip(), _WIDTH - 3),
        f"    dynare {stem}                   likelihood, smoother and responses at the values below",
        f"    dynare {stem} -Ddraws=100000    also Dynare's own mode, and two chains of that length",
    ]
    return "\n".join(
        [*(f"// {line}" for line in lines), "", "@#ifndef draws", "@#define draws = 0", "@#endif"]
    )


def _prior(symbol: str, start: float, prior: Prior) -> str:
    """Name, starting value, bounds, shape, mean and s.d. The bounds do not rescale the density."""
    first = ", ".join(str(lift(x)) for x in (start, prior.low, prior.high))
    return (
        f"{symbol}, {first}, {_SHAPES.get(prior.name, prior.name)}_pdf, {lift(prior.mean)}, {lift(prior.sd)}"
    )


def _data(table: pd.DataFrame) -> str:
    """A script, because Octave reads CSV only with a package that Dynare does not install."""
    lines = ("".join(f"{x!r:>25}" for x in row).replace("nan", "NaN") for row in table.to_numpy().tolist())
    rows = [f"{line}  % {period}" for line, period in zip(lines, table.index, strict=True)]
    heading = "%" + "".join(f" {name:>24}" for name in table.columns)[1:]
    columns = [f"{name} = observations(:, {place});" for place, name in enumerate(table.columns, 1)]
    return "\n".join([heading, "observations = [", *rows, "];", *columns]) + "\n"


def _symbols(names: Mapping[str, str], date: str = "") -> SimpleNamespace:
    return SimpleNamespace(**{name: Formula(symbol + date) for name, symbol in names.items()})


def _size(formula: Formula) -> int:
    """Sorting by this puts each formula after those that it contains."""
    return sum(1 for _ in formula.parts())


def _block(word: str, statements: Iterable[str]) -> str:
    return "\n".join([f"{word};", *(_statement(statement, 1) for statement in statements), "end;"])


def _statement(text: str, depth: int = 0) -> str:
    """Indented, and broken where the fewest brackets are open; a sum breaks before its sign."""
    text, margin, start, lines = f"{text};", "    " * depth, 0, []
    brackets = list(accumulate((c == "(") - (c == ")") for c in text))
    spaces = [space.start() for space in re.finditer(r"(?<![-+=#]) ", text)]
    while len(text) > (end := start + _WIDTH - len(margin)):
        if not (places := [place for place in spaces if start + _WIDTH // 10 < place <= end]):
            break
        place = min(reversed(places), key=brackets.__getitem__)
        lines.append(margin + text[start:place])
        margin, start = "    " * (depth + 1), place + 1
    return "\n".join([*lines, margin + text[start:]])
