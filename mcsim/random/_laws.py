"""Innovation laws, each with mean 0 and variance 1."""

import math
from typing import Annotated

from mcsim._errors import ConfigError
from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import NonNegative, Positive, Probability, above, within
from mcsim.compiler._elementary import expm1, finish_log, log_positive, reduce_log
from mcsim.compiler._primitives import Block, sqrt, where
from mcsim.random import _streams
from mcsim.random._streams import (
    arc_angle,
    circle_point,
    direction,
    next_word,
    normal_pair,
    open_stream,
)

WarmUp = Annotated[int, within(0, 10**7)]


@define("law", display="Normal")
def normal(states: Block, out: Block) -> None:
    r"""Standard normal.

    Each pair is $\sqrt{-2 \log U} (\cos A, \sin A)$, for a uniform $U$ and a uniform angle $A$.
    """
    # The draws of `normal_pair`, with three pairs under way: one pair alone is a long chain of
    # operations that wait for each other. The first two turns only fill the line.
    stream = open_stream(states)
    base = ratio = radius_squared = angle = 0.0
    older = oldest = stream[0]
    for t in range(-4, len(out), 2):
        radius = sqrt(radius_squared)
        tail, stream = _streams.uniform(stream)
        word, stream = next_word(stream)
        reduced = reduce_log(tail)
        x, y = circle_point(oldest, angle)
        radius_squared, angle = -2.0 * finish_log(base, ratio), arc_angle(older)
        row = max(t, 0)
        out[min(row + 1, len(out) - 1)] = radius * y  # At an odd end, x then takes its place.
        out[row] = radius * x
        base, ratio = reduced
        older, oldest = word, older


@define("law", display="Uniform")
def uniform(states: Block, out: Block) -> None:
    r"""Uniform between -sqrt(3) and sqrt(3).

    $e = \sqrt{12} (U - 1/2)$ for a uniform $U$.
    """
    stream = open_stream(states)
    for t in range(len(out)):
        draw, stream = _streams.uniform(stream)
        out[t] = (draw - 0.5) * math.sqrt(12.0)


@define("law", display="Logistic")
def logistic(states: Block, out: Block) -> None:
    r"""Logistic.

    $e = \sqrt{3} \log(U / (1 - U)) / \pi$ for a uniform $U$.
    """
    stream = open_stream(states)
    for t in range(len(out)):
        draw, stream = _streams.uniform(stream)
        out[t] = log_positive(draw / (1.0 - draw)) * (math.sqrt(3.0) / math.pi)


@define("law", display="Laplace")
def laplace(states: Block, out: Block) -> None:
    r"""Laplace, or double exponential.

    $e = \pm \log(2 \min(U, 1 - U)) / \sqrt{2}$ for a uniform $U$, negative where $U < 1/2$.
    """
    stream = open_stream(states)
    for t in range(len(out)):
        draw, stream = _streams.uniform(stream)
        lower = log_positive(2.0 * min(draw, 1.0 - draw)) * math.sqrt(0.5)
        out[t] = where(draw < 0.5, lower, -lower)


@define("law", display="Exponential")
def exponential(states: Block, out: Block) -> None:
    r"""Exponential less its mean: skewness 2.

    $e = -\log U - 1$ for a uniform $U$.
    """
    stream = open_stream(states)
    for t in range(len(out)):
        draw, stream = _streams.uniform(stream)
        out[t] = -1.0 - log_positive(draw)


@define("law", display="Student’s t")
def student_t(states: Block, out: Block, df: Annotated[float, above(2)] = 5.0) -> None:
    r"""Student's t, scaled to variance 1.

    $e = \sqrt{(\nu - 2)(U^{-2/\nu} - 1)} \cos A$, for a uniform $U$ and a uniform angle $A$.

    Parameters
    ----------
    df : float
        The degrees of freedom $\nu$, above 2.
    """
    stream = open_stream(states)
    for t in range(len(out)):
        # One coordinate of a spherical t in the plane, whose radius inverts in closed form.
        tail, stream = _streams.uniform(stream)
        x, _, stream = direction(stream)
        out[t] = x * sqrt((df - 2.0) * expm1(log_positive(tail) * (-2.0 / df)))


@define("law", display="Skew normal")
def skew_normal(states: Block, out: Block, shape: float = 4.0) -> None:
    r"""Azzalini's skew normal; the sign of `shape` is that of the skewness.

    It is $(a |Z_1| + Z_2) / \sqrt{1 + a^2}$ for standard normal $Z_1$ and $Z_2$, standardised.

    Parameters
    ----------
    shape : float
        $a$. Zero gives the normal law.
    """
    stream = open_stream(states)
    symmetric = 1.0 / math.sqrt(1.0 + shape * shape)
    folded = shape * symmetric
    mean = folded * math.sqrt(2.0 / math.pi)
    scale = 1.0 / math.sqrt(1.0 - mean * mean)
    for t in range(len(out)):
        first, second, stream = normal_pair(stream)
        out[t] = (folded * abs(first) + symmetric * second - mean) * scale


@define("law", display="Contaminated normal")
def contaminated_normal(
    states: Block, out: Block, share: Probability = 0.05, scale: Positive = 5.0
) -> None:
    r"""Normal, but a `share` of the draws are `scale` times as wide.

    $e = s Z / \sqrt{1 - p + p c^2}$, where $s$ is $c$ with probability $p$ and otherwise 1.

    Parameters
    ----------
    share : float
        The probability $p$ of a wide draw.
    scale : float
        Its standard deviation $c$, relative to that of the others.
    """
    stream = open_stream(states)
    narrow = 1.0 / math.sqrt(1.0 - share + share * scale * scale)
    for t in range(len(out)):
        draw, _, stream = normal_pair(stream)
        chance, stream = _streams.uniform(stream)
        out[t] = draw * where(chance < share, narrow * scale, narrow)


def _check_garch(alpha: NonNegative = 0.1, beta: NonNegative = 0.85) -> None:
    if alpha + beta >= 1:
        raise ConfigError(f"alpha + beta = {alpha + beta:g} must be under 1 for a finite variance.")


@define("law", display="GARCH(1,1)", prepare=_check_garch)
def garch(states: Block, out: Block, alpha: float, beta: float, warm_up: WarmUp = 200) -> None:
    r"""GARCH(1,1) with normal shocks, after `warm_up` steps from its long-run variance of 1.

    $e_t = \sqrt{h_t} Z_t$ with $h_t = 1 - \alpha - \beta + \alpha e_{t-1}^2 + \beta h_{t-1}$.
    Where a process takes several shocks, each has a variance process of its own.

    Parameters
    ----------
    alpha, beta : float
        Their sum must be under 1.
    warm_up : int
        How many steps are dropped from the start.
    """
    stream = open_stream(states)
    variance = shock = spare = 1.0
    for t in range(-warm_up, len(out)):
        if (t + warm_up) % 2 == 0:
            shock, spare, stream = normal_pair(stream)
        else:
            shock = spare
        if t >= 0:
            out[t] = shock * sqrt(variance)
        variance = (1.0 - alpha - beta) + variance * (alpha * shock * shock + beta)
