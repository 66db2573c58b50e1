"""Inverses, determinants and Cholesky factors. A matrix near to singular is left to NumPy."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, Traced, as_traced, is_known, plain
from mcsim.compiler.tracer.rules.core import add_node, floats, require, require_finite, run_of
from mcsim.compiler.tracer.rules.least_squares import WORST_CONDITION
from mcsim.compiler.tracer.rules.table import rule

# A larger constant matrix is inverted once, by NumPy, and not again for each group of lanes.
_LARGEST_REPEATED = 4


def square(matrix: Any) -> Traced:
    matrix = floats(matrix)
    if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1]:
        raise ValueError(f"a matrix of shape {matrix.shape} is not square")
    return matrix


def stacked(record: Callable[..., Any]) -> Callable[..., Any]:
    """Applies a rule to each matrix of a stack, as NumPy does."""

    @functools.wraps(record)
    def record_each(matrices: Any, *args: Any, **options: Any) -> Any:
        if np.ndim(matrices) <= 2:
            return record(matrices, *args, **options)
        return as_traced([record_each(matrix, *args, **options) for matrix in matrices])

    return record_each


def _eliminate(matrix: Traced) -> tuple[Traced, Traced]:
    """The inverse and the determinant."""
    size = len(matrix)
    cells = add_node("invert", 2 * size * size + 2, run_of(matrix), sizes=(size,))
    require(Traced(cells[-1], FLOAT) < WORST_CONDITION)
    return Traced(cells[:-2].reshape(size, -1)[:, size:].copy(), FLOAT), Traced(cells[-2], FLOAT)


@rule(np.linalg.inv, "scipy.linalg.inv")
@stacked
def inverse(matrix: Any) -> Traced:
    return _eliminate(square(matrix))[0]


@rule(np.linalg.det, "scipy.linalg.det")
@stacked
def _determinant(matrix: Any) -> Traced:
    return _eliminate(square(matrix))[1]


@rule(np.linalg.slogdet)
def _slogdet(matrix: Any) -> Any:
    determinant = _determinant(matrix)
    logarithm = np.log(abs(determinant))
    require(abs(logarithm) < 700)
    return type(np.linalg.slogdet(np.eye(1)))(np.sign(determinant), logarithm)


@rule(np.linalg.solve)
def solve(a: Any, b: Any) -> Any:
    require_finite(b)
    if is_known(a) and np.shape(a)[-1] > _LARGEST_REPEATED:
        if np.any(np.linalg.cond(plain(a)) > WORST_CONDITION):
            raise ValueError("the matrix is near to singular")
        return np.linalg.inv(plain(a)) @ floats(b)
    return inverse(a) @ floats(b)


@rule("scipy.linalg.solve")
def _scipy_solve(a: Any, b: Any, *, assume_a: Any = None, check_finite: bool = True) -> Any:
    if assume_a in ("pos", "positive definite"):
        return _cho_solve((_cholesky(a, upper=True), False), b)
    if assume_a not in (None, "gen", "general", "sym", "symmetric"):
        raise ValueError(f"assume_a = {assume_a!r} is not traced")
    return solve(symmetric(a, lower=False) if assume_a in ("sym", "symmetric") else a, b)


def symmetric(matrix: Any, lower: bool) -> Traced:
    """The matrix that LAPACK sees when it reads one triangle."""
    cells = square(matrix).cells if lower else square(matrix).cells.T
    return Traced(np.where(np.tri(len(cells), dtype=bool), cells, cells.T), FLOAT)


@rule(np.linalg.cholesky)
@stacked
def _cholesky(matrix: Any, *, upper: bool = False) -> Traced:
    matrix = symmetric(matrix, lower=not upper)
    size = len(matrix)
    cells = add_node("cholesky", size * size, run_of(matrix), sizes=(size,))
    factor = Traced(np.tril(cells.reshape(size, size)), FLOAT)
    require(np.diag(factor) ** 2 * WORST_CONDITION > np.diag(matrix))
    return factor.T if upper else factor


@rule("scipy.linalg.cholesky")
def scipy_cholesky(a: Any, lower: bool = False, *, check_finite: bool = True) -> Traced:
    return _cholesky(a, upper=not lower)


@rule("scipy.linalg.cho_factor")
def _cho_factor(a: Any, lower: bool = False, *, check_finite: bool = True) -> Any:
    return scipy_cholesky(a, lower), lower  # SciPy leaves the other triangle unspecified.


@rule("scipy.linalg.cho_solve")
def _cho_solve(factor_and_lower: Any, b: Any, *, check_finite: bool = True) -> Any:
    factor, lower = factor_and_lower
    factor = square(factor) if lower else square(factor).T
    return solve_triangular(factor.T, solve_triangular(factor, b, lower=True))


@rule("scipy.linalg.solve_triangular")
def solve_triangular(
    a: Any, b: Any, trans: Any = 0, lower: bool = False, *, check_finite: bool = True
) -> Any:
    a, b = square(a), floats(b)
    if trans not in (0, "N"):
        a, lower = a.T, not lower
    if not lower:
        return solve_triangular(a[::-1, ::-1], b[::-1], lower=True)[::-1]
    x = b.copy()
    for i in range(len(a)):
        x[i] = (b[i] - a[i, :i] @ x[:i]) / a[i, i]
    require_finite(x)
    return x


@rule("scipy.linalg.solve_toeplitz")
def _solve_toeplitz(column: Any, b: Any) -> Any:
    if isinstance(column, tuple):
        raise ValueError("only a symmetric matrix is traced")
    lags = abs(np.subtract.outer(*[np.arange(len(column))] * 2))
    return _cho_solve((_cholesky(floats(column)[lags]), True), b)
