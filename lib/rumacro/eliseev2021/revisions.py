"""The notebook has one `priors` and one `fixed` for both blocks, whose parameters share no name."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from rumacro.eliseev2021.national import priors as national
from rumacro.eliseev2021.national.variants import paper_variants
from rumacro.eliseev2021.regional.equations import NAMES
from rumacro.eliseev2021.regional.priors import Priors
from rumacro.errors import ParameterError, unknown_name


class Revision(NamedTuple):
    priors: dict[str, Any]
    fixed: dict[str, float]


def concerning(names: Iterable[str], priors: Mapping[str, Any], fixed: Mapping[str, float]) -> Revision:
    """The part of `priors` and `fixed` that is about these parameters."""
    kept = set(names)
    return Revision(*({name: x for name, x in given.items() if name in kept} for given in (priors, fixed)))


def check(priors: Mapping[str, Any], fixed: Mapping[str, float]) -> None:
    """Refuse what either block's `estimate` would, before any work is done."""
    variants = paper_variants()
    known = [*NAMES, *dict.fromkeys(name for one in variants.values() for name in one.estimable)]
    for label, given in {"priors": priors, "fixed": fixed}.items():
        for name in given:
            if name not in known:
                raise ParameterError(f"{label}: {unknown_name('parameter', name, known)}")
    Priors().revise(*concerning(NAMES, priors, fixed))
    for variant in variants.values():
        national.revise(variant, *concerning(variant.estimable, priors, fixed))
