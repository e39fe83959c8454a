import os

# Before NumPy loads: pytest-xdist already uses every core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RUMACRO_JOBS", "RUMACRO_QUIET"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Compiling is a third of a cold run, so the tests that share kernels share a worker.
KERNELS = {
    "var": ("drifting_var", "ponomareva2012", "your-own-questions"),
    "dsge": ("tests/numerics", "polbin2014"),
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        group = next((name for name, words in KERNELS.items() if any(w in item.nodeid for w in words)), None)
        if group and not item.nodeid.startswith("tests/site") and not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(group))
