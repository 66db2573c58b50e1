"""Least squares by modified Gram-Schmidt. An ill-conditioned design is left to NumPy.

The columns are taken in order, so nested regressions share their nodes, and constant columns at
the front cost nothing.
"""

import functools
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, Lazy, Traced, as_traced, is_known, plain
from mcsim.compiler.tracer._graph import ONE, ZERO, Run, cells_of
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer.rules.core import floats, require, require_finite
from mcsim.compiler.tracer.rules.table import rule

#: Up to this condition number, any sound method agrees with NumPy to about eight digits.
WORST_CONDITION = 1e8
_EPSILON = np.finfo(float).eps


class Factors:
    """X = Q U, where U is unit upper triangular and Q'Q = diag(d). All entries are cells."""

    def __init__(self, columns: tuple[Run, ...]) -> None:
        self._graph, self._scalar = current().graph, current().scalar
        self.q, self.size = list(columns), len(columns)
        self.d: list[int] = []
        self.reciprocals: list[int] = []
        self.u = np.where(np.eye(self.size), ONE, ZERO)
        # Each step's products come together, so that they share their passes over the data.
        dots = [self._dot(self.q[0], column) for column in self.q]
        for i in range(self.size):
            self.d.append(dots[0])
            self.reciprocals.append(self._scalar("divide", ONE, dots[0]))
            ratios = [self._scalar("multiply", dot, self.reciprocals[i]) for dot in dots[1:]]
            self.u[i, i + 1 :], dots = ratios, []
            for j, ratio in enumerate(ratios, i + 1):
                self.q[j] = self._less(self.q[j], ratio, self.q[i])
                dots.append(self._dot(self.q[i + 1], self.q[j]))

    def _dot(self, a: Run, b: Run) -> int:
        return self._graph.reduce("dot", (a, b))

    def _less(self, a: Run, factor: int, b: Run) -> Run:
        return self._graph.map("subtract", (a, self._graph.map("multiply", ((factor, 0, a[2]), b))))

    def _sum_of_products(self, pairs: Any) -> int:
        products = (self._scalar("multiply", a, b) for a, b in pairs)
        return functools.reduce(functools.partial(self._scalar, "add"), products)

    def fit(self, y: Run) -> tuple[list[int], int]:
        """The coefficients and the residual sum of squares."""
        coefficients = []
        for q, reciprocal in zip(self.q, self.reciprocals, strict=True):
            coefficients.append(self._scalar("multiply", self._dot(q, y), reciprocal))
            y = self._less(y, coefficients[-1], q)
        for i in reversed(range(self.size - 1)):
            later = zip(self.u[i, i + 1 :].tolist(), coefficients[i + 1 :], strict=True)
            coefficients[i] = self._scalar(
                "subtract", coefficients[i], self._sum_of_products(later)
            )
        return coefficients, self._dot(y, y)

    @functools.cached_property
    def inverse_u(self) -> list[list[int]]:
        """By columns, each down to the diagonal."""
        columns: list[list[int]] = []
        for j in range(self.size):
            u = self.u[:j, j].tolist()
            sums = (
                self._sum_of_products((columns[k][i], u[k]) for k in range(i, j)) for i in range(j)
            )
            columns.append([*(self._scalar("negative", each) for each in sums), ONE])
        return columns

    @functools.cached_property
    def squared_condition(self) -> int:
        """|X|^2 |pinv(X)|^2 in the Frobenius norm, which is at least the usual one."""
        rows = [self.u[i, i:].tolist() for i in range(self.size)]
        sizes = [self._sum_of_products(zip(row, row, strict=True)) for row in rows]
        inverse_sizes = [self._sum_of_products(zip(c, c, strict=True)) for c in self.inverse_u]
        return self._scalar(
            "multiply",
            self._sum_of_products(zip(sizes, self.d, strict=True)),
            self._sum_of_products(zip(inverse_sizes, self.reciprocals, strict=True)),
        )

    def basis(self) -> Traced:
        """Q, swept once more from the last column back, which restores its orthogonality."""
        columns = []
        for j, column in enumerate(self.q):
            for q, reciprocal in zip(self.q[:j][::-1], self.reciprocals[:j][::-1], strict=True):
                column = self._less(
                    column, self._scalar("multiply", self._dot(q, column), reciprocal), q
                )
            columns.append(cells_of(column))
        return Traced(np.column_stack(columns), FLOAT)


def _factors(design: Traced, rcond: float = 0.0) -> Factors:
    recording = current()
    if design.ndim != 2 or not 0 < design.shape[1] <= len(design):
        raise ValueError(f"a design of shape {design.shape} is not traced")
    columns = tuple([recording.graph.run(column) for column in design.cells.T])
    if (Factors, columns) not in recording.memo:
        recording.memo[Factors, columns] = Factors(columns)
    factors = recording.memo[Factors, columns]
    limit = recording.graph.number(min(WORST_CONDITION, 0.1 / max(rcond, _EPSILON)) ** 2)
    recording.require(recording.scalar("less", factors.squared_condition, limit))
    return factors


def _vector(cells: Any) -> Traced:
    return Traced(np.array(cells, np.int64), FLOAT)


@rule(np.linalg.lstsq)
def lstsq(a: Any, b: Any, rcond: Any = None) -> Any:
    design, y = floats(a).copy(), floats(b)
    (rows, size), graph = design.shape, current().graph
    rcond = _EPSILON * rows if rcond is None else max(rcond, _EPSILON / 2)
    if len(y) != rows or y.ndim > 2:
        raise ValueError("the shapes do not fit")
    singular_values = Lazy(lambda: np.linalg.svd(design, compute_uv=False))
    if is_known(design) and not _is_well_conditioned(plain(design), rcond):
        coefficients = np.linalg.pinv(plain(design), rcond) @ y
        rank = np.linalg.lstsq(plain(design), np.zeros(rows), rcond)[2]
        squares = np.atleast_1d(np.sum((y - design @ coefficients) ** 2, axis=0))
        return coefficients, squares if rank == size < rows else _vector([]), rank, singular_values
    factors = _factors(design, rcond)
    fits = [factors.fit(graph.run(column)) for column in y.cells.reshape(rows, -1).T]
    coefficients = _vector([fit[0] for fit in fits]).T.reshape(size, *y.shape[1:])
    for first in coefficients[:1]:
        require_finite(first)
    return (
        coefficients,
        _vector([fit[1] for fit in fits if size < rows]),
        np.int32(size),
        singular_values,
    )


def _is_well_conditioned(design: np.ndarray, rcond: float) -> bool:
    if not 0 < design.shape[1] <= len(design):
        return False
    return np.linalg.cond(design) * design.shape[1] < min(WORST_CONDITION, 0.1 / rcond)


@rule("scipy.linalg.lstsq")
def _scipy_lstsq(a: Any, b: Any, cond: Any = None, *, check_finite: bool = True) -> Any:
    coefficients, squares, rank, singular_values = lstsq(a, b, _EPSILON if cond is None else cond)
    return (
        coefficients,
        squares[0] if np.ndim(b) == 1 and len(squares) else squares,
        int(rank),
        singular_values,
    )


@rule(np.linalg.pinv, "scipy.linalg.pinv")
def _pinv(a: Any, rcond: Any = None, hermitian: bool = False, *, rtol: Any = None) -> Any:
    design = floats(a)
    if len(design) < design.shape[1]:
        return _pinv(design.T, rcond, rtol=rtol).T
    factors = _factors(design, rcond or rtol or _EPSILON * len(design))
    weights = np.zeros((factors.size, factors.size), np.int64)
    for j, column in enumerate(factors.inverse_u):
        weights[: j + 1, j] = column
    return _vector(weights) * _vector(factors.reciprocals) @ factors.basis().T


@rule(np.linalg.matrix_rank)
def _matrix_rank(a: Any) -> Any:
    design = floats(a)
    return np.int64(_factors(design if len(design) >= design.shape[1] else design.T).size)


@rule(np.linalg.qr)
def _qr(a: Any, mode: str = "reduced") -> Any:
    design = floats(a)
    if mode not in ("reduced", "r"):
        raise ValueError(f"mode {mode!r} is not traced")
    factors = _factors(design)
    lengths = np.sqrt(_vector(factors.d))
    top = _vector([cells_of(q)[: factors.size] for q in factors.q]).T / lengths
    scales = _householder_signs(top, square=len(design) == factors.size) * lengths
    r = np.triu(
        as_traced([scale * _vector(row) for scale, row in zip(scales, factors.u, strict=True)])
    )
    if mode == "r":
        return r
    return type(np.linalg.qr(np.eye(1)))(factors.basis() / scales, r)


def _householder_signs(top: Traced, square: bool) -> Any:
    """The signs that LAPACK's reflections give R's rows. They follow from the top rows of Q."""
    signs = []
    for j in range(len(top)):
        pivot = top[j, j]
        if square and j == len(top) - 1:
            return as_traced([*signs, np.sign(pivot)])  # The last column needs no reflection.
        require((abs(pivot) > 1e-9) & (abs(pivot) < 1 - 1e-9))
        signs.append(-np.sign(pivot))
        top[j + 1 :, j + 1 :] -= np.outer(top[j + 1 :, j] / (pivot - signs[-1]), top[j, j + 1 :])
    return as_traced(signs)


@rule(np.polyfit)
def _polyfit(x: Any, y: Any, deg: int) -> Any:
    powers = np.vander(floats(x), deg + 1)
    scales = np.sqrt(np.sum(powers * powers, axis=0))
    # The constant goes first, where it costs least.
    coefficients = lstsq((powers / scales)[:, ::-1], y, len(powers) * _EPSILON)[0][::-1]
    return (coefficients.T / scales).T


rule(np.polynomial.polynomial.polyfit)(lambda x, y, deg: _polyfit(x, y, deg)[::-1])


@rule("scipy.signal.detrend")
def _detrend(data: Any, axis: int = -1, type: str = "linear") -> Any:
    y = np.moveaxis(floats(data), axis, 0)
    degree = {"linear": 1, "l": 1, "constant": 0, "c": 0}[type]
    design = np.vander(np.arange(1, len(y) + 1) / len(y), degree + 1, increasing=True)
    return np.moveaxis(y - design @ lstsq(design, y)[0], 0, axis)
