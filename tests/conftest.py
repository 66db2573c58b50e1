import os

from hypothesis import HealthCheck, settings

# Tables wrap to the terminal, which must not decide a test.
os.environ["COLUMNS"] = "160"

# Seeded, and without a deadline, since a first call compiles.
settings.register_profile(
    "mcsim",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("mcsim")
