"""What makes a measure: its names, what it applies to, what it reads and how it is computed."""

import inspect
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mcsim.catalogue._binding import LEVEL
from mcsim.catalogue._parameters import Parameter
from mcsim.measures._doubts import Doubt
from mcsim.measures._quantity import Quantity
from mcsim.measures._subject import Level, Subject
from mcsim.measures._values import Reader, Values


class Estimate(NamedTuple):
    value: float
    mcse: float
    doubts: tuple[Doubt, ...] = ()

    def doubted(self, *doubts: Doubt | None) -> "Estimate":
        return self._replace(doubts=(*self.doubts, *filter(None, doubts)))


UNKNOWN = Estimate(math.nan, math.nan)


class Finding(NamedTuple):
    level: Level
    estimate: Estimate
    #: What it was measured on, for the count of undefined replications.
    values: Values


class Need(NamedTuple):
    """Something that an output must be, in words and as a check."""

    words: str
    is_met: Callable[[Subject], bool]


NUMBER = Need("a test or an estimator", lambda subject: not subject.ends)
TRUTH = Need(
    "an estimator with a true value (give it `truth`)", lambda subject: subject.truth is not None
)


class Definition:
    """A measure. The first paragraph of a subclass's docstring describes it to users."""

    name: str
    #: For tables and plots.
    display: str
    #: The levels that it has where a study gives none.
    levels: tuple[float, ...] = ()
    #: Checks a level that a study gives. None where it takes no levels.
    level_check: Parameter | None = None
    needs: tuple[Need, ...] = (NUMBER,)
    #: Whether it is a share of all replications.
    is_rate = False

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self) or "").split("\n\n")[0].split())

    def lacks(self, subject: Subject) -> Need | None:
        """What the output would have to be for the measure to apply, if it does not."""
        return next((need for need in self.needs if not need.is_met(subject)), None)

    def levels_for(self, subject: Subject, asked: Level) -> Sequence[Level]:
        return self.levels if asked is None and self.levels else [asked]

    def quantity(self, subject: Subject, level: Level) -> Quantity:
        """What it is measured on. A replication is undefined where this is."""
        return subject.values

    def also_reads(self, subject: Subject, level: Level) -> list[Quantity]:
        """All else that `estimate` reads: with `store: summary` the workers tally it."""
        return []

    def needs_draws(self, subject: Subject) -> str | None:
        """Why tallies cannot serve, if they cannot."""
        return None

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        raise NotImplementedError

    def findings(self, subject: Subject, levels: Sequence[Level], reader: Reader) -> list[Finding]:
        found = []
        for level in levels:
            values = reader.values(self.quantity(subject, level))
            estimate = self.estimate(subject, level, reader) if values.usable else UNKNOWN
            found.append(Finding(level, estimate, values))
        return found


class AtLevels(Definition):
    """A measure whose levels are probabilities."""

    level_check = LEVEL
