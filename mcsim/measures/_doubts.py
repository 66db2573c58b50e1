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

    The doubt needs three signs at once. Hill's estimate of the tail index says that this moment
    is infinite. The tail is clearly heavier than an exponential one, which Hill's estimate cannot
    tell in a small sample. And a handful of draws make up most of the moment's sample value.
    """
    if values.defined < _LEAST_FOR_TAILS:
        return None
    centre = values.mean()
    square = values.mean_square(centre)
    if values.variance_of_squares(centre) <= (_MILD_KURTOSIS - 1) * square * square < math.inf:
        return None
    count = min(math.isqrt(values.defined), _MOST_IN_TAIL)
    farthest = _farthest(values, 3 * count + 1)
    if farthest[0] == 0:
        return None
    index = 1 / np.mean(np.log(farthest[-count:] / farthest[-count - 1]))
    terms = (farthest / farthest[-1]) ** power
    effective = terms.sum() ** 2 / np.square(terms).sum()
    if index >= power or effective >= _FEWEST_EFFECTIVE or not _is_past_exponential(farthest):
        return None
    return Doubt(
        "heavy tails make the standard error meaningless",
        f"the tail index is about {index:.1f}, and it needs over {power}",
        "Read `median`, `mad` or `quantile` instead.",
    )


def _farthest(values: Values, count: int) -> np.ndarray:
    """The largest distances from the median, in increasing order."""
    ranks = np.r_[:count, values.defined - count : values.defined, values.defined // 2]
    found = values.order_statistics(ranks)
    return np.sort(abs(found[:-1] - found[-1]))[-count:]


def _is_past_exponential(farthest: np.ndarray) -> bool:
    """The shape of a generalised Pareto law, by probability-weighted moments, is clearly over 0.

    With k excesses e_(i), shape = 2 - a / (a - 2 b), where a is their mean and b the mean of
    e_(i) (k - i) / (k - 1). Its standard error at 0 is sqrt(4 / (3 k)).
    """
    excesses = farthest[1:] - farthest[0]
    mean, weighted = excesses.mean(), np.mean(excesses * np.linspace(1, 0, len(excesses)))
    return bool(2 - mean / (mean - 2 * weighted) > 2 * math.sqrt(4 / (3 * len(excesses))))
