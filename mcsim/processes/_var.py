"""The vector autoregression."""

import numpy as np

from mcsim._errors import ConfigError
from mcsim.catalogue._binding import MOST_COLUMNS
from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import EMPTY, Count, Matrices, Matrix, Prepared, Vector
from mcsim.compiler._primitives import Block
from mcsim.processes._covariance import correlate, for_each_series, lower_factor


def _series(ar: np.ndarray | None, covariance: np.ndarray | None, intercept: np.ndarray) -> int:
    if ar is not None:
        return ar.shape[1]
    return max(len(intercept), 2) if covariance is None else len(covariance)


def _prepare(
    ar: Matrices | None = None, covariance: Matrix | None = None, intercept: Vector = EMPTY
) -> dict[str, np.ndarray]:
    k = _series(ar, covariance, intercept)
    if k > MOST_COLUMNS:
        raise ConfigError(f"it has {k:,} series, and the limit is {MOST_COLUMNS}.")
    if ar is not None and (ar.shape[2] != k or k == 0):
        raise ConfigError(
            f"each matrix in ar is {k} by {ar.shape[2]}, but it must be square. Give one for each "
            "lag, as in ar: [[[0.9, 0], [0.1, 0.5]]]."
        )
    return {
        "lags": np.zeros((0, k)) if ar is None else ar.reshape(-1, k),
        "factor": lower_factor(covariance, k),
        "mean": for_each_series(intercept, k, "intercept"),
    }


@define("process", display="VAR", prepare=_prepare, shocks=_series)
def var(
    y: Block,
    lags: Prepared[np.ndarray],
    factor: Prepared[np.ndarray],
    mean: Prepared[np.ndarray],
    burn_in: Count = 100,
) -> None:
    r"""VAR(p): y_t = intercept + A1 y_(t-1) + ... + u_t, from zeros; by default two white noises.

    $y_t = c + A_1 y_{t-1} + \dots + A_p y_{t-p} + L e_t$, where $L$ is lower triangular and
    $L L'$ is the covariance. Statistics see shape (n, k). Unit roots are allowed.

    Parameters
    ----------
    ar : list of k by k matrices, optional
        $A_1, \dots, A_p$. Row i of each is the equation of series i.
    covariance : k by k matrix, optional
        The covariance of the errors. By default it is the identity.
    intercept : list of float
        $c$: a value for each series, or one for all.
    burn_in : int
        How many steps are dropped from the start. With a unit root, 0 starts the sample at zero.
    """
    k = len(factor)
    correlate(y, factor, mean)
    for t in range(len(y) // k):
        for i in range(k):
            total = y[t * k + i]
            for lag in range(min(len(lags) // k, t)):
                for j in range(k):
                    total += lags[lag * k + i, j] * y[(t - 1 - lag) * k + j]
            y[t * k + i] = total
