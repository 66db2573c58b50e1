"""Gives independent shocks a covariance matrix. A table holds y[t, j] in row t k + j."""

import math

import numpy as np

from mcsim._errors import ConfigError
from mcsim.compiler._primitives import Block

_ROUNDING = 1e-12


def lower_factor(covariance: np.ndarray | None, k: int) -> np.ndarray:
    """L with L L' = covariance. LAPACK's last bits would depend on the processor."""
    if covariance is None:
        return np.eye(k)
    if covariance.shape != (k, k):
        rows, columns = covariance.shape
        raise ConfigError(f"covariance is {rows} by {columns}, but {k} series need {k} by {k}.")
    factor = np.zeros((k, k))
    for i in range(k):
        for j in range(i + 1):
            _check_symmetry(covariance, i, j)
            rest = covariance[i, j] - math.fsum(factor[i, :j] * factor[j, :j])
            if j < i:
                factor[i, j] = rest / factor[j, j]
            elif rest > _ROUNDING * abs(covariance[i, i]):
                factor[i, i] = math.sqrt(rest)
            else:
                raise ConfigError(
                    "covariance is not positive definite: its smallest eigenvalue is "
                    f"{np.linalg.eigvalsh(covariance)[0]:.3g}. Each variance must be above 0, and "
                    "no shock may be an exact combination of the others."
                )
    return factor


def _check_symmetry(covariance: np.ndarray, i: int, j: int) -> None:
    lower, upper = covariance[i, j], covariance[j, i]
    if not math.isclose(lower, upper, rel_tol=1e-9, abs_tol=_ROUNDING * abs(covariance[i, i])):
        raise ConfigError(
            f"covariance is not symmetric: it has {upper:g} in row {j}, column {i}, and {lower:g} "
            f"in row {i}, column {j}."
        )


def for_each_series(values: np.ndarray, k: int, name: str) -> np.ndarray:
    """No value means zeros, and one value serves every series."""
    if len(values) not in (0, 1, k):
        raise ConfigError(f"{name} has {len(values)} values, but there are {k} series.")
    return np.resize(values, k) if len(values) else np.zeros(k)


def correlate(y: Block, factor: np.ndarray, mean: np.ndarray) -> None:
    """u_t = mean + L e_t, from the last series to the first, so that e_t is read before it goes."""
    k = len(factor)
    for i in range(k - 1, -1, -1):
        for first in range(0, len(y), k):
            total = mean[i] + factor[i, i] * y[first + i]
            for j in range(i):
                total += factor[i, j] * y[first + j]
            y[first + i] = total
