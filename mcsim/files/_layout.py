"""Where the header and the data lie in a grid, among titles, metadata and footers."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcsim._errors import DataError
from mcsim.files._cells import counted, first_cell, is_missing, matches
from mcsim.files._dates import is_date
from mcsim.files._grid import Grid
from mcsim.files._numbers import is_number

DATE_NAME = r"(?:observation[_ ]?)?date|datum|fecha|date[_ ]?time|timestamp|time[_ ]period"
YEAR_NAME = "year|yr|jahr|ann[eé]e|año"
TIME_NAME = f"{DATE_NAME}|{YEAR_NAME}|time|period|quarter|month|week|day|yyyymm(?:dd)?"
_SUMMARY = r"(?:grand )?(?:totals?|sum|summe|gesamt|mean|average|median|min|max|count|std)\b.*"
_MISTYPED = r"(?:\pL+ )?\S?\pN*[.,．]\pN\S*|\S?\pN+\S?|#\S+[!?]"


@dataclass(frozen=True)
class Table:
    body: pd.DataFrame  # the rows of data, labelled as in the grid
    names: list[str]  # empty text for a column without a name
    above: pd.DataFrame  # the header and the other rows above the data
    date_column: int | None  # a column of dates that cannot be taken for numbers
    numeric: list[int]
    notes: list[str]

    def name(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def cells(self, column: int) -> pd.Series:
        return self.body[column].rename(self.name(column))


def find_table(grid: Grid) -> Table:
    filled = (grid.cells != "").to_numpy(dtype=bool)
    cells = grid.cells if grid.has_header else grid.cells[filled.any(axis=1)]
    numbers = pd.DataFrame({column: is_number(cells[column]) for column in cells})
    if not numbers.to_numpy().any():
        raise DataError("There are no values: no cell of the file holds a number.")
    date_column = _date_column(cells, numbers)
    if grid.has_header:
        first, stop = 1, len(cells)
    elif date_column is None:
        first, stop = _undated_extent(cells, numbers)
    else:
        first, stop = _dated_extent(cells[date_column], numbers.any(axis=1).to_numpy())
    above, body, below = cells.iloc[:first], cells.iloc[first:stop], cells.iloc[stop:]
    numeric = [
        column
        for column in body
        if (found := numbers[column].iloc[first:stop].sum())
        and 2 * found >= (~is_missing(body[column])).sum()
    ]
    used = filled[body.index - grid.cells.index[0]].any(axis=0)
    names = _header(above, date_column, used)
    _check_widths(body, names, numbers.iloc[first:stop], grid.delimiter)

    notes = []
    if skipped := len(above) - any(names):
        notes.append(f"{counted(skipped, 'title or metadata row')} skipped")
    if len(below):
        opening = " ".join(below.iloc[0]).strip()[:30]
        notes.append(f"{counted(len(below), 'footer row')} skipped, from {opening!r}")
    blank = body.index[-1] - body.index[0] + 1 - len(body) if len(body) else 0
    if blank and date_column is None:
        # In a lone column a blank row is how a missing value looks, unless all are spaced out.
        if used.sum() == 1 and np.diff(body.index).min() == 1:
            body = grid.cells.loc[body.index[0] : body.index[-1]]
        else:
            notes.append(f"{counted(blank, 'blank row')} skipped")
    return Table(body, names, above, date_column, numeric, notes)


def _date_column(cells: pd.DataFrame, numbers: pd.DataFrame) -> int | None:
    """The column with most distinct dates beside numbers."""
    rows = np.flatnonzero(numbers.any(axis=1))
    rows = rows[:: len(rows) // 2000 + 1]
    sample = cells.iloc[rows]
    distinct = {}
    for column in cells:
        dates = sample[column][is_date(sample[column])]
        if len(dates) > max(numbers[column].iloc[rows].sum(), len(rows) // 10):
            distinct[column] = dates.nunique()
    return max(distinct, key=distinct.__getitem__, default=None)


def _dated_extent(labels: pd.Series, has_number: np.ndarray) -> tuple[int, int]:
    dated = is_date(labels)
    data = np.flatnonzero(dated & has_number)
    # A number beside a mistyped or absent date must raise an error, not pass for a title.
    doubtful = has_number & matches(labels, r"|.*\d.*") & ~matches(labels, _SUMMARY)
    doubtful[0] &= matches(labels.iloc[:1], r"\d.*")[0]
    return _widen(data, dated | doubtful)


def _undated_extent(cells: pd.DataFrame, numbers: pd.DataFrame) -> tuple[int, int]:
    counts = numbers.sum()
    key = counts.index[2 * counts > counts.max()][0]
    gap, has_number = is_missing(cells[key]), numbers.any(axis=1).to_numpy()
    data = numbers[key].to_numpy() | (gap & has_number)
    summary = np.any([matches(cells[column], _SUMMARY) for column in cells], axis=0)
    summary[: np.argmax(data) + 1] = False  # a summary needs data above it
    data &= ~summary
    # A mistyped first or last value must raise an error, not pass for a header or footer.
    doubtful = matches(cells[key], _MISTYPED) | (has_number & matches(cells[key], r"\d.*"))
    doubtful[0] &= matches(cells[key].iloc[:1], r"[-+]?\d*[.,]\d\S*")[0]
    if len(cells.columns) == 1:
        doubtful |= gap
    first, stop = _widen(np.flatnonzero(data), doubtful & ~summary)
    # pandas heads an unnamed series with ",0".
    return first + (cells.iloc[first].tolist() == ["", "0"]), stop


def _widen(data: np.ndarray, attached: np.ndarray) -> tuple[int, int]:
    """The span of the data rows and the attached rows that adjoin them."""
    first, stop = int(data[0]), int(data[-1]) + 1
    while first and attached[first - 1]:
        first -= 1
    while stop < len(attached) and attached[stop]:
        stop += 1
    return first, stop


def _header(above: pd.DataFrame, date_column: int | None, used: np.ndarray) -> list[str]:
    """The row that names most columns, then the one that names the dates, then the last."""
    label = date_column or 0
    wanted = [column for column in np.flatnonzero(used) if column != date_column]

    def rank(row: list[str]) -> tuple[int, bool, bool]:
        named = sum(bool(row[column]) for column in wanted)
        if used.sum() > 1 and not any(row[1:]) and (date_column == 0 or len(wanted) > 1):
            named = 0  # a title
        return named, bool(re.fullmatch(TIME_NAME, row[label], re.IGNORECASE)), not row[label]

    rows = above.to_numpy().tolist()[::-1]
    header = max(rows, key=rank, default=None)
    if header is None or not rank(header)[0]:
        return [""] * len(used)
    return [" ".join(name.removeprefix("# ").lstrip("\ufeff").split()) for name in header]


def _check_widths(
    body: pd.DataFrame, names: list[str], numbers: pd.DataFrame, delimiter: str | None
) -> None:
    """Refuse rows whose numbers have slipped into a neighbouring column."""
    if delimiter in (",", " ") and any(names):
        width = max(column for column, name in enumerate(names) if name) + 1
        for column in body.columns[width:]:
            if numbers[column].any():
                raise DataError(
                    f"The number {first_cell(body[column], numbers[column].to_numpy())} lies "
                    f"beyond the header's {counted(width, 'column')}. Name its column, or put "
                    f"numbers that contain {delimiter!r} in quotation marks."
                )
    if delimiter in (" ", "  "):
        widths = (body != "").sum(axis=1)
        short = (widths > 1) & (widths < max(widths.max(), sum(map(bool, names))))
        if short.any():
            raise DataError(
                f"Row {short.idxmax()} has fewer cells than the header or other rows, and spaces "
                "do not show which is absent. Write NA for a missing value, and names without "
                "spaces."
            )
