"""Picks rows of a summary by the values of their columns."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._parameters import plain
from mcsim.catalogue._registry import name_of

VALUE_COLUMNS = ("estimate", "mcse", "replications", "undefined")


def dimensions(frame: pd.DataFrame) -> list[str]:
    return [column for column in frame if column not in VALUE_COLUMNS]


def varying(frame: pd.DataFrame) -> list[str]:
    return [column for column in dimensions(frame) if frame[column].nunique(dropna=False) > 1]


def label(value: Any) -> str:
    """A parameter's value as text."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def describe(values: Mapping[str, Any]) -> str:
    texts = {key: label(value) for key, value in values.items()}
    bare = ("statistic", "measure", "label")
    return ", ".join(
        text if key in bare else f"{key} = {text}" for key, text in texts.items() if text
    )


def check_names(frame: pd.DataFrame, names: Any) -> list[str]:
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in dimensions(frame):
            raise ConfigError(f"There is no column {name!r}. {suggest(name, dimensions(frame))}")
    return names


def select(frame: pd.DataFrame, where: Mapping[str, Any] | None) -> pd.DataFrame:
    """The rows with the given value, or one of a list of values, in each named column."""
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
