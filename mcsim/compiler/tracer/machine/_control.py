"""How a program is laid out in memory, and the kernels that walk it and deliver its results.

A program is a list of triples of integers. An instruction is (kernel, size, size), then an
(address, stride, length) for each operand. A kernel returns how many bytes lead to the next one.
"""

import math
from collections.abc import Sequence

from mcsim.compiler import _entry_source as layout
from mcsim.compiler.tracer.machine._emit import INT64, Emitter, Rows, Value, Variable

TRIPLE = 24
#: The workspace starts with a row that is 1 in the lanes not yet answered, and the target's triple.
HEADER_ROWS = 2
#: What follows the slots that every entry point has.
PROGRAM, WORKSPACE, COUNT, INPUT, INPUT_ROWS = range(layout.ARGUMENTS, layout.ARGUMENTS + 5)


def rows_at(emit: Emitter, triple: Value, constant: bool = False) -> Rows:
    return Rows(emit.load(triple), emit.load(triple + 8), emit.load(triple + 16), constant)


def gather(emit: Emitter, rows: Sequence[Rows], pieces: Value, *, constant: bool) -> Value:
    """Copies the pieces that follow the instruction end to end."""
    (out,) = rows
    filled = Variable(emit.integer(0))
    for k in emit.range(0, pieces):
        piece = rows_at(emit, emit.arguments[0] + TRIPLE * (2 + k), constant)
        target = out.after(filled.value)
        for i in emit.range(0, piece.length):
            target[i] = piece[i]
        filled.value += piece.length
    return pieces


def skip(emit: Emitter, rows: Sequence[Rows], triples: Value) -> Value:
    """Jumps over one way through the function where no lane takes it."""
    (taken,) = rows
    return emit.where(emit.any_lane(taken[0] != 0.0), emit.integer(0), triples)


def answer(emit: Emitter, rows: Sequence[Rows]) -> None:
    """Writes the results of the lanes that took this way and need not go to Python."""
    header, taken, doubtful, values = rows
    good = (taken[0] != 0.0) & (doubtful[0] == 0.0)
    header[0] = emit.where(good, 0.0, header[0])
    target = rows_at(emit, header.after(1).address)
    # Python's turn needs the other lanes as they are: a process overwrites its own input.
    for i in emit.range(0, values.length):
        target[i] = emit.where(good, values[i], target[i])


def entry(emit: Emitter, *, series: bool) -> None:
    """The entry point, in the convention of `_entry_source`. It gives a series or numbers."""
    slots, _, column, active = emit.arguments

    def slot(index: int) -> Value:
        return emit.load(slots + 8 * index)

    row, count = emit.integer(8 * emit.width), slot(COUNT)
    if series:
        start = slot(layout.TARGET) + (slot(layout.TARGET_SIZE) - count) * row
        target = Rows(start, row, count, False)
    else:
        target = Rows(slot(layout.TARGET) + 8 * column, 8 * slot(layout.TARGET_SIZE), count, False)
    header = Rows(slot(WORKSPACE), row, emit.integer(HEADER_ROWS), False)
    header[0] = 1.0
    emit.store(header.after(1).address, target.address)
    emit.store(header.after(1).address + 8, target.stride)

    at = Variable(slot(PROGRAM))
    with emit.as_long_as(lambda: emit.load(at.value) != 0):
        at.value += emit.call(emit.load(at.value), INT64, at.value)

    if not series:
        _mark_lost(emit, Rows(slot(INPUT), row, slot(INPUT_ROWS), False), target, header)
    done = Variable(emit.integer(1))
    for lane in emit.range(0, active):
        failed = (header.get(0, lane) != 0.0).cast("zext", INT64)
        emit.store(slot(layout.FAILED) + 8 * lane, failed)
        done.value &= 1 - failed
    emit.finish(done.value)


def _mark_lost(emit: Emitter, series: Rows, target: Rows, header: Rows) -> None:
    """A series that is not finite has no statistic, whatever the function made of it."""
    lost = Variable(emit.lanes(0.0) != 0.0)
    for i in emit.range(0, series.length):
        lost.value |= ~(abs(series[i]) < math.inf)
    with emit.when(emit.any_lane(lost.value)):
        header[0] = emit.where(lost.value, 0.0, header[0])
        for i in emit.range(0, target.length):
            target[i] = emit.where(lost.value, math.inf, target[i])
