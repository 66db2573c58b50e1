"""Fixed regressors. Nothing here calls BLAS, whose last bits depend on the processor."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

import numpy as np

from mcsim._errors import ConfigError

#: None, a constant, or a constant and a linear trend.
Trend = Literal["n", "c", "ct"]
TREND_TERMS = {"n": (), "c": ("const",), "ct": ("const", "trend")}
_COLLINEAR = 1e-10


def design_names(trend: Trend, regressors: np.ndarray | None) -> list[str]:
    count = 0 if regressors is None else regressors.shape[1]
    return [*TREND_TERMS[trend], *(f"x{k + 1}" for k in range(count))]


def design(n: int, trend: Trend, regressors: np.ndarray | None) -> dict[str, np.ndarray]:
    """Each term's values at t = 1, ..., n."""
    if regressors is not None and len(regressors) != n:
        raise ConfigError(f"regressors has {len(regressors)} rows, but the series has {n} values.")
    columns = [np.ones(n), np.arange(1.0, n + 1)][: len(TREND_TERMS[trend])]
    columns += [] if regressors is None else list(regressors.T)
    return dict(zip(design_names(trend, regressors), columns, strict=True))


def combine(weights: Iterable[float], columns: Sequence[np.ndarray], n: int) -> np.ndarray:
    total = np.zeros(n)
    for weight, column in zip(weights, columns, strict=True):
        total += weight * column
    return total


def stack(columns: Iterable[np.ndarray], n: int) -> np.ndarray:
    """A row for each column, as the kernels read them."""
    return np.array(list(columns), float).reshape(-1, n)


def orthonormal(columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Gram-Schmidt. A column that the earlier ones span is left out."""
    basis: dict[str, np.ndarray] = {}
    for name, column in columns.items():
        rest = column
        for unit in [*basis.values()] * 2:  # The second round removes the first one's rounding.
            rest = rest - (rest * unit).sum() * unit
        norm = np.sqrt(np.square(rest).sum())
        if norm > _COLLINEAR * np.sqrt(np.square(column).sum()):
            basis[name] = rest / norm
    return basis


def independent(columns: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {name: columns[name] for name in orthonormal(columns)}


def checked_design(n: int, trend: Trend, regressors: np.ndarray | None) -> np.ndarray:
    columns = design(n, trend, regressors)
    basis = orthonormal(columns)
    spanned = [name for name in columns if name not in basis]
    if spanned:
        raise ConfigError(
            f"the regressor {spanned[0]} is a combination of the terms before it. Drop it."
        )
    return stack(columns.values(), n)


def trend_basis(n: int, trend: Trend) -> np.ndarray:
    """Orthonormal rows that span the trend's terms."""
    return stack(orthonormal(design(n, trend, None)).values(), n)
