"""Answers a measure's questions from a tally, in place of the draws."""

import math
from fractions import Fraction

import numpy as np

from mcsim.catalogue._nulls import TIES
from mcsim.measures._values import Values
from mcsim.store._exact_sums import UNIT
from mcsim.store._tally import Tally


class Tallied(Values):
    """Counts and moments are exact. The draws of a bin are taken as evenly spaced between its
    least and greatest, which is exact for bins of one or two draws, or of one value."""

    def __init__(self, tally: Tally, centre: float) -> None:
        self.size, self._tally, self._centre = tally.size, tally, centre
        histogram = tally.histogram
        self._counts, self._lows, self._highs = histogram.counts, histogram.lows, histogram.highs
        #: How many draws lie in the bins before each, and in all.
        self._before = np.concatenate([[0], np.cumsum(self._counts)])

    @property
    def defined(self) -> int:
        return self._tally.hits

    @property
    def lost(self) -> int:
        return self._tally.lost

    def mean(self) -> float:
        return _as_float(self._moment(1, 0.0))

    def mean_square(self, centre: float) -> float:
        return max(_as_float(self._moment(2, centre)), 0.0)

    def variance_of_squares(self, centre: float) -> float:
        second, fourth = self._moment(2, centre), self._moment(4, centre)
        if second is None or fourth is None:
            return math.inf
        return max(_as_float(fourth - second * second), 0.0)

    def _moment(self, power: int, about: float) -> Fraction | None:
        """The mean of (x - about)^power, by the binomial theorem. None where it overflows."""
        sums = [each for each in self._tally.sums[:power] if each is not None]
        if len(sums) < power or not math.isfinite(about):
            return None
        shift = Fraction(self._centre) - Fraction(about)
        means = [Fraction(1), *(Fraction(each, UNIT * self.defined) for each in sums)]
        terms = (math.comb(power, k) * mean * shift ** (power - k) for k, mean in enumerate(means))
        return sum(terms, Fraction(0))

    def order_statistics(self, ranks: np.ndarray) -> np.ndarray:
        at = np.searchsorted(self._before, ranks, "right") - 1
        shares = (ranks - self._before[at]) / np.maximum(self._counts[at] - 1, 1)
        lows, highs = self._lows[at], self._highs[at]
        return np.where(shares == 1, highs, lows + (highs - lows) * shares)

    def ordered_distances(self, centre: float, ranks: np.ndarray) -> np.ndarray:
        found = [self._distance(centre, rank) for rank in ranks.ravel().tolist()]
        return np.reshape(found, ranks.shape)

    def _distance(self, centre: float, rank: int) -> float:
        """The rank + 1 nearest draws are neighbours, so bisection finds where they start."""
        low, high = 0, self.defined - 1 - rank
        while low < high:
            start = (low + high) // 2
            first, past = self.order_statistics(np.array([start, start + rank + 1]))
            low, high = (start + 1, high) if centre - first > past - centre else (low, start)
        return float(abs(self.order_statistics(np.array([low, low + rank])) - centre).max())

    def below(self, bound: float) -> int:
        at = int(np.searchsorted(self._highs, bound, "left"))
        if at == len(self._highs) or bound <= self._lows[at]:
            return int(self._before[at])
        return int(self._before[at]) + max(1, math.ceil(self._place(at, bound)))

    def above(self, bound: float) -> int:
        at = int(np.searchsorted(self._highs, bound, "right"))
        if at == len(self._highs) or bound < self._lows[at]:
            return self.defined - int(self._before[at])
        up_to = min(math.floor(self._place(at, bound)) + 1, int(self._counts[at]) - 1)
        return self.defined - int(self._before[at]) - up_to

    def _place(self, at: int, point: float) -> float:
        share = (point - self._lows[at]) / (self._highs[at] - self._lows[at])
        return float(share * (self._counts[at] - 1))

    def frequencies(self, most: int) -> dict[float, int] | None:
        if len(self._counts) > most or not self._is_one_value(slice(None)):
            return None
        return dict(zip(self._lows.tolist(), self._counts.tolist(), strict=True))

    def unresolved(self, point: float) -> int:
        at = int(np.searchsorted(self._highs, point, "left"))
        if (
            at == len(self._highs)
            or point < self._lows[at]
            or self._is_one_value(slice(at, at + 1))
        ):
            return 0
        return int(self._counts[at])

    def _is_one_value(self, bins: slice) -> bool:
        """Whether each of the bins holds one value, but for rounding."""
        return bool(np.allclose(self._lows[bins], self._highs[bins], rtol=TIES, atol=0))


def _as_float(number: Fraction | None) -> float:
    try:
        return math.inf if number is None else float(number)
    except OverflowError:
        return math.inf
