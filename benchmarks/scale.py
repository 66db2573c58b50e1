"""Memory, growth with the number of cells, the cost of checkpoints, and waiting times.

Usage: python benchmarks/scale.py. It needs about 1 GB of disk and a few minutes.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial

import numpy as np
from timing import best_times, machine

import mcsim


def command(*words: str, **environment: str) -> str:
    """The wall time and peak memory of one `mcsim` command. No peak is under this script's own."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "mcsim", *words],
            cwd=folder,
            env=os.environ | environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status:
        raise SystemExit(f"mcsim {' '.join(words)} failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return f"{seconds:.2f} s, peak {peak / 1e6:.0f} MB"


def stored(study: dict) -> None:
    with tempfile.TemporaryDirectory() as folder:
        mcsim.run(study, output=folder, progress=False)


def memory() -> None:
    one_cell = partial(command, "run", "ling/table1", "statistics=dickey_fuller")
    print("10^8 replications, exact quantiles:", one_cell("grid.n=25", "replications=1e8"))
    for statistics in ("[dickey_fuller,lm,dar_qmle]", "[{name:rank_quadratic,ar0:[0.9]}]"):
        words = "grid.n=1e6", "replications=64", f"statistics={statistics}"
        print(f"n = 10^6, {statistics}:", one_cell(*words))


def cells() -> None:
    study = {"process": "dar", "n": 100, "statistics": "dickey_fuller", "replications": 2000}
    calls = {
        k: partial(stored, study | {"grid": {"phi": np.linspace(0.5, 1, k)}}) for k in (500, 5000)
    }
    times = best_times(calls, 3)
    few, many = times.values()
    print(f"500 cells {few:.2f} s, 5000 cells {many:.2f} s: {many / few:.1f} times as long")


def checkpoints() -> None:
    study = {"process": "dar", "n": 250, "statistics": ["dickey_fuller", "lm"], "replications": 4e6}
    calls = {
        "stored": partial(stored, study),
        "in memory": partial(mcsim.run, study, progress=False),
    }
    times = best_times(calls, 9)
    print(f"With checkpoints over without: {times['stored'] / times['in memory']:.3f}")


def waiting() -> None:
    print("mcsim --help:", command("--help"))
    print("mcsim list:", command("list"))
    with tempfile.TemporaryDirectory() as cache:
        for state in ("cold", "warm"):
            print(f"mcsim reproduce, {state}:", command("reproduce", MCSIM_CACHE_DIR=cache))


if __name__ == "__main__":
    print(machine())
    # Child processes go first: they inherit the peak memory of their parent.
    for part in (waiting, memory, cells, checkpoints):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
