"""A user's values as checked arrays, and one statistic computed on them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mcsim._errors import ConfigError, DataError
from mcsim.catalogue._binding import Bound, bind, check_length
from mcsim.catalogue._definition import Definition
from mcsim.engine._pipeline import Pipeline
from mcsim.study._source import stream_key

_ALIGNED = ("regressors", "control")


@dataclass(frozen=True)
class Observed:
    statistic: Bound
    #: The series under "y", and any channel beside it.
    series: Mapping[str, np.ndarray]
    index: pd.Index
    outputs: Mapping[str, float]


def observe(definition: Definition, y: Any, options: Mapping[str, Any], seed: int = 1) -> Observed:
    """Runs the kernel that the simulations use on one series."""
    if not definition.applies_to_data:
        raise ConfigError(f"{definition.name} exists only inside a simulation.")
    given = {"y": y} | {name: options[name] for name in _ALIGNED if options.get(name) is not None}
    series, index = _clean(given)
    options = {**options, **{name: series.pop(name) for name in ["regressors"] if name in series}}
    for channel in definition.needs:
        if options.pop(channel, None) is None:
            raise ConfigError(
                f"{definition.name} needs the {channel} series too: give `{channel}`."
            )
    statistic = bind(definition, options, len(index))
    if needed := check_length(statistic):
        raise DataError(
            f"Too few observations: {statistic.name} needs {needed}, "
            f"and the series has {len(index)}."
        )
    if np.ptp(series["y"]) == 0:
        raise DataError(f"The series is constant: every value is {series['y'][0]:g}.")
    batch = Pipeline.observing(series, statistic, stream_key(seed, "observed")).run(0, 1)
    if batch.failures[0]:
        raise DataError(batch.failures[0][0])
    values = batch.values[0][:, 0]
    if np.isinf(values[0]):
        raise DataError(
            f"{statistic.name} cannot be computed: the model fits the series exactly, its terms "
            "are collinear, or the values are so large that rounding has destroyed the residuals."
        )
    outputs = dict(zip(statistic.outputs, values.tolist(), strict=True))
    return Observed(statistic, series, index, outputs)


def _numbers(values: Any, name: str) -> np.ndarray:
    try:
        if np.asarray(values).dtype.kind in "cmM":
            raise TypeError("it holds dates or complex numbers")
        if isinstance(values, pd.Series | pd.DataFrame):
            return values.to_numpy(float, na_value=np.nan)
        return np.ma.filled(np.ma.asarray(values, float), np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must be an array, list or Series of numbers: {error}.") from None


def _clean(given: Mapping[str, Any]) -> tuple[dict[str, np.ndarray], pd.Index]:
    """Rows with a missing value are trimmed from the ends, and refused between them."""
    arrays = {name: _numbers(values, name) for name, values in given.items()}
    for name in arrays.keys() - {"regressors"}:
        if arrays[name].ndim == 0 or arrays[name].size != len(arrays[name]):
            raise DataError(f"{name} must be one series, but its shape is {arrays[name].shape}.")
        arrays[name] = arrays[name].ravel()
    size = len(arrays["y"])
    labelled = [each.index for each in given.values() if isinstance(each, pd.Series | pd.DataFrame)]
    for name, array in arrays.items():
        if array.shape[:1] != (size,):
            raise DataError(
                f"{name} has the shape {array.shape}, but the series has {size} values."
            )
    if not all(each.equals(labelled[0]) for each in labelled):
        raise DataError(f"{' and '.join(given)} have different indexes. Align them first.")
    index = labelled[0] if labelled else pd.RangeIndex(size)
    table = np.column_stack(list(arrays.values()))
    whole = np.flatnonzero(~np.isnan(table).any(axis=1))
    kept = slice(whole[0], whole[-1] + 1) if len(whole) else slice(0)
    for test, what in ((np.isnan, "missing"), (np.isinf, "infinite")):
        if len(bad := index[kept][test(table[kept]).any(axis=1)]):
            raise DataError(
                f"The series has {len(bad)} {what} value{'s' * (len(bad) > 1)}, the first at "
                f"index {bad[0]}. Drop or replace {'them' if len(bad) > 1 else 'it'} first."
            )
    return {name: array[kept] for name, array in arrays.items()}, index[kept]
