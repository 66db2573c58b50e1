"""Kernels for small square matrices, stored row by row."""

from collections.abc import Sequence

from llvmlite import ir

from mcsim.compiler.tracer.machine._emit import Emitter, Rows, Value, Variable

_SWEEPS = 15


def invert(emit: Emitter, rows: Sequence[Rows], size: Value) -> None:
    """Gauss-Jordan elimination of [A | I] with partial pivoting.

    It writes [scratch | inverse], the determinant, and max_i sum_j |inverse_ij A_ji|: a condition
    number that no scaling of rows or columns changes.
    """
    out, matrix = rows
    wide = 2 * size
    for i in emit.range(0, size):
        for j in emit.range(0, size):
            out[i * wide + j] = matrix[i * size + j]
            out[i * wide + size + j] = emit.where(i == j, 1.0, 0.0)
    determinant = Variable(emit.lanes(1.0))
    for k in emit.range(0, size):
        top = out.after(k * wide)
        for i in emit.range(k + 1, size):
            other = out.after(i * wide)
            larger = abs(other[k]) > abs(top[k])
            with emit.when(emit.any_lane(larger)):
                determinant.value = emit.where(larger, -determinant.value, determinant.value)
                for j in emit.range(k, wide):
                    a, b = top[j], other[j]
                    top[j], other[j] = emit.where(larger, b, a), emit.where(larger, a, b)
        determinant.value *= top[k]
        scale = 1.0 / top[k]
        for j in emit.range(k + 1, wide):
            top[j] *= scale
        for i in emit.range(0, size):
            with emit.when(i != k):
                other = out.after(i * wide)
                factor = other[k]
                for j in emit.range(k + 1, wide):
                    other[j] -= factor * top[j]
    condition = Variable(emit.lanes(0.0))
    for i in emit.range(0, size):
        total = Variable(emit.lanes(0.0))
        for j in emit.range(0, size):
            total.value += abs(out[i * wide + size + j] * matrix[j * size + i])
        worse = (total.value > condition.value) | (total.value != total.value)
        condition.value = emit.where(worse, total.value, condition.value)
    out[size * wide], out[size * wide + 1] = determinant.value, condition.value


def cholesky(emit: Emitter, rows: Sequence[Rows], size: Value) -> None:
    """The lower triangle of L, where L L' is the matrix with the given lower triangle."""
    out, matrix = rows
    for j in emit.range(0, size):
        scale = Variable(emit.lanes(0.0))
        for i in emit.range(j, size):
            rest = Variable(matrix[i * size + j])
            for k in emit.range(0, j):
                rest.value -= out[i * size + k] * out[j * size + k]
            out[i * size + j] = rest.value * scale.value
            with emit.when(i == j):
                out[i * size + j] = root = emit.intrinsic("sqrt", rest.value)
                scale.value = 1.0 / root


def diagonalise(emit: Emitter, rows: Sequence[Rows], size: Value) -> None:
    """Jacobi's rotations leave a symmetric matrix's eigenvalues on its diagonal.

    The row after the matrix is 1 where the last sweep still had work to do.
    """
    out, matrix = rows
    for i in emit.range(0, size * size):
        out[i] = matrix[i]
    sweep, busy = Variable(emit.integer(0)), Variable(emit.lanes(1.0))
    with emit.as_long_as(lambda: (sweep.value < _SWEEPS) & emit.any_lane(busy.value != 0.0)):
        sweep.value += 1
        busy.value = emit.lanes(0.0)
        for p in emit.range(0, size):
            for q in emit.range(p + 1, size):
                pp, qq, pq = out[p * size + p], out[q * size + q], out[p * size + q]
                turns = ~(abs(pq) <= 2.0**-60 * (abs(pp) + abs(qq)))
                busy.value = emit.where(turns, 1.0, busy.value)
                with emit.when(emit.any_lane(turns)):
                    _rotate(emit, out, size, p, q, turns)
    out[size * size] = busy.value


def _rotate(emit: Emitter, out: Rows, size: Value, p: Value, q: Value, turns: Value) -> None:
    """Zeroes the entry (p, q). Lanes that do not turn keep their bits, whatever the others do."""
    pp, qq, pq = out[p * size + p], out[q * size + q], out[p * size + q]
    angle = (qq - pp) / (2.0 * pq)
    tangent = 1.0 / (abs(angle) + emit.intrinsic("sqrt", angle * angle + 1.0))
    tangent = emit.intrinsic("copysign", tangent, angle)
    cosine = 1.0 / emit.intrinsic("sqrt", tangent * tangent + 1.0)
    sine = tangent * cosine
    for k in emit.range(0, size):
        a, b = out[p * size + k], out[q * size + k]
        with emit.when((k != p) & (k != q)):
            out[p * size + k] = out[k * size + p] = emit.where(turns, cosine * a - sine * b, a)
            out[q * size + k] = out[k * size + q] = emit.where(turns, sine * a + cosine * b, b)
    out[p * size + p] = emit.where(turns, pp - tangent * pq, pp)
    out[q * size + q] = emit.where(turns, qq + tangent * pq, qq)
    out[p * size + q] = out[q * size + p] = emit.where(turns, 0.0, pq)


def lapack(emit: Emitter, rows: Sequence[Rows], *, routine: str, starts: tuple[int, ...]) -> None:
    """Calls LAPACK for each lane. Its arguments lie end to end; the rest of `out` is scratch."""
    out, arguments = rows
    memory = out.after(arguments.length).address
    pointers = [memory + 8 * start for start in starts]
    for lane in emit.range(0, emit.width):
        for i in emit.range(0, arguments.length):
            emit.store(memory + 8 * i, arguments.get(i, lane))
        emit.call(f"lapack.{routine}", ir.VoidType(), *pointers)
        for i in emit.range(0, arguments.length):
            out.put(i, lane, emit.load(memory + 8 * i))
