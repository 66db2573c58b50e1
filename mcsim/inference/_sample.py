"""A user's values as checked arrays, and one statistic computed on them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from mcsim._errors import ConfigError, DataError, suggest
from mcsim._messages import warn
from mcsim.catalogue._binding import MOST_COLUMNS, Bound, bind, check_length
from mcsim.catalogue._definition import Definition
from mcsim.engine._pipeline import Pipeline
from mcsim.study._source import stream_key

#: Positions from 0, or names in a DataFrame.
Column: TypeAlias = int | str | Sequence[int | str] | None

_ALIGNED = ("regressors", "control")


@dataclass(frozen=True)
class Observed:
    statistic: Bound
    #: The series under "y", and any channel beside it.
    series: Mapping[str, np.ndarray]
    index: pd.Index
    outputs: Mapping[str, float]


def observe(
    definition: Definition,
    y: object,
    options: Mapping[str, object],
    seed: int = 1,
    column: Column = None,
) -> Observed:
    """Runs the kernel that the simulations use on one sample."""
    if not definition.computes.applies_to_data:
        raise ConfigError(f"{definition.name} exists only inside a simulation.")
    if column is not None and "column" in definition.parameters:
        options = {**options, "column": column}
    elif column is not None:
        y = _chosen(y, column)
    given = {"y": y} | {name: options[name] for name in _ALIGNED if options.get(name) is not None}
    series, index = _clean(given)
    _check_columns(definition, series["y"])
    options = {**options, **{name: series.pop(name) for name in ["regressors"] if name in series}}
    for channel in definition.inputs.needs:
        if options.pop(channel, None) is None:
            raise ConfigError(
                f"{definition.name} needs the {channel} series too: give `{channel}`."
            )
    columns = series["y"].shape[1] if series["y"].ndim == 2 else None
    statistic = replace(bind(definition, options, len(index)), columns=columns)
    if needed := check_length(statistic):
        raise DataError(
            f"Too few observations: {statistic.name} needs {needed}, "
            f"and the series has {len(index)}."
        )
    for place, values in enumerate(series["y"].reshape(len(index), -1).T):
        # A user's regression may well take a column of ones.
        if np.ptp(values) == 0 and (columns is None or definition.builtin):
            which = "The series" if columns is None else f"Column {place}"
            raise DataError(f"{which} is constant: every value is {values[0]:g}.")
    batch = Pipeline.observing(series, statistic, stream_key(seed, "observed")).run(0, 1)
    if batch.failures[0]:
        raise DataError(batch.failures[0][0])
    for text in batch.warnings.values():
        warn(text)
    values = batch.values[0][:, 0]
    if np.isinf(values[0]):
        raise DataError(
            f"{statistic.name} cannot be computed: the model fits the series exactly, its terms "
            "are collinear, or the values are so large that rounding has destroyed the residuals."
        )
    outputs = dict(zip(statistic.outputs, values.tolist(), strict=True))
    return Observed(statistic, series, index, outputs)


def _chosen(y: object, column: Column) -> object:
    table = y if isinstance(y, pd.DataFrame | pd.Series) else _numbers(y, "y")
    if table.ndim not in (1, 2):
        return table
    table = pd.DataFrame(table)
    listed = column if isinstance(column, Sequence) and not isinstance(column, str) else [column]
    names, places = [str(name) for name in table.columns], []
    for each in listed:
        if isinstance(each, str) and each in names:
            places.append(names.index(each))
        elif isinstance(each, int | np.integer) and 0 <= each < len(names):
            places.append(int(each))
        else:
            raise ConfigError(
                f"column = {each!r} is not allowed: the data's columns are numbered from 0 to "
                f"{len(names) - 1}. {suggest(each, names)}"
            )
    if not places or len(set(places)) < len(places):
        raise ConfigError(f"column = {column!r} must name each of its columns once.")
    return (
        table.iloc[:, places]
        if isinstance(y, pd.DataFrame | pd.Series)
        else table.to_numpy()[:, places]
    )


def _check_columns(definition: Definition, y: np.ndarray) -> None:
    takes, name = definition.computes.columns, definition.name
    if y.ndim == 1 and takes == "several":
        raise DataError(f"{name} needs at least two series, as the columns of a table.")
    if y.ndim == 2 and y.shape[1] > min(len(y), MOST_COLUMNS):
        raise DataError(
            f"The data have the shape {y.shape}. Give one series, or up to {MOST_COLUMNS} with a "
            "column for each and a row for each date."
        )
    if y.ndim == 2 and takes == "one":
        raise DataError(
            f"{name} takes one series, and the data have {y.shape[1]}. Choose one, as in column=0."
        )


def _numbers(values: object, name: str) -> np.ndarray:
    try:
        kinds = values.dtypes if isinstance(values, pd.DataFrame) else [np.asarray(values).dtype]
        if any(each.kind in "cmM" for each in kinds):
            raise TypeError("it holds dates or complex numbers")
        if isinstance(values, pd.Series | pd.DataFrame):
            return values.to_numpy(float, na_value=np.nan)
        return np.ma.filled(np.ma.asarray(values, float), np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must be an array, list or Series of numbers: {error}.") from None


def _clean(given: Mapping[str, object]) -> tuple[dict[str, np.ndarray], pd.Index]:
    """Rows with a missing value are trimmed from the ends, and refused between them."""
    arrays = {name: _numbers(values, name) for name, values in given.items()}
    for name in arrays.keys() - {"regressors"}:
        array = arrays[name]
        if array.ndim and array.size == len(array):
            arrays[name] = array.ravel()
        elif name != "y" or array.ndim != 2 or not array.size:
            raise DataError(f"{name} must be one series, but its shape is {array.shape}.")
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
            values, them = ("values", "them") if len(bad) > 1 else ("value", "it")
            raise DataError(
                f"The series has {len(bad)} {what} {values}, the first at index {bad[0]}. "
                f"Drop or replace {them} first."
            )
    return {name: np.ascontiguousarray(array[kept]) for name, array in arrays.items()}, index[kept]
