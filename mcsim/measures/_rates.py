"""Rates over all replications: an undefined one neither rejects nor covers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from mcsim.catalogue._nulls import Null
from mcsim.measures._moments import UNKNOWN, Estimate
from mcsim.store._sample import Sample


@dataclass(frozen=True)
class Decision:
    """Whether a test rejects in each replication."""

    rejects: Sample
    #: With a simulated critical value: the rejections in the null cell, and how fast the power
    #: grows with the size there.
    null_rejects: Sample | None = None
    slope: float = 0.0


def by_own_null(sample: Sample, null: Null, level: float) -> Decision:
    low, high = null.bounds(level)
    return Decision(sample.map(lambda x: ((x < low) | (x > high)) & np.isfinite(x)))


def by_null_cell(sample: Sample, null_sample: Sample, null: Null, level: float) -> Decision | None:
    """None where too few replications of the null cell are defined to give a critical value."""

    def extremeness(values: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(values), null.extremeness(values), np.nan)

    alternative, under_null = sample.map(extremeness), null_sample.map(extremeness)
    size = under_null.size
    window = min(level / 2, (1 - level) / 2, 1.5 * math.sqrt(level * (1 - level)) / size ** (1 / 3))
    exceeding = np.floor(np.array([level - window, level, level + window]) * size + 1e-9).astype(
        int
    )
    if exceeding[1] < 1 or exceeding[2] >= under_null.defined:
        return None
    strict, critical, lax = under_null.order_statistics(under_null.defined - 1 - exceeding)
    gained, paid = (s.count(lambda x: (x > lax) & (x <= strict)) for s in (alternative, under_null))
    return Decision(
        alternative.map(lambda x: x > critical),
        under_null.map(lambda x: x > critical),
        gained / paid if paid else 0.0,
    )


def rate(hits: int, size: int) -> Estimate:
    share = hits / size
    return Estimate(share, math.sqrt(share * (1 - share) / size))


def rejection(decisions: Sequence[Decision | None], common: bool) -> Estimate:
    """One test's rate, or the first less the second. `common`: the null cell shares the streams."""
    signed = [(sign, each) for sign, each in zip((1, -1), decisions, strict=False) if each]
    if len(signed) < len(decisions):
        return UNKNOWN
    size = signed[0][1].rejects.size
    own = [(float(sign), each.rejects) for sign, each in signed]
    null = [(-sign * each.slope, each.null_rejects) for sign, each in signed if each.null_rejects]
    hits = {sample: sample.count(np.asarray) for _, sample in own + null}
    variance = 0.0
    for terms in [own + null] if common else [own, null]:
        for weight, first in terms:
            for other_weight, second in terms:
                both = hits[first] if first is second else first.count(np.logical_and, second)
                variance += weight * other_weight * (both * size - hits[first] * hits[second])
    share = sum(sign * hits[sample] for sign, sample in own) / size
    return Estimate(share, math.sqrt(max(variance, 0.0) / size**3))


def coverage(sample: Sample, errors: Sample, truth: float, level: float) -> Estimate:
    """Of the interval that reaches a normal quantile of standard errors to either side."""
    reach = scipy.special.ndtri((1 + level) / 2)
    hits = sample.count(lambda x, se: (abs(x - truth) <= reach * se) & np.isfinite(se), errors)
    return rate(hits, sample.size)
