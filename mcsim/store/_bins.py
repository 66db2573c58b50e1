"""Where the bins of a histogram lie, chosen from a cell's first draws.

A quantile at p has a standard error of sqrt(R p (1 - p)) ranks. Placing the m draws of a bin
evenly misplaces a rank by about sqrt(m) / 2. So each bin should hold a share of about
p (1 - p) / 1250, which keeps that error near 0.014 standard errors for any R. Only IEEE
arithmetic is used, so every worker finds the same edges.
"""

import functools
from dataclasses import dataclass

import numpy as np

#: How many of a cell's first draws are stored even with `store: summary`.
PILOT = 2**14
_BINS_PER_LOGIT = 1250
# Past the pilot's extremes the bins widen steadily, for this many doublings.
_DOUBLINGS, _BINS_PER_DOUBLING = 32, 1024
_TAIL_DRAWS, _MARK_EVERY = 8, 16


@dataclass(frozen=True, eq=False)
class Bins:
    """A few kilobytes from which the edges follow."""

    #: Moments are taken about this, so that a large mean cannot swamp a small variance.
    centre: float
    #: Order statistics of the pilot, and into how many equal bins each gap between them is cut.
    knots: np.ndarray
    parts: np.ndarray
    #: More edges: they follow the pilot across empty stretches, and isolate values that repeat.
    marks: np.ndarray
    #: The width of the lower and of the upper tail.
    reach: tuple[float, float]

    @classmethod
    def from_pilot(cls, pilot: np.ndarray) -> "Bins":
        ordered = np.sort(pilot[np.isfinite(pilot)]) + 0.0
        ordered = ordered if len(ordered) else np.zeros(1)
        count = len(ordered)
        ranks = [0]
        while ranks[-1] < count // 2:
            ranks.append(min(ranks[-1] + 1 + ranks[-1] // 10, count // 2))
        places = np.union1d(ranks, count - 1 - np.array(ranks))
        below, above = places[:-1] + 1, count - places[1:]
        parts = -(-_BINS_PER_LOGIT * np.diff(places) * count // (below * above))
        repeated = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
        marks = np.concatenate([ordered[::_MARK_EVERY], repeated, np.nextafter(repeated, np.inf)])
        distinct = np.unique(ordered)
        inner = min(_TAIL_DRAWS, len(distinct) - 1)
        with np.errstate(over="ignore"):
            widths = distinct[inner] - distinct[0], distinct[-1] - distinct[-1 - inner]
        low, high = (float(width or abs(distinct[0]) or 1.0) for width in widths)
        return cls(float(ordered[count // 2]), ordered[places], parts, marks, (low, high))

    @classmethod
    @functools.cache
    def unknown(cls) -> "Bins":
        """Stands in before there is a pilot."""
        return cls.from_pilot(np.empty(0))

    def edges(self) -> np.ndarray:
        """Bin i holds the values from edge i - 1 up to, but not including, edge i."""
        starts = np.cumsum(self.parts) - self.parts
        gap = np.repeat(np.arange(len(self.parts)), self.parts)
        shares = (np.arange(len(gap)) - starts[gap]) / self.parts[gap]
        least, greatest, growth = self.knots[0], self.knots[-1], _growth()
        with np.errstate(all="ignore"):
            pieces = [
                least - self.reach[0] * (growth[::-1] - 1),
                # The lower tail of a positive statistic, such as a p-value, crowds towards 0.
                least / growth[::-1] if least > 0 else self.marks[:0],
                self.knots[gap] + np.diff(self.knots)[gap] * shares,
                greatest + self.reach[1] * (growth - 1),
                self.marks,
            ]
        edges = np.concatenate(pieces)
        return np.sort(edges[np.isfinite(edges)], kind="stable")


@functools.cache
def _growth() -> np.ndarray:
    steps = 1 + np.arange(_BINS_PER_DOUBLING) / _BINS_PER_DOUBLING
    return np.ldexp(steps, np.arange(_DOUBLINGS)[:, None]).ravel()
