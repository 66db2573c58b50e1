"""The order of a table's rows in time."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcsim._errors import DataError
from mcsim._messages import counted
from mcsim.files._cells import EDGE, first_cell, is_monotonic, iso_times, place
from mcsim.files._dates import TIME_NAME, YEAR, has_frequency, parse_bound, parse_dates
from mcsim.files._layout import Table
from mcsim.files._reshape import choice_of_rows
from mcsim.files._time_columns import counters, date_cells, times_in


@dataclass(frozen=True)
class Timeline:
    rows: np.ndarray  # places in the table's body, oldest first
    dates: pd.Index | None  # one for each of the rows
    columns: list[int]  # those that tell the time, and so are not the series
    undated: np.ndarray  # places of the rows that lack a date where others have one
    notes: list[str]

    def between(self, start: object, end: object, order: str | None) -> slice:
        """The rows whose dates overlap the range, both ends included."""
        if start is None and end is None:
            return slice(None)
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
        return slice(keep.argmax(), keep.argmax() + keep.sum())


def show_date(date: object) -> str:
    return str(date).removesuffix(" 00:00:00")


def span(dates: pd.Index) -> str:
    return f"{show_date(dates[0])} to {show_date(dates[-1])}"


def gap_notes(dates: pd.Index) -> list[str]:
    """Years, quarters, months or weeks without a row. Daily series skip days as a rule."""
    if isinstance(dates, pd.DatetimeIndex):
        if len(dates) > 1 and dates[1] - dates[0] < pd.Timedelta(days=1):
            return []
        dates = dates.to_period("M")
    steps = np.diff(dates.asi8)
    if not len(steps) or not steps.min() or not (wide := steps > steps.min()).any():
        return []
    after = dates[int(np.argmax(wide))]
    return [f"{counted(int(wide.sum()), 'gap')} in the dates, the first after {after}"]


def find_timeline(table: Table, order: str | None, frequency: str | None) -> Timeline:
    rows, counting = np.arange(len(table.body)), counters(table)
    cells, columns = date_cells(table)
    if cells is None:
        if frequency is not None:
            raise DataError("--frequency needs dates, and no column holds any.")
        _check_one_series(table)
        dates, undated, notes = None, rows[:0], list[str]()
        backwards = _counts_down(table, counting)
    else:
        dated = np.array(cells != "", bool)
        undated = rows[~dated]
        if frequency is not None:
            dated &= has_frequency(cells, frequency)
            if not dated.any():
                raise DataError(
                    f"No date is a {frequency}. --frequency picks rows: it never averages."
                )
        if not dated.all():
            cells, rows = cells[dated], rows[dated]
        as_written = len(rows) == len(dated) and cells.name == table.date_column is not None
        times = table.parsed(columns[0], iso_times) if as_written else None
        dates, notes = parse_dates(cells, order) if times is None else (pd.DatetimeIndex(times), [])
        if others := len(dated) - len(rows) - len(undated):
            notes.append(f"{counted(others, 'row')} of another frequency skipped")
        if not is_monotonic(dates.asi8):
            _refuse_disorder(table, rows, columns, dates, cells)
        backwards = dates[0] > dates[-1]
        dates = dates[:: -1 if backwards else 1].rename("date")
    if backwards:
        rows, notes = (
            rows[::-1],
            [*notes, f"newest {table.body.index.name or 'row'} first, so reversed"],
        )
    return Timeline(rows, dates, columns + counting, undated, notes)


def _counts_down(table: Table, counting: list[int]) -> bool:
    """Whether the row numbers fall, or the numbers in labels such as FY2021 or "week 29"."""
    words = [k for k in [*table.named(TIME_NAME), 0] if k not in table.numeric]
    for column in words:
        labels = table.body[column].iloc[:: len(table.body) // EDGE + 1]
        years = [re.findall(rf"(?<!\d){YEAR}(?!\d)", label)[:1] for label in labels]
        keys = [list(map(int, re.findall("[0-9]+", label))) for label in labels]
        keys = years if all(years) and years[0] != years[-1] else keys
        if all(keys) and keys[0] != keys[-1] and keys == sorted(keys, reverse=True):
            return True
    if not counting:
        return False
    # A time outranks a row number, which a program adds whatever the order.
    times = [column for column in counting if column in table.named(f"{TIME_NAME}|t")]
    values = times_in(table, times[0] if times else counting[0])
    return values is not None and values[0] > values[-1]


def _several_series(table: Table, rows: np.ndarray, time: list[int], at: np.ndarray) -> str | None:
    body = table.body.iloc[rows]
    labels = [k for k in body if k not in time and 2 * body[k].nunique() <= len(body) + 1]
    labels.sort(key=lambda column: column in table.numeric)
    return choice_of_rows(body, table.names, labels, at)


def _check_one_series(table: Table) -> None:
    """Refuses a panel whose time starts again for each unit."""
    for column in table.named("t|time|period"):
        times = table.body[column]
        if is_monotonic(times_in(table, column)) or 2 * times.nunique() > len(times):
            continue
        if advice := _several_series(table, np.arange(len(times)), [column], times.to_numpy()):
            name = table.names[column]
            raise DataError(f"Column {name!r} repeats, so the file holds several series. {advice}")


def _refuse_disorder(
    table: Table, rows: np.ndarray, columns: list[int], dates: pd.Index, cells: pd.Series
) -> None:
    if (repeated := dates.duplicated()).any():
        earlier = place(cells.index, int(np.argmax(dates == dates[repeated][0])))
        cause = f"The date {first_cell(cells, repeated)} repeats that of {earlier}"
        if repeated.sum() > 1 and (advice := _several_series(table, rows, columns, dates.asi8)):
            raise DataError(f"{cause}, so the file holds several series. {advice}")
        raise DataError(
            f"{cause}. A series has one row for each date: correct the date, remove a row that "
            "is there twice, or give each series its own column."
        )
    falls = np.diff(dates.asi8) < 0
    backwards = bool(2 * falls.sum() > len(falls))
    raise DataError(
        f"The date {first_cell(cells, np.append(False, falls != backwards))} is out of order. "
        "Correct it or sort the rows by date. If day and month are swapped, use --date-order."
    )
