"""Kernels that move values without changing them."""

from collections.abc import Sequence

from mcsim.compiler.tracer.machine._emit import INT64, Emitter, Rows, Value


def take(emit: Emitter, rows: Sequence[Rows]) -> None:
    """source[indices], with each lane's own indices."""
    out, source, indices = rows
    last = emit.lanes((source.length - 1).cast("sitofp", emit.lanes_type.element))
    for i in emit.range(0, out.length):
        # A lane whose index is wrong goes to Python later, but must not read astray now.
        index = emit.where(indices[i] > 0.0, indices[i], 0.0)
        index = (emit.where(index < last, index, last) + 2.0**52).cast("bitcast", INT64)
        index = index & (2**32 - 1)
        out[i] = emit.join([source.get(emit.lane(index, k), k) for k in range(emit.width)])


def sort(emit: Emitter, rows: Sequence[Rows], *, with_positions: bool) -> None:
    """Batcher's merge exchange (Knuth, Algorithm 5.2.2M), whose comparisons are fixed in advance.

    `passes` holds Knuth's p, d and r for each. Positions, which follow the sorted values, break
    ties.
    """
    out, source, passes = rows
    count = source.length
    positions = out.after(count)
    for i in emit.range(0, count):
        out[i] = source[i]
        if with_positions:
            positions[i] = i.cast("sitofp", emit.lanes_type.element)
    for at in emit.range(0, passes.length, 3):
        p, d, r = (passes.get(at + k, 0).cast("fptosi", INT64) for k in range(3))
        for start in emit.range(r, count - d, 2 * p):
            for i in emit.range(start, emit.where(start + p < count - d, start + p, count - d)):
                swapped: Value = out[i + d] < out[i]
                if with_positions:
                    swapped |= (out[i + d] == out[i]) & (positions[i + d] < positions[i])
                for column in [out, positions] if with_positions else [out]:
                    a, b = column[i], column[i + d]
                    column[i], column[i + d] = emit.where(swapped, b, a), emit.where(swapped, a, b)
