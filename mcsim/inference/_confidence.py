"""Dufour and Torrès' exact confidence sets on a user's series."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mcsim._errors import DataError
from mcsim.inference._outcomes import ConfidenceSet
from mcsim.inference._sample import Column, observe
from mcsim.statistics.two_sided._sets import INEQUALITIES

_Intervals = list[tuple[float, float]]
_EVERYTHING = [(-math.inf, math.inf)]


def exact_set(y: ArrayLike, *, column: Column = None, **options: object) -> ConfidenceSet:
    observed = observe(INEQUALITIES, y, options, column=column)
    inequalities = np.reshape(list(observed.outputs.values()), (-1, 3))
    if np.isnan(inequalities).any():
        raise DataError("The confidence set is undefined: the model fits a subsample exactly.")
    return ConfidenceSet(solve_all(inequalities.tolist()), observed.statistic.options["confidence"])


def solve_all(inequalities: Sequence[Sequence[float]]) -> _Intervals:
    """Where a x^2 + b x + c <= 0 for every (a, b, c)."""
    intervals = _EVERYTHING
    for a, b, c in inequalities:
        pairs = itertools.product(intervals, _solve(a, b, c))
        overlaps = ((max(one[0], other[0]), min(one[1], other[1])) for one, other in pairs)
        intervals = sorted((low, high) for low, high in overlaps if low <= high)
    return intervals


def _solve(a: float, b: float, c: float) -> _Intervals:
    if a == 0 and b != 0:
        return [(-math.inf, -c / b)] if b > 0 else [(-c / b, math.inf)]
    discriminant = b * b - 4 * a * c
    if a == 0 or discriminant < 0 or (discriminant == 0 and a < 0):
        return _EVERYTHING if c <= 0 else []
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2  # Avoids cancellation.
    low, high = sorted((half / a, c / half if half else 0.0))
    return [(low, high)] if a > 0 else [(-math.inf, low), (high, math.inf)]
