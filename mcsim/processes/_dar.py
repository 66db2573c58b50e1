"""The double-autoregressive process of Ling (2004)."""

from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import Count, NonNegative, Positive
from mcsim.compiler._primitives import Block, sqrt


@define("process", display="Double autoregression", presample=lambda keep_start: int(keep_start))
def dar(
    y: Block,
    phi: float = 1.0,
    omega: Positive = 1.0,
    alpha: NonNegative = 0.0,
    mean: float = 0.0,
    keep_start: bool = True,
    burn_in: Count = 0,
) -> None:
    """DAR(1): y_t = phi y_(t-1) + eta_t sqrt(omega + alpha y_(t-1)^2) from y_0 = 0, plus `mean`.

    The defaults give a random walk.

    Parameters
    ----------
    phi : float
        The autoregressive root.
    omega, alpha : float
        The conditional variance is omega + alpha y_(t-1)^2.
    mean : float
        A constant that is added to the whole series.
    keep_start : bool
        With it the statistics see y_0, ..., y_n, and without it y_1, ..., y_n.
    burn_in : int
        How many steps are dropped from the start.

    References
    ----------
    Ling, S. (2004). Estimation and testing stationarity for double-autoregressive models. Journal
    of the Royal Statistical Society B 66, 63-78.
    """
    level, first = 0.0, 0
    if keep_start:
        y[0], first = mean, 1
    scale = sqrt(omega)
    # Each step waits for the last, so the two special cases shorten that wait.
    if alpha == 0.0 and phi == 1.0:
        for t in range(first, len(y)):
            level += scale * y[t]
            y[t] = level + mean
    elif alpha == 0.0:
        for t in range(first, len(y)):
            level = phi * level + scale * y[t]
            y[t] = level + mean
    else:
        for t in range(first, len(y)):
            level = phi * level + sqrt(omega + alpha * level * level) * y[t]
            y[t] = level + mean
