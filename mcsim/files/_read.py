"""A user's data file as a clean series, with its regressors."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np
import pandas as pd

from mcsim._errors import DataError, suggest
from mcsim.files._cells import counted, first_cell
from mcsim.files._grid import read_grid
from mcsim.files._layout import Table, find_table
from mcsim.files._numbers import decimal_mark, detect_decimal, parse_numbers
from mcsim.files._timeline import Timeline, find_timeline, gap_notes, show_date, span

TRANSFORMS = ("log", "diff", "log-diff")


@dataclass(frozen=True, eq=False)
class Data:
    values: pd.Series  # oldest first, after the transform
    regressors: pd.DataFrame  # on the same index as the values
    read: int  # values in the range that are not missing, before the transform
    dropped: int  # rows inside the series dropped for a missing value
    description: str

    def describe(self) -> str:
        """One line on what was read, and on everything skipped or assumed."""
        return self.description


@dataclass(frozen=True)
class _Term:
    """The series or a regressor: a column, transformed and then lagged."""

    column: int
    label: str
    transform: str | None = None
    lag: int = 0

    @property
    def rows_lost(self) -> int:
        return self.lag + (self.transform in ("diff", "log-diff"))


def read_series(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    regressors: Iterable[str] = (),
    start: str | int | None = None,
    end: str | int | None = None,
    transform: str | None = None,
    drop_missing: bool = False,
    sheet: str | int | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    encoding: str | None = None,
) -> Data:
    """Read one column of a CSV, text, xlsx or Parquet file, as docs/data-files.md describes.

    Raises DataError, with the cause and the fix, where the file is wrong or ambiguous.
    """
    if transform not in (None, *TRANSFORMS):
        raise DataError(f"Unknown --transform {transform!r}. {suggest(transform, TRANSFORMS)}")
    if date_order not in (None, "dmy", "mdy"):
        raise DataError(f"--date-order takes dmy or mdy, not {date_order!r}.")
    decimal = decimal_mark(decimal)
    try:
        grid = read_grid(Path(path), None if sheet is None else str(sheet), decimal, encoding)
        table = find_table(grid)
        timeline = find_timeline(table, date_order)
        chosen = _only_column(table, timeline) if column is None else _column(table, str(column))
        terms = [_Term(chosen, table.name(chosen), transform)]
        specs = [regressors] if isinstance(regressors, str) else regressors
        terms += [_regressor(table, spec) for spec in specs]
        _check_distinct(terms)

        rows = timeline.between(start, end, date_order)
        found = pd.DataFrame(
            {
                term.column: _numbers(table, term.column, rows, decimal, grid.delimiter)
                for term in terms
            }
        )
        complete, trimmed, dropped = _without_missing(found, table, timeline, drop_missing)
        result = _transformed(complete, terms, table)
    except DataError as error:
        raise DataError(f"{os.fspath(path)}: {error}") from None

    read = int(found[chosen].count())
    dates, all_dates = timeline.dates_of(complete.index), timeline.dates_of(rows)
    extent = f"no dates, rows {span(complete.index)}" if dates is None else span(dates)
    name = f"column {table.names[chosen]!r}" if table.names[chosen] else table.name(chosen)
    facts = {
        f"{Path(path).name}: {name}, {extent}, {counted(read, 'value')}": True,
        f"{trimmed:,} missing trimmed at the ends": trimmed,
        f"{dropped:,} missing dropped": dropped,
        f"transform {transform}": transform,
        f"regressors {', '.join(term.label for term in terms[1:])}": terms[1:],
        f"{len(result):,} used": len(result) != read,
    }
    notes = [fact for fact, applies in facts.items() if applies]
    notes += [*timeline.notes, *(() if all_dates is None else gap_notes(all_dates))]
    notes += [*table.notes, *grid.notes]
    result.index = pd.RangeIndex(len(result)) if dates is None else dates[-len(result) :]
    return Data(result.iloc[:, 0], result.iloc[:, 1:], read, dropped, "; ".join(notes))


def _listing(table: Table, columns: Iterable[int]) -> str:
    return ", ".join(
        f"{table.names[i]} ({i + 1})" if table.names[i] else str(i + 1) for i in columns
    )


def _only_column(table: Table, timeline: Timeline) -> int:
    candidates = [column for column in table.numeric if column not in timeline.columns]
    if not candidates:
        raise DataError(
            "There are no values: no column other than the dates holds mostly numbers. "
            "Name one with --column to see which cell is at fault."
        )
    if len(candidates) > 1:
        raise DataError(
            "Several columns hold numbers. Choose one with --column, by name or number: "
            f"{_listing(table, candidates)}."
        )
    return candidates[0]


def _column(table: Table, wanted: str) -> int:
    """The column with this name, or else this number, or else this text above its data."""
    wanted = " ".join(wanted.split())
    folded = wanted.casefold()
    every = range(len(table.names))
    found = (
        [i for i in every if table.names[i] == wanted]
        or [i for i in every if table.names[i].casefold() == folded]
        or [i for i in every if str(i + 1) == wanted]
        or [
            i
            for i in every
            if not wanted.isdigit()
            and any(" ".join(text.split()).casefold() == folded for text in table.above[i])
        ]
    )
    if len(found) > 1:
        raise DataError(
            f"Several columns are called {wanted!r}. Choose by number: {_listing(table, found)}."
        )
    if not found:
        names = {name.casefold(): name for name in table.names}
        hint = "".join(f" Did you mean {names[n]!r}?" for n in get_close_matches(folded, names, 1))
        if not (wanted + "".join(table.names)).isascii():
            hint += " If the names look garbled, use --encoding."
        raise DataError(
            f"There is no column {wanted!r}.{hint} The columns are: {_listing(table, every)}."
        )
    if found[0] == table.date_column:
        raise DataError(
            f"Column {wanted!r} holds the dates. Those with numbers are: "
            f"{_listing(table, table.numeric)}."
        )
    return found[0]


def _regressor(table: Table, spec: str) -> _Term:
    """NAME[:TRANSFORM][:lagK], taken from the right since a name may hold a colon."""
    name, transform, lag = spec.strip(), None, None
    names = {name.casefold() for name in table.names}
    while ":" in name and name.casefold() not in names:
        rest, _, suffix = name.rpartition(":")
        if transform is None and suffix.lower() in TRANSFORMS:
            transform = suffix.lower()
        elif lag is None and re.fullmatch(r"lag[0-9]+", suffix.lower()):
            lag = int(suffix[3:])
        else:
            raise DataError(
                f"The regressor {spec!r} is not a column with one optional transform "
                f"({', '.join(TRANSFORMS)}) and lag, such as gdp:log-diff:lag1."
            )
        name = rest
    column = _column(table, name)
    label = ":".join(filter(None, [table.name(column), transform, f"lag{lag}" if lag else None]))
    return _Term(column, label, transform, lag or 0)


def _check_distinct(terms: list[_Term]) -> None:
    seen = set()
    for term in terms:
        if (key := (term.column, term.transform, term.lag)) in seen:
            raise DataError(
                f"The regressor {term.label!r} repeats the series or another regressor. "
                "Remove it from --regressors, or give it a lag."
            )
        seen.add(key)


def _numbers(
    table: Table, column: int, rows: pd.Index, decimal: str | None, delimiter: str | None
) -> pd.Series:
    cells = table.cells(column)
    others = (table.body[other] for other in table.numeric if other != column)
    decimal = decimal or detect_decimal(cells, others, delimiter)
    cells = cells.loc[rows]
    values = parse_numbers(cells, decimal)
    if values.isna().all():
        where = "" if len(rows) == len(table.body) else " in the range of --start and --end"
        raise DataError(f"Column {cells.name!r} has no values{where}: all are missing.")
    if (infinite := np.isinf(values.to_numpy())).any():
        raise DataError(
            f"Column {cells.name!r} has {counted(int(infinite.sum()), 'infinite value')}, the "
            f"first {first_cell(cells, infinite)}. Correct it, or empty the cell and use "
            "--drop-missing."
        )
    return values


def _without_missing(
    found: pd.DataFrame, table: Table, timeline: Timeline, drop_missing: bool
) -> tuple[pd.DataFrame, int, int]:
    """The complete rows, and the counts of those trimmed at the ends and dropped inside."""
    complete = np.flatnonzero(found.notna().all(axis=1))
    if not len(complete):
        raise DataError("No row has a value for the series and for all of its --regressors.")
    inside = found.iloc[complete[0] : complete[-1] + 1]
    for column, values in inside.items():
        if not drop_missing and len(rows := values.index[values.isna()]):
            dates = timeline.dates_of(rows[:1])
            when = "" if dates is None else f" ({show_date(dates[0])})"
            raise DataError(
                f"Column {table.name(column)!r} has {counted(len(rows), 'missing value')} inside "
                f"the series, the first in row {rows[0]}{when}. Use --drop-missing to leave out "
                "those rows and treat the rest as consecutive."
            )
    return found.iloc[complete], len(found) - len(inside), len(inside) - len(complete)


def _transformed(complete: pd.DataFrame, terms: list[_Term], table: Table) -> pd.DataFrame:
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
                cells = table.cells(term.column).loc[values.index]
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
