"""Several random walks."""

from typing import Annotated

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import EMPTY, Matrix, Prepared, Vector, within
from mcsim.compiler._primitives import Block
from mcsim.processes._covariance import correlate, for_each_series, lower_factor


def _prepare(
    k: Annotated[int, within(1, 100)] = 2, drift: Vector = EMPTY, covariance: Matrix | None = None
) -> dict[str, object]:
    return {
        "factor": lower_factor(covariance, k),
        "mean": for_each_series(drift, k, "drift"),
        "standard": covariance is None and not drift.any(),
    }


@define("process", display="Random walks", prepare=_prepare, shocks=lambda k: k)
def random_walks(
    y: Block, factor: Prepared[np.ndarray], mean: Prepared[np.ndarray], standard: Prepared[bool]
) -> None:
    r"""k random walks from zero, by default independent and without drift.

    $y_t = \mu + y_{t-1} + L e_t$ with $y_0 = 0$, where $L L'$ is the covariance. Statistics see
    $y_1, \dots, y_n$, with shape (n, k). The walks are not cointegrated.

    Parameters
    ----------
    k : int
        The number of series.
    drift : list of float
        $\mu$: a value for each series, or one for all.
    covariance : k by k matrix, optional
        The covariance of the steps. By default it is the identity.
    """
    k = len(factor)
    if not standard:
        correlate(y, factor, mean)
    for j in range(k):
        level = y[j]
        for row in range(k + j, len(y), k):
            level += y[row]
            y[row] = level
