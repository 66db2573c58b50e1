"""Cuts the missing replications into tasks of about equal time. No draw depends on the cuts."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mcsim.engine._pipeline import width_for
from mcsim.engine._span import Finished, Span

_FIRST_STEPS = 200_000
_MOST_VALUES = 2**21
# What building a pipeline costs, in seconds: it bounds how many small cells share a task.
_SET_UP = 3e-4
# Tasks lengthen with the number of workers, so that the client never gets more than this.
TASKS_A_SECOND = 50


class TaskSeconds(NamedTuple):
    """Long enough to hide the cost of sending a task; short enough to lose little and stop soon."""

    returning_draws: float
    returning_tallies: float


class Cutter:
    """Sizes each task by the speed of those that have finished."""

    def __init__(
        self, seconds: TaskSeconds, workers: int, size: int | None, in_python: bool
    ) -> None:
        self._seconds, self._size, self._in_python = seconds, size, in_python
        #: It may change while tasks are being cut.
        self.workers = workers
        #: Seconds for one step, by source, and most recently under "".
        self._pace: dict[str, float] = {}

    @property
    def knows_pace(self) -> bool:
        return bool(self._pace)

    def learn(self, finished: Finished) -> None:
        self._pace[finished.source] = self._pace[""] = max(finished.seconds / finished.steps, 1e-11)

    def full_seconds(self, span: Span) -> float:
        """How long a task should take while plenty of work is left."""
        least = self._seconds.returning_tallies if span.reduces else self._seconds.returning_draws
        return max(least, self.workers / TASKS_A_SECOND)

    def tasks(self, spans: Sequence[Span]) -> Iterator[list[Span]]:
        """Each task is a part of a large cell, or several small cells."""
        steps_left = sum(span.steps for span in spans)
        task: list[Span] = []
        filled, values = 0.0, 0
        for span in spans:
            first, stop, length = span.first, span.first + span.count, span.steps // span.count
            while first < stop:
                pace = self._pace.get(span.source.identity) or self._pace.get("")
                # Tasks shrink towards the end, so that the workers finish together.
                share, full = (pace or 0) * steps_left / (2 * self.workers), self.full_seconds(span)
                seconds = min(full, max(share, full / 16))
                count = min(self._count(span, length, pace, seconds), stop - first)
                task.append(span.cut(first, count))
                first, steps_left = first + count, steps_left - count * length
                filled += _SET_UP + pace * count * length if pace else seconds
                values += task[-1].values_returned
                if first < stop or filled >= seconds or values >= _MOST_VALUES:
                    yield task
                    task, filled, values = [], 0.0, 0
        if task:
            yield task

    def _count(self, span: Span, length: int, pace: float | None, seconds: float) -> int:
        if self._size:
            return self._size
        # In Python one replication may take seconds, and a part of a group costs only its part.
        unit = 1 if self._in_python else width_for(span.source.values)
        if pace:
            count = int(seconds / pace / length)
        else:
            count = 1 if self._in_python else _FIRST_STEPS // length
        if not span.reduces:
            count = min(count, _MOST_VALUES // span.outputs)
        return max(1, count // unit) * unit
