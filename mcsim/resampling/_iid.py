"""The bootstrap of Efron (1979)."""

from mcsim.catalogue._define import define
from mcsim.compiler._primitives import Block
from mcsim.random._streams import open_stream, uniform
from mcsim.resampling._rows import CENTRED, pick


@define("bootstrap", display="IID", uses={"centred": CENTRED})
def iid(y: Block, out: Block, states: Block, centred: Block, n: int, centre: bool = True) -> None:
    r"""Draws with replacement. Imposes independence, one distribution throughout and mean zero.

    With $x_t = y_t - \bar y$, each $y^*_t$ is one of $x_1, \dots, x_n$, all equally likely. It
    keeps the shape of the distribution and the dependence between columns at the same date.

    Parameters
    ----------
    centre : bool
        Whether the mean is removed first. Without that, the resamples keep the sample's mean.

    References
    ----------
    Efron, B. (1979). Bootstrap methods: another look at the jackknife. Annals of Statistics 7,
    1-26.
    """
    k, stream = len(y) // n, open_stream(states)
    for t in range(n):
        draw, stream = uniform(stream)
        out[t * k + k - 1] = draw * n
    pick(centred, out, k)
