"""Kernels that draw what `rng` would: NumPy's own samplers run on each lane's SFC64 stream.

Each reads the generator's state, and writes the next state followed by the draws.
"""

from collections.abc import Iterator, Sequence

from mcsim.compiler.tracer.machine._emit import DOUBLE, INT32, INT64, Emitter, Rows, Value
from mcsim.compiler.tracer.machine._native import distribution, sfc64_functions

#: SFC64's three words, its counter, and the unused half of the last word with its flag.
STATE_WORDS = 5


def _each_generator(emit: Emitter, out: Rows, state: Rows) -> Iterator[tuple[Value, Value]]:
    """Each lane, with the address of a `bitgen_t` on its stream."""
    words, generator = emit.scratch(STATE_WORDS), emit.scratch(5)
    emit.store(generator, words)
    for position, function in enumerate(sfc64_functions(), 1):
        emit.store(generator + 8 * position, emit.integer(function))
    for lane in emit.range(0, emit.width):
        for k in range(STATE_WORDS):
            emit.store(words + 8 * k, state.get(k, lane))
        yield lane, generator
        for k in range(STATE_WORDS):
            out.put(k, lane, emit.load(words + 8 * k))


def _sampler(name: str) -> int:
    address = distribution(name)
    assert address is not None  # The rule has checked.
    return address


def draw(emit: Emitter, rows: Sequence[Rows], *, sampler: str, whole: bool) -> None:
    """Draws from a sampler whose parameters are doubles. It returns integers if `whole`."""
    out, state, *parameters = rows
    for lane, generator in _each_generator(emit, out, state):
        values = [parameter.get(0, lane) for parameter in parameters]
        for i in emit.range(STATE_WORDS, out.length):
            value = emit.call(_sampler(sampler), INT64 if whole else DOUBLE, generator, *values)
            out.put(i, lane, value.cast("sitofp", DOUBLE) if whole else value)


def draw_binomial(emit: Emitter, rows: Sequence[Rows], trials: Value) -> None:
    out, state, chance = rows
    tables = emit.scratch(32)  # A `binomial_t`, whose first word says that it is not yet filled.
    emit.store(tables, emit.integer(0))
    for lane, generator in _each_generator(emit, out, state):
        for i in emit.range(STATE_WORDS, out.length):
            arguments = generator, chance.get(0, lane), trials, tables
            value = emit.call(_sampler("binomial"), INT64, *arguments)
            out.put(i, lane, value.cast("sitofp", DOUBLE))


def draw_below(emit: Emitter, rows: Sequence[Rows], limit: Value) -> None:
    """Integers from 0 to `limit` - 1, by Lemire's method as in `Generator.integers`."""
    out, state = rows
    zero = emit.integer(0)
    for lane, generator in _each_generator(emit, out, state):
        for i in emit.range(STATE_WORDS, out.length):
            arguments = generator, zero, limit - 1, zero, Value(emit, INT32(0))
            value = emit.call(_sampler("bounded_uint64"), INT64, *arguments)
            out.put(i, lane, value.cast("sitofp", DOUBLE))


def draw_permutation(emit: Emitter, rows: Sequence[Rows]) -> None:
    """0, 1, ... in the order that `Generator.shuffle` gives them."""
    out, state = rows
    order = out.after(STATE_WORDS)
    for i in emit.range(0, order.length):
        order[i] = i.cast("sitofp", DOUBLE)
    for lane, generator in _each_generator(emit, out, state):
        for done in emit.range(1, order.length):
            i = order.length - done
            j = emit.call(_sampler("interval"), INT64, generator, i)
            a, b = order.get(i, lane), order.get(j, lane)
            order.put(i, lane, b)
            order.put(j, lane, a)
