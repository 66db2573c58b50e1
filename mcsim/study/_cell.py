"""One point of a grid, ready to simulate."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mcsim.catalogue._binding import Bound
from mcsim.catalogue._nulls import Null
from mcsim.study._source import Source


@dataclass(frozen=True, eq=False)
class Output:
    """One number that a statistic gives for each series."""

    statistic: Bound
    #: The key of the statistic's draws in this cell, and the output's row among them.
    key: str
    row: int
    #: The row of its estimated standard error.
    error_row: int | None
    #: None for an estimator.
    null: Null | None
    truth: float | None


@dataclass(frozen=True, eq=False)
class Cell:
    #: The grid's values, as the summary shows them.
    values: Mapping[str, Any]
    source: Source
    #: By the label in the summary's `statistic` column.
    outputs: Mapping[str, Output]
    #: The cell that gives the critical values of size-adjusted power.
    null_cell: "Cell | None" = None

    @property
    def statistics(self) -> dict[str, Bound]:
        return {output.key: output.statistic for output in self.outputs.values()}


def describe(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items()) or "the only cell"
