"""Products of vectors and matrices, correlations, convolutions and filters."""

import functools
import operator
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import BOOL, FLOAT, Traced, as_traced
from mcsim.compiler.tracer._graph import ZERO, cells_of
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer.rules.core import (
    add_node,
    apply,
    exact,
    finished,
    floats,
    require,
    require_finite,
)
from mcsim.compiler.tracer.rules.table import rule
from mcsim.compiler.tracer.rules.ufuncs import operands

# Sums of up to this many terms are built a column at a time, where the columns are longer.
_FEW_TERMS, _LONG_COLUMN = 32, 12
_LONGEST_RECURSION = 64


def contract(a: Traced, b: Traced) -> Any:
    """The sum over the last axis of a * b. The other axes are broadcast."""
    terms, dtype = a.shape[-1], np.result_type(a.dtype, b.dtype)
    if terms != b.shape[-1] or dtype == BOOL:
        raise ValueError(f"shapes {a.shape} and {b.shape} do not fit, or both are boolean")
    shape = () if a.ndim == b.ndim == 1 else np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
    longest = max(shape, default=1)
    if not (a.size and b.size):
        cells = np.full(shape, ZERO)[()]
    elif terms == 1 or (terms <= _FEW_TERMS and longest >= max(_LONG_COLUMN, 2 * terms)):
        products = (apply("multiply", a.cells[..., k], b.cells[..., k]) for k in range(terms))
        cells = functools.reduce(functools.partial(apply, "add"), products)
    else:
        graph = current().graph
        lines = [[graph.run(line) for line in x.cells.reshape(-1, terms)] for x in (a, b)]
        pairs = np.broadcast(
            *(np.arange(len(r)).reshape(x.shape[:-1]) for r, x in zip(lines, (a, b), strict=True))
        )
        dots = graph.dots([(lines[0][i], lines[1][j]) for i, j in pairs])
        cells = np.array(dots).reshape(shape)[()]
    return finished(exact(Traced(cells, dtype)))


@rule(np.matmul, operator.matmul, np.linalg.matmul)
def matmul(a: Any, b: Any) -> Any:
    a, b = operands(a, b)
    if b.ndim == 1:
        return contract(a, b)
    if a.ndim == 1:
        return contract(a, b.mT)
    return contract(
        Traced(a.cells[..., None, :], a.dtype), Traced(b.cells.mT[..., None, :, :], b.dtype)
    )


@rule(np.dot)
def _dot(a: Any, b: Any) -> Any:
    a, b = operands(a, b)
    if not (a.ndim and b.ndim):
        return np.multiply(a, b)
    return matmul(a, b) if b.ndim <= 2 else _inner(a, b.mT)


@rule(np.inner)
def _inner(a: Any, b: Any) -> Any:
    a, b = operands(a, b)
    return contract(a.reshape(*a.shape[:-1], *[1] * (b.ndim - 1), a.shape[-1]), b)


rule(np.vdot)(lambda a, b: contract(*(np.ravel(each) for each in operands(a, b))))
rule(np.vecdot, np.linalg.vecdot)(lambda a, b: contract(*operands(a, b)))
rule(np.outer, np.linalg.outer)(lambda a, b: np.multiply.outer(*map(np.ravel, operands(a, b))))
rule(np.linalg.multi_dot)(lambda arrays: functools.reduce(matmul, arrays))


@rule(np.kron)
def _kron(a: Any, b: Any) -> Any:
    a, b = operands(a, b)
    left, right = np.kron(a.cells, np.ones(b.shape, int)), np.kron(np.ones(a.shape, int), b.cells)
    return Traced(left, a.dtype) * Traced(right, b.dtype)


@rule(np.linalg.matrix_power)
def _matrix_power(matrix: Any, n: int) -> Any:
    matrix = np.linalg.inv(matrix) if n < 0 else as_traced(matrix)
    return functools.reduce(matmul, [matrix] * abs(n)) if n else as_traced(np.eye(len(matrix)))


@rule(np.einsum)
def _einsum(subscripts: str, *arrays: Any, optimize: Any = False) -> Any:
    given, arrow, wanted = subscripts.replace(" ", "").partition("->")
    if "." in given:
        raise ValueError("an ellipsis is not traced")
    letters = sorted({*given} - {","})
    wanted = wanted if arrow else "".join(each for each in letters if given.count(each) == 1)
    order = [*wanted, *(each for each in letters if each not in wanted)]
    aligned = []
    for axes, array in zip(given.split(","), operands(*arrays), strict=True):
        cells = np.einsum(f"{axes}->{''.join(each for each in order if each in axes)}", array.cells)
        absent = tuple(k for k, each in enumerate(order) if each not in axes)
        aligned.append(Traced(np.expand_dims(cells, absent), array.dtype))
    *leading, last = aligned
    first = as_traced(functools.reduce(np.multiply, leading) if leading else np.ones_like(last))
    summed = np.broadcast_shapes(first.shape, last.shape)[len(wanted) :]
    kept = [(x, x.shape[: len(wanted)]) for x in (first, last)]
    return contract(*(np.broadcast_to(x, shape + summed).reshape(*shape, -1) for x, shape in kept))


@rule(np.cov)
def _cov(m: Any, y: Any = None, rowvar: bool = True, bias: bool = False, ddof: Any = None) -> Any:
    tables = [floats(each) for each in (m, y) if each is not None]
    rows = np.vstack([each if rowvar or each.ndim == 1 else each.T for each in tables])
    if not rowvar and any(each.ndim == 2 and len(each) == 1 for each in tables):
        raise ValueError("one observation is not traced")
    centred = as_traced([row - row.mean() for row in rows])
    divisor = rows.shape[1] - (int(not bias) if ddof is None else ddof)
    return np.squeeze(centred @ centred.T * (1 / max(divisor, 0)))


@rule(np.corrcoef)
def _corrcoef(x: Any, y: Any = None, rowvar: bool = True) -> Any:
    covariance = _cov(x, y, rowvar)
    if not np.ndim(covariance):
        return covariance / covariance
    deviations = np.sqrt(np.diag(covariance))
    return np.clip(covariance / deviations[:, None] / deviations, -1, 1)


def _convolution(a: Traced, v: Traced, start: int, stop: int) -> Any:
    """Terms `start` to `stop` of the full convolution. `v` is no longer than `a`."""
    if len(v) <= _FEW_TERMS and stop - start >= _LONG_COLUMN:
        require_finite(v)  # It will meet the zeros beyond the ends.
        padded = np.pad(a, len(v) - 1)
        if start < len(v) - 1 or stop > len(a):
            padded = Traced(_together(padded), a.dtype)
        shifts = (len(v) - 1 - k for k in range(len(v)))
        terms = (v[k] * padded[shift + start : shift + stop] for k, shift in enumerate(shifts))
        return functools.reduce(np.add, terms)
    a, backwards = (Traced(_together(each), each.dtype) for each in (a, v[::-1]))
    dots = []
    for t in range(start, stop):
        low, high = max(0, t - len(v) + 1), min(len(a), t + 1)
        dots.append(contract(a[low:high], backwards[len(v) - 1 - t + low :][: high - low]))
    return as_traced(dots)


def _together(x: Traced) -> np.ndarray:
    """The same values as one run, so that their slices need no copies of their own."""
    return cells_of(current().graph.run(x.cells))


@rule(np.convolve)
def _convolve(a: Any, v: Any, mode: str = "full") -> Any:
    v, a = sorted((np.atleast_1d(each) for each in operands(v, a)), key=len)
    start = {"full": 0, "same": (len(v) - 1) // 2, "valid": len(v) - 1}[mode]
    count = {"full": len(a) + len(v) - 1, "same": len(a), "valid": len(a) - len(v) + 1}[mode]
    return _convolution(a, v, start, start + count)


@rule(np.correlate)
def _correlate(a: Any, v: Any, mode: str = "valid") -> Any:
    a, v = operands(a, v)
    return _convolve(a, v[::-1], mode) if len(a) >= len(v) else _convolve(v, a[::-1], mode)[::-1]


@rule("scipy.signal.convolve", "scipy.signal.fftconvolve")
def _signal_convolve(a: Any, v: Any, mode: str = "full") -> Any:
    if np.ndim(a) != 1 or (mode == "same" and len(a) < len(v)):
        raise ValueError("only a series and a shorter filter are traced")
    return _convolve(floats(a), v, mode)


@rule("scipy.signal.lfilter")
def lfilter(b: Any, a: Any, x: Any, axis: int = -1, zi: Any = None) -> Any:
    b, a, x = np.atleast_1d(floats(b)), np.atleast_1d(floats(a)), floats(x)
    if len(a) > _LONGEST_RECURSION:
        raise ValueError(f"more than {_LONGEST_RECURSION} lags are not traced")
    require(a[0] != 0)
    b, feedback = b / a[0], -a[1:] / a[0]
    if x.ndim > 1:
        if zi is not None:
            raise ValueError("`zi` is traced only for one series")
        return np.apply_along_axis(lambda line: lfilter(b, np.append(1, -feedback), line), axis, x)
    count = len(x)
    driven = as_traced(_convolution(x, b[:count], 0, count) if len(b) > 1 else b[0] * x)
    if zi is not None:
        zi = floats(zi)
        driven[: len(zi)] += zi
    y = _recursion(driven, feedback) if len(feedback) else driven
    if len(b) > 1 or len(a) > 2:
        require_finite(y[-1])  # SciPy pads with zeros, which spread an infinity as NaN.
    if zi is None:
        return y
    lags = max(len(a), len(b)) - 1
    if np.shape(zi) != (lags,):
        raise ValueError("`zi` has the wrong shape")
    past = [(b[k + 1 :], feedback[k:]) for k in range(lags)]
    return y, as_traced([p @ x[::-1][: len(p)] + q @ y[::-1][: len(q)] for p, q in past])


def _recursion(driven: Traced, feedback: Traced) -> Traced:
    """y_t = driven_t + feedback_1 y_(t-1) + feedback_2 y_(t-2) + ..."""
    count = len(driven)
    lags = [(int(cell), 0, count) for cell in feedback.cells]
    return Traced(add_node("recursion", count, current().graph.run(driven.cells), *lags), FLOAT)
