"""One output's draws, read in chunks so that their number is not bounded by memory."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from mcsim.measures._values import Values

# Sums go chunk by chunk, so this fixes their last bits. It must not follow the block size.
CHUNK = 2**20
SORTED_IN_MEMORY = 2**24
_BUCKETS = 2**16


class Sample(Values):
    def __init__(self, read: Callable[[int, int], np.ndarray], size: int) -> None:
        self.read, self.size = read, size
        self._mean_squares: dict[float, float] = {}
        self._variances_of_squares: dict[float, float] = {}

    def chunks(self) -> Iterator[np.ndarray]:
        if self.size <= CHUNK:
            yield self._whole
        else:
            yield from (
                self.read(at, min(at + CHUNK, self.size)) for at in range(0, self.size, CHUNK)
            )

    def count(self, condition: Callable[[np.ndarray], np.ndarray]) -> int:
        """How many replications meet the condition."""
        return sum(int(np.count_nonzero(condition(chunk))) for chunk in self.chunks())

    @cached_property
    def defined(self) -> int:
        return self.count(np.isfinite)

    @cached_property
    def lost(self) -> int:
        return 0 if self.defined == self.size else self.count(np.isinf)

    def mean(self) -> float:
        return self._mean

    def mean_square(self, centre: float) -> float:
        if centre not in self._mean_squares:
            self._mean_squares[centre] = self._average(lambda x: np.square(x - centre))
        return self._mean_squares[centre]

    def variance_of_squares(self, centre: float) -> float:
        if centre not in self._variances_of_squares:
            square = self.mean_square(centre)
            variance = self._average(lambda x: np.square(np.square(x - centre) - square))
            self._variances_of_squares[centre] = variance
        return self._variances_of_squares[centre]

    def order_statistics(self, ranks: np.ndarray) -> np.ndarray:
        if self.defined <= SORTED_IN_MEMORY:
            return self._sorted[ranks]
        return self._select(ranks.ravel()).reshape(ranks.shape)

    def ordered_distances(self, centre: float, ranks: np.ndarray) -> np.ndarray:
        distances = Sample(lambda *span: abs(self.read(*span) - centre), self.size)
        return distances.order_statistics(ranks)

    def below(self, bound: float) -> int:
        return self.count(lambda x: (x < bound) & (x > -np.inf))

    def above(self, bound: float) -> int:
        return self.count(lambda x: (x > bound) & (x < np.inf))

    def near(self, point: float, reach: float) -> int:
        return self.count(lambda x: abs(x - point) <= reach)

    def frequencies(self, most: int) -> dict[float, int] | None:
        found: Counter[float] = Counter()
        for chunk in self._defined_chunks():
            values, counts = np.unique(chunk + 0.0, return_counts=True)
            found.update(dict(zip(values[: most + 1].tolist(), counts.tolist(), strict=False)))
            if len(found) > most:
                return None
        return dict(sorted(found.items()))

    def array(self) -> np.ndarray:
        """The defined values in the order of their replications."""
        return np.concatenate(list(self._defined_chunks()))

    @cached_property
    def _mean(self) -> float:
        return self._average(np.asarray)

    def _average(self, function: Callable[[np.ndarray], np.ndarray]) -> float:
        with np.errstate(all="ignore"):
            sums = np.array([function(chunk).sum() for chunk in self._defined_chunks()])
            return float(sums.sum() / self.defined) if self.defined else math.nan

    @cached_property
    def _whole(self) -> np.ndarray:
        return self.read(0, self.size)

    def _defined_chunks(self) -> Iterator[np.ndarray]:
        for chunk in self.chunks():
            yield chunk if self.defined == self.size else chunk[np.isfinite(chunk)]

    @cached_property
    def _sorted(self) -> np.ndarray:
        values, at = np.empty(self.defined), 0
        for chunk in self._defined_chunks():
            values[at : at + len(chunk)] = chunk
            at += len(chunk)
        values.sort()
        values += 0.0  # Sorts differ in where they put -0.0.
        return values

    @cached_property
    def _buckets(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Edges, and how many values lie under each edge and how many up to it."""
        edges = np.unique(next(chunk for chunk in self._defined_chunks() if len(chunk))[:_BUCKETS])
        edges = np.concatenate([[-np.inf], edges, [np.inf]])
        under, up_to = np.zeros((2, len(edges)), int)
        for chunk in map(np.sort, self._defined_chunks()):
            under += np.searchsorted(chunk, edges, "left")
            up_to += np.searchsorted(chunk, edges, "right")
        return edges, under, up_to

    def _select(self, ranks: np.ndarray) -> np.ndarray:
        """A second pass sorts only the buckets that hold a rank."""
        edges, under, up_to = self._buckets
        buckets = np.searchsorted(up_to, ranks, "right")
        inside = ranks < under[buckets]
        kept: dict[int, list[np.ndarray]] = {bucket: [] for bucket in buckets[inside]}
        for chunk in map(np.sort, self._defined_chunks()):
            for bucket, pieces in kept.items():
                start = np.searchsorted(chunk, edges[bucket - 1], "right")
                pieces.append(chunk[start : np.searchsorted(chunk, edges[bucket])].copy())
        values = edges[buckets]
        for bucket, pieces in kept.items():
            here = inside & (buckets == bucket)
            values[here] = np.sort(np.concatenate(pieces))[ranks[here] - up_to[bucket - 1]]
        return values + 0.0
