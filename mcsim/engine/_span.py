"""A range of replications to compute, and what a worker returns for it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from mcsim.catalogue._binding import Bound
from mcsim.engine._driver import Batch
from mcsim.engine._pipeline import Pipeline
from mcsim.store._tally import Recipe, Tallier, Tally
from mcsim.study._source import Source

# A span that reduces holds this many draws at a time.
_MOST_REPLICATIONS, _MOST_VALUES = 2**20, 2**22
#: About how many bins a tally of many draws fills, at four numbers each.
USUAL_BINS = 30_000


@dataclass(frozen=True)
class Span:
    """Replications `first` to `first + count` of some statistics on one source's series."""

    source: Source
    #: By the key under which their draws are stored.
    statistics: Mapping[str, Bound]
    first: int
    count: int
    #: With `store: summary`, what to tally in place of the draws, by the key of each tally.
    recipes: Mapping[str, Recipe] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        return self.count * (self.source.burn_in + self.source.length)

    @property
    def outputs(self) -> int:
        """How many numbers a replication gives."""
        return sum(statistic.rows for statistic in self.statistics.values())

    @property
    def reduces(self) -> bool:
        """Whether `run` returns tallies, whose size does not grow with the count."""
        return bool(self.recipes)

    @property
    def values_returned(self) -> int:
        """About how many numbers `run` returns."""
        if not self.reduces:
            return self.count * self.outputs
        histograms = sum(recipe.bins is not None for recipe in self.recipes.values())
        return 4 * histograms * min(self.count, USUAL_BINS)

    def cut(self, first: int, count: int) -> "Span":
        return replace(self, first=first, count=count)

    def pipeline(self) -> Pipeline:
        return Pipeline.simulating(self.source, list(self.statistics.values()))

    def run(self) -> "Finished":
        pipeline = self.pipeline()
        started = time.perf_counter()
        if self.reduces:
            batch, tallies = self._reduce(pipeline)
        else:
            batch, tallies = pipeline.run(self.first, self.count), {}
        seconds = time.perf_counter() - started
        keys = () if self.reduces else tuple(self.statistics)
        return Finished(
            self.source.identity, keys, self.first, self.count, self.steps, seconds, batch, tallies
        )

    def _reduce(self, pipeline: Pipeline) -> tuple[Batch, dict[str, Tally]]:
        """A batch with the warnings alone, and the tallies."""
        talliers = {key: Tallier(recipe) for key, recipe in self.recipes.items()}
        tallies = dict.fromkeys(talliers, Tally())
        warnings: dict[str, str] = {}
        size = max(1, min(_MOST_REPLICATIONS, _MOST_VALUES // self.outputs))
        stop = self.first + self.count
        for first in range(self.first, stop, size):
            batch = pipeline.run(first, min(size, stop - first))
            draws = dict(zip(self.statistics, batch.values, strict=True))
            failures = dict(zip(self.statistics, batch.failures, strict=True))
            for key, tallier in talliers.items():
                tallies[key] += tallier.of_batch(draws, failures)
            warnings.update(batch.warnings | warnings)
        return Batch([], [], warnings), tallies


@dataclass(frozen=True)
class Finished:
    source: str
    #: Those of the draws in `batch`.
    keys: tuple[str, ...]
    first: int
    count: int
    steps: int
    seconds: float
    batch: Batch
    tallies: Mapping[str, Tally]
