"""Cuts the missing replications into blocks of about equal time. No draw depends on the cuts."""

from collections.abc import Iterator, Sequence

from mcsim.engine._pipeline import width_for
from mcsim.engine._span import Finished, Span

_FIRST_STEPS = 200_000
_MOST_VALUES = 2**21
# What building a pipeline costs, in seconds: it bounds how many small cells share a task.
_SET_UP = 3e-4


class Cutter:
    """Sizes each block by the speed of those that have finished."""

    def __init__(self, seconds: float, workers: int, size: int | None, in_python: bool) -> None:
        self._seconds, self._workers, self._size = seconds, workers, size
        self._in_python = in_python
        #: Seconds for one step, by source, and most recently under "".
        self._pace: dict[str, float] = {}

    def learn(self, finished: Finished) -> None:
        self._pace[finished.source] = self._pace[""] = max(finished.seconds / finished.steps, 1e-11)

    def tasks(self, spans: Sequence[Span]) -> Iterator[list[Span]]:
        """Lists of blocks: a part of a large cell, or several small cells."""
        steps_left = sum(span.steps for span in spans)
        task: list[Span] = []
        filled = 0.0
        for span in spans:
            first, stop, length = span.first, span.first + span.count, span.steps // span.count
            while first < stop:
                pace = self._pace.get(span.source.identity) or self._pace.get("")
                # Blocks shrink towards the end, so that the workers finish together.
                share = (pace or 0) * steps_left / (2 * self._workers)
                seconds = min(self._seconds, max(share, self._seconds / 16))
                count = min(self._count(span, length, pace, seconds), stop - first)
                task.append(Span(span.source, span.statistics, first, count))
                first, steps_left = first + count, steps_left - count * length
                filled += _SET_UP + pace * count * length if pace else seconds
                if first < stop or filled >= seconds:
                    yield task
                    task, filled = [], 0.0
        if task:
            yield task

    def _count(self, span: Span, length: int, pace: float | None, seconds: float) -> int:
        if self._size:
            return self._size
        # In Python one replication may take seconds, and a part of a group costs only its part.
        unit = 1 if self._in_python else width_for(length)
        count = int((seconds / pace if pace else _FIRST_STEPS * (unit > 1)) / length)
        return max(1, min(count, _MOST_VALUES // span.outputs) // unit) * unit
