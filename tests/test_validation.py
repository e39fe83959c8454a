import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import pytest
from papermill.translators import PythonTranslator

from rumacro.errors import ParameterError
from rumacro.validation import PriorChoice, added, check_fields, from_namespace, within


@dataclass(frozen=True)
class Example:
    share: float = within("[0, 1)", 0.5)
    chosen: tuple[int, ...] = within("[1, 6]", (1, 2))
    kind: Literal["a", "b"] = "a"
    limit: float | None = None
    priors: Mapping[str, PriorChoice] = added({})
    fixed: Mapping[str, float] = added({})

    def __post_init__(self):
        check_fields(self)


def test_values_are_stored_as_the_annotated_type():
    made = Example(share=np.int64(0), chosen=[3], limit=2)
    assert repr((made.share, made.chosen, made.limit, Example(chosen=4).chosen)) == "(0.0, (3,), 2.0, (4,))"


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"share": 1}, "a number in [0, 1)"),
        ({"share": float("nan")}, "a number in [0, 1)"),
        ({"share": False}, "a number in [0, 1)"),
        ({"chosen": [1, 7]}, "a list, each item a whole number in [1, 6]"),
        ({"chosen": [1.5]}, "a whole number"),
        ({"chosen": []}, "a list"),
        ({"kind": "c"}, "one of 'a', 'b'"),
        ({"limit": float("inf")}, "a number, or None"),
        ({"priors": {"h": ("beta", 0.5)}}, "a dict that gives each name (family, mean, s.d.)"),
        ({"priors": {"h": ("beta", "0.5", 0.1)}}, "(family, mean, s.d.)"),
        ({"priors": "h"}, "a dict"),
        ({"fixed": {"h": "0"}}, "a dict that gives each name a number"),
    ],
)
def test_a_refusal_gives_the_range(values, expected):
    with pytest.raises(ParameterError) as refusal:
        Example(**values)
    assert expected in str(refusal.value)


def test_priors_and_fixed_values_survive_papermill_and_json():
    made = Example(priors={"h": ("beta", 0.5, 0.2), "s": ["inverse gamma", 1, np.inf]}, fixed={"g": 0})
    namespace = {"share": 0.5, "chosen": (1, 2), "kind": "a", "limit": None}
    assert from_namespace(Example, namespace) == Example(priors=None) != made
    exec(PythonTranslator.codify({"priors": made.priors, "fixed": made.fixed}), namespace)
    assert from_namespace(Example, namespace) == made
    assert {Example(**json.loads(json.dumps(asdict(made), allow_nan=False)))} == {made}
