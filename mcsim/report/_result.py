"""What a run gives back, and what a stored one opens as."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
import pyarrow as pa

from mcsim._errors import ConfigError, StoreError
from mcsim.report._findings import Findings
from mcsim.report._names import Names
from mcsim.report._select import Where, select
from mcsim.report._table import Table
from mcsim.store import _format
from mcsim.store._draws import Draws

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PlotKind = Literal["power", "heatmap", "discrepancy", "size_power", "distribution"]
_MOST_VALUES_SHOWN = 1000


class Result:
    """A study's summary, with its tables, plots and draws. `run` and `load` make one.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each cell, statistic, measure and level, as in summary.parquet.
    config : mapping
        The resolved config.
    output : pathlib.Path or None
        The run's folder, if it has one.

    Examples
    --------
    >>> study = {"process": "dar", "grid": {"n": [25, 50]}, "statistics": "dickey_fuller"}
    >>> result = mcsim.run(study, replications=1000)
    >>> result.summary[["n", "statistic", "measure", "level"]]
        n      statistic    measure  level
    0  25  dickey_fuller  rejection   0.05
    1  50  dickey_fuller  rejection   0.05
    """

    def __init__(
        self,
        summary: pd.DataFrame,
        about: Mapping[str, Any],
        output: Path | None,
        draws: Draws | None,
    ) -> None:
        self._findings = Findings(summary, about, output, draws)
        self.config: Mapping[str, Any] = about["config"]
        self.output = output
        self._about = about

    @property
    def summary(self) -> pd.DataFrame:
        return self._findings.summary

    @summary.setter
    def summary(self, frame: pd.DataFrame) -> None:
        self._findings.summary = frame

    @property
    def _draws(self) -> Draws:
        return self._findings.draws

    @property
    def _has_draws(self) -> bool:
        return self.output is None or (self.output / _format.INDEX).exists()

    @property
    def _names(self) -> Names:
        return self._findings.names()

    def table(
        self,
        rows: str | Sequence[str] | None = None,
        columns: str | Sequence[str] | None = None,
        *,
        where: Where | None = None,
        digits: int | None = None,
        errors: bool = True,
        percent: bool = False,
        title: str | None = None,
        symbols: Mapping[str, str] | None = None,
    ) -> Table:
        r"""Lays the summary out as a table.

        Parameters
        ----------
        rows, columns : str or list of str, optional
            Columns of the summary, outermost first. By default the columns are the statistics.
            Whatever else varies joins the rows, so that no value is hidden.
        where : dict, optional
            Keeps the rows that have this value, or one of a list of values, in each column.
        digits : int, optional
            The number of decimals. By default it is what the standard errors support.
        errors : bool, default True
            Whether to show the Monte Carlo standard errors.
        percent : bool, default False
            Whether to show rates in percent.
        title : str, optional
            The whole caption, in place of the study's title.
        symbols : dict, optional
            LaTeX maths for names, such as ``{"lm": "LM_n"}``. It adds to the study's `symbols`.

        Returns
        -------
        Table

        Examples
        --------
        >>> study = {"process": "dar", "n": 50, "grid": {"phi": [1, 0.9]}, "statistics": "lm"}
        >>> table = mcsim.run(study, replications=1000).table("phi", percent=True)
        >>> r"$\phi$ & LM" in table.to_latex()
        True
        """
        return self._findings.table(
            rows,
            columns,
            where=where,
            digits=digits,
            errors=errors,
            percent=percent,
            title=title,
            symbols=symbols,
        )

    def plot(
        self,
        kind: PlotKind = "power",
        *,
        where: Where | None = None,
        title: str | None = None,
        ax: "Axes | Sequence[Axes] | None" = None,
        symbols: Mapping[str, str] | None = None,
        **options: str | Where | None,
    ) -> "Figure":
        """Draws a figure, with a panel for each value of whatever else varies.

        Parameters
        ----------
        kind : {"power", "heatmap", "discrepancy", "size_power", "distribution"}
            "power" shows a measure against a parameter, and "heatmap" against two. Both take
            the first measure and level that `where` leaves. "discrepancy" shows actual less
            nominal size, "size_power" power against actual size, and "distribution" a histogram.
            These three need the stored draws.
        where : dict, optional
            Keeps the rows that have this value, or one of a list of values, in each column.
        title : str, optional
            The whole title. Give ``""`` for none, as a journal wants.
        ax : matplotlib.axes.Axes or list of them, optional
            Your own axes to draw on, one for each panel.
        symbols : dict, optional
            LaTeX maths for names. It adds to the study's `symbols`.
        **options
            "power" takes `x` and `lines`, and "heatmap" `x` and `y`: columns of the summary.
            "discrepancy" and "size_power" take `null_cell`, the values that make the null true.

        Returns
        -------
        matplotlib.figure.Figure
            The new figure, or the one that holds `ax`.

        Examples
        --------
        >>> study = {"process": "dar", "n": 50, "grid": {"phi": [1, 0.9]}, "statistics": "lm"}
        >>> figure = mcsim.run(study, replications=1000).plot("power", x="phi", title="")
        >>> figure.savefig("power.pdf")
        """
        from mcsim.report._plots import plot  # matplotlib takes a second to load.

        return plot(self._findings, kind, where, title, ax, symbols, options)

    def draws(self, where: Where | None = None) -> pd.DataFrame:
        """The value of each statistic in each replication.

        Parameters
        ----------
        where : dict, optional
            Keeps the cells that have this value, or one of a list of values, of each parameter.

        Returns
        -------
        pandas.DataFrame
            A row for each replication. NaN is undefined, and infinity was lost to rounding.
        """
        positions = select(self._draws.grid, where).index
        return pa.concat_tables(self._draws.tables(positions)).to_pandas()

    @property
    def failures(self) -> pd.DataFrame:
        """A row for each replication that raised, with its cell, statistic, index and message."""
        return self._draws.failures()

    def report(
        self,
        folder: str | os.PathLike[str] | None = None,
        *,
        rows: str | Sequence[str] | None = None,
        columns: str | Sequence[str] | None = None,
        where: Where | None = None,
        digits: int | None = None,
        errors: bool = True,
        percent: bool = False,
        title: str | None = None,
        symbols: Mapping[str, str] | None = None,
        label: str | None = None,
    ) -> Path:
        r"""Writes the table in each form, the figures that suit the study, and one HTML page.

        Parameters
        ----------
        folder : path, optional
            By default it is `report` inside the run's folder.
        rows, columns, where, digits, errors, percent, title, symbols
            As in `Result.table`. The figures follow `where` and `symbols` too.
        label : str, optional
            The LaTeX table's key for `\ref`.

        Returns
        -------
        pathlib.Path
            The path of report.html.
        """
        from mcsim.report._report import write_report  # matplotlib takes a second to load.

        if folder is None and self.output is None:
            raise ConfigError("This run has no output folder, so name one for the report.")
        table = self.table(
            rows,
            columns,
            where=where,
            digits=digits,
            errors=errors,
            percent=percent,
            title=title,
            symbols=symbols,
        )
        place = Path(folder).expanduser() if folder else Path(self.output or "", "report")
        return write_report(self._findings, place, table, where or {}, symbols, label)

    def __repr__(self) -> str:
        return self._findings.table(most_values=_MOST_VALUES_SHOWN).to_text()

    def _repr_html_(self) -> str:
        return self._findings.table(most_values=_MOST_VALUES_SHOWN).to_html()


def load(folder: str | os.PathLike[str]) -> Result:
    """Opens a stored result. None of the study's code is run.

    Parameters
    ----------
    folder : path
        The `output` of a finished run, or a summary.parquet.

    Returns
    -------
    Result

    Examples
    --------
    >>> study = {"process": "dar", "n": 50, "statistics": "dickey_fuller"}
    >>> _ = mcsim.run(study, replications=1000, output="my_run")
    >>> mcsim.load("my_run").config["replications"]
    1000
    """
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
