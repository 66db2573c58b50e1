"""What a resample costs against a fresh replication of the same statistic. The target is 1.5.

Both run on one core, through the same pipeline that a study uses. A resample's share includes its
replication's own series, statistic and fit. Usage: python benchmarks/bootstrap.py [ROUNDS]
"""

import sys
import time
import warnings

import numpy as np
from timing import machine

from mcsim import McsimWarning
from mcsim.engine._pipeline import Pipeline
from mcsim.study._config import load_config
from mcsim.study._study import read_study

DRAWS, SERIES = 199, 32
SCHEMES = {
    "iid": {"name": "iid"},
    "rademacher": {"name": "wild"},
    "normal": {"name": "wild", "weights": "normal"},
    "mammen": {"name": "wild", "weights": "mammen"},
    "block": {"name": "block"},
    "sieve": {"name": "sieve"},
}
# A test, its null process, n, and whether that process has a unit root.
CASES = [
    ("dickey_fuller_demeaned", "dar", 100, True),
    ("lm", "dar", 200, True),
    ("lm", "dar", 2000, True),
    ("ljung_box", {"name": "arma", "burn_in": 0}, 100, False),
    ("spearman", {"name": "arma", "burn_in": 0}, 100, False),
    ("adf", "dar", 100, True),
    ("engle_granger", "random_walks", 100, True),
]


def pipeline_of(study: dict) -> Pipeline:
    cell = read_study(load_config(study), measured=False).cells[0]
    return Pipeline.simulating(cell.source, list(cell.statistics.values()))


def seconds_each(test: str, process: object, n: int, differences: bool, rounds: int) -> dict:
    """The least CPU time of a fresh replication and of each scheme's resample. They take turns."""
    study = {"process": process, "n": n, "statistics": test}
    runs = {"fresh": (pipeline_of(study), SERIES * DRAWS)}
    for name, scheme in SCHEMES.items():
        bootstrap = scheme | {"differences": differences, "draws": DRAWS}
        bootstrapped = study | {"statistics": {"name": test, "bootstrap": bootstrap}}
        runs[name] = pipeline_of(bootstrapped), SERIES
    times = dict.fromkeys(runs, np.inf)
    for _ in range(rounds):
        for name, (pipeline, count) in runs.items():
            started = time.process_time()
            pipeline.run(0, count)
            times[name] = min(times[name], (time.process_time() - started) / (SERIES * DRAWS))
    return times


def main(rounds: int = 30) -> None:
    warnings.simplefilter("ignore", McsimWarning)  # Some of these schemes do not suit the test.
    print(machine())
    print("| test | n | fresh, µs |", " | ".join(SCHEMES), "|")
    print("|:--" + "|--:" * (2 + len(SCHEMES)) + "|")
    for test, process, n, differences in CASES:
        times = seconds_each(test, process, n, differences, rounds)
        ratios = " | ".join(f"{times[name] / times['fresh']:.2f}" for name in SCHEMES)
        print(f"| `{test}` | {n} | {times['fresh'] * 1e6:.2f} | {ratios} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
