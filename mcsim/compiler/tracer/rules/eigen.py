"""Small eigenproblems. Symmetric eigenvalues run on the lanes, and the rest through LAPACK."""

import itertools
import operator
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, Lazy, Traced, as_traced
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.core import (
    add_node,
    floats,
    require,
    require_finite,
    run_of,
)
from mcsim.compiler.tracer.rules.matrices import (
    scipy_cholesky,
    solve_triangular,
    square,
    stacked,
    symmetric,
)
from mcsim.compiler.tracer.rules.table import rule

_FEWEST_LANES = 4


class _Eigenvalues(Lazy):
    """NumPy returns real numbers unless one is complex. Such lanes go to Python, but for `.real`,
    `.imag` and `abs`."""

    __slots__ = ("imag", "real")

    def __init__(self, real: Traced, imag: Traced) -> None:
        self.real, self.imag = real, imag
        super().__init__(self._as_real)

    def _as_real(self) -> Traced:
        require(self.imag == 0)
        return self.real

    def shortcut(self, function: Any, args: tuple, options: dict[str, Any]) -> Any:
        if function in (np.absolute, operator.abs):
            return np.hypot(self.real, self.imag)
        return {np.real: self.real, np.imag: self.imag}.get(function, NotImplemented)


def _lapack(routine: str, *arguments: Any) -> list[Traced]:
    """Each argument after the call. Letters and integers travel as the bits of floats."""
    parts = []
    for argument in (*arguments, 0):
        if isinstance(argument, str | int):
            bits = ord(argument) if isinstance(argument, str) else argument
            argument = np.array([bits], np.int64).view(float)
        parts.append(np.ravel(as_traced(argument).cells, "F"))
    starts = [0, *itertools.accumulate(map(len, parts))]
    length = starts[-1] + starts[-1] // _FEWEST_LANES + 1
    given = run_of(Traced(np.concatenate(parts), FLOAT))
    cells = add_node("lapack", length, given, detail=(routine, tuple(starts[:-1])))
    *results, failure = (
        Traced(part, FLOAT) for part in np.split(cells[: starts[-1]], starts[1:-1])
    )
    require(failure == 0)
    return results


def _safe(matrix: Any) -> Traced:
    """LAPACK must never see a NaN, not even in a lane that Python will answer."""
    matrix = floats(matrix)
    require_finite(matrix)
    return np.where(np.isfinite(matrix), matrix, 0.0)


def _general(matrix: Any, vectors: bool) -> tuple[_Eigenvalues, Traced]:
    size = len(square(matrix))
    zeros, work = np.zeros(size), 4 * size
    results = _lapack(
        *("dgeev", "N", "V" if vectors else "N", size, _safe(matrix), size, zeros, zeros),
        *(np.zeros(1), 1, np.zeros(size * size if vectors else 1), size, np.zeros(work), work),
    )
    return _Eigenvalues(results[5], results[6]), results[9]


@rule(np.linalg.eigvals)
def _eigvals(matrix: Any) -> Any:
    return _general(matrix, vectors=False)[0]


@rule(np.roots)
def _roots(coefficients: Any) -> Any:
    first, *others = floats(coefficients)
    require((floats(first) != 0) & (others[-1] != 0))  # NumPy drops zeros at either end.
    return _eigvals(np.vstack([-floats(others) / first, np.eye(len(others))[:-1]]))


@rule(np.linalg.eig)
def _eig(matrix: Any) -> Any:
    values, vectors = _general(matrix, vectors=True)

    def real_vectors() -> Traced:
        require(values.imag == 0)
        return vectors.reshape(len(values.real), -1).T

    return type(np.linalg.eig(np.eye(1)))(values, Lazy(real_vectors))


@rule(np.linalg.eigvalsh)
@stacked
def _eigvalsh(matrix: Any, UPLO: str = "L") -> Any:
    matrix = symmetric(matrix, lower=UPLO.upper() == "L")
    size = len(matrix)
    cells = add_node("diagonalise", size * size + 1, run_of(matrix), sizes=(size,))
    require(Traced(cells[-1], FLOAT) == 0)
    require_finite(matrix)
    return np.sort(Traced(cells[: -1 : size + 1], FLOAT))


@rule(np.linalg.eigh)
def _eigh(matrix: Any, UPLO: str = "L") -> Any:
    matrix = square(matrix).copy()
    size = len(matrix)

    def vectors() -> Traced:
        work, integers = 1 + 6 * size + 2 * size * size, 3 + 5 * size
        results = _lapack(
            *("dsyevd", "V", UPLO.upper(), size, _safe(matrix), size, np.zeros(size)),
            *(np.zeros(work), work, np.zeros(integers), integers),
        )
        return results[3].reshape(size, size).T

    return type(np.linalg.eigh(np.eye(1)))(_eigvalsh(matrix, UPLO), Lazy(vectors))


@rule("scipy.linalg.eigvalsh")
def _scipy_eigvalsh(a: Any, b: Any = None, *, lower: bool = True) -> Any:
    a = symmetric(a, lower)
    if b is not None:
        factor = scipy_cholesky(symmetric(b, lower), lower=True)
        a = solve_triangular(factor, solve_triangular(factor, a, lower=True).T, lower=True)
    return _eigvalsh(a)


@rule("scipy.linalg.eigh")
def _scipy_eigh(a: Any, b: Any = None, *, lower: bool = True, eigvals_only: bool = False) -> Any:
    values = _scipy_eigvalsh(a, b, lower=lower)
    vectors = Lazy(lambda: refuse("SciPy's eigenvectors", "use np.linalg.eigh"))
    return values if eigvals_only else (values, vectors)


@rule(np.linalg.svd)
def _svd(a: Any, full_matrices: bool = True, compute_uv: bool = True) -> Any:
    rows, columns = np.shape(a)
    least = min(rows, columns)
    job = "N" if not compute_uv else "A" if full_matrices else "S"
    left, right = {"N": (1, 1), "S": (least, least), "A": (rows, columns)}[job]
    work = 4 * least * least + 10 * least + max(rows, columns)
    results = _lapack(
        *("dgesdd", job, rows, columns, _safe(a), rows, np.zeros(least)),
        *(np.zeros(rows * left), rows, np.zeros(right * columns), right),
        *(np.zeros(work), work, np.zeros(4 * least)),
    )
    if not compute_uv:
        return results[5]
    factors = results[6].reshape(left, rows).T, results[5], results[8].reshape(columns, right).T
    return type(np.linalg.svd(np.eye(1)))(*factors)


rule(np.linalg.svdvals, "scipy.linalg.svdvals")(lambda a: _svd(a, compute_uv=False))


@rule(np.linalg.cond)
def _cond(a: Any) -> Any:
    values = _svd(a, compute_uv=False)
    require(values[-1] > 0)
    return values[0] / values[-1]
