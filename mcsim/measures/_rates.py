"""Shares of all replications, the undefined among them."""

import math

from mcsim.measures._definition import Estimate
from mcsim.measures._doubts import Doubt, few_draws


def rate(hits: int, size: int) -> Estimate:
    share = hits / size
    return Estimate(share, math.sqrt(share * (1 - share) / size))


def few_hits(hits: int, what: str) -> Doubt | None:
    """A rate of 0 raises no doubt: tables show its bound."""
    return few_draws(hits, what) if hits else None


def zero_bound(replications: int) -> float:
    """The exact one-sided 95% bound on a rate that was never seen: about 3 / replications."""
    return -math.expm1(math.log(0.05) / replications)
