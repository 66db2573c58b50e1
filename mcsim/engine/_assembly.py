"""Joins functions into a program: their blocks, their streams and the work that they share."""

import functools
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Step
from mcsim.catalogue._parameters import argument_names
from mcsim.compiler._entry_source import Gives
from mcsim.compiler._fingerprint import fingerprint
from mcsim.engine._buffer import Buffer, LaneGenerator
from mcsim.engine._columns import take_columns
from mcsim.engine._driver import Program
from mcsim.engine._stage import FIRST, Kernel, Stage
from mcsim.random._laws import normal
from mcsim.random._streams import STATE_ROWS, Purpose, next_resample_streams, start_streams

Values = dict[str, object]
Column = int | tuple[int, ...] | None


@dataclass(frozen=True, eq=False)
class Sample:
    """What a statistic is applied to: a replication's series, or each of its resamples."""

    series: Buffer
    channels: Mapping[str, Buffer] = field(default_factory=dict)
    #: How many resamples take turns in `series`, or 0 for the replication's own.
    resamples: int = 0
    #: Which part of the process's series it is.
    column: Column = None

    @property
    def streams(self) -> Hashable:
        """Equal for samples that share their streams."""
        return self if self.resamples else None


@functools.cache
def _kernel(function: Callable) -> Kernel:
    return Kernel(function.__name__, function, fingerprint(function))


class Assembly:
    def __init__(self, width: int, key: Sequence[int]) -> None:
        self.program = Program(width)
        self.key = np.array(key, np.uint64)
        #: What its blocks take in memory.
        self.bytes = 0
        self._shared: dict[Hashable, Buffer] = {}

    def buffer(self, steps: int, columns: int | None = None) -> Buffer:
        made = Buffer.allocate(steps, self.program.width, columns)
        self.bytes += made.array.nbytes
        return made

    def counter(self, rows: int) -> Buffer:
        self.program.counters.append(self.buffer(rows))
        return self.program.counters[-1]

    def add(self, function: Callable, *, count: int = 0, **values: object) -> Stage:
        """Adds one of the engine's own kernels, which gives `count` numbers or fills a block."""
        return self._add(_kernel(function), values, "numbers" if count else "nothing", count)

    def add_bound(
        self,
        bound: Bound,
        data: Sequence[object],
        values: Values,
        gives: Gives,
        count: int = 0,
        setting: str = "",
    ) -> Stage:
        values = values | dict(zip(bound.definition.data_names, data, strict=True))
        return self._add(Kernel.of(bound, setting), values, gives, count)

    def add_statistic(self, statistic: Bound, sample: Sample) -> Stage:
        """Adds the statistic and its steps. The caller says where its numbers go."""
        values = statistic.arguments()
        for name in statistic.definition.inputs.channels:
            values[name] = sample.channels.get(name) or self._once("no channel", 0)[0]
        purposes = Purpose.STATISTIC_NORMALS, Purpose.STATISTIC_RNG
        values |= self.randomness(statistic, statistic.n, *purposes, sample)
        values |= self.steps(statistic, sample.series, values)
        count = len(statistic.outputs)
        setting = "resamples" if sample.resamples else ""
        return self.add_bound(statistic, (sample.series,), values, "numbers", count, setting)

    def column(self, series: Buffer, column: Column) -> Buffer:
        """The series itself, one of its columns, or a table of several."""
        if column is None or series.columns is None:
            return series
        count = len(column) if isinstance(column, tuple) else None
        out, is_new = self._once(("column", id(series), column), series.shape[0], count)
        if is_new:
            chosen = np.array(column, np.int64, ndmin=1)
            self.add(take_columns, table=series.flat, out=out.flat, chosen=chosen)
        return out

    def states(self, purpose: int, sample: Sample | None = None) -> Buffer:
        """The start of each lane's stream for a purpose. Each resample has streams of its own."""
        out, is_new = self._once(("states", purpose, sample and sample.streams), STATE_ROWS)
        values = {"out": out, "first": FIRST, "key": self.key, "purpose": int(purpose)}
        if is_new and sample and sample.resamples:
            values |= {"turn": self.counter(1), "resamples": sample.resamples}
            self._add(_kernel(next_resample_streams), values)
        elif is_new:
            self._add(_kernel(start_streams), values)
        return out

    def randomness(
        self, bound: Bound, rows: int, normals: Purpose, rng: Purpose, sample: Sample | None = None
    ) -> Values:
        """Those of `rng` and `normals` that the function takes."""
        names = argument_names(bound.definition.function)
        supplied: Values = {}
        if "rng" in names:
            supplied["rng"] = LaneGenerator(self.states(rng, sample))
        if "normals" in names:
            out, is_new = self._once(("normals", normals, sample and sample.streams), rows)
            if is_new:
                self.add(normal, states=self.states(normals, sample), out=out)
            supplied["normals"] = out
        return supplied

    def steps(self, bound: Bound, series: Buffer, values: Values) -> Values:
        values = values | {"y": series}
        return {
            name: self._step(step, bound, values)
            for name, step in bound.definition.inputs.uses.items()
        }

    def _step(self, step: Step, bound: Bound, values: Values) -> Buffer:
        """The step's result, computed once for all that give it the same arguments."""
        values = values | {
            name: self._step(used, bound, values) for name, used in step.uses.items()
        }
        given = [values[name] for name in argument_names(step.function) if name != "out"]
        key = step, fingerprint([id(each) if isinstance(each, Buffer) else each for each in given])
        out, is_new = self._once(key, bound.hook(step.rows, values))
        if is_new:
            name = step.function.__name__.strip("_")
            self._add(Kernel(name, step.function, step.code), values | {"out": out})
        return out

    def _once(self, key: Hashable, steps: int, columns: int | None = None) -> tuple[Buffer, bool]:
        """The block kept under `key`, and whether it is new and so has nothing to fill it yet."""
        is_new = key not in self._shared
        if is_new:
            self._shared[key] = self.buffer(steps, columns)
        return self._shared[key], is_new

    def _add(
        self, kernel: Kernel, values: Mapping[str, object], gives: Gives = "nothing", count: int = 0
    ) -> Stage:
        arguments = {name: values[name] for name in argument_names(kernel.function)}
        self.program.stages.append(Stage(kernel, arguments, self.program.width, gives, count))
        return self.program.stages[-1]
