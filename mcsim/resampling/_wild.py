"""The wild bootstrap of Wu (1986), Liu (1988) and Mammen (1993)."""

import math
from typing import Literal, get_args

from mcsim.catalogue._define import define
from mcsim.catalogue._definition import Step
from mcsim.catalogue._parameters import Prepared
from mcsim.compiler._primitives import Block, Constant, where
from mcsim.random._laws import normal
from mcsim.random._streams import next_word, open_stream, uniform
from mcsim.resampling._rows import centre_columns

Weights = Literal["rademacher", "normal", "mammen"]
_RADEMACHER, _NORMAL, _MAMMEN = range(3)
_GOLDEN = (1 + math.sqrt(5)) / 2


def _prepare(weights: Weights = "rademacher", centre: bool | None = None) -> dict[str, int]:
    return {
        "law": Constant(get_args(Weights).index(weights)),
        "centre_levels": centre is not False,
        "centre_changes": centre is True,
    }


def _residuals(
    y: Block,
    out: Block,
    n: int,
    differences: Prepared[bool],
    centre_levels: Prepared[bool],
    centre_changes: Prepared[bool],
) -> None:
    """x_t = y_t - mean(y), or y_t itself: levels and changes each have their own setting."""
    centre_columns(y, out, n, centre_changes if differences else centre_levels)


_RESIDUALS = Step(_residuals, lambda n, columns: n * columns)


def _rademacher(states: Block, out: Block) -> None:
    """w = 1 or -1 by one bit each, from the top of a word."""
    stream = open_stream(states)
    for first in range(0, len(out), 64):
        word, stream = next_word(stream)
        for t in range(first, min(first + 64, len(out))):
            out[t] = where(word >> 63 == 0, 1.0, -1.0)
            word = word << 1


def _mammen(states: Block, out: Block) -> None:
    """w = 1 - g with probability g / sqrt(5), and otherwise g, the golden ratio."""
    stream = open_stream(states)
    for t in range(len(out)):
        draw, stream = uniform(stream)
        out[t] = where(draw < _GOLDEN / math.sqrt(5.0), 1.0 - _GOLDEN, _GOLDEN)


@define("bootstrap", display="Wild", prepare=_prepare, uses={"residuals": _RESIDUALS})
def wild(
    y: Block,
    out: Block,
    states: Block,
    residuals: Block,
    n: int,
    law: Prepared[int],
) -> None:
    r"""Multiplies by random weights. Imposes no autocorrelation and mean zero; keeps the variances.

    $y^*_t = w_t x_t$, where the $w_t$ are independent with mean 0 and variance 1. Each
    date keeps its own scale, so breaks in variance and volatility clusters survive. All columns
    get the same weight.

    Parameters
    ----------
    weights : {"rademacher", "normal", "mammen"}
        Rademacher's are $\pm 1$. They and the normal ones impose symmetry as well. Mammen's take
        two values with $E w^3 = 1$, and so keep the skewness.
    centre : bool, optional
        Whether $x_t$ is $y_t - \bar y$ or $y_t$. By default levels are centred and `differences`
        are not: under a unit root without drift those are the shocks themselves, which makes the
        test exact for Rademacher's weights and symmetric shocks. With a drift, centre them.

    References
    ----------
    Mammen, E. (1993). Bootstrap and wild bootstrap for high dimensional linear models. Annals of
    Statistics 21, 255-285.
    """
    k = len(y) // n
    weights = out[len(out) - n :]  # Each is read before the resample reaches its row.
    if law == _RADEMACHER:
        _rademacher(states, weights)
    elif law == _NORMAL:
        normal(states, weights)
    else:
        _mammen(states, weights)
    if k == 1:
        for t in range(n):
            out[t] *= residuals[t]
        return
    for t in range(n):
        weight = weights[t]
        for row in range(t * k, t * k + k):
            out[row] = weight * residuals[row]
