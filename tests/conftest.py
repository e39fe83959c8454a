import os

# Before NumPy loads: pytest-xdist already uses every core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RUMACRO_JOBS", "RUMACRO_QUIET"):
    os.environ.setdefault(variable, "1")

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
