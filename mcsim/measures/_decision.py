"""When a test rejects, and the error of its rate where the critical value is itself simulated."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy

from mcsim.catalogue._nulls import TIES, Tail
from mcsim.measures._definition import UNKNOWN, Estimate
from mcsim.measures._doubts import Doubt, coarse_histogram, few_draws
from mcsim.measures._quantity import Event, outside
from mcsim.measures._subject import Draws
from mcsim.measures._values import Reader, Values

_NORMAL_POINTS = 200


@dataclass(frozen=True)
class Term:
    """`weight` times the share of replications in which an event occurs."""

    weight: float
    event: Event
    hits: int
    size: int
    streams: tuple[int, ...]
    #: Whether the event was known before the run, so that workers could count it.
    is_foreseen: bool = False


@dataclass
class Decision:
    """To first order, the error of a rejection rate is that of the sum of its terms."""

    #: None where there is no critical value.
    rejections: Term | None
    #: For each simulated critical value, the null draws beyond it. If by chance they are too
    #: many, the value moves out and the rate falls: by the slope of power against size.
    corrections: list[Term] = field(default_factory=list)
    #: What a critical value adds that jumps from one tied value to the next.
    jump_variance: float = 0.0
    doubts: list[Doubt | None] = field(default_factory=list)


def both(first: Event, second: Event) -> Event:
    return Event(np.logical_and, (first, second))


def by_event(event: Event, streams: tuple[int, ...], size: int, reader: Reader) -> Decision:
    return Decision(Term(1.0, event, reader.count(event), size, streams, is_foreseen=True))


@dataclass(frozen=True)
class _Side:
    """One tail of some values, counted from its far end."""

    values: Values
    is_right: bool

    def bounds(self, exceeding: np.ndarray) -> list[float]:
        """The bounds beyond which lie so many values, or fewer where some are tied."""
        ranks = np.clip(exceeding, 0, self.values.defined - 1)
        found = self.values.order_statistics(
            self.values.defined - 1 - ranks if self.is_right else ranks
        )
        return (found + (TIES if self.is_right else -TIES) * abs(found)).tolist()

    def beyond(self, bound: float) -> int:
        return self.values.above(bound) if self.is_right else self.values.below(bound)


def by_null_draws(
    own: Draws, null: Draws, tail: Tail, level: float, size: int, reader: Reader
) -> Decision:
    """Rejects beyond the quantile of the null draws, which count as `size`. Two tails are equal."""
    values, null_values = reader.values(own.quantity), reader.values(null.quantity)
    share = level / 2 if tail == "both" else level
    window = min(share / 2, (1 - share) / 2, 1.5 * math.sqrt(share * (1 - share)) / size ** (1 / 3))
    exceeding = np.floor(np.array([share - window, share, share + window]) * size + 1e-9)
    exceeding = exceeding.astype(int)
    decision = Decision(
        None, doubts=[few_draws(exceeding[1], "null draws past the critical value")]
    )
    if not null_values.usable or exceeding[2] >= null_values.defined:
        decision.doubts.append(_no_critical_value(null_values))
        return decision
    if exceeding[1] < 1:
        return decision
    limits, hits = {False: -math.inf, True: math.inf}, 0
    for is_right in (False, True) if tail == "both" else (tail == "right",):
        side, null_side = _Side(values, is_right), _Side(null_values, is_right)
        strict, critical, lax = null_side.bounds(exceeding)
        limits[is_right], hits = critical, hits + side.beyond(critical)
        null_hits, spread = null_side.beyond(critical), math.sqrt(size * share * (1 - share))
        if null_values.near(critical, 3 * TIES * abs(critical)) > max(1, spread):
            decision.jump_variance += _jump_variance(side, null_side, exceeding[1], spread)
            decision.doubts.append(_ties(null_hits / size, exceeding[1] / size))
        else:
            gained, paid = (each.beyond(lax) - each.beyond(strict) for each in (side, null_side))
            slope = gained / paid * (null_values.size / values.size) if paid else 0.0
            tail_limits = (-math.inf, critical) if is_right else (critical, math.inf)
            event = outside(null.quantity, *tail_limits)
            decision.corrections.append(
                Term(-slope, event, null_hits, null_values.size, null.streams)
            )
        decision.doubts += [coarse_histogram(each, critical) for each in (values, null_values)]
    event = outside(own.quantity, limits[False], limits[True])
    decision.rejections = Term(1.0, event, hits, values.size, own.streams)
    return decision


def _jump_variance(side: _Side, null_side: _Side, exceeding: int, spread: float) -> float:
    """The variance of the rate as the critical value's rank varies by its binomial error."""
    shifts = scipy.special.ndtri((np.arange(_NORMAL_POINTS) + 0.5) / _NORMAL_POINTS)
    bounds = null_side.bounds(np.rint(exceeding + spread * shifts).astype(int))
    rates = {bound: side.beyond(bound) / side.values.size for bound in set(bounds)}
    return float(np.var([rates[bound] for bound in bounds])) if len(rates) > 1 else 0.0


def _ties(size: float, level: float) -> Doubt | None:
    if size >= 0.9 * level:
        return None
    return Doubt(
        "null draws are tied at the critical value, so the test is stricter than its level",
        f"that tail holds {size:.3g} of them, not {level:.3g}",
        "A tied value does not reject.",
    )


def _no_critical_value(null_values: Values) -> Doubt:
    return Doubt(
        "too few null draws are defined to give a critical value, so the rate is NaN",
        f"{null_values.defined:,} of {null_values.size:,}",
        "Check the statistic under the null.",
    )


def rate_of(decisions: Sequence[Decision], reader: Reader) -> Estimate:
    """One test's rejection rate, or the first test's less the second's."""
    doubts = [doubt for decision in decisions for doubt in decision.doubts]
    signed = list(zip((1.0, -1.0), decisions, strict=False))
    own = [(sign, each.rejections) for sign, each in signed if each.rejections]
    if len(own) < len(decisions):
        return UNKNOWN.doubted(*doubts)
    corrections = [(sign * term.weight, term) for sign, each in signed for term in each.corrections]
    dependent: dict[tuple[tuple[int, ...], int], list[tuple[float, Term]]] = {}
    for weight, term in own + corrections:
        dependent.setdefault((term.streams, term.size), []).append((weight, term))
    size, total = own[0][1].size, 0.0
    for terms in dependent.values():
        for (weight, first), (other_weight, second) in itertools.product(terms, terms):
            covariance = _joint(first, second, reader) * first.size - first.hits * second.hits
            total += weight * other_weight * covariance * (size / first.size) ** 3
    variance = max(total, 0.0) / size**3 + sum(each.jump_variance for each in decisions)
    share = sum(sign * term.hits for sign, term in own) / size
    return Estimate(share, math.sqrt(variance)).doubted(*doubts)


def _joint(first: Term, second: Term, reader: Reader) -> int:
    """In how many replications both events occur."""
    if first.event == second.event:
        return first.hits
    if first.event.inputs == second.event.inputs and not (first.is_foreseen and second.is_foreseen):
        # Both are tails of one quantity, so a histogram can count them too.
        values = reader.values(first.event.inputs[0])
        (low, high), (other_low, other_high) = first.event.constants, second.event.constants
        if max(low, other_low) <= min(high, other_high):
            return values.below(min(low, other_low)) + values.above(max(high, other_high))
    return reader.count(both(first.event, second.event))
