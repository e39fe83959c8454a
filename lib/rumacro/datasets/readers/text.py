"""Labels as people type them: footnote marks, look-alike letters, and the words for totals and notes."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2015\u2212"), "-")
_SUPERSCRIPTS = re.compile(r"⁽?[⁰¹²³⁴-⁹]+(?:,[⁰¹²³⁴-⁹]+)*[⁾)]?")
# Rosstat types a superscript "2)" straight after a number, so that 99,7 with note 2 reads "99,72)".
_MARK = r"(?:\d\)|\*{1,4}\)?|[†‡]|\[\d{1,2}\]|\(\d\))"
_MARKS_AT_END = re.compile(rf" ?{_MARK}(?:[;,]? ?{_MARK}){{0,5}}$")
_MARKS_INSIDE = re.compile(r"(?<=[^\W\d])\d\)(?= )| \d\)(?= )")
_LONGEST_MARKS = 30
_TO_LATIN = str.maketrans("аеёорсухкмтвні", "aeeopcyxkmtbhi")

NOTE = re.compile(
    r"(?:\d{1,2}\)|\*+\)?|#) ?[^\W\d]|```"
    r"|(?:источники?|примечани[ея]|обновлено|sources?|notes?|updated)(?: данных)? ?[:.]",
    re.IGNORECASE,
)
TOTAL = re.compile(r"(?:итого|всего|в среднем|среднее|(?:grand )?total|sum|average|mean)\b", re.IGNORECASE)
CODE = re.compile(r"(?<![^\W_])(?:код|code|id|окато|октмо|okato|oktmo)(?![^\W_])")
# The heading of what is said of one observation, and so may change within a series.
ATTRIBUTE = re.compile(
    r"^obs|status|flag|comment|note|decimals|source|update|^action|статус|примеч|коммент|источник"
)
OF_WHICH = re.compile(r"(?:в том числе|в т\. ?ч\.|из них|including|of which):?", re.IGNORECASE)
# A footnote digit that lost its superscript, as in "Москва 3" or "2014 год1,2".
BARE_MARK = re.compile(r"(?:(?<=[^\W\d])|(?<=[^\W\d][.)])) ?\d(?:[,;] ?\d){0,5}$")
ROW_NUMBER = re.compile(r"№.*|no\.?(?: ?п/п)?|n|#|id|index|row|unnamed: 0", re.IGNORECASE)


def tidy(text: str) -> str:
    """One kind of space and of dash, no invisible characters; a superscript becomes an asterisk."""
    if not text.isascii():
        # Before normalising, which would turn a superscript into one more digit.
        text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub("*", text)).translate(_INVISIBLE | _DASHES)
    return " ".join(text.split())


def unmarked(text: str) -> str:
    """The text without its footnote marks. A bracket that closes an open one is no mark."""
    found = _MARKS_AT_END.search(text, max(0, len(text) - _LONGEST_MARKS))
    if found and text.count("(", 0, found.start()) <= text.count(")", 0, found.start()):
        text = text[: found.start()]
    if ") " in text:
        head, bracket, tail = text.partition("(")
        text = _MARKS_INSIDE.sub("", head) + bracket + tail
    return text.replace("* ", " ").strip()


def skeleton(text: str) -> str:
    """Lower case with Cyrillic look-alikes as Latin letters: equal for "Воpонеж" and "ВОРОНЕЖ"."""
    return text.lower().translate(_TO_LATIN)


@lru_cache(maxsize=256)
def pattern(expression: str) -> re.Pattern[str]:
    """A regular expression, written in lower case, for matching against a `skeleton`."""
    return re.compile(expression.translate(_TO_LATIN))
