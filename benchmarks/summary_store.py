"""What `store: summary` costs the workers, the client and the disk, and how well it agrees.

Usage: python benchmarks/summary_store.py [REPLICATIONS]. The default, 10^7, takes a minute.
"""

import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import cpu_seconds, machine

import mcsim
from mcsim.engine._cutter import TASKS_A_SECOND
from mcsim.measures._quantity import Stored
from mcsim.store._bins import PILOT, Bins
from mcsim.store._tallies import Tallies, tally_key
from mcsim.store._tally import Recipe, Tallier

STUDY = {
    "process": {"name": "dar", "phi": 1.0},
    "n": 25,
    "statistics": "dickey_fuller",
    "measures": [
        {"rejection": [0.01, 0.05, 0.1], "quantile": [0.0001, 0.001, 0.01, 0.05, 0.5, 0.99]},
        *("mean", "sd", "mad"),
    ],
    "progress": False,
}
#: What one task of 1,000 workers holds.
TASK_DRAWS = 2**23


def compare(replications: int) -> None:
    mcsim.run(STUDY, replications=10**6)  # Compiles.
    summaries = {}
    for store in ("draws", "summary"):
        with tempfile.TemporaryDirectory() as folder:
            keys = {"replications": replications, "store": store, "output": folder}
            seconds = cpu_seconds(lambda keys=keys: mcsim.run(STUDY, **keys))
            size = sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())
            summaries[store] = mcsim.load(folder).summary
        pace = 1e9 * seconds / replications
        print(f"store={store:8}{pace:6.0f} ns of CPU a replication, {size / 1e6:.2f} MB of disk")
    exact, tallied = summaries["draws"], summaries["summary"]
    gaps = abs(tallied["estimate"] - exact["estimate"]) / exact["mcse"]
    print(f"The largest of {len(gaps)} differences is {gaps.max():.3f} standard errors.")


def client_cost(tasks: int = 500) -> None:
    """Packs a task's bins, then unpacks, merges and saves its tally, as the client does."""
    values, quantity = np.random.default_rng(1).standard_normal(TASK_DRAWS), Stored("", 0)
    recipe = Recipe(quantity, Bins.from_pilot(values[:PILOT]))
    reply = pickle.dumps(Tallier(recipe).of(values, {}))
    with tempfile.TemporaryDirectory() as folder:
        tallies = Tallies(Path(folder))
        tallies.missing(quantity, PILOT + tasks * TASK_DRAWS)

        def receive() -> None:
            for task in range(tasks):
                pickle.dumps(recipe)
                tallies.add(tally_key(quantity), PILOT + task * TASK_DRAWS, pickle.loads(reply))
                if task % (2 * TASKS_A_SECOND) == 0:
                    tallies.checkpoint()

        seconds = cpu_seconds(receive) / tasks
    print(
        f"For each output a task sends {len(pickle.dumps(recipe)) / 1e3:.0f} kB, returns "
        f"{len(reply) / 1e3:.0f} kB and costs the client {1e3 * seconds:.2f} ms of CPU: "
        f"{seconds * TASKS_A_SECOND:.0%} of a core with 1,000 workers, before Dask's own cost."
    )


if __name__ == "__main__":
    print(machine())
    compare(int(float(sys.argv[1])) if len(sys.argv) > 1 else 10**7)
    client_cost()
