"""Checks a version of numba that mcsim was not tested with. The compiler uses its private parts.

Three small functions go through every part of the compiler, and must give what they give in Python.
"""

import contextlib
import ctypes
import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np

from mcsim.compiler import _entry_source as layout
from mcsim.compiler._cache import (
    ENTRY,
    TESTED_NUMBA,
    cache_folder,
    entry_point,
    machine_key,
    unusable_numba,
)
from mcsim.compiler._elementary import exp, log
from mcsim.compiler._fingerprint import fingerprint
from mcsim.compiler._primitives import Block, Lanes, any_lane, sqrt, where, zeros
from mcsim.compiler.tracer import LaneArray, trace

_WIDTH, _STEPS = 4, 6


@functools.cache
def check_numba() -> None:
    """Raises where an untested numba gives wrong answers. A pass is remembered in the cache."""
    import numba

    if ".".join(numba.__version__.split(".")[:2]) in TESTED_NUMBA:
        return
    passed = cache_folder() / f"numba-passed-{machine_key(Path(__file__).read_bytes())}"
    if passed.exists():
        return
    try:
        fault = _fault()
    except Exception as error:
        raise unusable_numba(f"{type(error).__name__}: {error}") from error
    if fault:
        raise unusable_numba(fault)
    with contextlib.suppress(OSError):
        passed.touch()


def _on_lanes(y: Block, weight: float) -> tuple[Lanes, Lanes]:
    """s_t = weight s_(t-1) + max(y_t, -1)^3 / sqrt(1 + |y_t|), and a mixture of functions of it."""
    sums = zeros(y, len(y))
    rest = y[1:]
    for t in range(len(rest)):
        sums[t + 1] = weight * sums[t] + max(rest[t], -1.0) ** 3 / sqrt(1 + abs(rest[t]))
    last = sums[-1]
    if any_lane(last < 1e300):
        last = where((last > 0) & ~(y[0] >= 1), log(1 + last * last), exp(min(-last, 2.0)))
    return sums[-1], last


def _on_one_series(y: np.ndarray, rng: np.random.Generator, base: int) -> tuple[float, float]:
    """A first value of 1 reads beyond the series, and one of 2 makes a power overflow."""
    index = len(y) if y[0] == 1 else -1
    power = base ** (30 if y[0] == 2 else 3)
    return y[index] + rng.standard_normal(), np.sum(y) / power


def _in_numpy(y: np.ndarray) -> tuple[float, float]:
    """A fit, a sort and a branch, for the tracer. Its machine code comes from numba's LLVM."""
    design = np.column_stack([np.ones(len(y) - 1), y[:-1]])
    slope = np.linalg.lstsq(design, y[1:], rcond=None)[0][1]
    return slope, np.median(y) if y[0] > 1 else np.sum(np.exp(y))


def _fault() -> str:
    """What went wrong, if anything did."""
    series = np.sin(np.arange(_STEPS * _WIDTH, dtype=float) ** 2).reshape(_STEPS, _WIDTH) * 2
    series[0] = np.arange(_WIDTH)
    block = [series.ctypes.data, _STEPS]

    found, _ = _run(_on_lanes, ("block", "real"), [*block, int(np.float64(0.5).view(np.int64))])
    expected = np.transpose([_on_lanes(y, 0.5) for y in series.T])
    if not np.allclose(found, expected, rtol=1e-13, atol=0):
        return "a kernel on the lanes gave wrong numbers"

    expected = np.transpose([_in_numpy(y) for y in series.T])
    if not np.allclose(_run_traced(series), expected, rtol=1e-11, atol=0):
        return "a traced function gave wrong numbers"

    bits, streams = np.random.SFC64(0), [np.random.SFC64(lane) for lane in range(_WIDTH)]
    states = np.column_stack([each.state["state"]["state"] for each in streams])
    functions = bits.ctypes.next_uint64, bits.ctypes.next_uint32, bits.ctypes.next_double
    addresses = [ctypes.cast(each, ctypes.c_void_p).value or 0 for each in functions]
    rng = [bits.ctypes.state_address, *addresses, states.ctypes.data]
    found, failed = _run(_on_one_series, ("block", "rng", "integer"), [*block, *rng, 10])
    if failed.tolist() != [0, 1, 1, 0]:
        return "compiled code missed an index out of range or an overflow"
    for lane in (0, 3):
        words = np.append(states[:3, lane], np.uint64(1))  # Each stream's counter starts at 1.
        bits.state = bits.state | {"state": {"state": words}}
        plain = _on_one_series(series[:, lane], np.random.Generator(bits), 10)
        if not np.allclose(found[:, lane], plain, rtol=1e-13, atol=0):
            return "a compiled function gave wrong numbers"
    return ""


def _run(
    function: Callable, kinds: tuple[str, ...], arguments: list[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The function's two outputs in each lane, and the lanes that it left to Python."""
    lanes = function is _on_lanes
    source = layout.entry_source(layout.Shape(kinds, lanes, "numbers", 2, _WIDTH))
    code = fingerprint(function)
    address = entry_point(source, function, code, "a check of numba", trusted=lanes, lanes=lanes)
    found, failed = np.zeros((2, _WIDTH)), np.zeros(_WIDTH, np.int64)
    header = [failed.ctypes.data, found.ctypes.data, _WIDTH, *arguments[:2], 0]
    slots = np.array([*header, *arguments], np.int64)
    ENTRY(address)(slots.ctypes.data, 0, 0, _WIDTH)
    return found, failed


def _run_traced(series: np.ndarray) -> np.ndarray:
    record = trace(_in_numpy, {"y": LaneArray((_STEPS,))})
    program = record.program(_WIDTH, {"y": series.ctypes.data}, "numbers")
    found, failed = np.zeros((2, _WIDTH)), np.zeros(_WIDTH, np.int64)
    header = [failed.ctypes.data, found.ctypes.data, _WIDTH, series.ctypes.data, _STEPS, 0]
    program.slots[: layout.ARGUMENTS] = header
    ENTRY(program.address)(program.slots.ctypes.data, 0, 0, _WIDTH)
    return found
