"""Sets the symbols in plain text as mathematics: `sigma_c` and `σ_c` both become σ with a subscript.

Results keep their plain names, and are typeset only where they are shown. Pages get HTML, which needs no
MathJax and so looks the same on GitHub; figures get matplotlib's mathtext.
"""

import re
from collections.abc import Callable
from html import escape
from typing import NamedTuple

__all__ = ["in_html", "in_markdown", "in_mathtext"]

_SPELT = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
)
_GREEK = dict(zip(_SPELT.split(), "αβγδεζηθκλμνξπρστφχψω", strict=True))
_NAMES = "|".join(_GREEK)
_ALONE = "|".join(name for name in _GREEK if name not in ("beta", "gamma"))  # these also name distributions
_SYMBOL = re.compile(
    rf"(?<![\w.\\-])(?:(?P<base>d?(?:{_NAMES})|[Δd]?[Α-Ωα-ωϑ][\u0300-\u036f]?|[Δd]?[A-Za-z]{{1,2}}\d?[\u0300-\u036f]?)"
    rf"_(?P<index>[A-Za-z0-9α-ω]{{1,4}}|tilde)|(?P<alone>{_ALONE}))(?![\w\u0300-\u036f]|\.[a-z])"
    r"|(?<![\w./\\-])(?P<code>[A-Za-z]\w*_\w+(?:\.[a-z]+)?)"
)
# Code, mathematics, tags, the targets of links, and character references.
_VERBATIM = re.compile(
    r"(`[^`]*`|\$\$.*?\$\$|\$[^$\n]+\$|</?[a-z][^>]*>|\]\([^)]*\)|\b\w*(?:&#95;\w*)+|&#?\w+;)", re.DOTALL
)
_HYPHEN_AS_MINUS = re.compile(r"(?:^|(?<=[ (\[]))-(?=\d)")
_ACCENTS = {"\u0303": "tilde", "\u0304": "bar", "\u0302": "hat"}


class _Symbol(NamedTuple):
    base: str
    below: str = ""
    above: str = ""


def in_html(text: str) -> str:
    """Escaped text. A name with an underscore that is no symbol, such as a series', is set as code."""
    return _replaced(_HYPHEN_AS_MINUS.sub("−", escape(text, quote=False)), _html, "<code>{}</code>")


def in_markdown(text: str) -> str:
    """Code and mathematics stay as they are."""
    parts = _VERBATIM.split(text)
    parts[::2] = [_replaced(_HYPHEN_AS_MINUS.sub("−", part), _html, "`{}`") for part in parts[::2]]
    return "".join(parts)


def in_mathtext(text: str) -> str:
    parts = re.split(r"(\$[^$]+\$)", text)
    parts[::2] = [_replaced(part, _mathtext, "{}") for part in parts[::2]]
    return "".join(parts)


def _replaced(text: str, write: Callable[[_Symbol], str], as_code: str) -> str:
    def replacement(found: re.Match[str]) -> str:
        if found["code"] or found["alone"]:
            return as_code.format(found[0]) if found["code"] else _GREEK[found[0]]
        base = re.sub(f"({_NAMES})$", lambda name: _GREEK[name[0]], found["base"])
        special = {"star": _Symbol(base, above="*"), "tilde": _Symbol(f"{base}\u0303")}
        return write(special.get(found["index"], _Symbol(base, _GREEK.get(found["index"], found["index"]))))

    return _SYMBOL.sub(replacement, text)


def _html(symbol: _Symbol) -> str:
    below = f"<sub>{symbol.below}</sub>" if symbol.below else ""
    return f"<i>{symbol.base}</i>{below}" + ("<sup>&#42;</sup>" if symbol.above else "")


def _mathtext(symbol: _Symbol) -> str:
    base = re.sub("(.)([\u0302-\u0304])", lambda found: rf"\{_ACCENTS[found[2]]}{{{found[1]}}}", symbol.base)
    return f"${base}" + (f"_{{{symbol.below}}}" if symbol.below else "") + ("^*$" if symbol.above else "$")
