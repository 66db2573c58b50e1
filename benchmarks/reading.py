"""Reading a clean CSV of a million rows, against pandas.read_csv with its default options.

pandas leaves the dates as text and checks nothing, so the comparison is in its favour.
"""

import argparse
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import cpu_seconds

import mcsim

PEAK = """
import re, sys, pandas, mcsim
{}
print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000)
"""


def tables(rows: int) -> dict[str, pd.DataFrame]:
    values = np.random.default_rng(1).standard_normal((rows, 5)).cumsum(axis=0).round(6)
    wide = pd.DataFrame(values, columns=[*"yabcd"])
    wide.insert(0, "date", pd.date_range("2000", periods=rows, freq="min"))
    return {
        "one column": wide[["y"]],
        "row numbers, one series": wide[["y"]].rename_axis("t").reset_index(),
        "dates, one series": wide[["date", "y"]],
        "dates, five series": wide,
    }


def peak_megabytes(call: str, path: Path) -> str:
    """Of a fresh process, with its imports. Linux alone reports it."""
    done = subprocess.run([sys.executable, "-c", PEAK.format(call), path], capture_output=True)
    return f"{float(done.stdout):.0f}" if done.returncode == 0 else "?"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    print("| file | pandas, s | mcsim, s | ratio | pandas, MB | mcsim, MB |")
    print("|:--|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        for name, table in tables(rows).items():
            table.to_csv(path, index=False)
            readers = partial(pd.read_csv, path), partial(mcsim.read_series, path, column="y")
            rounds = [[cpu_seconds(read) for read in readers] for _ in range(3)]
            theirs, ours = np.min(rounds, axis=0)
            calls = "pandas.read_csv(sys.argv[1])", "mcsim.read_series(sys.argv[1], column='y')"
            memory = " | ".join(peak_megabytes(call, path) for call in calls)
            print(f"| {name} | {theirs:.2f} | {ours:.2f} | {ours / theirs:.1f} | {memory} |")


if __name__ == "__main__":
    main()
