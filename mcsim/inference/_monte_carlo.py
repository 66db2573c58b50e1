"""A test's null distribution at the sample's own size, by simulation."""

import math
from typing import Any

import numpy as np

from mcsim._errors import ConfigError
from mcsim._run import run_study
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Tail
from mcsim.catalogue._nulls import Distribution
from mcsim.study._config import load_config
from mcsim.study._study import Study, read_study

_STUDY_KEYS = ("process", "innovations")


def simulate_null(statistic: Bound, null: Any, replications: int, seed: int) -> tuple[str, dict]:
    """The process's name, and the draws of each output. `null` is a process or holds one."""
    null = statistic.hook(statistic.definition.null_process) if null is None else null
    if null is None:
        raise ConfigError(
            f"The null of {statistic.name} leaves parameters open, so a Monte Carlo p-value needs "
            "`null`: the process to simulate, as in {name: ar1_ar1, theta: 0.5}."
        )
    source = dict(null) if isinstance(null, dict) and "process" in null else {"process": null}
    for key in source.keys() - {*_STUDY_KEYS}:
        raise ConfigError(f"null.{key} is not allowed: null takes {' and '.join(_STUDY_KEYS)}.")
    keys = source | {
        "statistics": {"name": statistic.definition, "label": "null", **statistic.options},
        "replications": replications,
        "seed": seed,
    }

    def study_of(n: int) -> Study:
        return read_study(load_config(keys | {"n": n}), measured=False)

    # The process may put values of its own before the sample.
    study = study_of(statistic.n)
    study = study_of(2 * statistic.n - study.cells[0].source.length)
    draws = run_study(study, None).draws()
    labels = {name: f"null.{name}" if name else "null" for name in statistic.outputs}
    found = {name: draws[label].to_numpy() for name, label in labels.items()}
    return study.cells[0].source.process.name, found


def empirical(draws: np.ndarray, name: str) -> Distribution:
    """Tails are (count + 1) / (B + 1), which is exact. An undefined draw is in neither tail."""
    ordered, size = np.sort(draws[np.isfinite(draws)]), len(draws)

    def ppf(p: float) -> float:
        beyond = math.floor(min(p, 1 - p) * (size + 1) + 1e-9)
        if not 1 <= beyond <= len(ordered):
            return -math.inf if p < 0.5 else math.inf
        return ordered[beyond - 1 if p < 0.5 else -beyond]

    return Distribution(
        f"{size:,} simulations of {name}",
        lambda x: (np.searchsorted(ordered, x, "right") + 1) / (size + 1),
        lambda x: (len(ordered) - np.searchsorted(ordered, x, "left") + 1) / (size + 1),
        ppf,
    )


def p_value_error(p_value: float, tail: Tail, replications: int) -> float:
    sides = 2 if tail == "both" else 1
    return math.sqrt(p_value * (sides - p_value) / replications)
