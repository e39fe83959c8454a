"""The benchmarks take too long to run here, so this holds what they take from the package."""

from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import benchmarks
from benchmarks.polbin_likelihood import _operations
from rumacro.numerics import doubling

TOPICS = sorted({file.stem for file in Path(benchmarks.__file__).parent.glob("[!_]*.py")} - {"harness"})


@pytest.mark.parametrize("topic", TOPICS)
def test_each_topic_loads(topic):
    assert callable(import_module(f"benchmarks.{topic}").run)


def test_operations_are_counted_through_nested_kernels():
    n = 6
    square, row = np.eye(n) / 2, np.ones((1, n))
    blocks = doubling.Blocks(square, row, square, row, square)
    solve = 2 * n**3 // 3 + 2 * n**3
    products = 3 * 2 * n**3 + 3 * 2 * n**2  # three of two matrices, and three of a row and a matrix
    assert _operations(partial(doubling.filter_first, blocks, row, square)) == solve + products
