import math

import numpy as np
import pytest

from rumacro.numerics.continuation import find_root, follow_path


def test_the_path_is_followed_round_two_folds():
    # t rises with x, falls between x = -1 and 1, and rises again.
    end, share = follow_path(lambda x, t: [x[0] ** 3 - 3 * x[0] + 18 - 36 * t], np.array([-3.0]))
    assert (end[0], share) == pytest.approx((3, 1))


def test_a_path_that_escapes_stops_short():
    _, share = follow_path(lambda x, t: [math.tanh(x[0]) - 2 * t], np.array([0.0]))
    assert share == pytest.approx(0.5, abs=1e-6)


@pytest.mark.parametrize("system", [lambda x: [x[0] ** 2 + 1], lambda x: [math.log(-abs(x[0]))]])
def test_no_root_is_none(system):
    assert find_root(system, np.array([1.0])) is None
