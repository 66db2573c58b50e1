"""Least squares and the QR factorisation. An ill-conditioned design is left to NumPy."""

from typing import Any, NamedTuple

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, Lazy, Traced, is_known, plain
from mcsim.compiler.tracer._graph import FIRST_COMPUTED, ZERO, Node, cells_of
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer.machine._regression import layout_for
from mcsim.compiler.tracer.rules.core import add_node, floats, require, run_of
from mcsim.compiler.tracer.rules.table import rule

#: Up to this condition number, any sound method agrees with NumPy to about eight digits.
WORST_CONDITION = 1e8
_EPSILON = np.finfo(float).eps
_QR = type(np.linalg.qr(np.eye(1)))


class _Fit(NamedTuple):
    """X = QR, and the regression of each column of Y on X."""

    r: Traced
    inverse_r: Traced
    coefficients: Traced
    squares: Traced
    #: The sum of the variance inflation factors.
    inflation: Traced


def _fit(design: Traced, y: Traced | None = None, rcond: float = 0.0) -> _Fit:
    recording, graph = current(), current().graph
    if design.ndim != 2 or not 0 < design.shape[1] <= len(design):
        raise ValueError(f"a design of shape {design.shape} is not traced")
    rows, size = design.shape
    given = [*design.cells.T, *(() if y is None else y.cells.reshape(rows, -1).T)]
    columns, total = [graph.run(column) for column in given], len(given)
    # Products of two different columns of Y are not needed.
    nothing = (ZERO, 0, rows), (ZERO, 0, rows)
    pairs = [
        (columns[i], columns[j]) if i < size or i == j else nothing
        for j in range(total)
        for i in range(j + 1)
    ]
    kinds = graph.numbers(np.array([float(run[0] < FIRST_COMPUTED) for run in columns]))
    operands = graph.run(np.array(graph.dots(pairs))), kinds, *columns
    at = layout_for(size, total)
    first = graph.add(Node("triangularise", at.scratch + total * rows, operands, (), (size, total)))
    limit = graph.number(min(WORST_CONDITION, 0.1 / max(rcond, _EPSILON)) ** 2)
    recording.require(recording.scalar("less", first + at.condition, limit))
    cells = cells_of((first, 1, at.scratch))
    return _Fit(
        Traced(cells[: at.inverse].reshape(size, total)[:, :size], FLOAT),
        Traced(cells[at.inverse : at.coefficients].reshape(size, size), FLOAT),
        Traced(cells[at.coefficients : at.squares].reshape(-1, size).T, FLOAT),
        Traced(cells[at.squares : at.inflation], FLOAT),
        Traced(cells[at.inflation], FLOAT),
    )


@rule(np.linalg.lstsq)
def lstsq(a: Any, b: Any, rcond: Any = None) -> Any:
    design, y = floats(a).copy(), floats(b)
    rows, size = design.shape
    rcond = _EPSILON * rows if rcond is None else max(rcond, _EPSILON / 2)
    if len(y) != rows or y.ndim > 2:
        raise ValueError("the shapes do not fit")
    singular_values = Lazy(lambda: np.linalg.svd(design, compute_uv=False))
    if is_known(design) and not _is_well_conditioned(plain(design), rcond):
        coefficients = np.linalg.pinv(plain(design), rcond) @ y
        rank = np.linalg.lstsq(plain(design), np.zeros(rows), rcond)[2]
        squares = np.atleast_1d(np.sum((y - design @ coefficients) ** 2, axis=0))
    else:
        fit, rank = _fit(design, y, rcond), np.int32(size)
        coefficients, squares = fit.coefficients.reshape(size, *y.shape[1:]), fit.squares
        require(squares < np.inf)
    return coefficients, squares if rank == size < rows else squares[:0], rank, singular_values


def _is_well_conditioned(design: np.ndarray, rcond: float) -> bool:
    if not 0 < design.shape[1] <= len(design):
        return False
    return np.linalg.cond(design) * design.shape[1] < min(WORST_CONDITION, 0.1 / rcond)


@rule("scipy.linalg.lstsq")
def _scipy_lstsq(a: Any, b: Any, cond: Any = None, *, check_finite: bool = True) -> Any:
    coefficients, squares, rank, singular_values = lstsq(a, b, _EPSILON if cond is None else cond)
    if np.ndim(b) == 1 and len(squares):
        squares = squares[0]
    return coefficients, squares, int(rank), singular_values


@rule(np.linalg.pinv, "scipy.linalg.pinv")
def _pinv(a: Any, rcond: Any = None, hermitian: bool = False, *, rtol: Any = None) -> Any:
    design = floats(a)
    if len(design) < design.shape[1]:
        return _pinv(design.T, rcond, rtol=rtol).T
    rcond = rcond or rtol or _EPSILON * len(design)
    if len(design) == design.shape[1]:
        return _fit(design, floats(np.eye(len(design))), rcond).coefficients
    fit = _fit(design, rcond=rcond)
    require(fit.inflation < WORST_CONDITION)  # This product loses twice as many digits as a fit.
    return fit.inverse_r @ (design @ fit.inverse_r).T


@rule(np.linalg.matrix_rank)
def _matrix_rank(a: Any) -> Any:
    design = floats(a)
    return np.int64(len(_fit(design if len(design) >= design.shape[1] else design.T).r))


@rule(np.linalg.qr)
def _qr(a: Any, mode: str = "reduced") -> Any:
    design = floats(a)
    if mode not in ("reduced", "r"):
        raise ValueError(f"mode {mode!r} is not traced")
    fit, size = _fit(design), design.shape[1]
    operands = run_of(design[:size].T), run_of(fit.inverse_r)
    cells = add_node("reflection_pivots", size * size, *operands, sizes=(size,))
    pivots = Traced(cells[:: size + 1], FLOAT)
    reflected = np.arange(size) < len(design) - 1  # The last row has nothing under it to clear.
    require((abs(pivots) > 1e-9) & (abs(pivots[reflected]) < 1 - 1e-9).all())
    signs = np.copysign(1.0, pivots) * np.where(reflected, -1.0, 1.0)
    r = fit.r * signs[:, None]
    return r if mode == "r" else _QR(design @ (fit.inverse_r * signs), r)


@rule("scipy.signal.detrend")
def _detrend(data: Any, axis: int = -1, type: str = "linear") -> Any:
    y = np.moveaxis(floats(data), axis, 0)
    degree = {"linear": 1, "l": 1, "constant": 0, "c": 0}[type]
    design = np.vander(np.arange(1, len(y) + 1) / len(y), degree + 1, increasing=True)
    return np.moveaxis(y - design @ lstsq(design, y)[0], 0, axis)
