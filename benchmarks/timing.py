"""What the benchmarks share: a fair clock, and the machine's description."""

import platform
import time
from collections.abc import Callable, Mapping

import llvmlite.binding
import numba
import numpy as np


def best_times(calls: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The calls take turns, so that a busy spell of the machine hits them all alike."""
    times = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            started = time.perf_counter()
            call()
            times[name] = min(times[name], time.perf_counter() - started)
    return times


def machine() -> str:
    features = llvmlite.binding.get_host_cpu_features()
    vectors = next((name for name in ("avx512f", "avx2") if features.get(name)), "no AVX2")
    return (
        f"{llvmlite.binding.get_host_cpu_name()} ({vectors}), Python {platform.python_version()}, "
        f"numba {numba.__version__}, NumPy {np.__version__}"
    )
