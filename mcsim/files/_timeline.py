"""The dates or row counter of a table, and the order of its rows in time."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcsim._errors import DataError
from mcsim.files._cells import TEXT, counted, first_cell, is_missing, matches
from mcsim.files._dates import parse_bound, parse_dates
from mcsim.files._layout import DATE_NAME, TIME_NAME, YEAR_NAME, Table

_YEAR, _MONTH, _DAY = r"(1[5-9]\d\d|2[01]\d\d)", "(0[1-9]|1[0-2])", r"([0-3]\d)"
_DATES_AS_NUMBERS = {
    rf"{_YEAR}(?:\.0)?": r"\1",
    _YEAR + _MONTH + _DAY: r"\1-\2-\3",
    rf"{_YEAR}\.?{_MONTH}": r"\1-\2",
    rf"{_MONTH}\.{_YEAR}": r"\2-\1",
    rf"{_YEAR}\.([1-4])": r"\1Q\2",
}
_COUNTER_NAME = rf"{TIME_NAME}|t|obs|observation|index|row|rownames|id|no\.?|#|unnamed: 0|"


@dataclass(frozen=True)
class Timeline:
    rows: pd.Index  # the file's row numbers, oldest first
    dates: pd.Index | None  # one for each of the rows
    columns: list[int]  # those that tell the time, and so are not the series
    notes: list[str]

    def between(self, start: object, end: object, order: str | None) -> pd.Index:
        """The rows whose dates overlap the range, both ends included."""
        if start is None and end is None:
            return self.rows
        if self.dates is None:
            raise DataError("--start and --end need dates, and no column holds any.")
        if isinstance(self.dates, pd.PeriodIndex):
            opens, closes = self.dates.asfreq("s", "start"), self.dates.asfreq("s", "end")
        else:
            opens = closes = self.dates.to_period("s")
        keep = np.ones(len(self.rows), dtype=bool)
        if start is not None:
            keep &= closes >= parse_bound(start, "--start", order).asfreq("s", "start")
        if end is not None:
            keep &= opens <= parse_bound(end, "--end", order).asfreq("s", "end")
        if not keep.any():
            raise DataError(
                f"No row lies in the range of --start and --end. The dates run {span(self.dates)}."
            )
        return self.rows[keep]

    def dates_of(self, rows: pd.Index) -> pd.Index | None:
        return None if self.dates is None else self.dates[self.rows.get_indexer(rows)]


def show_date(date: object) -> str:
    return str(date).removesuffix(" 00:00:00")


def span(dates: pd.Index) -> str:
    return f"{show_date(dates[0])} to {show_date(dates[-1])}"


def gap_notes(dates: pd.Index) -> list[str]:
    """Years, quarters or months without a row. Daily series skip days as a rule."""
    if isinstance(dates, pd.DatetimeIndex):
        dates = dates.to_period("M")
    steps = np.diff(dates.asi8)
    if not len(steps) or not steps.min() or not (wide := steps > steps.min()).any():
        return []
    after = dates[int(np.argmax(wide))]
    return [f"{counted(int(wide.sum()), 'gap')} in the dates, the first after {after}"]


def find_timeline(table: Table, order: str | None) -> Timeline:
    rows = table.body.index
    cells, columns = _date_cells(table)
    dates, notes = (None, []) if cells is None else parse_dates(cells, order)
    if dates is None:
        columns, backwards = _counter(table)
    else:
        backwards = _is_newest_first(dates, cells)
        dates = dates[:: -1 if backwards else 1].rename("date")
        columns += [column for column in table.numeric if _counts_rows(table, column)]
    if backwards:
        rows, notes = rows[::-1], [*notes, "newest row first, so reversed"]
    return Timeline(rows, dates, columns, notes)


def _named(table: Table, pattern: str) -> list[int]:
    return [i for i, name in enumerate(table.names) if re.fullmatch(pattern, name, re.IGNORECASE)]


def _date_cells(table: Table) -> tuple[pd.Series | None, list[int]]:
    """The text of each row's date, and the columns that it comes from."""
    body = table.body
    years = _named(table, YEAR_NAME)[:1]
    quarters = _named(table, "quarter|qtr|quartal|trimestre")[:1]
    months = _named(table, "month|mon|monat|mois|mes")[:1]
    days = _named(table, "day|tag|jour")[:1]
    # Q and M also name output and money, so they are dates only where the years need them.
    if years and not quarters + months and table.date_column is None:
        repeats = not body[years[0]].is_unique
        quarters = [i for i in _named(table, "q") if repeats and matches(body[i], "[1-4]").all()]
        months = [i for i in _named(table, "m") if repeats and matches(body[i], r"\d\d?").all()]
    parts = years + quarters + months + days
    if table.date_column is not None:
        cells = body[table.date_column]
        for column in body.columns.difference(table.numeric):
            if matches(body[column], r"\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?").all():
                cells = cells.str.removesuffix(" 00:00:00") + " " + body[column]
                break
        return cells, [table.date_column, *parts]

    def part(column: int) -> pd.Series:
        return body[column].str.replace(r"\.0$", "", regex=True)

    if years:
        # Tables often give the year only in its first row.
        year = part(years[0]).replace("", None).ffill().fillna("")
        if months:
            cells = year + "-" + part(months[0])
            return (cells + "-" + part(days[0]) if days else cells), parts
        if quarters:
            quarter = part(quarters[0])
            return year + quarter.mask(matches(quarter, r"\d"), "Q" + quarter).radd("-"), parts
        for column in _named(table, "period|q|m"):
            if matches(body[column], r"[qm]\d\d?").all():
                return year + body[column], [*years, column]

    unnamed_first = [0] if not table.names[0] and len(table.numeric) > 1 else []
    for column in _named(table, f"{TIME_NAME}|obs") + unnamed_first:
        for pattern, spelling in _DATES_AS_NUMBERS.items():
            if matches(body[column], pattern).all():
                cells = body[column].str.replace(f"^{pattern}$", spelling, regex=True)
                if table.names[column] or _is_monotonic(cells):
                    return cells, [column]
    for column in _named(table, DATE_NAME):
        # Smaller day numbers alone could as well be Stata's, which count from 1960.
        if matches(body[column], r"\d{5}").all() and 25569 <= int(body[column].max()) < 55000:
            days = np.datetime64("1899-12-30") + body[column].to_numpy(dtype=int)
            return pd.Series(days.astype(str), index=body.index, dtype=TEXT), [column]
    # Ignoring dates that cannot be read would hide a file that runs newest first.
    for column in _named(table, f"{DATE_NAME}|{YEAR_NAME}"):
        if not is_missing(body[column]).all() and not _is_monotonic(_plain(body[column])):
            return body[column], [column]
    return None, []


def _plain(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells.str.replace(",", "."), errors="coerce").astype(float)


def _is_monotonic(values: pd.Series) -> bool:
    return values.is_unique and (values.is_monotonic_increasing or values.is_monotonic_decreasing)


def _counts_rows(table: Table, column: int) -> bool:
    """Whether the column is a row number or a time in units of its own, such as 1952.25."""
    if len(table.numeric) < 2 or column not in _named(table, _COUNTER_NAME):
        return False
    if column and not table.names[column]:
        return False
    values = _plain(table.body[column])
    if column in _named(table, TIME_NAME):
        return _is_monotonic(values)
    return set(values.diff().iloc[1:]) in ({1}, {-1})


def _counter(table: Table) -> tuple[list[int], bool]:
    """The columns that count the rows, and whether they count down."""
    columns = [column for column in table.numeric if _counts_rows(table, column)]
    return columns, bool(columns) and not _plain(table.body[columns[0]]).is_monotonic_increasing


def _is_newest_first(dates: pd.Index, cells: pd.Series) -> bool:
    if (repeated := dates.duplicated()).any():
        earlier = cells.index[np.argmax(dates == dates[repeated][0])]
        raise DataError(
            f"The date {first_cell(cells, repeated)} repeats that of row {earlier}. A series has "
            "one row for each date: remove the repeats, or give each series its own column."
        )
    falls = np.diff(dates.asi8) < 0
    backwards = bool(2 * falls.sum() > len(falls))
    if (falls != backwards).any():
        raise DataError(
            f"The date {first_cell(cells, np.append(False, falls != backwards))} is out of order. "
            "Correct it or sort the rows by date. If day and month are swapped, use --date-order."
        )
    return backwards
