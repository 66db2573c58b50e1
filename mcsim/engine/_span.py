"""A range of replications to compute, and what a worker returns for it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

from mcsim.catalogue._binding import Bound
from mcsim.engine._driver import Batch
from mcsim.engine._pipeline import Pipeline
from mcsim.study._source import Source


@dataclass(frozen=True)
class Span:
    """Replications `first` to `first + count` of some statistics on one source's series."""

    source: Source
    #: By the key under which their draws are stored.
    statistics: Mapping[str, Bound]
    first: int
    count: int

    @property
    def steps(self) -> int:
        return self.count * (self.source.burn_in + self.source.length)

    @property
    def outputs(self) -> int:
        return sum(len(statistic.outputs) for statistic in self.statistics.values())

    @property
    def reduces(self) -> bool:
        """Whether `run` returns tallies, whose size does not grow with the count."""
        return False

    @property
    def values_returned(self) -> int:
        """About how many numbers `run` returns."""
        return self.count * self.outputs

    def cut(self, first: int, count: int) -> "Span":
        return replace(self, first=first, count=count)

    def pipeline(self) -> Pipeline:
        return Pipeline.simulating(self.source, list(self.statistics.values()))

    def run(self) -> "Finished":
        pipeline = self.pipeline()
        started = time.perf_counter()
        batch = pipeline.run(self.first, self.count)
        seconds = time.perf_counter() - started
        keys = tuple(self.statistics)
        return Finished(self.source.identity, keys, self.first, self.steps, seconds, batch)


@dataclass(frozen=True)
class Finished:
    source: str
    keys: tuple[str, ...]
    first: int
    steps: int
    seconds: float
    batch: Batch
