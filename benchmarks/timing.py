"""What the benchmarks share: a fair clock, and the machine's description."""

import platform
import time
from collections.abc import Callable, Mapping
from functools import partial

import llvmlite.binding
import numba
import numpy as np

#: Two ways to estimate one number must agree within so many standard errors.
MOST_Z = 4.5


def best_times(calls: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The calls take turns, so that a busy spell of the machine hits them all alike."""
    times = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            started = time.perf_counter()
            call()
            times[name] = min(times[name], time.perf_counter() - started)
    return times


def cpu_seconds(call: Callable[[], object]) -> float:
    started = time.process_time()
    call()
    return time.process_time() - started


def count_for(call, unit: int, seconds: float) -> int:
    """Replications that take about that long. The first call compiles."""
    call(count := unit)
    # What any call costs, such as tracing, must not pass for the time of a few replications.
    fixed = best_times({"": partial(call, unit)}, rounds=1)[""]
    while True:
        started = time.perf_counter()
        call(count)
        if (spent := time.perf_counter() - started) > max(seconds / 4, 3 * fixed):
            return max(1, round(count * seconds / spent / unit)) * unit
        count *= 4


def paces(calls: dict, units: dict, rounds: int, seconds: float = 0.4) -> tuple[dict, dict]:
    """Nanoseconds a replication, and the replications that were timed."""
    counts = {name: count_for(call, units.get(name, 16), seconds) for name, call in calls.items()}
    times = best_times({name: partial(call, counts[name]) for name, call in calls.items()}, rounds)
    return {name: 1e9 * times[name] / counts[name] for name in calls}, counts


def machine() -> str:
    features = llvmlite.binding.get_host_cpu_features()
    vectors = next((name for name in ("avx512f", "avx2") if features.get(name)), "no AVX2")
    return (
        f"{llvmlite.binding.get_host_cpu_name()} ({vectors}), Python {platform.python_version()}, "
        f"numba {numba.__version__}, NumPy {np.__version__}"
    )
