"""The stages of a bootstrap. In a study each lane resamples its own replication's series."""

from collections.abc import Mapping

import numpy as np

from mcsim.catalogue._binding import Bootstrap, Bound
from mcsim.engine._assembly import Assembly, Sample, Values
from mcsim.engine._buffer import Buffer
from mcsim.engine._driver import Loop
from mcsim.engine._stage import Stage
from mcsim.random._streams import Purpose
from mcsim.resampling._differences import add_up, difference
from mcsim.resampling._p_values import COUNTS, TAIL_CODES, as_they_are, p_values, tally


class Resampler:
    """A scheme on one sample. Making it adds the work that all the resamples share."""

    def __init__(self, assembly: Assembly, bootstrap: Bootstrap, sample: Sample) -> None:
        self.assembly, self.bootstrap, self.sample = assembly, bootstrap, sample
        self.given = series = sample.series
        if bootstrap.differences:
            self.given = assembly.buffer(series.shape[0] - 1, series.columns)
            assembly.add(difference, y=series.flat, out=self.given.flat)
        self.values: Values = bootstrap.scheme.arguments()
        told = self.values | {"differences": bootstrap.differences}
        self.values |= assembly.steps(bootstrap.scheme, self.given.flat, told)

    def add_draw(self, resamples: int) -> Sample:
        """Adds the stages that draw the next of each lane's `resamples`."""
        assembly, scheme, series = self.assembly, self.bootstrap.scheme, self.sample.series
        drawn = Sample(assembly.buffer(series.shape[0], series.columns), resamples=resamples)
        out = drawn.series.after(1) if self.bootstrap.differences else drawn.series
        purposes = Purpose.RESAMPLING_NORMALS, Purpose.RESAMPLING
        values = self.values | assembly.randomness(scheme, scheme.n, *purposes, drawn)
        if scheme.definition.lanes:
            values |= {"out": out, "states": assembly.states(Purpose.RESAMPLING, drawn)}
            assembly.add_bound(scheme, (self.given.flat,), values, "nothing")
        else:
            setting = f"{self.sample.column} {self.bootstrap.differences}"
            stage = assembly.add_bound(scheme, (self.given,), values, "series", setting=setting)
            stage.write_series_to(out, scheme.n)
            assembly.program.spoils[stage] = ()
        if self.bootstrap.differences:
            k = series.columns or 1
            assembly.add(add_up, y=series.flat, out=drawn.series.flat, k=k)
        return drawn


def add_bootstrapped(assembly: Assembly, tests: Mapping[int, Bound], sample: Sample) -> None:
    """Adds tests, by their positions among the results, that have the same bootstrap.

    A test of m outputs gives its m values, and then under `warp` those of the one resample.
    Otherwise its m p-values follow, and how many resamples of each output were undefined.
    """
    program, bootstrap = assembly.program, next(iter(tests.values())).bootstrap
    assert bootstrap is not None
    rows = {position: assembly.buffer(test.rows) for position, test in tests.items()}
    for position, test in tests.items():
        program.spoils[_add_into(assembly, test, sample, rows[position])] = (position,)
    resampler = Resampler(assembly, bootstrap, sample)
    if bootstrap.draws == "warp":
        drawn = resampler.add_draw(1)
        for position, test in tests.items():
            second_half = rows[position].after(len(test.outputs))
            program.spoils[_add_into(assembly, test, drawn, second_half)] = ()
            result = assembly.add(as_they_are, rows=rows[position], count=test.rows)
            program.results[position] = result, sample.series
        return
    start = len(program.stages)
    drawn = resampler.add_draw(bootstrap.draws)
    counts = {}
    for position, test in tests.items():
        resampled = assembly.buffer(len(test.outputs))
        counts[position] = assembly.counter(COUNTS * len(test.outputs))
        program.spoils[_add_into(assembly, test, drawn, resampled)] = ()
        assembly.add(tally, observed=rows[position], resampled=resampled, counts=counts[position])
    program.loops.append(Loop(start, len(program.stages) - 1, bootstrap.draws))
    for position, test in tests.items():
        result = assembly.add(
            p_values,
            rows=rows[position],
            counts=counts[position],
            tails=tail_codes(test),
            resamples=bootstrap.draws,
            count=test.rows,
        )
        program.results[position] = result, sample.series


def tail_codes(test: Bound) -> np.ndarray:
    return np.array([TAIL_CODES[test.tests.get(name)] for name in test.outputs], np.int64)


def _add_into(assembly: Assembly, test: Bound, sample: Sample, rows: Buffer) -> Stage:
    stage = assembly.add_statistic(test, sample)
    stage.write_numbers_to(rows.array[: len(test.outputs)], sample.series)
    return stage
