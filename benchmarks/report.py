"""The CPU time of `mcsim report` by the number of cells, which should grow no faster than they do.

python benchmarks/report.py [CELLS ...]
"""

import contextlib
import io
import sys
import tempfile
import time
import warnings

import numpy as np
from timing import machine

import mcsim
from mcsim.cli._main import main as command

SIZES = list(range(25, 35))


def report_seconds(cells: int) -> float:
    roots = np.linspace(0, 1, cells // len(SIZES)).round(8).tolist()
    study = {"process": "dar", "grid": {"n": SIZES, "phi": roots}, "statistics": "dickey_fuller"}
    with tempfile.TemporaryDirectory() as folder:
        mcsim.run(study, replications=16, n_jobs=1, output=folder, progress=False)
        started = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()):
            command(["report", folder])
        return time.process_time() - started


def main(counts: list[int]) -> None:
    warnings.simplefilter("ignore", mcsim.McsimWarning)  # So few replications prove nothing.
    print(machine())
    report_seconds(20)  # Loads matplotlib and its fonts.
    print(f"{'cells':>7}  {'CPU seconds':>11}  {'ms a cell':>9}")
    for cells in counts:
        seconds = report_seconds(cells)
        print(f"{cells:7,}  {seconds:11.1f}  {1000 * seconds / cells:9.2f}", flush=True)


if __name__ == "__main__":
    main([int(each) for each in sys.argv[1:]] or [1_000, 10_000, 30_000])
