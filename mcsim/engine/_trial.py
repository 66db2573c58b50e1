"""Tries a faster form of a function against plain Python, on a cell's first replications."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.compiler._cache import ENTRY
from mcsim.compiler._entry_source import ARGUMENTS, SHORTEST
from mcsim.engine._agreement import differences
from mcsim.engine._buffer import Buffer
from mcsim.engine._python import running, watch_of
from mcsim.engine._seeds import seed_warning
from mcsim.engine._stage import Stage

#: Fills a stage's inputs for `count` replications from `first`, which fit in one group.
Feed = Callable[[Stage, int, int], None]

# How many replications are compared, by the most values in one. Long series are slow in Python.
_SIZES = (256, 16), (1024, 8), (math.inf, 4)


@dataclass(frozen=True)
class Verdict:
    #: The first place where the form parts from Python, in words.
    difference: str
    #: Whether it left to Python most of the replications in which Python finds a result.
    leaves_most: bool


class Trial:
    """The sample depends on the cell alone, and not on the number of lanes."""

    def __init__(self, stage: Stage, feed: Feed) -> None:
        self._stage, self._feed = stage, feed
        self._inputs: dict[int, list[np.ndarray]] = {}
        self._size = next(size for most, size in _SIZES if stage.longest <= most)

    @cached_property
    def python(self) -> tuple[np.ndarray, np.ndarray]:
        """A column of values for each replication, and whether it raised."""
        stage, results = self._stage, []
        with self._aside():
            for first, count in self._groups():
                with running():
                    results += watch_of(stage).run(stage, list(range(count)), first)
        values, messages = zip(*results, strict=True)
        return np.column_stack(values), np.array([bool(message) for message in messages])

    def judge(self) -> Verdict:
        """Compares the stage's present form with Python."""
        stage, (expected, raised) = self._stage, self.python
        found, left = np.empty_like(expected), np.empty_like(raised)
        with self._aside() as target:
            for first, count in self._groups():
                with running():
                    done = ENTRY(stage.address)(stage.slots.ctypes.data, first, 0, count)
                found[:, first : first + count] = target[:, :count]
                left[first : first + count] = False if done else stage.failed[:count]
        if stage.gives == "series":
            # Where Python left out the burn-in, the faster form leaves whatever was there.
            kept = slice(len(found) - stage.slots[SHORTEST], None)
            found, expected = found[kept], expected[kept]
            parted = differences(found.T, expected.T).T & ~left
        else:
            parted = differences(found, expected) & ~left
        difference = ""
        if parted.any():
            index, row = np.argwhere(parted.T)[0]
            plain = "raises an error" if raised[index] else f"gives {expected[row, index]:.8g}"
            difference = f"{found[row, index]:.8g} in replication {index}, where Python {plain}"
        return Verdict(difference, 2 * np.sum(left & ~raised) > np.sum(~raised))

    def seed_warning(self) -> str:
        """What to tell the user of a function that seeds a generator by itself."""
        with self._aside():
            next(self._groups())
            with running():
                return seed_warning(self._stage)

    def _groups(self) -> Iterator[tuple[int, int]]:
        """Puts each group's inputs in place."""
        for first in range(0, self._size, self._stage.width):
            count = min(self._stage.width, self._size - first)
            # They are kept, since the stages before may be slow, or not give the same twice.
            if first not in self._inputs:
                self._feed(self._stage, first, count)
                self._inputs[first] = [block.copy() for block in self._stage.blocks.values()]
            for block, kept in zip(self._stage.blocks.values(), self._inputs[first], strict=True):
                block[:] = kept
            yield first, count

    @contextmanager
    def _aside(self) -> Iterator[np.ndarray]:
        """Where the results go during the trial."""
        stage = self._stage
        target, header = stage.target, stage.slots[:ARGUMENTS].copy()
        if stage.gives == "numbers":
            series = next(each for each in stage.arguments.values() if isinstance(each, Buffer))
            stage.write_numbers_to(np.empty((stage.count, stage.width)), series)
        assert stage.target is not None
        try:
            yield stage.target.array
        finally:
            stage.target, stage.slots[:ARGUMENTS] = target, header
