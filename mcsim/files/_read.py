"""A user's data file as a clean series, with its regressors."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from mcsim._errors import DataError, suggest
from mcsim._messages import counted
from mcsim.files._cells import first_cell, is_missing, place, plain_numbers
from mcsim.files._dates import FREQUENCIES
from mcsim.files._delimited import delimiter_mark
from mcsim.files._formats import read_grid
from mcsim.files._grid import Grid
from mcsim.files._layout import Table, find_table
from mcsim.files._numbers import (
    decimal_mark,
    detect_decimal,
    is_number,
    parse_numbers,
    points_are_decimal,
    without_codes,
)
from mcsim.files._reshape import column_called, rows_where, turned, unfolded
from mcsim.files._terms import TRANSFORMS, Term, check_distinct, regressor, series_columns
from mcsim.files._timeline import find_timeline, gap_notes, show_date, span


@dataclass(frozen=True, eq=False)
class Data:
    """What `read_series` found in a file.

    Attributes
    ----------
    values : Series or DataFrame
        The series, oldest first and after the transform. Several columns give a DataFrame.
    regressors : DataFrame
        The regressors, on the same index.
    read : int
        How many values the range holds, before the transform.
    dropped : int
        How many rows inside the series were dropped for a missing value.
    """

    values: pd.Series | pd.DataFrame
    regressors: pd.DataFrame
    read: int
    dropped: int
    description: str

    def describe(self) -> str:
        """One line on what was read, and on everything skipped or assumed."""
        return self.description


def read_series(
    path: str | os.PathLike[str],
    *,
    column: str | int | Sequence[str | int] | None = None,
    regressors: Iterable[str] = (),
    start: str | int | None = None,
    end: str | int | None = None,
    transform: Literal["log", "diff", "log-diff"] | None = None,
    drop_missing: bool = False,
    missing: str | float | Sequence[str | float] = (),
    where: Mapping[str, object] | None = None,
    frequency: Literal["year", "quarter", "month", "week", "day"] | None = None,
    member: str | int | None = None,
    sheet: str | int | None = None,
    table: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    encoding: str | None = None,
) -> Data:
    """Read a series, or several, from a data file as it was downloaded.

    Parameters
    ----------
    path : str or path
        Delimited text, a workbook (xlsx, xls, ods), Stata or Parquet. It may be compressed.
    column : str, int or a list of these, optional
        Names, or positions from 1. Where the dates run along a row, the labels of rows.
    regressors : list of str, optional
        Further columns, each as ``NAME[:TRANSFORM][:lagK]``.
    start, end : str or int, optional
        The first and the last date to use, such as ``1980``, ``"1980Q2"`` or ``"1980-06"``.
    transform : {"log", "diff", "log-diff"}, optional
        What to apply to the series.
    drop_missing : bool, default False
        Leave out rows with a missing value inside the series, and join the rest.
    missing : number, str or a list of these, optional
        Codes that stand for a missing value, such as ``-99.99``. With ``"none"``, none does.
    where : dict, optional
        Keep the rows with these labels, as in ``{"LOCATION": "FRA"}``.
    frequency : {"year", "quarter", "month", "week", "day"}, optional
        Keep the rows with dates of this kind, where a file holds several kinds.
    member, sheet : str or int, optional
        The file in a zip archive and the sheet of a workbook, by name or number.
    table : int, optional
        Which of several tables that stand one below another, from 1.
    delimiter : str, optional
        ``"comma"``, ``"semicolon"``, ``"tab"``, ``"bar"``, ``"space"``, ``"none"`` or a character.
    decimal : {"point", "comma"}, optional
        The decimal mark.
    date_order : {"dmy", "mdy"}, optional
        How to read a date such as 01/02/2024.
    encoding : str, optional
        The name of a codec, such as ``"cp1250"``.

    Returns
    -------
    Data
        The values, the regressors and a line that says what was skipped or assumed.

    Raises
    ------
    DataError
        Where the file is wrong or ambiguous. The message gives the cause and the remedy.

    Examples
    --------
    >>> import pathlib, tempfile, mcsim
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "gdp.csv")
    ...     _ = file.write_text("year;gdp\\n2021;1,5\\n2022;2,5\\n2023;2,0\\n")
    ...     data = mcsim.read_series(file, start=2022)
    >>> data.values.tolist()
    [2.5, 2.0]
    >>> data.describe()
    "gdp.csv: column 'gdp', 2022 to 2023, 2 values"
    """
    if transform not in (None, *TRANSFORMS):
        raise DataError(f"Unknown --transform {transform!r}. {suggest(transform, TRANSFORMS)}")
    if frequency not in (None, *FREQUENCIES):
        raise DataError(f"Unknown --frequency {frequency!r}. {suggest(frequency, FREQUENCIES)}")
    if date_order not in (None, "dmy", "mdy"):
        raise DataError(f"--date-order takes dmy or mdy, not {date_order!r}.")
    decimal, wanted, specs = decimal_mark(decimal), _texts(column), _texts(regressors)
    try:
        grid = read_grid(
            Path(path),
            member=None if member is None else str(member),
            sheet=None if sheet is None else str(sheet),
            delimiter=delimiter_mark(delimiter),
            decimal=decimal,
            encoding=encoding,
        )
        found = _one_row_a_date(grid, table, wanted, specs, where or {})
        timeline = find_timeline(found, date_order, frequency)
        chosen = series_columns(found, wanted, timeline.columns)
        terms = [Term(each, found.name(each), transform) for each in chosen]
        terms += [regressor(found, spec) for spec in specs]
        check_distinct(terms)

        in_range = timeline.between(start, end, date_order)
        rows, notes = timeline.rows[in_range], []
        dates = None if timeline.dates is None else timeline.dates[in_range]
        columns = {}
        for each in dict.fromkeys(term.column for term in terms):
            _check_dated(found.cells(each).iloc[timeline.undated])
            columns[each], assumed = _numbers(found, each, rows, decimal, _texts(missing), grid)
            notes += assumed
        numbers = pd.DataFrame(columns, copy=False)
        kept, dropped = _complete_rows(numbers, found, rows, dates, drop_missing)
        result = _transformed(numbers.iloc[kept], rows[kept], terms, found)
    except DataError as error:
        raise DataError(f"{os.fspath(path)}: {error}") from None

    read, places = int(numbers[chosen[0]].count()), found.body.index[rows[kept][[0, -1]]]
    trimmed = len(rows) - len(kept) - dropped
    extent = f"no dates, rows {span(places)}" if dates is None else span(dates[kept[[0, -1]]])
    called = [repr(found.names[each]) if found.names[each] else str(each + 1) for each in chosen]
    name = f"{'columns' if chosen[1:] else 'column'} {', '.join(called)}"
    facts = {
        f"{Path(path).name}: {name}, {extent}, {counted(read, 'value')}": True,
        ", ".join(f"{key}={value}" for key, value in (where or {}).items()): where,
        f"{trimmed:,} missing trimmed at the ends": trimmed,
        f"{dropped:,} missing dropped": dropped,
        f"transform {transform}": transform,
        f"regressors {', '.join(term.label for term in terms[len(chosen) :])}": specs,
        f"{len(result):,} used": len(result) != read,
    }
    notes = [fact for fact, applies in facts.items() if applies] + list(dict.fromkeys(notes))
    notes += [*timeline.notes, *(() if dates is None else gap_notes(dates))]
    notes += [*found.notes, *grid.notes]
    result.index = pd.RangeIndex(len(result)) if dates is None else dates[kept[-len(result) :]]
    values = result.iloc[:, : len(chosen)] if chosen[1:] else result.iloc[:, 0]
    return Data(values, result.iloc[:, len(chosen) :], read, dropped, "; ".join(notes))


def _texts(given: object) -> list[str]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [str(each) for each in given]
    return [] if given is None else [str(given)]


def _one_row_a_date(
    grid: Grid, number: int | None, wanted: list[str], specs: list[str], where: Mapping[str, object]
) -> Table:
    table = turned(grid, wanted + specs if wanted else [], where)
    if table is None:
        table = find_table(grid, number)
        labels = [column_called(table.names, name) for name in where]
        numeric = [column for column in table.numeric if column not in labels]
        table = replace(table, body=rows_where(table.body, table.names, where), numeric=numeric)
    return table if wanted else unfolded(table)


def _check_dated(cells: pd.Series) -> None:
    """Rows without a date do no harm where the series has no value in them."""
    if (present := ~is_missing(cells)).any():
        raise DataError(
            f"The value {first_cell(cells, present)} has no date. Give it one, or remove it."
        )


def _numbers(
    table: Table, column: int, rows: np.ndarray, decimal: str | None, codes: list[str], grid: Grid
) -> tuple[np.ndarray, list[str]]:
    cells, whole = table.cells(column), len(rows) == len(table.body)
    chosen = slice(None) if whole and rows[0] == 0 else rows
    plain = None if decimal == "," else table.parsed(column, plain_numbers)
    if plain is not None and (decimal or points_are_decimal(cells, grid.delimiter)):
        cells = cells.iloc[chosen]
        values, flags = pd.Series(plain[chosen], cells.index, copy=False), list[str]()
    else:
        cells = cells.mask(cells.isin(codes) & ~is_number(cells), "") if codes else cells
        others = (table.body[other] for other in table.numeric if other != column)
        decimal = decimal or detect_decimal(cells, others, grid.delimiter)
        cells = cells.iloc[chosen]
        values, flags = parse_numbers(cells, decimal)
    values, coded = without_codes(values, cells, codes, table.remarks)
    if values.isna().all():
        where = "" if whole else " in the chosen rows"
        raise DataError(f"Column {cells.name!r} has no values{where}: all are missing.")
    if (infinite := np.isinf(values.to_numpy())).any():
        raise DataError(
            f"Column {cells.name!r} has {counted(int(infinite.sum()), 'infinite value')}, the "
            f"first {first_cell(cells, infinite)}. Correct it, or empty the cell and use "
            "--drop-missing."
        )
    return values.to_numpy(), flags + coded


def _complete_rows(
    numbers: pd.DataFrame,
    table: Table,
    rows: np.ndarray,
    dates: pd.Index | None,
    drop_missing: bool,
) -> tuple[np.ndarray, int]:
    """The places of the rows that have every value, and the count of those dropped between them."""
    complete = np.flatnonzero(numbers.notna().all(axis=1))
    if not len(complete):
        raise DataError("No row has a value in each of the chosen columns.")
    inside = numbers.iloc[complete[0] : complete[-1] + 1]
    for column, values in inside.items():
        if not drop_missing and len(gaps := values.index[values.isna()]):
            when = "" if dates is None else f" ({show_date(dates[gaps[0]])})"
            raise DataError(
                f"Column {table.name(column)!r} has {counted(len(gaps), 'missing value')} inside "
                f"the series, the first in {place(table.body.index, rows[gaps[0]])}{when}. Use "
                "--drop-missing to leave out those rows and treat the rest as consecutive."
            )
    return complete, len(inside) - len(complete)


def _transformed(
    complete: pd.DataFrame, rows: np.ndarray, terms: list[Term], table: Table
) -> pd.DataFrame:
    """One column for each term, without the first rows that differences and lags use up."""
    lost = max(term.rows_lost for term in terms)
    if lost >= len(complete):
        raise DataError(
            f"Too few observations: differences and lags use up {lost}, of {len(complete)} read."
        )
    columns = []
    for term in terms:
        values = complete[term.column]
        if term.transform in ("log", "log-diff"):
            if (wrong := (values <= 0).to_numpy()).any():
                cells = table.cells(term.column).iloc[rows]
                raise DataError(
                    f"The log needs positive values, and column {cells.name!r} has "
                    f"{counted(int(wrong.sum()), 'value')} of zero or less, the first "
                    f"{first_cell(cells, wrong)}. Use diff as the transform, or narrow the range "
                    "with --start and --end."
                )
            values = np.log(values)
        if term.transform in ("diff", "log-diff"):
            values = values.diff()
        columns.append(values.shift(term.lag).rename(term.label))
    return pd.concat(columns, axis=1).iloc[lost:]
