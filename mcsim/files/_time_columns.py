"""Which columns of a table tell the time, and the text of each row's date."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mcsim.files._cells import (
    EDGE,
    TEXT,
    all_match,
    is_missing,
    is_monotonic,
    matches,
    plain_numbers,
)
from mcsim.files._dates import COUNTER_NAME, DATE_NAME, TIME_NAME, YEAR, YEAR_NAME
from mcsim.files._layout import Table

_MONTH, _DAY = "(0[1-9]|1[0-2])", r"([0-3]\d)"
_DATES_AS_NUMBERS = (
    (rf"{YEAR}(?:\.0)?", r"\1"),
    (YEAR + _MONTH + _DAY, r"\1-\2-\3"),
    (rf"{YEAR}[.,]?{_MONTH}", r"\1-\2"),
    (rf"{_MONTH}\.{YEAR}", r"\2-\1"),
    (rf"{YEAR}[.,]?([1-4])", r"\1Q\2"),
    (rf"{YEAR}[.,]([1-9]|1[0-2])", r"\1-\2"),
)


def date_cells(table: Table) -> tuple[pd.Series | None, list[int]]:
    """The text of each row's date, and the columns that it comes from."""
    body = table.body
    cells, parts = _from_parts(table)
    if table.date_column is not None:
        cells = body[table.date_column]
        for column in body.columns.difference(table.numeric):
            if all_match(body[column], r"\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?"):
                cells = (cells.str.removesuffix(" 00:00:00") + " " + body[column]).rename(None)
                break
        return cells, [table.date_column, *parts]
    if cells is not None:
        return cells, parts
    named = table.named(f"{TIME_NAME}|obs")
    for column in named + (table.numeric[:1] if len(table.numeric) > 1 else []):
        if (cells := _from_numbers(table, column, column in named)) is not None:
            return cells.reindex(body.index, fill_value=""), [column]
    for column in table.named(DATE_NAME):
        # Smaller day numbers alone could as well be Stata's, which count from 1960.
        if all_match(body[column], r"\d{5}") and 25569 <= int(body[column].max()) < 55000:
            days = np.datetime64("1899-12-30") + body[column].to_numpy(dtype=int)
            return pd.Series(days.astype(str), index=body.index, dtype=TEXT), [column]
    # Ignoring dates that cannot be read would hide a file that runs newest first.
    for column in table.named(f"{DATE_NAME}|{YEAR_NAME}"):
        if not is_monotonic(times_in(table, column)) and not is_missing(body[column]).all():
            return body[column], [column]
    for column in table.named("time|period"):
        mostly_years = matches(body[column].iloc[:EDGE], YEAR).mean() > 0.8
        if mostly_years and not is_monotonic(times_in(table, column)):
            return body[column], [column]
    return None, []


def _from_parts(table: Table) -> tuple[pd.Series | None, list[int]]:
    """Dates from a column of years and one of quarters, months or weeks."""
    body = table.body
    years = table.named(YEAR_NAME)[:1]
    quarters = table.named("quarter|qtr|quartal|trimestre")[:1]
    months = table.named("month|mon|monat|mois|mes")[:1]
    weeks, days = table.named("week|woche|semaine")[:1], table.named("day|tag|jour")[:1]
    # Q and M also name output and money, so they are dates only where the years need them.
    if years and not quarters + months and table.date_column is None:
        repeats = not body[years[0]].is_unique
        quarters = [i for i in table.named("q") if repeats and all_match(body[i], "[1-4]")]
        months = [i for i in table.named("m") if repeats and all_match(body[i], r"\d\d?")]
    parts = years + quarters + months + weeks + days
    if not years or table.date_column is not None:
        return None, parts

    def part(column: int) -> pd.Series:
        return body[column].str.replace(r"\.0$", "", regex=True)

    # Tables often give the year only in its first row.
    year = part(years[0]).replace("", None).ffill().fillna("")
    if months and (days or not weeks):
        cells = year + "-" + part(months[0])
        return (cells + "-" + part(days[0]) if days else cells), parts
    for letter, columns in (("W", weeks), ("Q", quarters)):
        if columns:
            season = part(columns[0])
            return year + "-" + season.mask(matches(season, r"\d+"), letter + season), parts
    for column in table.named("period|q|m"):
        if all_match(body[column], r"[qm]\d\d?"):
            # The Bureau of Labor Statistics calls a year's average M13 or Q05.
            return year + body[column].replace(["M13", "Q05"], ""), [*years, column]
    return None, parts


def _from_numbers(table: Table, column: int, named: bool) -> pd.Series | None:
    """Dates written as numbers. A column that is not called a time must also step like one."""
    cells = table.body[column]
    if not matches(cells.iloc[:EDGE], rf"|(?:\d\d\.)?{YEAR}[\d.,]*").all():
        return None
    cells = cells[cells != ""]
    readings = list(_readings(cells)) if len(cells) else []
    for reading in readings:
        fields = reading.str.extract(r"(\d+)\D?(\d*)\D?(\d*)").replace("", "0").astype(float)
        keys = fields.to_numpy() @ [10_000, 100, 1]
        steps = abs(np.diff(keys))
        regular = len(keys) > 3 and np.isin(steps, (1, 100, 10_000, 8900, 9700)).mean() > 0.7
        if is_monotonic(keys) and (named or regular or not table.names[column]):
            return reading
        if regular:  # Several series, one below another.
            return reading
    return readings[0] if named and readings else None


def _readings(cells: pd.Series) -> Iterator[pd.Series]:
    # pandas writes 202403 as 202403.0 once the column has held a missing value.
    if all_match(cells, r"\d{4,8}\.0"):
        cells = cells.str.removesuffix(".0")
    for pattern, spelling in _DATES_AS_NUMBERS:
        if all_match(cells, pattern):
            yield cells.str.replace(f"^{pattern}$", spelling, regex=True)
    # A spreadsheet shortens October, 1901.10, to 1901.1.
    if all_match(cells, rf"{YEAR}[.,](?:{_MONTH}|1)"):
        yield cells.str.replace(r"[.,]1$", ".10", regex=True).str.replace("[.,]", "-", regex=True)
    # R's time() gives the share of the year that has passed: 1971.25 is April, or quarter 2.
    if len(cells) > 1 and all_match(cells, rf"{YEAR}(?:[.,]\d+)?"):
        years = cells.str.replace(",", ".").to_numpy(float)
        step = np.median(abs(np.diff(years)))
        for letter, seasons in (("H", 2), ("Q", 4), ("M", 12)):
            if abs(step * seasons - 1) < 0.1:
                year, season = np.divmod(np.floor(years * seasons + 0.1).astype(int), seasons)
                spelled = [f"{y}{letter}{s + 1}" for y, s in zip(year, season, strict=True)]
                yield pd.Series(spelled, cells.index, dtype=TEXT)


def times_in(table: Table, column: int) -> np.ndarray | None:
    found = table.parsed(column, plain_numbers)
    return plain_numbers(table.body[column].str.replace(",", ".")) if found is None else found


def counters(table: Table) -> list[int]:
    """The columns that number the rows, or give a time in units of their own, such as 0.25."""
    alone = len(table.numeric) < 2 and (table.names[0] or not any(table.names))
    if alone:
        return []
    found = []
    for column in table.named(COUNTER_NAME):
        if column not in table.numeric or (column and not table.names[column]):
            continue
        values = times_in(table, column)
        if values is None or not is_monotonic(values):
            continue
        # R keeps the numbers of the rows that remain of a larger table.
        whole = not table.names[column] and table.names[-1] and (values % 1 == 0).all()
        if column in table.named(TIME_NAME) or whole or (abs(np.diff(values)) == 1).all():
            found.append(column)
    return found
