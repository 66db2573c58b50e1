"""Writes the entry point that gives one function the calling convention of all.

An entry point is `entry(slots, first, column, active)`: its packed arguments, the index of the
group's first replication, where the group's results go, and how many of its lanes count. It
returns 1 where every lane is done and 0 where Python must look at the lanes marked as failed.
"""

import functools
from typing import Literal, NamedTuple

#: What a function gives: nothing, a series for its target block, or numbers for the results.
Gives = Literal["nothing", "series", "numbers"]


class Shape(NamedTuple):
    """All that an entry point's source depends on."""

    kinds: tuple[str, ...]
    lanes: bool
    gives: Gives
    outputs: int
    width: int


# Every entry point's slots start with these.
FAILED, TARGET, TARGET_SIZE, SERIES, SERIES_ROWS, SHORTEST, ARGUMENTS = range(7)
#: A function that gives a series reads none, so this slot holds its target's columns, or 0.
COLUMNS = SERIES

# How each kind of argument is unpacked, and from how many slots. Any other kind is a literal.
_KINDS = {
    "real": ("real_at({0})", 1),
    "integer": ("{0}", 1),
    "flag": ("{0} != 0", 1),
    "first": ("first", 0),
    "block": ("block_at({0}, {1}, {width})", 2),
    "table": ("block_at({0}, {1}, {width})", 3),  # A block of several series.
    "rng": ("generator_at({0}, {1}, {2}, {3})", 5),
    **{
        f"{dtype}[{ndim}]": (f"carray(pointer_at({{0}}), {shape}, np.{dtype})", 1 + ndim)
        for dtype in ("float64", "int64", "uint64")
        for ndim, shape in ((1, "({1},)"), (2, "({1}, {2})"))
    },
}

_HEADER = """\
import numpy as np
from math import inf, nan
from numba import carray
from mcsim.compiler._primitives import where
from mcsim.compiler._slots import *

def entry(slots, first, column, active):
"""


@functools.cache
def entry_source(shape: Shape) -> str:
    lines, arguments, restarts = [], [], []
    slot = ARGUMENTS
    for index, kind in enumerate(shape.kinds):
        template, size = _KINDS.get(kind, ("", 0))
        packed = [f"slots[{slot + offset}]" for offset in range(size)]
        value = template.format(*packed, width=shape.width) or kind
        per_lane = kind in ("block", "table") and not shape.lanes
        if per_lane:
            value = f"by_lane({value})"
        if per_lane and kind == "table":
            value += f".reshape(({shape.width}, {packed[1]} // {packed[2]}, {packed[2]}))"
        lines.append(f"a{index} = {value}")
        arguments.append(f"a{index}[lane]" if per_lane else f"a{index}")
        if kind == "rng":
            restarts.append(f"restart({packed[0]}, block_at({packed[4]}, 3, {shape.width}), lane)")
        slot += size
    call = f"function({', '.join(arguments)})"
    lines += _all_lanes(shape, call) if shape.lanes else _each_lane(shape, call, restarts)
    header = _HEADER if shape.lanes else f"from mcsim.compiler._checked import not_none\n{_HEADER}"
    return header + "".join(f"    {line}\n" for line in lines)


def _all_lanes(shape: Shape, call: str) -> list[str]:
    if shape.gives == "nothing":
        return [call, "return 1"]
    # A recursion that overflows stays infinite or NaN, so its last value tells.
    series = f"block_at(slots[{SERIES}], slots[{SERIES_ROWS}], {shape.width})"
    lines = [f"whole = abs({series}[-1]) < inf"]
    if shape.kinds[0] == "table":
        lines += [
            f"for back in range(2, slots[{ARGUMENTS + 2}] + 1):",
            f"    whole = whole & (abs({series}[slots[{SERIES_ROWS}] - back]) < inf)",
        ]
    lines.append(f"values = {call}")
    for row in range(shape.outputs):
        value = f"values[{row}]" if shape.outputs > 1 else "values"
        address = f"slots[{TARGET}] + 8 * ({row} * slots[{TARGET_SIZE}] + column)"
        lines.append(f"block_at({address}, 1, {shape.width})[0] = where(whole, {value}, inf)")
    return [*lines, "return 1"]


def _each_lane(shape: Shape, call: str, restarts: list[str]) -> list[str]:
    # Only the call stands in the `try`: on Python 3.13 numba let exceptions out of a longer one.
    if shape.gives == "series":
        before = [f"out = block_at(slots[{TARGET}], slots[{TARGET_SIZE}], {shape.width})"]
        skip = []
        after = [
            "series = np.asarray(returned)",
            "columns = series.shape[-1] if series.ndim == 2 else series.ndim - 1",
            f"fits = series.size == len(out) or series.size == slots[{SHORTEST}]",
            f"if fits and max(columns, 1) == max(slots[{COLUMNS}], 1) and series.ndim < 3:",
            "    put_series(out, lane, series.ravel())",
            "    failed[lane] = 0",
        ]
    else:
        size = f"({shape.outputs}, slots[{TARGET_SIZE}])"
        before = [f"out = carray(pointer_at(slots[{TARGET}]), {size}, np.float64)"]
        skip = [
            "if not all_finite(a0[lane].ravel()):",
            *(f"    out[{row}, column + lane] = inf" for row in range(shape.outputs)),
            "    failed[lane] = 0",
            "    continue",
        ]
        values = [f"v{row}" for row in range(shape.outputs)]
        after = [
            f"{', '.join(values)} = returned",
            f"if {' or '.join(f'{value} is None' for value in values)}:",
            "    continue",
            *(f"out[{row}, column + lane] = {value}" for row, value in enumerate(values)),
            "failed[lane] = 0",
        ]
        if shape.outputs > 1:
            after = [f"if len(returned) != {shape.outputs}:", "    continue", *after]
    attempt = ["try:", f"    given = {call}", "except Exception:", "    continue"]
    attempt += ["if given is None:", "    continue", "returned = not_none(given)"]
    return [
        *before,
        f"failed = carray(pointer_at(slots[{FAILED}]), {shape.width}, np.int64)",
        # Marked first, so that Python takes over the rest even if an exception does get out.
        "for lane in range(active):",
        "    failed[lane] = 1",
        "for lane in range(active):",
        *(f"    {line}" for line in (*restarts, *skip, *attempt, *after)),
        "done = 1",
        "for lane in range(active):",
        "    done &= 1 - failed[lane]",
        "return done",
    ]
