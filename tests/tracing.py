"""Runs a traced function beside the plain one, without the engine."""

import inspect
import warnings

import numpy as np

from mcsim.compiler import _entry_source as layout
from mcsim.compiler._cache import ENTRY
from mcsim.compiler.tracer import LaneArray, LaneRandom, trace


def generator(words):
    bits = np.random.SFC64(0)
    state = {"state": np.append(words, np.uint64(1))}
    bits.state = {"bit_generator": "SFC64", "state": state, "has_uint32": 0, "uinteger": 0}
    return np.random.Generator(bits)


def streams(count):
    return np.random.default_rng(5).integers(0, 2**64, (count, 3), np.uint64)


def takes_rng(function):
    return "rng" in inspect.signature(function).parameters


def record_of(function, shape):
    arguments = {"y": LaneArray(shape)} | ({"rng": LaneRandom()} if takes_rng(function) else {})
    return trace(function, arguments)


def on_lanes(function, series, width=8):
    """The results for each series, and whether each was left to Python."""
    record, count = record_of(function, series.shape[1:]), len(series)
    block, states = np.zeros((series[0].size, width)), np.zeros((3, width), np.uint64)
    program = record.program(width, {"y": block.ctypes.data, "rng": states.ctypes.data}, "numbers")
    values, failed = np.zeros((int(np.prod(record.shape)), count)), np.zeros(count, np.int64)
    program.slots[[layout.TARGET, layout.TARGET_SIZE]] = values.ctypes.data, count
    for start in range(0, count, width):
        block[:] = series[start : start + width].reshape(width, -1).T
        states[:] = streams(count)[start : start + width].T
        program.slots[layout.FAILED] = failed[start:].ctypes.data
        ENTRY(program.address)(program.slots.ctypes.data, start, start, width)
    return values.T.reshape(count, *record.shape), failed.astype(bool)


def in_python(function, series):
    """The result for each series, or None where the function raises."""
    results = []
    for y, words in zip(series, streams(len(series)), strict=True):
        arguments = {"rng": generator(words)} if takes_rng(function) else {}
        try:
            with warnings.catch_warnings(action="ignore"):
                result = function(y.copy(), **arguments)
            results.append(None if result is None else np.asarray(result, float))
        except Exception:
            results.append(None)
    return results


def normals(*shape, count=16):
    return np.random.default_rng(1).standard_normal((count, *shape))


def assert_same(function, series=None, most_left=0, rtol=1e-10):
    """Each lane gives Python's answer, or is one of at most so many that are left to Python."""
    series = normals(30) if series is None else series
    values, left = on_lanes(function, series)
    assert left.sum() <= most_left
    for found, expected, is_left in zip(values, in_python(function, series), left, strict=True):
        if not is_left:
            assert expected is not None
            assert found.shape == expected.shape
            np.testing.assert_allclose(found, expected, rtol=rtol, atol=rtol / 10)
    return left
