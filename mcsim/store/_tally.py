"""Counts, moments and a histogram of some replications. Merging them is exact, in any order."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mcsim.measures._quantity import Quantity, Stored, evaluate
from mcsim.store._bins import Bins
from mcsim.store._exact_sums import exact_sum

#: How many failed replications keep their message. All are counted.
MOST_MESSAGES = 100
POWERS = 4


@dataclass(frozen=True, eq=False)
class Histogram:
    """The bins that are not empty, in order, each with its least and greatest value."""

    bins: np.ndarray = field(default_factory=lambda: np.empty(0, np.int32))
    counts: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    lows: np.ndarray = field(default_factory=lambda: np.empty(0))
    highs: np.ndarray = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, ordered: np.ndarray, edges: np.ndarray) -> "Histogram":
        if len(ordered) < len(edges):  # The same result, from the shorter search.
            found = np.searchsorted(edges, ordered, "right")
            bins, starts, counts = np.unique(found, return_index=True, return_counts=True)
        else:
            cuts = np.concatenate([[0], np.searchsorted(ordered, edges), [len(ordered)]])
            bins = np.flatnonzero(np.diff(cuts))
            starts, counts = cuts[bins], cuts[bins + 1] - cuts[bins]
        lows, highs = ordered[starts], ordered[starts + counts - 1]
        return cls(bins.astype(np.int32), counts.astype(np.int64), lows, highs)

    def __add__(self, other: "Histogram") -> "Histogram":
        if not len(self.bins) or not len(other.bins):
            return self if len(self.bins) else other
        is_used = np.zeros(max(self.bins[-1], other.bins[-1]) + 1, bool)
        is_used[self.bins] = is_used[other.bins] = True
        bins = np.flatnonzero(is_used)
        places = np.empty(len(is_used), np.intp)
        places[bins] = np.arange(len(bins))
        counts = np.zeros(len(bins), np.int64)
        lows, highs = np.full(len(bins), np.inf), np.full(len(bins), -np.inf)
        at = places[self.bins]
        counts[at], lows[at], highs[at] = self.counts, self.lows, self.highs
        at = places[other.bins]
        counts[at] += other.counts
        lows[at], highs[at] = np.minimum(lows[at], other.lows), np.maximum(highs[at], other.highs)
        return Histogram(bins.astype(np.int32), counts, lows, highs)


@dataclass(frozen=True, eq=False)
class Tally:
    size: int = 0
    #: How often an event occurs, or how many values of a number are defined.
    hits: int = 0
    lost: int = 0
    #: The exact sums of (x - centre)^1 to (x - centre)^4. None where a term overflowed.
    sums: tuple[int | None, ...] = (0,) * POWERS
    histogram: Histogram = field(default_factory=Histogram)
    #: How many replications raised, and the earliest with their messages.
    failed: int = 0
    failures: tuple[tuple[int, str], ...] = ()

    def __add__(self, other: "Tally") -> "Tally":
        pairs = zip(self.sums, other.sums, strict=True)
        return Tally(
            self.size + other.size,
            self.hits + other.hits,
            self.lost + other.lost,
            tuple(None if a is None or b is None else a + b for a, b in pairs),
            self.histogram + other.histogram,
            self.failed + other.failed,
            _earliest(self.failures + other.failures),
        )


def _earliest(failures: Iterable[tuple[int, str]]) -> tuple[tuple[int, str], ...]:
    return tuple(sorted(failures)[:MOST_MESSAGES])


@dataclass(frozen=True, eq=False)
class Recipe:
    """What a worker tallies. An event has no bins."""

    quantity: Quantity
    bins: Bins | None


class Tallier:
    """Applies a recipe to one batch of draws after another."""

    def __init__(self, recipe: Recipe) -> None:
        self._quantity, self._bins = recipe.quantity, recipe.bins

    @cached_property
    def _edges(self) -> np.ndarray:
        assert self._bins is not None
        return self._bins.edges()

    def of_batch(
        self, draws: Mapping[str, np.ndarray], failures: Mapping[str, Mapping[int, str]]
    ) -> Tally:
        """`draws` and `failures` are by the key of their statistic."""
        quantity = self._quantity
        values = evaluate(quantity, lambda stored: draws[stored.key][stored.row])
        return self.of(values, failures[quantity.key] if isinstance(quantity, Stored) else {})

    def of(self, values: np.ndarray, failures: Mapping[int, str]) -> Tally:
        if self._bins is None:
            return Tally(len(values), int(np.count_nonzero(values)))
        ordered = np.sort(values)  # From -inf through the defined values to inf, and then NaN.
        start = np.searchsorted(ordered, -np.inf, "right")
        stop, numbers = (np.searchsorted(ordered, np.inf, side) for side in ("left", "right"))
        ordered = ordered[start:stop]
        ordered += 0.0  # Sorts differ in where they put -0.0.
        return Tally(
            len(values),
            len(ordered),
            int(numbers) - len(ordered),
            _power_sums(ordered, self._bins.centre),
            Histogram.of(ordered, self._edges),
            len(failures),
            _earliest(failures.items()),
        )


def _power_sums(ordered: np.ndarray, centre: float) -> tuple[int | None, ...]:
    sums: list[int | None] = []
    with np.errstate(all="ignore"):
        deviations, power = ordered - centre, np.ones(len(ordered))
        for _ in range(POWERS):
            power *= deviations
            overflowed = len(power) and np.isinf(power[[0, -1]]).any()
            sums.append(None if overflowed else exact_sum(power))
    return tuple(sums)
