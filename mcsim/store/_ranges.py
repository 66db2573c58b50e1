"""Sets of replications, as ranges from a start up to but not including a stop."""

from collections.abc import Iterable

Range = tuple[int, int]


def gaps(ranges: Iterable[Range], start: int, stop: int) -> list[Range]:
    """What the ranges leave uncovered from `start` to `stop`."""
    found, reached = [], start
    for low, high in [*sorted(ranges), (stop, stop)]:
        if reached < min(low, stop):
            found.append((reached, min(low, stop)))
        reached = max(reached, high)
    return found
