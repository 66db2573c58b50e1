"""The bootstrap of a test on one given series, with a different resample in each lane."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mcsim.catalogue._binding import Bound
from mcsim.engine._bootstrap import Resampler, tail_codes
from mcsim.engine._choice import Notices, choose_forms
from mcsim.engine._pipeline import Pipeline
from mcsim.resampling._p_values import from_resamples


@dataclass(frozen=True, eq=False)
class Resamples:
    #: Each output on the series itself.
    observed: np.ndarray
    #: A row for each output and a column for each resample.
    values: np.ndarray
    #: NaN for an output that is no test, or is undefined on the series or on every resample.
    p_values: np.ndarray
    #: The message of each resample that raised.
    failures: Mapping[int, str]

    @property
    def undefined(self) -> np.ndarray:
        """For each output, how many resamples gave it no value."""
        return np.count_nonzero(~np.isfinite(self.values), axis=1)


def resample(series: Mapping[str, np.ndarray], test: Bound, key: Sequence[int]) -> Resamples:
    """Bootstraps a test whose `bootstrap` has a number of draws. The series is under "y"."""
    bootstrap, plain = test.bootstrap, dataclasses.replace(test, bootstrap=None)
    assert bootstrap is not None
    assert bootstrap.draws != "warp"
    observed = Pipeline.observing(series, plain, key).run(0, 1).values[0][:, 0]
    pipeline = Pipeline.holding(series, key)
    resampler = Resampler(pipeline, bootstrap, pipeline.sample(test.column))
    # Every lane holds the same series, so the scheme's fit need only run once.
    pipeline.run(0, pipeline.width)
    pipeline.stages.clear()
    drawn = resampler.add_draw(1)
    pipeline.program.results[0] = pipeline.add_statistic(plain, drawn), drawn.series
    pipeline.program.spoils.clear()
    choose_forms(pipeline.stages, pipeline.feed, {})
    Notices().tell(pipeline.stages)
    batch = pipeline.run(0, bootstrap.draws)
    p_values = from_resamples(observed, batch.values[0], tail_codes(test))
    return Resamples(observed, batch.values[0], p_values, batch.failures[0])
