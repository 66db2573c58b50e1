"""Tells where a built-in scheme plainly does not impose a test's null hypothesis."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from mcsim.catalogue._binding import Bound

Memory = Literal["unit root", "none", "other"]
_TESTS_OF_DEPENDENCE = "mcsim.statistics.serial.", "mcsim.statistics.ranks."


def advice_on(test: Bound) -> str | None:
    """A warning with its remedy, or None where the bootstrap suits the test or nothing is known."""
    bootstrap = test.bootstrap
    if bootstrap is None or not bootstrap.scheme.definition.builtin:
        return None
    null, scheme = test.hook(test.definition.tests.null_process), bootstrap.scheme
    memory = _memory(null)
    start = f"The {scheme.name} bootstrap does not impose the null of {test.name}"
    if null is None and test.definition.builtin and scheme.options.get("lags", "aic") == "aic":
        return (
            f"The null of {test.name} leaves parameters open, and the {scheme.name} bootstrap may "
            "not impose it. For an AR(1) with uncorrelated noise, use {name: sieve, lags: 1}. "
            "Otherwise check the size in a study, or write a scheme of your own."
        )
    if memory == "unit root" and not bootstrap.differences:
        return f"{start}, a unit root, so its p-values are wrong. Add `differences: true`."
    if memory == "none" and bootstrap.differences:
        return f"{start}: `differences` imposes a unit root, so its p-values are wrong. Drop it."
    if memory == "none" and _keeps_what_is_tested(scheme.name, test):
        return f"{start}: it keeps the dependence that is tested for, which costs power. Use iid."
    if memory == "other":
        return (
            f"{start}, which fixes the dynamics of the series, so its p-values may be wrong. Use "
            "`critical_values: simulated`, or write a scheme of your own."
        )
    return None


def _keeps_what_is_tested(scheme: str, test: Bound) -> bool:
    if not test.definition.function.__module__.startswith(_TESTS_OF_DEPENDENCE):
        return False
    if test.name == "arch_lm":
        return scheme in ("wild", "block")
    return scheme in ("sieve", "block")


def _memory(null: object) -> Memory | None:
    """How a null process depends on its past, where it is a built-in one."""
    if isinstance(null, Mapping) and "process" in null:
        null = null["process"]
    options = dict(null) if isinstance(null, Mapping) else {"name": null}
    match options.get("name"):
        case "random_walk" | "dar":
            lags = np.array([options.get("phi", 1.0)])
        case "random_walks":
            return "unit root"
        case "autoregression":
            lags = np.array(options.get("ar", [1.0]))
        case "white_noise" | "arma" | "var":
            lags = np.array(options.get("ar", []))
        case _:
            return None
    if np.array(options.get("ma", [])).any():
        return "other"
    if not lags.any():
        return "none"
    first = np.atleast_2d(np.atleast_1d(lags)[0])
    is_walk = np.array_equal(first, np.eye(len(first))) and not np.atleast_1d(lags)[1:].any()
    return "unit root" if is_walk else "other"
