"""Picks rows of a summary by the values of their columns."""

import json
import math
from collections.abc import Iterable, Mapping

import pandas as pd

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._parameters import plain
from mcsim.catalogue._registry import name_of

#: Maps a column of the summary to a value, or to a list of values.
Where = Mapping[str, object]
#: The columns that tell the rows of one cell apart.
NOT_OF_THE_GRID = ("statistic", "measure", "level")
_VALUE_COLUMNS = ("estimate", "mcse", "replications", "undefined")


def dimensions(frame: pd.DataFrame) -> list[str]:
    """The columns that tell rows apart."""
    columns = [column for column in frame if column not in _VALUE_COLUMNS]
    return [column for column in columns if column != "truth" or not has_truth(frame)]


def has_truth(frame: pd.DataFrame) -> bool:
    """Whether `truth` is a value. Before `estimate` it is one of the grid's keys."""
    columns = list(frame)
    return {"truth", "estimate"} <= {*columns} and columns.index("truth") > columns.index(
        "estimate"
    )


def varying(frame: pd.DataFrame) -> list[str]:
    return [column for column in dimensions(frame) if frame[column].nunique(dropna=False) > 1]


def label(value: object) -> str:
    """A parameter's value as text."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def check_names(frame: pd.DataFrame, names: str | Iterable[str]) -> list[str]:
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in dimensions(frame):
            raise ConfigError(f"There is no column {name!r}. {suggest(name, dimensions(frame))}")
    return names


def select(frame: pd.DataFrame, where: Where | None) -> pd.DataFrame:
    """The rows with the given value, or one of a list of values, in each named column."""
    if where is not None and not isinstance(where, Mapping):
        raise ConfigError(f"where = {where!r} must map columns to values, as in {{'n': 100}}.")
    for key in check_names(frame, where or {}):
        wanted = plain((where or {})[key])
        options = (
            [*wanted, json.dumps(wanted, default=str)] if isinstance(wanted, list) else [wanted]
        )
        found = frame[key].map(label)
        kept = found.isin([label(name_of(option)) for option in options])
        if not kept.any():
            raise ConfigError(
                f"No row has {key} = {wanted}. {suggest(wanted, found.unique()[:30])}"
            )
        frame = frame[kept]
    return frame
