"""The ARMA(p, q) process."""

from mcsim.catalogue._decorators import define
from mcsim.catalogue._parameters import EMPTY, Count, Vector
from mcsim.compiler._primitives import Block


@define("process")
def arma(y: Block, ar: Vector = EMPTY, ma: Vector = EMPTY, burn_in: Count = 100) -> None:
    """y_t = ar1 y_(t-1) + ... + e_t + ma1 e_(t-1) + ..., from zeros; by default white noise."""
    # Backwards, so that each innovation is read before it is overwritten.
    for t in range(len(y) - 1 if len(ma) else -1, -1, -1):
        total = y[t]
        for lag in range(min(len(ma), t)):
            total += ma[lag] * y[t - 1 - lag]
        y[t] = total
    for t in range(len(y) if len(ar) else 0):
        total = y[t]
        for lag in range(min(len(ar), t)):
            total += ar[lag] * y[t - 1 - lag]
        y[t] = total
