"""How often a test rejects. An undefined replication does not."""

import math
from collections.abc import Iterator

import numpy as np

from mcsim.catalogue._nulls import TIES, Tail
from mcsim.measures._decision import Decision, both, by_event, by_null_draws, rate_of
from mcsim.measures._definition import UNKNOWN, AtLevels, Estimate, Finding, Need
from mcsim.measures._doubts import FEWEST_DRAWS, Doubt
from mcsim.measures._quantity import Derived, Event, Quantity, outside, where_defined
from mcsim.measures._rates import few_hits
from mcsim.measures._subject import Draws, Level, Subject
from mcsim.measures._values import Reader, Values

TEST = Need("a test", lambda subject: subject.null is not None)
CRITICAL_VALUES = Need(
    "a test with a null distribution (`null=` on its decorator, `critical_values` or `bootstrap`)",
    lambda subject: subject.has_critical_values,
)
_JOINT = "its standard error compares two draws of each replication with a simulated critical value"
# How far rounding may carry a p-value out of [0, 1].
_SLACK = 1e-9


class TestRate(AtLevels):
    """A rate that can also be given for `pairs`, as the first test's less the second's."""

    levels = (0.05,)
    is_rate = True

    def decide(self, subject: Subject, level: float, reader: Reader) -> Decision:
        raise NotImplementedError

    def event(self, subject: Subject, level: Level) -> Event | None:
        """When the test rejects, where that is known before the run."""
        return None

    def quantity(self, subject: Subject, level: Level) -> Quantity:
        if subject.resampling:
            return where_defined(subject.values, subject.resampling.p_values)
        return subject.values

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        assert level is not None
        decision = self.decide(subject, level, reader)
        hits = decision.rejections.hits if decision.rejections else 0
        return rate_of([decision], reader).doubted(few_hits(hits, "rejections"))

    def paired_finding(
        self, pair: tuple[Subject, Subject], level: Level, reader: Reader
    ) -> Finding:
        assert level is not None
        quantities = [self.quantity(subject, level) for subject in pair]
        estimate = UNKNOWN
        if all(reader.values(each).usable for each in quantities):
            estimate = rate_of([self.decide(subject, level, reader) for subject in pair], reader)
        # Each test's own row carries its doubts.
        values = reader.values(where_defined(*quantities))
        return Finding(level, estimate._replace(doubts=()), values)

    def paired_reads(self, pair: tuple[Subject, Subject], level: Level) -> list[Quantity]:
        first, second = (self.event(subject, level) for subject in pair)
        assert first is not None
        assert second is not None
        either = where_defined(*(self.quantity(subject, level) for subject in pair))
        return [either, both(first, second), both(second, first)]

    def pair_needs_draws(self, pair: tuple[Subject, Subject], level: Level) -> str | None:
        return None if all(self.event(subject, level) for subject in pair) else _JOINT


class Rejection(TestRate):
    """The share of replications in which a test rejects: its size or its power."""

    name, display = "rejection", "Rejection rate"
    needs = (CRITICAL_VALUES,)

    def event(self, subject: Subject, level: Level) -> Event | None:
        assert subject.null is not None
        assert level is not None
        if subject.reference:
            return None
        if subject.resampling or subject.null.is_p_value:
            # A p-value that equals the level rejects.
            return outside(self.quantity(subject, level), level * (1 + TIES), math.inf)
        return outside(subject.values, *subject.null.bounds(level))

    def also_reads(self, subject: Subject, level: Level) -> list[Quantity]:
        if subject.reference:
            return [subject.reference.quantity]
        event = self.event(subject, level)
        assert event is not None
        return [event, _spoilt(subject)] if subject.resampling else [event]

    def needs_draws(self, subject: Subject) -> str | None:
        is_warp = subject.reference and subject.reference.streams == subject.streams
        return f"with `draws: warp` {_JOINT}" if is_warp else None

    def decide(self, subject: Subject, level: float, reader: Reader) -> Decision:
        assert subject.null is not None
        values = reader.values(self.quantity(subject, level))
        if event := self.event(subject, level):
            decision = by_event(event, subject.streams, values.size, reader)
            if subject.resampling:
                decision.doubts += _resampling_doubts(subject, level, reader)
            elif subject.null.is_p_value:
                decision.doubts += _p_value_doubts(values, level)
            return decision
        null = subject.reference
        assert null is not None
        null_values = reader.values(null.quantity)
        # As in a full bootstrap's p-value, an undefined resample is left out.
        size = null_values.defined if null.streams == subject.streams else null_values.size
        own = Draws(subject.values, subject.streams)
        decision = by_null_draws(own, null, subject.null.tail, level, max(size, 1), reader)
        decision.doubts.append(_undefined_null_draws(null_values))
        return decision


class SizeAdjustedPower(TestRate):
    """The share of replications beyond the critical value that is simulated in `null_cell`."""

    name, display = "size_adjusted_power", "Size-adjusted power"
    needs = (TEST,)

    def also_reads(self, subject: Subject, level: Level) -> list[Quantity]:
        own, null, _ = self._compared(subject)
        return [own.quantity, null.quantity]

    def needs_draws(self, subject: Subject) -> str | None:
        own, null, _ = self._compared(subject)
        is_joint = own.streams == null.streams and own.quantity != null.quantity
        return f"where the null cell shares its random numbers, {_JOINT}" if is_joint else None

    def decide(self, subject: Subject, level: float, reader: Reader) -> Decision:
        own, null, tail = self._compared(subject)
        return by_null_draws(own, null, tail, level, reader.values(null.quantity).size, reader)

    def _compared(self, subject: Subject) -> tuple[Draws, Draws, Tail]:
        """What decides the test, here and in the null cell, and where it rejects."""
        assert subject.null is not None
        assert subject.under_null is not None
        subjects = subject, subject.under_null
        quantities = [self.quantity(each, None) for each in subjects]
        tail: Tail = "left" if subject.resampling else subject.null.tail
        if tail == "both" and not subject.null.drawn:
            distribution = subject.null.distribution
            centre = float(distribution.ppf(0.5)) if distribution else 0.0
            quantities = [Derived(_distance, (each,), (centre,)) for each in quantities]
            tail = "right"
        own, null = (Draws(q, each.streams) for q, each in zip(quantities, subjects, strict=True))
        return own, null, tail


def _distance(values: np.ndarray, centre: float) -> np.ndarray:
    return abs(values - centre)


def _spoilt(subject: Subject) -> Event:
    """Some resample of the replication is undefined."""
    assert subject.resampling is not None
    return outside(subject.resampling.undefined, -math.inf, 0.0)


def _resampling_doubts(subject: Subject, level: float, reader: Reader) -> Iterator[Doubt]:
    assert subject.resampling is not None
    assert subject.null is not None
    sides = 2 if subject.null.tail == "both" else 1
    count = subject.resampling.count
    size = sides * math.floor(level / sides * (count + 1) * (1 + TIES)) / (count + 1)
    if size < 0.9 * level:
        yield Doubt(
            "the bootstrap has too few resamples to reach its level",
            f"with {count:,}, an exact test at level {level:g} has size {size:.3g}",
            f"Set bootstrap.draws so that {'level / 2' if sides == 2 else 'level'} x (draws + 1) "
            "is a whole number.",
        )
    if spoilt := reader.count(_spoilt(subject)):
        yield Doubt(
            "some resamples are undefined",
            f"in {spoilt:,} replications",
            "Each p-value rests on the others.",
        )


def _undefined_null_draws(values: Values) -> Doubt | None:
    if values.defined == values.size:
        return None
    return Doubt(
        "some of the draws behind the critical value are undefined",
        f"{values.size - values.defined:,} of {values.size:,}",
        "They lie in neither tail.",
    )


def _p_value_doubts(values: Values, level: float) -> Iterator[Doubt]:
    if impossible := values.below(-_SLACK) + values.above(1 + _SLACK):
        yield Doubt(
            'null="p_value" is set, but the function returns values outside [0, 1]',
            f"{impossible:,} of {values.size:,}",
            "Return the p-value, or give the statistic's distribution as `null`.",
        )
        return
    least, greatest = values.order_statistics(np.array([0, values.defined - 1])).tolist()
    # A p-value on a fine grid also hits the level, but no more often than the next points up.
    just_above = values.above(level * (1 + TIES)) - values.above(2 * level * (1 + TIES))
    piles = {level: 2 * just_above}
    # A cap under the level makes all reject, and a floor over it none.
    if 0 < greatest < level or level < least < 1:
        piles[greatest if greatest < level else least] = values.defined // 100
    for point, usual in piles.items():
        if (piled := values.near(point, TIES * point)) >= max(FEWEST_DRAWS, usual + 1):
            yield Doubt(
                "the p-values are piled on one value that decides the rate, as if cut off there",
                f"{piled:,} of {values.size:,} equal {point:g}, at level {level:g}",
                "A p-value equal to the level rejects. If they come from a table, return the "
                "statistic itself and give it critical_values.",
            )
