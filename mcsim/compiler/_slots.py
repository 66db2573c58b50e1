"""What generated entry points use to unpack their arguments from an array of integers."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import carray, types
from numba.extending import intrinsic, register_jitable

from mcsim.compiler._primitives import as_array
from mcsim.compiler._types import DOUBLE, INT64, BlockType


@intrinsic(prefer_literal=True)
def block_at(typing: Any, address: Any, rows: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        block = context.make_helper(builder, sig.return_type)
        block.data = builder.inttoptr(args[0], DOUBLE.as_pointer())
        block.rows = args[1]
        return block._getvalue()

    return BlockType(width.literal_value)(types.int64, types.int64, width), generate


@intrinsic
def real_at(typing: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.bitcast(args[0], DOUBLE)

    return types.float64(types.int64), generate


@intrinsic
def pointer_at(typing: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(types.voidptr))

    return types.voidptr(types.int64), generate


@intrinsic
def call_at(typing: Any, address: Any, slots: Any, first: Any, column: Any, active: Any) -> Any:
    """Calls another entry point."""

    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        entry = ir.FunctionType(INT64, [INT64.as_pointer(), INT64, INT64, INT64])
        pointer = builder.inttoptr(args[1], INT64.as_pointer())
        return builder.call(builder.inttoptr(args[0], entry.as_pointer()), [pointer, *args[2:]])

    return types.int64(*[types.int64] * 5), generate


@intrinsic
def generator_at(typing: Any, state: Any, next64: Any, next32: Any, next_double: Any) -> Any:
    """A NumPy Generator, from the addresses that its bit generator's `ctypes` interface gives."""
    generator_type = types.NumPyRandomGeneratorType("generator")

    def generate(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        bits = context.make_helper(builder, types.NumPyRandomBitGeneratorType("bit_generator"))
        bits.state_address = bits.state = args[0]
        bits.fnptr_next_uint64, bits.fnptr_next_uint32, bits.fnptr_next_double = args[1:]
        generator = context.make_helper(builder, generator_type)
        generator.bit_generator = bits._getvalue()
        return generator._getvalue()

    return generator_type(*[types.int64] * 4), generate


@register_jitable
def restart(state_address: int, states: Any, lane: int) -> None:
    """Puts NumPy's SFC64 at the start of a lane's stream."""
    words = as_array(states).view(np.uint64)
    state = carray(pointer_at(state_address), 5, np.uint64)  # type: ignore[call-arg]
    state[0], state[1], state[2] = words[0, lane], words[1, lane], words[2, lane]
    state[3], state[4] = 1, 0  # The counter, and no half-used word.


@register_jitable
def by_lane(block: Any) -> np.ndarray:
    """A copy with one contiguous row for each replication."""
    source = as_array(block)
    rows, width = source.shape
    copy = np.empty((width, rows))
    for start in range(0, rows, 64):  # Tiles keep the strided side in the first-level cache.
        tile = source[start : start + 64]
        for lane in range(width):
            target = copy[lane, start : start + 64]
            for t in range(len(target)):
                target[t] = tile[t, lane]
    return copy


@register_jitable
def all_finite(series: np.ndarray) -> bool:
    finite = True
    for t in range(len(series)):
        finite &= abs(series[t]) < np.inf
    return finite


@register_jitable
def put_series(block: Any, lane: int, series: Any) -> None:
    """Writes a series so that it ends on the block's last row."""
    target = as_array(block)[len(block) - len(series) :]
    for t in range(len(series)):
        target[t, lane] = series[t]
