"""Kernels for least squares: cross products, and the triangular factor R of X = QR."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

from mcsim.compiler.tracer.machine._control import TRIPLE, rows_at
from mcsim.compiler.tracer.machine._emit import Emitter, Rows, Value, Variable

# Cross products lose digits in proportion to the variance inflation factors. This keeps nine.
_MOST_INFLATION = 1e6

Size = TypeVar("Size", int, Value)


class Layout(NamedTuple, Generic[Size]):
    """Where each result of `triangularise` starts. R starts at 0, and holds Q'Y beside it."""

    inverse: Size
    coefficients: Size
    #: The residual sum of squares of each column of Y.
    squares: Size
    #: The sum of the variance inflation factors, and |X|^2 |inverse|^2 in the Frobenius norm.
    inflation: Size
    condition: Size
    scratch: Size


def layout_for(size: Size, total: Size) -> Layout[Size]:
    """For `size` columns of X, and `total` with those of Y."""
    coefficients = size * total + size * size
    squares = coefficients + size * (total - size)
    end = squares + total - size
    return Layout(size * total, coefficients, squares, end, end + 1, end + 2)


def dots(emit: Emitter, rows: Sequence[Rows]) -> None:
    """The products of one vector with each of a few others, in one pass."""
    out, shared, *others = rows
    totals = [Variable(emit.lanes(0.0)) for _ in others]
    for t in emit.range(0, shared.length):
        value = shared[t]
        for total, other in zip(totals, others, strict=True):
            total.value += value * other[t]
    for position, total in enumerate(totals):
        out[position] = total.value


def triangularise(emit: Emitter, rows: Sequence[Rows], size: Value, total: Value) -> Value:
    """Regresses Y on X. Their columns follow the instruction, and `constant` tells their kinds.

    R is the Cholesky factor of X'X, from the upper triangle of [X Y]'[X Y] in `gram`. Lanes in
    which that is not accurate take it from the columns instead.
    """
    out, gram, constant = rows
    at = layout_for(size, total)

    def product(i: Value, j: Value) -> Value:
        return gram[(j * (j + 1) >> 1) + i]

    def unexplained(i: Value, j: Value, by: Value) -> Value:
        rest = Variable(product(i, j))
        for k in emit.range(0, by):
            rest.value -= out[k * total + i] * out[k * total + j]
        return rest.value

    for i in emit.range(0, size):
        for j in emit.range(0, i):
            out[i * total + j] = 0.0
        out[i * total + i] = root = emit.intrinsic("sqrt", unexplained(i, i, i))
        scale = 1.0 / root
        for j in emit.range(i + 1, total):
            out[i * total + j] = unexplained(i, j, i) * scale
    _invert_factor(emit, out, gram, size, total)
    accurate = Variable(out[at.inflation] < _MOST_INFLATION)
    for j in emit.range(size, total):
        out[at.squares + j - size] = rest = unexplained(j, j, size)
        accurate.value &= out[at.inflation] * product(j, j) < 10 * _MOST_INFLATION * rest
    with emit.when(emit.any_lane(~accurate.value)):
        length = _copy_columns(emit, out.after(at.scratch), constant)
        _gram_schmidt(emit, out, size, total, length, accurate.value)
        _invert_factor(emit, out, gram, size, total)
    for j in emit.range(size, total):
        coefficients = out.after(at.coefficients + (j - size) * size)
        for done in emit.range(0, size):
            i = size - 1 - done
            left = Variable(out[i * total + j])
            for k in emit.range(i + 1, size):
                left.value -= out[i * total + k] * coefficients[k]
            coefficients[i] = left.value / out[i * total + i]
    return total


def _invert_factor(emit: Emitter, out: Rows, gram: Rows, size: Value, total: Value) -> None:
    at = layout_for(size, total)
    inverse = out.after(at.inverse)
    inflation, squares, inverse_squares = (Variable(emit.lanes(0.0)) for _ in range(3))
    for i in emit.range(0, size):
        inverse[i * size + i] = 1.0 / out[i * total + i]
    for i in emit.range(0, size):
        row = inverse.after(i * size)
        for j in emit.range(0, i):
            row[j] = 0.0
        length = Variable(row[i] * row[i])
        for j in emit.range(i + 1, size):
            entry = Variable(emit.lanes(0.0))
            for k in emit.range(i, j):
                entry.value -= row[k] * out[k * total + j]
            row[j] = entry.value * inverse[j * size + j]
            length.value += row[j] * row[j]
        own = gram[(i * (i + 1) >> 1) + i]
        inflation.value += own * length.value
        squares.value += own
        inverse_squares.value += length.value
    out[at.inflation], out[at.condition] = inflation.value, squares.value * inverse_squares.value


def _copy_columns(emit: Emitter, target: Rows, constant: Rows) -> Value:
    """Returns their length."""
    first = emit.arguments[0] + TRIPLE * 4
    for j in emit.range(0, constant.length):
        for kind in (False, True):
            with emit.when(constant.get(j, 0) == float(kind)):
                column = rows_at(emit, first + TRIPLE * j, kind)
                for t in emit.range(0, column.length):
                    target[j * column.length + t] = column[t]
    return rows_at(emit, first).length


def _gram_schmidt(
    emit: Emitter, out: Rows, size: Value, total: Value, length: Value, kept: Value
) -> None:
    """The modified method, which loses only half as many digits. The `kept` lanes do not change."""
    at = layout_for(size, total)

    def dot(i: Value, j: Value) -> Value:
        result = Variable(emit.lanes(0.0))
        for t in emit.range(0, length):
            result.value += out[at.scratch + i * length + t] * out[at.scratch + j * length + t]
        return result.value

    def replace(row: Value, value: Value) -> None:
        out[row] = emit.where(kept, out[row], value)

    for i in emit.range(0, size):
        squares = dot(i, i)
        root = emit.intrinsic("sqrt", squares)
        replace(i * total + i, root)
        for j in emit.range(i + 1, total):
            slope = dot(i, j) / squares
            replace(i * total + j, slope * root)
            for t in emit.range(0, length):
                out[at.scratch + j * length + t] -= slope * out[at.scratch + i * length + t]
    for j in emit.range(size, total):
        replace(at.squares + j - size, dot(j, j))


def reflection_pivots(emit: Emitter, rows: Sequence[Rows], size: Value) -> None:
    """Leaves on a diagonal the numbers whose signs LAPACK's reflections reverse in R's rows.

    They are the pivots in eliminating the top of Q = X inverse(R), each moved away from zero by 1.
    `top` holds the top of X by columns.
    """
    out, top, inverse = rows
    for i in emit.range(0, size):
        for j in emit.range(0, size):
            entry = Variable(emit.lanes(0.0))
            for k in emit.range(0, j + 1):
                entry.value += top[k * size + i] * inverse[k * size + j]
            out[i * size + j] = entry.value
    for k in emit.range(0, size):
        pivot = out[k * size + k]
        scale = 1.0 / (pivot + emit.intrinsic("copysign", emit.lanes(1.0), pivot))
        for i in emit.range(k + 1, size):
            factor = out[i * size + k] * scale
            for j in emit.range(k + 1, size):
                out[i * size + j] -= factor * out[k * size + j]
