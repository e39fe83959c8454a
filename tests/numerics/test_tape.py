import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rumacro.numerics.dual import Dual, exp
from rumacro.numerics.tape import Tape

positive = st.floats(0.2, 3.0)


def formula(x, y, a, b):
    return (a * x - y / b) * exp(-x * y) + 2 / (1 + x) ** a - (3 - y * 0) * (x / x) + b**2 * y**-b - 1**a


def slopes(values):
    x, y, a, b = values
    result = formula(Dual(x, {0: 1.0}), Dual(y, {1: 1.0}), a, b)
    return {(0, 0): result.slopes[0], (0, 1): result.slopes[1], (1, 0): result.value, (1, 1): 0 * a}


@given(st.tuples(positive, positive, positive, positive))
def test_duals_and_their_replay_equal_complex_step_derivatives(values):
    x, y, a, b = values
    step = 1e-30
    gradient = [formula(x + step * 1j, y, a, b).imag / step, formula(x, y + step * 1j, a, b).imag / step]
    expected = [gradient, [formula(*values), 0.0]]
    np.testing.assert_allclose(np.reshape(list(slopes(values).values()), (2, 2)), expected, atol=1e-10)
    np.testing.assert_allclose(Tape(slopes, 4, (2, 2))(np.array(values)), expected, atol=1e-10)


def test_the_pattern_leaves_out_entries_that_are_always_zero():
    assert Tape(slopes, 4, (2, 2)).pattern.tolist() == [[True, True], [True, False]]


def test_constants_and_inputs_can_be_entries():
    tape = Tape(lambda values: {(0, 0): 2.5, (0, 1): values[1]}, 2, (1, 2))
    assert tape(np.array([7.0, 8.0])).tolist() == [[2.5, 8.0]]
