"""What a run gives back, and what a stored one opens as."""

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

import pandas as pd
import pyarrow as pa

from mcsim._errors import ConfigError, StoreError, suggest
from mcsim.catalogue._parameters import REQUIRED, Parameter, argument_names, within
from mcsim.report._pivot import summary_table
from mcsim.report._select import select
from mcsim.report._table import Table
from mcsim.store import _format
from mcsim.store._draws import Draws

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PlotKind = Literal["power", "heatmap", "discrepancy", "size_power", "distribution"]
Where = Mapping[str, Any] | None
_MOST_ROWS_SHOWN = 1000


class Result:
    """A study's summary, with its tables, plots and draws.

    `where` picks rows: it maps a column of the summary to a value or a list of values.
    """

    def __init__(
        self,
        summary: pd.DataFrame,
        about: Mapping[str, Any],
        output: Path | None,
        draws: Draws | None,
    ) -> None:
        #: A row for each cell, statistic, measure and level: the frame in summary.parquet.
        self.summary = summary
        #: The resolved config.
        self.config: Mapping[str, Any] = about["config"]
        #: The folder, where the run has one.
        self.output = output
        self._about = about
        self._title = self.config.get("title") or about["name"]
        if draws is not None:
            self._draws = draws

    @property
    def _has_draws(self) -> bool:
        return self.output is None or (self.output / _format.INDEX).exists()

    @cached_property
    def _draws(self) -> Draws:
        if self.output is None or not self._has_draws:
            raise StoreError(f"{self.output} has only the summary. Run the study again for draws.")
        return Draws.open(self.output)

    def table(
        self,
        rows: str | Sequence[str] | None = None,
        columns: str | Sequence[str] | None = None,
        *,
        where: Where = None,
        digits: int | None = None,
        errors: bool = True,
    ) -> Table:
        """By default the columns are the statistics. Whatever else varies joins the rows."""
        if digits is not None:
            digits = Parameter("", REQUIRED, "int", (within(0, 9),)).check(digits, "digits")
        return summary_table(
            select(self.summary, where), self._title, rows, columns, digits, errors
        )

    def plot(self, kind: PlotKind = "power", *, where: Where = None, **options: Any) -> "Figure":
        """A matplotlib figure.

        "power" takes `x` and `lines`, "heatmap" `x` and `y`, and "size_power" `null_cell`.
        "discrepancy" and "distribution" take no options.
        """
        from mcsim.report import _draw_plots, _summary_plots

        if kind not in get_args(PlotKind):
            raise ConfigError(f"There is no plot {kind!r}. {suggest(kind, get_args(PlotKind))}")
        needs_draws = not hasattr(_summary_plots, kind)
        function = getattr(_draw_plots if needs_draws else _summary_plots, kind)
        allowed = argument_names(function)[2 + needs_draws :]
        for name in options.keys() - {*allowed}:
            raise ConfigError(f"The {kind} plot has no option '{name}'. {suggest(name, allowed)}")
        draws = [self._draws] if needs_draws else []
        return function(*draws, select(self.summary, where), self._title, **options)

    def draws(self, where: Where = None) -> pd.DataFrame:
        """A row for each replication. NaN is undefined; infinity is lost to rounding."""
        positions = select(self._draws.grid, where).index
        return pa.concat_tables(self._draws.tables(positions)).to_pandas()

    @property
    def failures(self) -> pd.DataFrame:
        """A row for each replication that raised, with its cell, statistic, index and message."""
        return self._draws.failures()

    def report(self, folder: str | os.PathLike[str] | None = None, **table: Any) -> Path:
        """Writes report.html, tables and plots, by default under OUTPUT/report; gives the page.

        The keywords are those of `table`.
        """
        from mcsim.report._report import write_report

        if folder is None and self.output is None:
            raise ConfigError("This run has no output folder, so name one for the report.")
        return write_report(self, Path(folder or Path(self.output or "", "report")), table)

    def _overview(self) -> Table:
        shown = self.summary.head(_MOST_ROWS_SHOWN)
        cut = f" (first {len(shown):,} of {len(self.summary):,} values)"
        title = self._title + cut * (len(shown) < len(self.summary))
        return summary_table(shown, title, None, None, None, True)

    def __repr__(self) -> str:
        return self._overview().to_text()

    def _repr_html_(self) -> str:
        return self._overview().to_html()


def load(folder: str | os.PathLike[str]) -> Result:
    """Opens a stored result. None of the study's code is run."""
    path = Path(folder).expanduser()
    file = path if path.is_file() else path / _format.SUMMARY
    if not file.exists():
        if (path / _format.MANIFEST).exists():
            _format.read_json(path / _format.MANIFEST)
            raise StoreError(f"The run in {path} has not finished. Run its command again.")
        inside = sorted(str(each.parent) for each in path.glob(f"*/{_format.SUMMARY}"))
        hint = f" There are results in {', '.join(inside[:5])}." if inside else ""
        raise StoreError(f"There is no {_format.SUMMARY} in {path}.{hint}")
    return Result(*_format.read_summary(file), file.parent, None)
