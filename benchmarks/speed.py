"""Times each workload on one core beside its rivals, and checks that they estimate the same.

Usage: python benchmarks/speed.py [--rounds K] [--profile] [WORD ...]
"""

import os

# One core means one BLAS thread too. This must come before NumPy is imported.
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

import argparse
import warnings
from functools import partial

import numpy as np
from stages import on_bare_threads, profile
from timing import MOST_Z, machine, paces
from workloads import FLOOR, WORKLOADS, Workload, null_study

import mcsim

RIVALS = ("scalar numba", "NumPy", "user's loop")


def run(study: dict, count: int, n_jobs: int = 1) -> mcsim.Result:
    return mcsim.run(study, replications=count, n_jobs=n_jobs, progress=False)


def run_rival(function, batch: int, rng, count: int) -> np.ndarray:
    sizes = [batch] * (count // batch) if batch else [count]
    return np.hstack([np.atleast_2d(function(rng, size)) for size in sizes]).astype(float)


def largest_z(workload: Workload, result: mcsim.Result, draws: np.ndarray) -> float:
    summary = result.summary
    summary = summary[summary["statistic"].isin(workload.compared or summary["statistic"])]
    # Under the hypothesis both have mcsim's variance; one event is the least that a rate can see.
    count = draws.shape[1]
    error = summary["mcse"] * np.sqrt(1 + summary["replications"] / count)
    error += (summary["measure"] == "rejection") / count
    return float((abs(summary["estimate"] - draws.mean(axis=1)) / error).max())


def compare(name: str, workload: Workload, rounds: int) -> None:
    rng = np.random.Generator(np.random.SFC64(1))  # NumPy's quickest generator.
    batches = dict(zip(RIVALS, (0, workload.batch, 0), strict=True))
    calls = {
        rival: partial(run_rival, function, batches[rival], rng)
        for rival, function in zip(RIVALS, workload.rivals, strict=True)
    }
    pace, counts = paces(
        {"mcsim": partial(run, workload.study), **calls}, {"NumPy": workload.batch}, rounds
    )
    result = run(workload.study, counts["mcsim"])
    z = max(largest_z(workload, result, calls[rival](counts[rival])) for rival in RIVALS)
    ratios = " | ".join(f"{pace[rival] / pace['mcsim']:.1f}" for rival in RIVALS)
    print(f"| {name} | {pace['mcsim'] / workload.steps:.2f} | {ratios} | {z:.1f} |", flush=True)
    if not z < MOST_Z:
        raise SystemExit(f"{name}: the estimates are {z:.1f} standard errors apart.")


def scaling(rounds: int) -> None:
    null = partial(null_study, "dickey_fuller")
    calls = {n: partial(run, null(n=n)) for n in (100, 500, 5000)}
    calls |= {"floor": partial(run, FLOOR), "two cores": partial(run, null(), n_jobs=2)}
    calls |= {f"{k} bare": partial(on_bare_threads, null(), k) for k in (1, 2)}
    pace = paces(calls, {}, rounds, seconds=1.5)[0]
    print(f"\nNormal draws alone, the floor: {pace['floor'] / 500:.2f} ns a step")
    print(f"Dickey-Fuller null over the floor: {pace[500] / pace['floor']:.2f}")
    print(f"A step at n = 5000 over a step at n = 100: {pace[5000] / pace[100] / 50:.2f}")
    print(f"Two cores over one: {pace[500] / pace['two cores']:.2f}")
    print(f"The same for the kernels on bare threads: {pace['1 bare'] / pace['2 bare']:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the workloads with one in their name")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument(
        "--profile", action="store_true", help="give the time of each stage instead"
    )
    arguments = parser.parse_args()
    chosen = {k: v for k, v in WORKLOADS.items() if any(w in k for w in arguments.words or [""])}
    warnings.simplefilter("ignore", mcsim.McsimWarning)
    print(machine(), end="\n\n")
    if arguments.profile:
        for name, workload in chosen.items():
            print(f"{name}: {profile(workload.study)}")
        return
    print(f"| workload | ns a step | {' | '.join(RIVALS)} | largest z |\n|:--{'|--:' * 5}|")
    for name, workload in chosen.items():
        compare(name, workload, arguments.rounds)
    if not arguments.words:
        scaling(arguments.rounds)


if __name__ == "__main__":
    main()
