"""One output's draws, read in chunks so that their number is not bounded by memory."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

# Sums go chunk by chunk, so this fixes their last bits. It must not follow the block size.
CHUNK = 2**20
SORTED_IN_MEMORY = 2**24
_BUCKETS = 2**16


class Sample:
    def __init__(self, read: Callable[[int, int], np.ndarray], size: int) -> None:
        self.read, self.size = read, size

    def chunks(self) -> Iterator[np.ndarray]:
        if self.size <= CHUNK:
            yield self._whole
        else:
            yield from (
                self.read(at, min(at + CHUNK, self.size)) for at in range(0, self.size, CHUNK)
            )

    def map(self, function: Callable[..., np.ndarray], *others: "Sample") -> "Sample":
        """The sample of a function of each replication's values."""
        samples = self, *others
        return Sample(lambda *span: function(*(each.read(*span) for each in samples)), self.size)

    def count(self, condition: Callable[..., np.ndarray], *others: "Sample") -> int:
        """How many replications meet the condition."""
        chunks = zip(*(each.chunks() for each in (self, *others)), strict=True)
        return sum(int(np.count_nonzero(condition(*together))) for together in chunks)

    @cached_property
    def defined(self) -> int:
        return self.count(np.isfinite)

    @cached_property
    def lost(self) -> int:
        """How many overflow or rounding has destroyed."""
        return 0 if self.defined == self.size else self.count(np.isinf)

    def average(self, function: Callable[[np.ndarray], np.ndarray]) -> float:
        """The mean of a function of the defined values."""
        with np.errstate(all="ignore"):
            sums = np.array([function(chunk).sum() for chunk in self._defined_chunks()])
            return float(sums.sum() / self.defined) if self.defined else math.nan

    def quantiles(self, probabilities: Any) -> np.ndarray:
        """Exact quantiles of the defined values, interpolated as numpy.quantile does."""
        positions = np.clip(probabilities, 0, 1) * (self.defined - 1)
        below = np.floor(positions).astype(int)
        low, high = self.order_statistics(
            np.stack([below, np.minimum(below + 1, self.defined - 1)])
        )
        return low + (high - low) * (positions - below)

    def order_statistics(self, ranks: np.ndarray) -> np.ndarray:
        if self.defined <= SORTED_IN_MEMORY:
            return self._sorted[ranks]
        return self._select(ranks.ravel()).reshape(ranks.shape)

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
        for at in np.flatnonzero(inside):
            bucket = buckets[at]
            values[at] = np.sort(np.concatenate(kept[bucket]))[ranks[at] - up_to[bucket - 1]]
        return values + 0.0
