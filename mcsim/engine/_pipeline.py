"""The stages that take a group of replications from streams to statistics."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Step
from mcsim.catalogue._parameters import argument_names
from mcsim.compiler._cache import processor
from mcsim.compiler._fingerprint import fingerprint
from mcsim.engine._buffer import Buffer, LaneGenerator
from mcsim.engine._driver import Batch, drive
from mcsim.engine._stage import FIRST, Kernel, Stage
from mcsim.random._laws import normal
from mcsim.random._streams import STATE_ROWS, Purpose, start_streams
from mcsim.study._source import Source

# Longer series take fewer lanes, to bound memory.
_LONGEST_WIDE, _NARROW = 2**17, 4


def width_for(length: int) -> int:
    """Two vectors' worth: enough to overlap a recursion's latency, with its sums in registers."""
    if length > _LONGEST_WIDE:
        return _NARROW
    return 16 if "+avx512f" in processor()[2] else 8


@functools.cache
def _kernel(function: Any, name: str) -> Kernel:
    return Kernel(name, function, fingerprint(function))


class Pipeline:
    def __init__(self, length: int, key: Sequence[int]) -> None:
        self.width = width_for(length)
        self.key = np.array(key, np.uint64)
        self.stages: list[Stage] = []
        #: The series, under "y", and the channels beside it.
        self.series: dict[str, Buffer] = {}
        self._shared: dict[Any, Any] = {}
        #: What its blocks take in memory.
        self.bytes = 0

    @classmethod
    def simulating(cls, source: Source, statistics: Sequence[Bound]) -> "Pipeline":
        pipeline = cls(source.burn_in + source.length, source.key)
        wanted = {name for statistic in statistics for name in statistic.definition.channels}
        pipeline._add_source(source, wanted)
        for statistic in statistics:
            pipeline._add_statistic(statistic)
        return pipeline

    @classmethod
    def observing(
        cls, series: Mapping[str, np.ndarray], statistic: Bound, key: Sequence[int]
    ) -> "Pipeline":
        pipeline = cls(statistic.n, key)
        for name, values in series.items():
            pipeline.series[name] = pipeline._buffer(len(values))
            pipeline.series[name].array[:] = values[:, None]
        pipeline._add_statistic(statistic)
        return pipeline

    def run(self, first: int, count: int) -> Batch:
        return drive(self.stages, self.series["y"], first, count)

    def _buffer(self, rows: int) -> Buffer:
        self.bytes += 8 * rows * self.width
        return Buffer.allocate(rows, self.width)

    def _add(self, kernel: Kernel, values: Mapping[str, Any], *gives: Any) -> Stage:
        arguments = {name: values[name] for name in argument_names(kernel.function)}
        self.stages.append(Stage(kernel, arguments, self.width, *gives))
        return self.stages[-1]

    def _states(self, purpose: Purpose) -> Buffer:
        if purpose not in self._shared:
            out = self._shared[purpose] = self._buffer(STATE_ROWS)
            values = {"out": out, "first": FIRST, "key": self.key, "purpose": int(purpose)}
            self._add(_kernel(start_streams, "streams"), values)
        return self._shared[purpose]

    def _randomness(self, bound: Bound, rows: int, normals: Purpose, rng: Purpose) -> dict:
        names = argument_names(bound.definition.function)
        supplied: dict[str, Any] = {}
        if "rng" in names:
            supplied["rng"] = LaneGenerator(self._states(rng))
        if "normals" in names:
            if ("normals", normals) not in self._shared:
                out = self._shared["normals", normals] = self._buffer(rows)
                self._add(_kernel(normal, "normal"), {"states": self._states(normals), "out": out})
            supplied["normals"] = self._shared["normals", normals]
        return supplied

    def _add_bound(self, bound: Bound, data: Sequence[Any], values: dict, *gives: Any) -> Stage:
        definition = bound.definition
        kernel = Kernel(
            bound.name, definition.function, bound.kernel, definition.lanes, definition.builtin
        )
        return self._add(
            kernel, values | dict(zip(definition.data_names, data, strict=True)), *gives
        )

    def _add_source(self, source: Source, wanted: set[str]) -> None:
        law, process, rows = source.law, source.process, source.burn_in + source.length
        noise, states = self._buffer(rows), self._states(Purpose.INNOVATIONS)
        if law.definition.lanes:
            self._add_bound(law, (states, noise), law.arguments())
        else:
            stage = self._add_bound(law, (LaneGenerator(states), rows), law.arguments(), "series")
            stage.write_series_to(noise, rows)
        channels = {
            name: self._buffer(rows if name in wanted else 0)
            for name in process.definition.channels
        }
        values = process.arguments() | channels
        values |= self._randomness(process, rows, Purpose.PROCESS_NORMALS, Purpose.PROCESS_RNG)
        if process.definition.lanes:
            self._add_bound(process, (noise,), values)
        else:
            stage = self._add_bound(process, (noise,), values, "series")
            stage.write_series_to(noise, source.length)
        filled = {"y": noise} | {name: channels[name] for name in wanted & {*channels}}
        self.series = {name: buffer.after(source.burn_in) for name, buffer in filled.items()}

    def _add_statistic(self, statistic: Bound) -> None:
        definition = statistic.definition
        values = statistic.arguments()
        for name in definition.channels:
            values[name] = self.series.setdefault(name, self._buffer(0))
        values |= self._randomness(
            statistic, statistic.n, Purpose.STATISTIC_NORMALS, Purpose.STATISTIC_RNG
        )
        values |= {
            name: self._step(step, statistic, values) for name, step in definition.uses.items()
        }
        self._add_bound(statistic, (self.series["y"],), values, "numbers", len(statistic.outputs))

    def _step(self, step: Step, statistic: Bound, values: dict[str, Any]) -> Buffer:
        """The step's result, computed once for all statistics that give it the same arguments."""
        inputs = {name: self._step(used, statistic, values) for name, used in step.uses.items()}
        values = values | inputs | {"y": self.series["y"]}
        given = [values[name] for name in argument_names(step.function) if name != "out"]
        key = step, fingerprint([id(each) if isinstance(each, Buffer) else each for each in given])
        if key not in self._shared:
            out = self._shared[key] = self._buffer(statistic.hook(step.rows, values))
            name = step.function.__name__.strip("_")
            self._add(Kernel(name, step.function, step.code), values | {"out": out})
        return self._shared[key]
