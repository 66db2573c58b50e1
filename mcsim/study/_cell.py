"""One point of a grid, ready to simulate."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from mcsim.catalogue._binding import Bound
from mcsim.catalogue._nulls import Null
from mcsim.compiler._fingerprint import fingerprint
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
    #: With a bootstrap: the rows of its p-value and of its count of undefined resamples.
    p_row: int | None = None
    undefined_row: int | None = None
    #: Or, under `warp`, the row of the one resampled statistic.
    resampled_row: int | None = None
    #: With simulated critical values: the cell under the null. It has this output's label too.
    simulated: "Cell | None" = None
    #: For an interval, whose low end is in `row`: the row of its high end.
    high_row: int | None = None
    #: For an interval that takes a confidence level: its own, and the interval at the others.
    level: float | None = None
    other_levels: tuple["Output", ...] = ()

    def with_bootstrap_rows(self) -> "Output":
        """A bootstrap's rows follow those of the statistic's own outputs."""
        bootstrap, count = self.statistic.bootstrap, len(self.statistic.outputs)
        if bootstrap is None:
            return self
        if bootstrap.draws == "warp":
            return replace(self, resampled_row=count + self.row)
        return replace(self, p_row=count + self.row, undefined_row=2 * count + self.row)


@dataclass(frozen=True, eq=False)
class Cell:
    #: The grid's values, as the summary shows them.
    values: Mapping[str, object]
    source: Source
    #: By the label in the summary's `statistic` column.
    outputs: Mapping[str, Output]
    #: The cell that gives the critical values of size-adjusted power.
    null_cell: "Cell | None" = None

    @property
    def statistics(self) -> dict[str, Bound]:
        levels = [each for output in self.outputs.values() for each in output.other_levels]
        return {output.key: output.statistic for output in (*self.outputs.values(), *levels)}

    @property
    def simulated_nulls(self) -> list["Cell"]:
        """The cells whose draws give its tests their simulated critical values."""
        cells = (output.simulated for output in self.outputs.values())
        return list(dict.fromkeys(filter(None, cells)))


def draws_key(source: Source, statistic: Bound) -> str:
    """The key under which the statistic's draws on these series are stored."""
    return fingerprint(source.identity, statistic.identity)


def output_label(label: str, output: str) -> str:
    return f"{label}.{output}" if output else label


def describe(values: Mapping[str, object]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items()) or "the only cell"
