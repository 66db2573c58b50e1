"""Confidence intervals: those that a function returns, and an estimate ± z standard errors."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

from mcsim.measures._definition import TRUTH, AtLevels, Estimate, Need
from mcsim.measures._doubts import Doubt
from mcsim.measures._moments import mean_of
from mcsim.measures._quantity import Derived, Event, Quantity, where_defined
from mcsim.measures._rates import few_hits, rate
from mcsim.measures._subject import Level, Subject
from mcsim.measures._values import Reader

INTERVAL = Need(
    "an interval, or an estimator that returns standard errors",
    lambda subject: bool(subject.ends) or subject.errors is not None,
)


def _length(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """0 stands in for an unbounded interval, since infinity marks a destroyed replication."""
    length = np.where(np.isinf(high - low), 0.0, np.maximum(high - low, 0.0))
    return np.where(np.isinf(low) & (low == high), np.inf, length)


def _is_unbounded(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return high - low == np.inf


def _is_empty(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    return low > high


def _holds(low: np.ndarray, high: np.ndarray, truth: float) -> np.ndarray:
    return (low <= truth) & (truth <= high)


def _reaches(values: np.ndarray, errors: np.ndarray, truth: float, reach: float) -> np.ndarray:
    return (abs(values - truth) <= reach * errors) & np.isfinite(errors) & np.isfinite(values)


def _reach(level: Level) -> float:
    assert level is not None
    return float(scipy.special.ndtri((1 + level) / 2))


class _OfInterval(AtLevels):
    levels = (0.95,)

    def levels_for(self, subject: Subject, asked: Level) -> Sequence[Level]:
        if subject.ends:  # A row shows the level that the interval has, whatever was asked.
            return [asked] if asked in subject.ends else list(subject.ends)
        return super().levels_for(subject, asked)

    def quantity(self, subject: Subject, level: Level) -> Quantity:
        if subject.errors is not None:
            return where_defined(subject.values, subject.errors)
        return Derived(_length, subject.ends[level])

    def also_reads(self, subject: Subject, level: Level) -> list[Quantity]:
        if not subject.ends:
            return []
        return [Event(check, subject.ends[level]) for check in (_is_empty, _is_unbounded)]

    def _empty(self, subject: Subject, level: Level, reader: Reader) -> Doubt | None:
        count = reader.count(Event(_is_empty, subject.ends[level])) if subject.ends else 0
        if not count:
            return None
        return Doubt(
            "some intervals have low > high, and count as empty",
            f"{count:,} replications",
            "The function must return (low, high), in that order.",
        )


class Coverage(_OfInterval):
    """The share of intervals that hold the true value."""

    name, display = "coverage", "Coverage"
    needs = (TRUTH, INTERVAL)
    is_rate = True

    def also_reads(self, subject: Subject, level: Level) -> list[Quantity]:
        return [self._covers(subject, level), *super().also_reads(subject, level)]

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        hits = reader.count(self._covers(subject, level))
        estimate = rate(hits, reader.values(self.quantity(subject, level)).size)
        empty = self._empty(subject, level, reader)
        return estimate.doubted(few_hits(hits, "intervals that cover"), empty)

    def _covers(self, subject: Subject, level: Level) -> Event:
        assert subject.truth is not None
        if subject.errors is None:
            return Event(_holds, subject.ends[level], (subject.truth,))
        return Event(_reaches, (subject.values, subject.errors), (subject.truth, _reach(level)))


class Length(_OfInterval):
    """The mean length of the intervals."""

    name, display = "length", "Mean length"
    needs = (INTERVAL,)

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        mean = mean_of(reader.values(self.quantity(subject, level)))
        if not subject.ends:
            return Estimate(
                2 * _reach(level) * mean.value, 2 * _reach(level) * mean.mcse, mean.doubts
            )
        if unbounded := reader.count(Event(_is_unbounded, subject.ends[level])):
            doubt = Doubt(
                "some intervals are unbounded, so the mean length is infinite",
                f"{unbounded:,} replications",
                "Their coverage is not affected.",
            )
            mean = Estimate(math.inf, math.nan, (doubt,))
        return mean.doubted(self._empty(subject, level, reader))
