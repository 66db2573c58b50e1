"""The double-autoregressive process of Ling (2004)."""

from mcsim.catalogue._decorators import define
from mcsim.catalogue._parameters import Count, NonNegative, Positive
from mcsim.compiler._primitives import Block, sqrt


@define("process", presample=lambda keep_start: int(keep_start))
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

    With `keep_start` the statistics see y_0, ..., y_n; without it y_1, ..., y_n.
    """
    level = 0.0
    if keep_start:
        y[0] = mean
    scale = sqrt(omega)
    # Each step waits for the last, so the two special cases shorten that wait.
    if alpha == 0.0 and phi == 1.0:
        for t in range(int(keep_start), len(y)):
            level += scale * y[t]
            y[t] = level + mean
    elif alpha == 0.0:
        for t in range(int(keep_start), len(y)):
            level = phi * level + scale * y[t]
            y[t] = level + mean
    else:
        for t in range(int(keep_start), len(y)):
            level = phi * level + sqrt(omega + alpha * level * level) * y[t]
            y[t] = level + mean
