"""Times unedited NumPy in mcsim, on one core, beside the same function in the user's own loop.

Usage: python benchmarks/own_numpy.py [--rounds K] [--first] [WORD ...]
"""

import os

# One core means one BLAS thread too. This must come before NumPy is imported.
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

import argparse
import inspect
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import numpy_cases as cases
import rivals_numpy_cases as rewritten
from timing import MOST_Z, machine, paces

import mcsim

N = 100


def walk(noise):
    return np.cumsum(noise)


def white(noise):
    return noise


class Case(NamedTuple):
    statistic: Callable
    process: Callable
    outputs: int = 1
    in_numba: Callable | None = None


CASES = {
    "KPSS": Case(
        partial(cases.kpss, trend="ct", lags=4), white, 1, partial(rewritten.kpss, lags=4)
    ),
    "DF-GLS": Case(cases.dfgls, walk, 1, rewritten.dfgls),
    "Engle-Granger": Case(cases.engle_granger, walk, 1, rewritten.engle_granger),
    "spurious regression": Case(cases.spurious_t, walk),
    "Johansen": Case(cases.trace, walk),
    "lag order by AIC and BIC": Case(cases.order, white, 2),
    "Fisher's interval": Case(cases.fisher_ci, white, 2),
    "Newey-West": Case(cases.nw_t, white),
    "ADF with AIC, MA errors": Case(cases.adf_aic, cases.ima),
    "Stambaugh's bias": Case(cases.slope, white, 2),
    "sup-Wald": Case(cases.sup_wald, white),
    "wild bootstrap, 199 draws": Case(cases.wild, cases.var_break),
    "GSADF": Case(cases.gsadf, walk),
}


def study_of(case: Case) -> dict:
    outputs = [f"output{k}" for k in range(case.outputs)]
    return {
        "process": mcsim.process(case.process, name="own_process"),
        "statistics": mcsim.estimator(case.statistic, name="own", outputs=outputs),
        "n": N,
        "measures": "mean",
    }


def run(study: dict, count: int) -> mcsim.Result:
    return mcsim.run(study, replications=count, n_jobs=1, progress=False)


def users_loop(case: Case, rng: np.random.Generator, count: int) -> np.ndarray:
    names, results = inspect.signature(case.statistic).parameters, []
    for _ in range(count):
        extra = {"rng": rng} if "rng" in names else {}
        extra |= {"normals": rng.standard_normal(N)} if "normals" in names else {}
        results.append(case.statistic(case.process(rng.standard_normal(N)), **extra))
    return np.array(results, float).reshape(count, -1)


def compare(name: str, case: Case, rounds: int) -> float:
    rng, study = np.random.Generator(np.random.SFC64(1)), study_of(case)
    calls = {"mcsim": partial(run, study), "loop": partial(users_loop, case, rng)}
    if case.in_numba:
        calls["numba"] = partial(case.in_numba, rng, N)
    # A run must be long enough that its tracing, which is included, is not all that is timed.
    seconds = 1.0 if name != "GSADF" else 40.0
    pace, counts = paces(calls, {"loop": 1}, rounds if name != "GSADF" else 1, seconds)
    summary = run(study, min(counts["mcsim"], 20_000)).summary
    z = 0.0
    for rival in calls.keys() - {"mcsim"}:
        draws = calls[rival](counts[rival]).reshape(counts[rival], -1)
        error = summary["mcse"] * np.sqrt(1 + summary["replications"] / len(draws))
        z = max(z, (abs(summary["estimate"] - draws.mean(axis=0)) / error).max())
    over_numba = f"{pace['numba'] / pace['mcsim']:.0f}" if case.in_numba else ""
    ratio = pace["loop"] / pace["mcsim"]
    print(f"| {name} | {pace['mcsim'] / 1000:.2f} | {ratio:.0f} | {over_numba} | {z:.1f} |")
    if not z < MOST_Z:
        raise SystemExit(f"{name}: the estimates are {z:.1f} standard errors apart.")
    return ratio


def first_results(names: list[str]) -> None:
    """Each in a new process, whose cache holds only what one other small study left there."""
    with tempfile.TemporaryDirectory() as cache:
        command, traced = [sys.executable, __file__, "--one"], os.path.join(cache, "traced")
        environment = os.environ | {"MCSIM_CACHE_DIR": cache}
        subprocess.run([*command, "sup-Wald"], env=environment, check=True, capture_output=True)
        print("| function | seconds to 1,000 replications |\n|:--|--:|", flush=True)
        for name in names:
            for kernel in os.scandir(traced):
                os.remove(kernel)
            subprocess.run([*command, name], env=environment, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases with one in their name")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--first", action="store_true", help="time the first result instead")
    parser.add_argument("--one", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", mcsim.McsimWarning)
    names = [name for name in CASES if any(word in name for word in arguments.words or [""])]
    if arguments.one:
        study, started = study_of(CASES[arguments.one]), time.perf_counter()
        run(study, 1000)
        print(f"| {arguments.one} | {time.perf_counter() - started:.1f} |")
    elif arguments.first:
        first_results(names)
    else:
        print(f"{machine()}\n\n| function | µs | user's loop | numba | z |\n|:--{'|--:' * 4}|")
        ratios = [compare(name, CASES[name], arguments.rounds) for name in names]
        print(f"\nGeometric mean: {np.exp(np.mean(np.log(ratios))):.0f} times the user's loop")


if __name__ == "__main__":
    main()
