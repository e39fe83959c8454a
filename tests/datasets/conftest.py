import pytest

from rumacro.errors import DataWarning


def pytest_itemcollected(item):
    """Most tables here have totals to leave out. The tests of the warnings catch them for themselves."""
    item.add_marker(pytest.mark.filterwarnings(f"ignore::{DataWarning.__module__}.{DataWarning.__name__}"))
