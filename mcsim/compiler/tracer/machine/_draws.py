"""Kernels that draw what `rng` would: NumPy's own samplers run on each lane's SFC64 stream.

Each reads the generator's state, and writes the next state followed by the draws.
"""

from collections.abc import Iterator, Sequence

from mcsim.compiler.tracer.machine._emit import DOUBLE, INT32, INT64, Emitter, Rows, Value, Variable

#: SFC64's three words, its counter, and the unused half of the last word with its flag.
STATE_WORDS = 5
_LOW_HALF = 2**32 - 1


def _each_generator(emit: Emitter, out: Rows, state: Rows) -> Iterator[tuple[Value, Value]]:
    """Each lane, with the address of a `bitgen_t` on its stream."""
    words, generator = emit.scratch(STATE_WORDS), emit.scratch(5)
    emit.store(generator, words)
    for position, name in enumerate(("next_uint64", "next_uint32", "next_double"), 1):
        emit.store(generator + 8 * position, emit.address_of(f"sfc64.{name}"))
    for lane in emit.range(0, emit.width):
        for k in range(STATE_WORDS):
            emit.store(words + 8 * k, state.get(k, lane))
        yield lane, generator
        for k in range(STATE_WORDS):
            out.put(k, lane, emit.load(words + 8 * k))


def draw(emit: Emitter, rows: Sequence[Rows], *, sampler: str, whole: bool) -> None:
    """Draws from a sampler whose parameters are doubles. It returns integers if `whole`."""
    out, state, *parameters = rows
    for lane, generator in _each_generator(emit, out, state):
        values = [parameter.get(0, lane) for parameter in parameters]
        for i in emit.range(STATE_WORDS, out.length):
            value = emit.call(f"sampler.{sampler}", INT64 if whole else DOUBLE, generator, *values)
            out.put(i, lane, value.cast("sitofp", DOUBLE) if whole else value)


def draw_binomial(emit: Emitter, rows: Sequence[Rows], trials: Value) -> None:
    out, state, chance = rows
    tables = emit.scratch(32)  # A `binomial_t`, whose first word says that it is not yet filled.
    emit.store(tables, emit.integer(0))
    for lane, generator in _each_generator(emit, out, state):
        for i in emit.range(STATE_WORDS, out.length):
            arguments = generator, chance.get(0, lane), trials, tables
            value = emit.call("sampler.binomial", INT64, *arguments)
            out.put(i, lane, value.cast("sitofp", DOUBLE))


def draw_below(emit: Emitter, rows: Sequence[Rows], limit: Value) -> None:
    """Integers from 0 to `limit` - 1, by Lemire's method as in `Generator.integers`."""
    out, state = rows
    *words, half = (Variable(state[k].cast("bitcast", INT64)) for k in range(STATE_WORDS))
    least = Value(emit, emit.builder.urem((2**32 - limit).llvm, limit.llvm))
    rejected = Variable(half.value != half.value)
    for i in emit.range(STATE_WORDS, out.length):
        # Each word gives two draws: its low half now, and its high half next time.
        bits, spare = Variable(half.value >> 32), (half.value & 1) != 0
        half.value &= -(2**32)
        with emit.when(emit.any_lane(~spare)):
            word = _next_word(emit, words, unless=spare)
            bits.value = emit.where(spare, bits.value, word & _LOW_HALF)
            half.value = emit.where(spare, half.value, word & -(2**32) | 1)
        product = (bits.value & _LOW_HALF) * (limit & _LOW_HALF)
        rejected.value |= (product & _LOW_HALF) < least
        out[i] = _as_float(product >> 32)
    for k, variable in enumerate((*words, half)):
        out[k] = variable.value.cast("bitcast", DOUBLE)
    zero = emit.integer(0)
    with emit.when(emit.any_lane(rejected.value)):  # A redraw is rare, so NumPy does it all again.
        for lane, generator in _each_generator(emit, out, state):
            for i in emit.range(STATE_WORDS, out.length):
                arguments = generator, zero, limit - 1, zero, Value(emit, INT32(0))
                value = emit.call("sampler.bounded_uint64", INT64, *arguments)
                out.put(i, lane, value.cast("sitofp", DOUBLE))


def draw_uniform(emit: Emitter, rows: Sequence[Rows]) -> None:
    """The top 53 bits of each word, as in `Generator.random`."""
    out, state = rows
    words = [Variable(state[k].cast("bitcast", INT64)) for k in range(STATE_WORDS)]
    for i in emit.range(STATE_WORDS, out.length):
        word = _next_word(emit, words[:4])
        out[i] = _as_float(word >> 12) * 2.0**-52 + _as_float(word >> 11 & 1) * 2.0**-53
    for k, variable in enumerate(words):
        out[k] = variable.value.cast("bitcast", DOUBLE)


def _next_word(emit: Emitter, words: Sequence[Variable], unless: Value | None = None) -> Value:
    """One step of SFC64 in each lane."""
    a, b, c, counter = (word.value for word in words)
    result = a + b + counter
    after = b ^ b >> 11, c + (c << 3), (c << 24 | c >> 40) + result, counter + 1
    for word, value in zip(words, after, strict=True):
        word.value = value if unless is None else emit.where(unless, word.value, value)
    return result


def _as_float(whole: Value) -> Value:
    """For integers under 2^52, which fit in the mantissa of that number."""
    return (whole | 0x433 << 52).cast("bitcast", DOUBLE) - 2.0**52


def draw_permutation(emit: Emitter, rows: Sequence[Rows]) -> None:
    """0, 1, ... in the order that `Generator.shuffle` gives them."""
    out, state = rows
    order = out.after(STATE_WORDS)
    for i in emit.range(0, order.length):
        order[i] = i.cast("sitofp", DOUBLE)
    for lane, generator in _each_generator(emit, out, state):
        for done in emit.range(1, order.length):
            i = order.length - done
            j = emit.call("sampler.interval", INT64, generator, i)
            a, b = order.get(i, lane), order.get(j, lane)
            order.put(i, lane, b)
            order.put(j, lane, a)
