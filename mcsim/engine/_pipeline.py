"""The stages that take a group of replications from streams to statistics."""

from collections.abc import Mapping, Sequence

import numpy as np

from mcsim.catalogue._binding import Bound
from mcsim.compiler._cache import processor
from mcsim.engine._assembly import Assembly, Column, Sample
from mcsim.engine._bootstrap import add_bootstrapped
from mcsim.engine._buffer import Buffer, LaneGenerator
from mcsim.engine._choice import choose_forms
from mcsim.engine._columns import put_column, scale
from mcsim.engine._driver import Batch, Program, drive
from mcsim.engine._stage import Stage
from mcsim.random._streams import Purpose
from mcsim.study._source import Source

# Longer series take fewer lanes, to bound memory.
_LONGEST_WIDE, _NARROW = 2**17, 4


def width_for(length: int) -> int:
    """Two vectors' worth: enough to overlap a recursion's latency, with its sums in registers."""
    if length > _LONGEST_WIDE:
        return _NARROW
    return 16 if "+avx512f" in processor()[2] else 8


class Pipeline(Assembly):
    def __init__(self, values: int, key: Sequence[int]) -> None:
        super().__init__(width_for(values), key)
        #: The series, under "y", and the channels beside it.
        self.series: dict[str, Buffer] = {}

    @classmethod
    def simulating(cls, source: Source, statistics: Sequence[Bound]) -> "Pipeline":
        pipeline = cls(source.values, source.key)
        wanted = {name for statistic in statistics for name in statistic.definition.inputs.channels}
        pipeline._add_process(source, pipeline._add_noise(source), wanted)
        pipeline._add_statistics(statistics)
        choose_forms(pipeline.stages, pipeline.feed, source.forms)
        pipeline.bytes += sum(stage.bytes for stage in pipeline.stages)
        return pipeline

    @classmethod
    def holding(cls, series: Mapping[str, np.ndarray], key: Sequence[int]) -> "Pipeline":
        """A pipeline with the same series, of shape (n,) or (n, k), in every lane."""
        pipeline = cls(series["y"].size, key)
        for name, values in series.items():
            pipeline.series[name] = pipeline.buffer(*values.shape)
            pipeline.series[name].array[:] = values.reshape(-1, 1)
        return pipeline

    @classmethod
    def observing(
        cls, series: Mapping[str, np.ndarray], statistic: Bound, key: Sequence[int]
    ) -> "Pipeline":
        """A statistic on one given series. NumPy stays plain Python, which needs no compiling."""
        pipeline = cls.holding(series, key)
        pipeline._add_statistics([statistic])
        return pipeline

    @property
    def stages(self) -> list[Stage]:
        return self.program.stages

    @property
    def width(self) -> int:
        return self.program.width

    def run(self, first: int, count: int) -> Batch:
        return drive(self.program, first, count)

    def feed(self, stage: Stage, first: int, count: int) -> None:
        """Fills the stage's inputs for one group, by one pass over the stages before it."""
        before = [
            each for each in self.stages[: self.stages.index(stage)] if each.gives != "numbers"
        ]
        drive(Program(self.width, before, counters=self.program.counters), first, count)

    def sample(self, column: Column) -> Sample:
        channels = {name: buffer for name, buffer in self.series.items() if name != "y"}
        return Sample(self.column(self.series["y"], column), channels, column=column)

    def _add_noise(self, source: Source) -> Buffer:
        steps = source.burn_in + source.length
        noise = self.buffer(steps, source.process.shocks)
        if noise.columns is None:
            self._add_law(source.law, noise, 0)
        else:
            # The law fills each column alone, so its dependence runs along time only.
            draws = self.buffer(steps)
            for column in range(noise.columns):
                self._add_law(source.law, draws, column)
                self.add(put_column, table=noise, values=draws, column=column)
        if source.variance_break:
            after = noise.after(steps - source.variance_break.steps_after(source.process.n))
            self.add(scale, values=after.flat, factor=source.variance_break.sd)
        return noise

    def _add_law(self, law: Bound, out: Buffer, column: int) -> None:
        states, steps = self.states(Purpose.INNOVATIONS.of_column(column)), out.shape[0]
        if law.definition.lanes:
            self.add_bound(law, (states, out), law.arguments(), "nothing")
        else:
            stage = self.add_bound(law, (LaneGenerator(states), steps), law.arguments(), "series")
            stage.write_series_to(out, steps)

    def _add_process(self, source: Source, noise: Buffer, wanted: set[str]) -> None:
        process, steps = source.process, noise.shape[0]
        channels = {
            name: self.buffer(steps if name in wanted else 0)
            for name in process.definition.inputs.channels
        }
        values = process.arguments() | channels
        values |= self.randomness(process, steps, Purpose.PROCESS_NORMALS, Purpose.PROCESS_RNG)
        if process.definition.lanes:
            y = noise
            self.add_bound(process, (noise,), values, "nothing")
        else:
            y = self.buffer(steps, source.columns)
            self.add_bound(process, (noise,), values, "series").write_series_to(y, source.length)
        filled = {"y": y} | {name: channels[name] for name in wanted & {*channels}}
        self.series = {name: buffer.after(source.burn_in) for name, buffer in filled.items()}

    def _add_statistics(self, statistics: Sequence[Bound]) -> None:
        # Tests with the same bootstrap of the same series share its resamples.
        groups: dict[tuple[Column, str], dict[int, Bound]] = {}
        for position, statistic in enumerate(statistics):
            if statistic.bootstrap:
                alike = statistic.column, statistic.bootstrap.identity
                groups.setdefault(alike, {})[position] = statistic
                continue
            sample = self.sample(statistic.column)
            stage = self.add_statistic(statistic, sample)
            self.program.results[position] = stage, sample.series
            self.program.spoils[stage] = (position,)
        for (column, _), tests in groups.items():
            add_bootstrapped(self, tests, self.sample(column))
