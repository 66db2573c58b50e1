"""Reasons not to take an estimate and its standard error at face value."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.measures._values import Values

FEWEST_DRAWS = 5
# The tails are looked at only past this kurtosis, which saves most cells a sort.
_MILD_KURTOSIS = 9.0
_LEAST_FOR_TAILS, _MOST_IN_TAIL = 100, 1000
# A sum to which fewer draws than this contribute, in effect, is no guide to its own expectation.
_FEWEST_EFFECTIVE = 20


class Doubt(NamedTuple):
    """A run gives one warning for each `problem` of each statistic, with the first `detail`."""

    problem: str
    detail: str
    remedy: str


def few_draws(count: int, what: str) -> Doubt | None:
    if count >= FEWEST_DRAWS:
        return None
    return Doubt(
        "the estimate rests on under five draws, so its standard error is no guide",
        f"{what}: {count}",
        "Raise replications.",
    )


def coarse_histogram(values: Values, point: float) -> Doubt | None:
    """Placing m draws evenly in a bin misplaces a rank by about sqrt(m) / 2 at most.

    The rank's own standard error is sqrt(R p (1 - p)), and a twentieth of that is allowed.
    """
    unresolved = values.unresolved(point)
    if unresolved < FEWEST_DRAWS:
        return None
    share = values.below(point) / values.defined
    if unresolved <= 0.01 * values.defined * share * (1 - share):
        return None
    return Doubt(
        "the histogram is too coarse to match stored draws to a tenth of a standard error",
        f"{unresolved:,} draws share the bin at {point:.6g}",
        "Use store=draws for this measure.",
    )


def heavy_tails(values: Values, power: int) -> Doubt | None:
    """For a standard error that needs the moment of order `power`, which is 2 or 4.

    The doubt needs two signs at once: Hill's estimate of the tail index says that this moment is
    infinite, and a handful of draws make up most of its sample value.
    """
    if values.defined < _LEAST_FOR_TAILS:
        return None
    centre = values.mean()
    square = values.mean_square(centre)
    if values.variance_of_squares(centre) <= (_MILD_KURTOSIS - 1) * square * square < math.inf:
        return None
    count = min(math.isqrt(values.defined), _MOST_IN_TAIL)
    ends = np.r_[: count + 1, values.defined - count - 1 : values.defined, values.defined // 2]
    *extremes, middle = values.order_statistics(ends)
    threshold, *largest = np.sort(abs(np.array(extremes) - middle))[-count - 1 :]
    if threshold == 0:
        return None
    index = 1 / np.mean(np.log(np.array(largest) / threshold))
    terms = (np.array(largest) / largest[-1]) ** power
    effective = terms.sum() ** 2 / np.square(terms).sum()
    if index >= power or effective >= _FEWEST_EFFECTIVE:
        return None
    return Doubt(
        "heavy tails make the standard error meaningless",
        f"the tail index is about {index:.1f}, and it needs over {power}",
        "Read `median`, `mad` or `quantile` instead.",
    )
