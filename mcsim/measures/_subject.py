"""One output of a statistic in one cell, as the measures see it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mcsim.catalogue._nulls import Null
from mcsim.measures._quantity import Quantity

#: A level, or None for a measure without one.
Level = float | None


@dataclass(frozen=True)
class Draws:
    """A quantity with the random streams behind it. Draws on different streams are independent."""

    quantity: Quantity
    streams: tuple[int, ...]


@dataclass(frozen=True)
class Resampling:
    """A bootstrap with a p-value in each replication."""

    p_values: Quantity
    #: How many of each replication's `count` resamples were undefined.
    undefined: Quantity
    count: int


@dataclass(frozen=True)
class Subject:
    values: Quantity
    streams: tuple[int, ...]
    truth: float | None = None
    #: An estimator's standard errors.
    errors: Quantity | None = None
    #: An interval's lower and upper ends, at each level for which it is computed.
    ends: Mapping[Level, tuple[Quantity, Quantity]] = field(default_factory=dict)
    #: None unless it is a test.
    null: Null | None = None
    resampling: Resampling | None = None
    #: The draws whose quantiles are the test's critical values: a simulated null's, or the one
    #: resample of each replication.
    reference: Draws | None = None
    #: The same output in the study's `null_cell`.
    under_null: "Subject | None" = None

    @property
    def has_critical_values(self) -> bool:
        return self.null is not None and bool(self.null.known or self.resampling or self.reference)
