"""How often a discrete result, such as a chosen lag, takes each value."""

from collections.abc import Sequence

from mcsim.catalogue._binding import NUMBER
from mcsim.catalogue._nulls import TIES
from mcsim.measures._definition import UNKNOWN, Definition, Estimate, Finding
from mcsim.measures._doubts import coarse_histogram
from mcsim.measures._rates import rate
from mcsim.measures._subject import Level, Subject
from mcsim.measures._values import Reader, Values

MOST_VALUES = 1000


class Frequency(Definition):
    """The share of replications that give each value of a discrete result, such as a lag.

    Its levels are the values. Without any it has a row for each that occurs, and no row at all
    where the result is not discrete.
    """

    name, display = "frequency", "Frequency"
    level_check = NUMBER
    is_rate = True

    def estimate(self, subject: Subject, level: Level, reader: Reader) -> Estimate:
        assert level is not None
        values = reader.values(subject.values)
        estimate = rate(values.near(level, TIES * abs(level)), values.size)
        return estimate.doubted(coarse_histogram(values, level))

    def findings(self, subject: Subject, levels: Sequence[Level], reader: Reader) -> list[Finding]:
        if None not in levels:
            return super().findings(subject, levels, reader)
        values = reader.values(subject.values)
        if not values.usable:
            return [Finding(None, UNKNOWN, values)]
        counts = _counts(values)
        return [Finding(value, rate(counts[value], values.size), values) for value in counts]


def _counts(values: Values) -> dict[float, int]:
    """Values that differ by rounding alone count as one. Empty unless the result is discrete."""
    counts: dict[float, int] = {}
    for value, count in (values.frequencies(MOST_VALUES) or {}).items():
        shown = value if value.is_integer() else float(f"{value:.12g}")
        counts[shown] = counts.get(shown, 0) + count
    is_whole = all(value.is_integer() for value in counts)
    return counts if is_whole or 2 * len(counts) <= values.defined else {}
