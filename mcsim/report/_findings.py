"""A summary with all that its tables and figures are made from."""

import contextlib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from mcsim._errors import ConfigError, StoreError
from mcsim.catalogue._parameters import REQUIRED, Parameter, brief, within
from mcsim.report._annotations import Annotations, recover, recover_null_cells
from mcsim.report._label import Label, visible
from mcsim.report._names import Names
from mcsim.report._notes import (
    caption,
    design_note,
    left_out_note,
    notes,
    partly_measured_note,
    truth_note,
)
from mcsim.report._numbers import entries
from mcsim.report._pivot import Columns, arrange, pivot
from mcsim.report._select import NOT_OF_THE_GRID, Where, dimensions, select
from mcsim.report._table import Table
from mcsim.store import _format
from mcsim.store._draws import Draws

_DIGITS = Parameter("digits", REQUIRED, "int", (within(0, 9),))


class Findings:
    def __init__(
        self,
        summary: pd.DataFrame,
        about: Mapping[str, Any],
        output: Path | None,
        draws: Draws | None,
    ) -> None:
        self.summary, self.about, self.output, self._draws = summary, about, output, draws
        self.config: Mapping[str, Any] = about["config"]

    @property
    def keys(self) -> list[str]:
        """The grid's parameters."""
        return [name for name in dimensions(self.summary) if name not in NOT_OF_THE_GRID]

    @property
    def draws(self) -> Draws:
        if self._draws is None:
            if self.output is None or not (self.output / _format.INDEX).exists():
                raise StoreError(
                    f"{self.output} has only the summary. Run the study again for draws."
                )
            self._draws = Draws.open(self.output)
        return self._draws

    @cached_property
    def annotations(self) -> Annotations:
        if "annotations" in self.about:
            return self.about["annotations"]
        found = recover(self.config)
        with contextlib.suppress(StoreError):
            cells = self.draws.index["cells"]
            found["outputs"] = list({label: None for cell in cells for label in cell["outputs"]})
        return found

    @cached_property
    def null_cells(self) -> dict[str, list[int]]:
        """For each test, the positions of the cells in which its null is known to hold."""
        if "null_cells" in self.annotations:
            return self.annotations["null_cells"]
        return recover_null_cells(self.config)

    def names(self, symbols: Mapping[str, str] | None = None) -> Names:
        if symbols is not None and not isinstance(symbols, Mapping):
            raise ConfigError(f"symbols = {brief(symbols)} must map names to LaTeX maths.")
        chosen = {**(self.config.get("symbols") or {}), **(symbols or {})}
        return Names(self.annotations.get("names"), chosen)

    def title(self, names: Names) -> Label:
        """The study's name stands in for a missing title, but not before a journal's reader."""
        given = self.config.get("title")
        return names.title(given) if given else Label(self.about["name"])

    def table(
        self,
        rows: Columns = None,
        columns: Columns = None,
        *,
        where: Where | None = None,
        digits: int | None = None,
        errors: bool = True,
        percent: bool = False,
        title: str | None = None,
        symbols: Mapping[str, str] | None = None,
        most_values: int | None = None,
    ) -> Table:
        digits = None if digits is None else _DIGITS.check(digits, "digits")
        names, chosen = self.names(symbols), select(self.summary, where)
        frame = chosen.iloc[:most_values]
        footnotes = notes(frame, errors, percent)
        if len(frame) < len(chosen):
            cut = f"These are the first {len(frame):,} of {len(chosen):,} values."
            footnotes.insert(0, f"{cut} `mcsim report` and Result.table() give them all.")
        truth = truth_note(frame, self.keys, names)
        if truth is None:
            frame = _with_truth_rows(frame, self.keys)
        footnotes += [
            truth or "",
            left_out_note(self._absent(where or {}), self.annotations, names),
            partly_measured_note(frame, self.annotations, names),
            design_note(self.config, self.annotations, self.keys, names),
        ]
        rows, columns = arrange(frame, rows, columns)
        fixed = {k: frame[k].iloc[0] for k in dimensions(frame) if k not in rows + columns}
        heading = caption(self.title(names), fixed, names)
        if title is None and not visible(heading):
            heading = Label(heading, "Simulation results")
        elif title is not None:  # What the caption would have said must still be said.
            shared = caption("", fixed, names)
            heading = names.title(str(title))
            footnotes.insert(0, Label(f"{shared}.", shared, ".") if shared else "")
        cells = entries(frame, digits, errors, percent)
        footnotes = [note for note in footnotes if note]
        return pivot(frame, cells, rows, columns, heading, footnotes, names, self.about["name"])

    def _absent(self, where: Where) -> list[str]:
        """The outputs that have no row for any of the chosen measures."""
        if "statistic" in where:
            return []
        measured = select(self.summary, {k: where[k] for k in ("measure", "level") if k in where})
        present = set(measured["statistic"])
        return [label for label in self.annotations.get("outputs", []) if label not in present]


def _with_truth_rows(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The true values as one more measure, ahead of the others."""
    truths = frame.dropna(subset="truth").drop_duplicates([*keys, "statistic"])
    truths = truths.assign(measure="truth", level=float("nan"), estimate=truths["truth"])
    return pd.concat([truths.assign(undefined=0), frame], ignore_index=True)
