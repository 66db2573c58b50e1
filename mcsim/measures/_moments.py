"""Measures of the defined values of one output, each with its Monte Carlo standard error."""

import math
from typing import Any, NamedTuple

import numpy as np

from mcsim.store._sample import Sample


class Estimate(NamedTuple):
    value: float
    mcse: float


UNKNOWN = Estimate(math.nan, math.nan)


def _standard_error(variance: float, count: int) -> float:
    """Of a mean, from the mean squared deviation of its terms."""
    return math.sqrt(max(variance, 0.0) / (count - 1)) if count > 1 else math.nan


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else numerator * 0.0


def mean(sample: Sample) -> Estimate:
    centre = sample.average(np.asarray)
    variance = sample.average(lambda x: np.square(x - centre))
    return Estimate(centre, _standard_error(variance, sample.defined))


def bias(sample: Sample, truth: float) -> Estimate:
    centre, error = mean(sample)
    return Estimate(centre - truth, error)


def rmse(sample: Sample, truth: float) -> Estimate:
    square = sample.average(lambda x: np.square(x - truth))
    variance = sample.average(lambda x: np.square(np.square(x - truth) - square))
    root = math.sqrt(square)
    return Estimate(root, _ratio(_standard_error(variance, sample.defined), 2 * root))


def sd(sample: Sample) -> Estimate:
    """The standard error uses the fourth moment, so it does not assume normal draws."""
    if sample.defined < 2:
        return UNKNOWN
    scale = math.sqrt(sample.defined / (sample.defined - 1))
    spread, error = rmse(sample, sample.average(np.asarray))
    return Estimate(scale * spread, scale * error)


def quantiles(sample: Sample, levels: Any) -> list[Estimate]:
    """The standard error is read off the order statistics two binomial errors to either side."""
    levels = np.asarray(levels)
    spread = np.sqrt(levels * (1 - levels) / sample.defined)
    low, high = np.maximum(levels - 2 * spread, 0), np.minimum(levels + 2 * spread, 1)
    below, values, above = sample.quantiles(np.stack([low, levels, high]))
    # With under one draw expected beyond the level, the sample says nothing of the error.
    supported = np.minimum(levels, 1 - levels) * sample.defined >= 1
    errors = np.where(supported, (above - below) / (high - low) * spread, np.nan)
    return list(map(Estimate, values.tolist(), errors.tolist()))


def median(sample: Sample) -> Estimate:
    return quantiles(sample, [0.5])[0]


def mad(sample: Sample) -> Estimate:
    """The median absolute deviation from the median, unscaled."""
    centre, centre_error = median(sample)
    value, error = median(sample.map(lambda x: abs(x - centre)))
    # An error in the median moves the MAD as far as the density differs at its two ends.
    window = 4 * error
    left = sample.count(lambda x: abs(x - (centre - value)) <= window)
    right = sample.count(lambda x: abs(x - (centre + value)) <= window)
    shift = -_ratio(right - left, right + left) * centre_error
    under = sample.count(lambda x: np.isfinite(x) & (x < centre - value)) / sample.defined
    correlation = 1 - 4 * under
    variance = error * error + shift * shift + 2 * correlation * error * shift
    return Estimate(value, math.sqrt(max(variance, 0.0)))
