import os

import pytest
from hypothesis import HealthCheck, settings

from mcsim.catalogue import _registry as catalogue
from mcsim.measures import _registry as measures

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


@pytest.fixture(autouse=True)
def forget_declared_functions():
    """A name means the function declared last, so one test's must not reach the next."""
    registries = [measures._OWN, *catalogue._OWN.values()]
    before = [dict(each) for each in registries]
    yield
    for registry, entries in zip(registries, before, strict=True):
        registry.clear()
        registry.update(entries)


@pytest.fixture
def as_a_user(tmp_path, monkeypatch):
    """An empty folder to work in."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
