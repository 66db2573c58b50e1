"""What a Dask task costs the client and the scheduler, and so how many workers they can feed.

Usage: python benchmarks/cluster.py [TASKS]. It starts a scheduler and two workers on loopback.
The cost of a task is the difference between a long run and a short one, over their extra tasks.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from timing import machine

import mcsim
from mcsim.engine._cutter import TASKS_A_SECOND

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
STUDY = {"process": "dar", "n": 25, "statistics": ["dickey_fuller", "lm"], "progress": False}
# Enough to fill a histogram's bins, after which a task's result grows no more.
BLOCK = 500_000
CASES = {
    "draws": {"measures": "rejection"},
    "summary, rates": {"store": "summary", "measures": "rejection"},
    "summary, quantiles": {"store": "summary", "measures": ["rejection", "quantile", "mean"]},
}


def dask(role: str, folder: Path, *flags: str) -> subprocess.Popen:
    command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *flags]
    return subprocess.Popen(
        [*command, "--scheduler-file", "scheduler.json"], cwd=folder, stderr=subprocess.DEVNULL
    )


def cpu_seconds(keys: dict, tasks: int, folder: Path, scheduler: int) -> tuple[float, float]:
    """Those of the client and of the scheduler, for one run."""

    def now() -> tuple[float, float]:
        return time.process_time(), sum(psutil.Process(scheduler).cpu_times()[:2])

    with tempfile.TemporaryDirectory() as output:
        before = now()
        mcsim.run(
            STUDY | keys,
            replications=tasks * BLOCK,
            block_size=BLOCK,
            scheduler=folder / "scheduler.json",
            output=output,
        )
        after = now()
    return after[0] - before[0], after[1] - before[1]


def main(tasks: int) -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        started = [dask("scheduler", folder, "--port", "0")]
        started += [dask("worker", folder, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        try:
            for case, keys in CASES.items():
                _, short, long = (
                    cpu_seconds(keys, count, folder, started[0].pid) for count in (2, 4, 4 + tasks)
                )
                client, scheduler = ((b - a) / tasks for a, b in zip(short, long, strict=True))
                line = f"{case}: client {1e3 * client:.1f} ms, scheduler {1e3 * scheduler:.1f} ms"
                if "store" in keys:  # Draws cost by their number, so longer tasks do not help.
                    line += f"; the client is {client * TASKS_A_SECOND:.0%} busy at 1,000 workers"
                print(line, flush=True)
        finally:
            for process in started:
                process.kill()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
