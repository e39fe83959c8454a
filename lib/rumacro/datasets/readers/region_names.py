"""Which region a label names, in Russian, in English or by ISO code."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache

from rumacro.datasets import geography
from rumacro.datasets.readers.grid import Cell
from rumacro.datasets.readers.text import BARE_MARK, TOTAL, pattern, skeleton, unmarked

COUNTRY = "RU"
LEFT_OUT = "left out"
"""A total, an aggregate, a former region, an okrug inside another, or a territory outside the 80."""
REMAINDER = "remainder of "
"""Prefix to the code of a region whose row excludes its okrugs."""

_ALIASES = {
    COUNTRY: "Российская Федерация|Россия|РФ|Russia|Russian Federation|RUS",
    "RU-AD": "Adygeya|Adygei|Адыгея (Адыгея)",
    "RU-AL": "Altay Republic",
    "RU-ALT": "Алтай край|Altay Krai|Altaisky Krai",
    "RU-ARK": "Archangelsk",
    "RU-BA": "Башкирия|Bashkiria",
    "RU-CE": "Чечня|Chechnya",
    "RU-CHU": "Чукотка|Chukot|Chukchi",
    "RU-CU": "Чувашия|Чувашская - Чувашия|Chuvashia",
    "RU-DA": "Daghestan",
    "RU-IN": "Ингушская|Ingush",
    "RU-KB": "Кабардино-Балкария|Kabardino-Balkaria|Kabardino-Balkar",
    "RU-KC": "Карачаево-Черкесия|Karachay-Cherkessia|Karachayevo-Circassian|Karachaevo-Cherkessia",
    "RU-KEM": "Кемеровская - Кузбасс|Кузбасс|Kemerovo - Kuzbass|Kuzbass",
    "RU-KK": "Khakasia",
    "RU-MOW": "Москва столица Российской Федерации|Moskva",
    "RU-NIZ": "Nizhni Novgorod|Nizhniy Novgorod|Nizhegorod",
    "RU-ORL": "Orel",
    "RU-PRI": "Приморье|Primorye|Primorskiy|Primorski",
    "RU-SA": "Саха|Якутия|Sakha|Yakutia",
    "RU-SE": "Северная Осетия|North Ossetia",
    "RU-SPE": "С.-Петербург|Петербург|St. Petersburg|Sankt-Peterburg",
    "RU-TA": "Татарстан (Татарстан)|Татария",
    "RU-TY": "Тува|Тыва (Тува)|Tyva",
    "RU-UD": "Удмуртия|Udmurtia|Udmurtian",
    "RU-YEV": "ЕАО",
    "RU-ZAB": "Забайкалье|Trans-Baikal|Zabaikalsky|Zabaykalskiy|Zabaikalye",
    LEFT_OUT: (
        "Ненецкий|Nenets|RU-NEN|НАО|Ямало-Ненецкий|Yamalo-Nenets|Yamal-Nenets|RU-YAN|ЯНАО|Ханты-Мансийский|"
        "Ханты-Мансийский - Югра|Югра|ХМАО|ХМАО - Югра|Khanty-Mansi|Khanty-Mansi - Yugra|Khanty-Mansi - Ugra|"
        "Khanty-Mansiysk|Khanty-Mansiysk - Yugra|RU-KHM|Коми-Пермяцкий|Таймырский|"
        "Таймырский (Долгано-Ненецкий)|Эвенкийский|Корякский|Усть-Ордынский Бурятский|Агинский Бурятский|"
        "Крым|Crimea|UA-43|RU-CR|Севастополь|Sevastopol|UA-40|RU-SEV|Донецкая Народная|Луганская Народная|"
        "Запорожская|Херсонская|ЦФО|СЗФО|ЮФО|СКФО|ПФО|УФО|УрФО|СФО|ДФО|ДВФО|КФО|"
        "Пермская|Камчатская|Читинская|Чечено-Ингушская|Байконур"
    ),
}
_KINDS = {
    "oblast": "область|обл|oblast|obl|region|province",
    "krai": "край|krai|kray|territory",
    "republic": "республика|респ|republic|rep",
    "city": "г|гор|город|city",
}
_FILLERS = "автономн(?:ая|ый)|авт|округ|окр|а|о|ао|autonomous|okrug|area|district|of|the|federal"
_ASIDES = pattern(
    r"^(?:в том числе|в т\. ?ч\.|из них|including|of which)|федерального значения|- всего$"
    r"|[(, ](?:включая|с авт|с ао|incl|with |входящ|в составе).*|\(\w+ (?:область|край)\)|\((?:с|до|по) \d.*"
)
_DISTRICT = pattern(r"федеральный\W*округ|federal (?:district|okrug)|\bфо$")
_AGGREGATE = pattern(
    r"российской федерации|\bрф\b|росси[ия]\b|russia|субъект|(?:всего|итого|total)\W*$|\bзон[аы]\b|\bzone\b"
    r"|экономический район|макрорегион|крайнего севера|арктическ|arctic|не ?распредел"
)
_WITHOUT = pattern(r"\b(?:без|кроме|without|excluding|excl|less)\b")
_LONGEST = 200


def identify(cell: Cell) -> str | None:
    """The ISO code, `COUNTRY`, `LEFT_OUT` or `REMAINDER` + code; None for an unknown or ambiguous name."""
    return _identify(cell) if isinstance(cell, str) and 1 < len(cell) <= _LONGEST else None


def nearest(text: str) -> str:
    """Advice for a label that `identify` does not know."""
    regions = geography.regions()
    names = {name.lower(): name for name in (*regions.name_ru, *regions.name_en, *regions.index)}
    candidates = _known().get(_split(skeleton(text))[0], {})
    if len(set(candidates.values())) > 1:
        return f"It may be {' or '.join(sorted({regions.name_en[code] for code in candidates.values()}))}."
    close = get_close_matches(text[:_LONGEST].lower(), names, n=1, cutoff=0.8)
    return (
        f"Did you mean {names[close[0]]!r}?" if close else "Use a name or an ISO code from data/regions.csv."
    )


@lru_cache(maxsize=4096)
def _identify(label: str) -> str | None:
    text = skeleton(BARE_MARK.sub("", unmarked(label)))
    if _DISTRICT.search(text):
        return LEFT_OUT
    whole, *excluded = _WITHOUT.split(_ASIDES.sub("", text), maxsplit=1)
    stem, kind = _split(whole)
    candidates = _known().get(stem, {})
    codes = set(candidates.values())
    code = codes.pop() if len(codes) == 1 else candidates.get(kind)
    if kind == "city" and code not in ("RU-MOW", "RU-SPE", LEFT_OUT):
        return None  # the city of Omsk is not its oblast
    if code is None:
        return LEFT_OUT if TOTAL.match(label) or _AGGREGATE.search(text) else None
    if excluded and code != LEFT_OUT:
        return LEFT_OUT if code == COUNTRY else REMAINDER + code
    return code


def _split(text: str) -> tuple[str, str]:
    """A name's own letters, and the kind of region that it states, if any."""
    stem, kind = "", ""
    for word in re.findall(r"[^\W_]+", text):
        stated = next((name for name, words in _KINDS.items() if pattern(words).fullmatch(word)), None)
        if stated:
            kind = "region" if word == "region" and stem in ("altai", "altay") else stated
        elif not pattern(_FILLERS).fullmatch(word):
            stem += word
    return stem, kind


@cache
def _known() -> dict[str, dict[str, str]]:
    """Stem -> kind -> code. Only Moscow and Altai have two codes to a stem."""
    regions = geography.regions()
    names = [(code, name) for code, row in regions.iterrows() for name in (code, row.name_ru, row.name_en)]
    names += [(code, name) for code, aliases in _ALIASES.items() for name in aliases.split("|")]
    known: dict[str, dict[str, str]] = {}
    for code, name in [*names, (COUNTRY, COUNTRY), ("RU-MOW", "Moscow City")]:
        stem, kind = _split(skeleton(name))
        known.setdefault(stem, {})[kind] = code
    return known
