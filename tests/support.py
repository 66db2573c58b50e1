"""What the tests share."""

import contextlib
import io
import os
import subprocess
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import mcsim
from mcsim.cli._main import main

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
WALK = {
    "process": "dar",
    "grid": {"n": [25, 50], "phi": [0.9, 1.0]},
    "statistics": ["dickey_fuller", "lm"],
    "measures": {"rejection": [0.05], "quantile": [0.9], "mean": True, "sd": True},
    "replications": 3000,
}


def shared_file(name):
    if not (SHARED / name).exists():
        pytest.skip(f"{name} belongs to others and is not part of the repository")
    return SHARED / name


def run(study, *overrides, **keys):
    """Without the warnings about undefined replications, which most tests expect."""
    with warnings.catch_warnings(action="ignore", category=mcsim.McsimWarning):
        return mcsim.run(study, *overrides, **{"progress": False} | keys)


def row(result, **where):
    frame = result.summary
    for name, value in where.items():
        frame = frame[frame[name] == value]
    assert len(frame) == 1, frame
    return frame.iloc[0]


def assert_near(found, expected, errors=4.0):
    """Each estimate lies within so many of its Monte Carlo standard errors."""
    assert np.all(abs(found["estimate"] - expected) <= errors * found["mcse"]), (found, expected)


def series_of(process, n, replication=0, **keys):
    """One simulated series. All processes get the same innovations."""
    study = {"process": process, "n": n, "statistics": "dickey_fuller", "measures": "mean"}
    result = run(study | keys, replications=replication + 1, common_random_numbers=True)
    return mcsim.replay(result, replication).series


def noise(n, replication=0, **keys):
    return series_of({"name": "arma", "burn_in": 0}, n, replication, **keys)


def autoregression(seed, n, phi=0.5):
    y = np.random.default_rng(seed).standard_normal(n)
    for t in range(1, n):
        y[t] += phi * y[t - 1]
    return y


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def cli(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
    return Outcome(code, out.getvalue(), err.getvalue())


def start(*words, environment=(), **options):
    """The command line in a process of its own."""
    return subprocess.Popen(
        [sys.executable, "-m", "mcsim", *map(str, words)],
        env=os.environ | dict(environment),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def finish(process):
    out, err = process.communicate(timeout=300)
    return Outcome(process.returncode, out, err)
