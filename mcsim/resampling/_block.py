"""The circular block bootstrap of Politis and Romano (1992)."""

from typing import Annotated

from mcsim._errors import ConfigError
from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import Prepared, at_least
from mcsim.compiler._primitives import Block, where
from mcsim.random._streams import open_stream, uniform
from mcsim.resampling._rows import CENTRED, pick


def _prepare(n: int, length: Annotated[int, at_least(1)] | None = None) -> dict[str, int]:
    if length is None:
        length = round(n ** (1 / 3))
        if length**3 < n:
            length += 1
    if length >= n:
        raise ConfigError(f"length = {length} must be less than the {n} values that are resampled.")
    return {"steps": length}


@define("bootstrap", display="Block", prepare=_prepare, uses={"centred": CENTRED})
def block(
    y: Block,
    out: Block,
    states: Block,
    centred: Block,
    n: int,
    steps: Prepared[int],
    centre: bool = True,
) -> None:
    r"""Joins random blocks. Imposes stationarity and mean zero, and keeps short-run dependence.

    With $x_t = y_t - \bar y$ laid on a circle, each block is $x_s, \dots, x_{s+l-1}$ from a
    uniform start $s$. Autocorrelation survives within a block, so this does not impose the null
    of a test for serial correlation.

    Parameters
    ----------
    length : int, optional
        The length $l$ of a block. By default it is $n^{1/3}$, rounded up.
    centre : bool
        Whether the mean is removed first. Without that, the resamples keep the sample's mean.

    References
    ----------
    Politis, D. N. and Romano, J. P. (1992). A circular block-resampling procedure for stationary
    data. In Exploring the Limits of Bootstrap, 263-270. Wiley.
    """
    k, stream = len(y) // n, open_stream(states)
    for first in range(0, n, steps):
        draw, stream = uniform(stream)
        for t in range(first, min(first + steps, n)):
            time = draw * n + (t - first)
            out[t * k + k - 1] = where(time < n, time, time - n)
    pick(centred, out, k)
