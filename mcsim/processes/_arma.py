"""The ARMA(p, q) process."""

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import EMPTY, Count, Vector
from mcsim.compiler._primitives import Block, Lanes


@define("process", display="ARMA")
def arma(y: Block, ar: Vector = EMPTY, ma: Vector = EMPTY, burn_in: Count = 100) -> None:
    """y_t = ar1 y_(t-1) + ... + e_t + ma1 e_(t-1) + ..., from zeros; by default white noise.

    Parameters
    ----------
    ar, ma : list of float
        The autoregressive and the moving-average coefficients, from lag 1.
    burn_in : int
        How many steps are dropped from the start.
    """
    if len(ma):
        # Backwards, so that each innovation is read before it is overwritten.
        for t in range(len(y) - 1, -1, -1):
            y[t] = _plus_lags(y, t, ma)
    if len(ar):
        for t in range(len(y)):
            y[t] = _plus_lags(y, t, ar)


def _plus_lags(y: Block, t: int, weights: np.ndarray) -> Lanes:
    """y_t + w1 y_(t-1) + w2 y_(t-2) + ..., with zeros before the start."""
    total = y[t]
    for lag in range(min(len(weights), t)):
        total += weights[lag] * y[t - 1 - lag]
    return total
