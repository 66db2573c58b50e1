"""Measures that rest on order statistics, and so need no moments."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from mcsim.measures._definition import UNKNOWN, AtLevels, Definition, Estimate, Finding
from mcsim.measures._doubts import coarse_histogram, few_draws
from mcsim.measures._moments import ratio
from mcsim.measures._subject import Level, Subject
from mcsim.measures._values import Reader, Values

OrderStatistics = Callable[[np.ndarray], np.ndarray]


def interpolate(ordered: OrderStatistics, count: int, probabilities: np.ndarray) -> np.ndarray:
    """Quantiles of `count` values, interpolated as numpy.quantile does."""
    positions = np.clip(probabilities, 0, 1) * (count - 1)
    below = np.floor(positions).astype(int)
    low, high = ordered(np.stack([below, np.minimum(below + 1, count - 1)]))
    return low + (high - low) * (positions - below)


def _estimates(ordered: OrderStatistics, count: int, levels: np.ndarray) -> list[Estimate]:
    """The standard error is read off the order statistics two binomial errors to either side."""
    spread = np.sqrt(levels * (1 - levels) / count)
    low, high = np.maximum(levels - 2 * spread, 0), np.minimum(levels + 2 * spread, 1)
    below, values, above = interpolate(ordered, count, np.stack([low, levels, high]))
    beyond = np.minimum(levels, 1 - levels) * count
    # With under one draw expected beyond the level, the sample says nothing of the error.
    errors = np.where(beyond >= 1, (above - below) / (high - low) * spread, np.nan)
    return [
        Estimate(value, error).doubted(few_draws(int(draws + 1e-9), "draws beyond the quantile"))
        for value, error, draws in zip(values.tolist(), errors.tolist(), beyond, strict=True)
    ]


def quantiles_of(values: Values, levels: Sequence[Level]) -> list[Estimate]:
    found = _estimates(values.order_statistics, values.defined, np.array(levels, float))
    return [each.doubted(coarse_histogram(values, each.value)) for each in found]


class Quantile(AtLevels):
    """The value under which a given share of the draws lies."""

    name, display = "quantile", "Quantile"
    levels = (0.9, 0.95, 0.99)

    def findings(self, subject: Subject, levels: Sequence[Level], reader: Reader) -> list[Finding]:
        # All levels at once, since a large sample takes a pass over the disk for each request.
        values = reader.values(subject.values)
        found = quantiles_of(values, levels) if values.usable else [UNKNOWN] * len(levels)
        return [Finding(level, each, values) for level, each in zip(levels, found, strict=True)]


class Median(Definition):
    """The median of the draws."""

    name, display = "median", "Median"

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        return quantiles_of(reader.values(subject.values), [0.5])[0]


class MedianAbsoluteDeviation(Definition):
    """The median absolute deviation from the median, unscaled."""

    name, display = "mad", "Median absolute deviation"

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        values = reader.values(subject.values)
        centre, centre_error, doubts = quantiles_of(values, [0.5])[0]
        distances = functools.partial(values.ordered_distances, centre)
        value, error, _ = _estimates(distances, values.defined, np.array([0.5]))[0]
        ends = centre - value, centre + value
        # An error in the median moves the MAD as far as the density differs at its two ends.
        left, right = (values.near(end, 4 * error) for end in ends)
        shift = -ratio(right - left, right + left) * centre_error
        correlation = 1 - 4 * (values.below(ends[0]) / values.defined)
        variance = error * error + shift * shift + 2 * correlation * error * shift
        estimate = Estimate(value, math.sqrt(max(variance, 0.0)), doubts)
        return estimate.doubted(*(coarse_histogram(values, end) for end in ends))
