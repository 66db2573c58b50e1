"""Where the header and the data lie in a grid, among titles, metadata and footers."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from mcsim._errors import DataError
from mcsim._messages import counted
from mcsim.files._cells import EDGE, first_cell, is_monotonic, matches, plain_numbers
from mcsim.files._dates import TIME_NAME
from mcsim.files._grid import DATE, EMPTY, MISSING, NUMBER, WORDS, Grid

_SUMMARY = r"(?:grand )?(?:totals?|sum|summe|gesamt|mean|average|median|min|max|count|std)\b.*"
_MISTYPED = r"(?:\pL+ )?\S?\pN*[.,．]\pN\S*|\S?\pN+\S?|#\S+[!?]"
# How rows of metadata begin, if they name the columns and if they say something else of them.
_NAMING = r"title|name|(?:series|variable|indicator)(?: name| description)?"
_DESCRIBING = r"(?:pre)?units?|source|ticker|transform|freq|(?:next )?release|updated|notes?|scale"


@dataclass(frozen=True)
class Table:
    body: pd.DataFrame  # the rows of data, labelled as in the grid
    names: list[str]  # empty text for a column without a name
    above: pd.DataFrame  # the header and the other rows above the data
    date_column: int | None  # a column of dates that cannot be taken for numbers
    numeric: list[int]
    notes: list[str]
    remarks: str = ""  # the text above and below the data
    middles: Mapping[int, pd.Series] = field(default_factory=dict)  # as the grid has them

    def name(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def cells(self, column: int) -> pd.Series:
        return self.body[column].rename(self.name(column))

    def parsed(
        self, column: int, parse: Callable[[pd.Series], np.ndarray | None]
    ) -> np.ndarray | None:
        """The column by `plain_numbers` or `iso_times`, without parsing its middle again."""
        cells, middle = self.body[column], self.middles.get(column)
        if middle is not None and middle.index[0] in cells.index[: 2 * EDGE]:
            start = cells.index[: 2 * EDGE].get_loc(middle.index[0])
            stop = start + len(middle)
            if 0 < start < stop < len(cells) and cells.index[stop - 1] == middle.index[-1]:
                head, tail = parse(cells.iloc[:start]), parse(cells.iloc[stop:])
                if head is not None and tail is not None and head.dtype == middle.dtype:
                    return np.concatenate([head, middle, tail])
        return parse(cells)

    def named(self, pattern: str) -> list[int]:
        return [i for i, name in enumerate(self.names) if re.fullmatch(pattern, name, re.I)]


def find_table(grid: Grid, number: int | None = None) -> Table:
    """The table, or the one with this number where the file has several, one below another."""
    cells, kinds = grid.cells, grid.kinds
    if not (kinds == NUMBER).any():
        raise DataError("There are no values: no cell of the file holds a number.")
    if not grid.has_header and not (filled := kinds.max(axis=1) > EMPTY).all():
        cells, kinds = _rows(cells, filled), kinds[filled]
    date_column = _date_column(cells, kinds)
    if grid.has_header:
        first, stop = 1, len(cells)
    elif date_column is None:
        first, stop = _undated_extent(cells, kinds)
    else:
        first, stop = _dated_extent(cells[date_column], kinds[:, date_column], kinds)
    above, body, below = cells.iloc[:first], cells.iloc[first:stop], cells.iloc[stop:]
    used = kinds[first:stop].max(axis=0, initial=EMPTY) > EMPTY
    names = _header(above, kinds[:first], date_column, used)
    kinds = kinds[first:stop]

    notes = []
    if len(headers := _later_headers(body, kinds, names)):
        data = np.ones(len(body), bool)
        data[headers] = False
        if number is not None or not _runs_on(body[data], kinds[data], body.iloc[headers], names):
            return _one_of_several(grid, body, kinds, headers, number)
        body, kinds = body[data], kinds[data]
        notes.append(f"{counted(len(headers), 'repeated header')} skipped")
    elif number not in (None, 1):
        raise DataError("The file holds one table. Leave out --table.")
    numbers, present = (kinds == NUMBER).sum(axis=0), (kinds > MISSING).sum(axis=0)
    numeric = np.flatnonzero((numbers > 0) & (2 * numbers >= present)).tolist()
    _check_widths(body, names, kinds, grid.delimiter)

    if skipped := len(above) - any(names):
        notes.append(f"{counted(skipped, 'title or metadata row')} skipped")
    if len(below):
        opening = " ".join(below.iloc[0]).strip()[:30]
        notes.append(f"{counted(len(below), 'footer row')} skipped, from {opening!r}")
    blank = body.index[-1] - body.index[0] + 1 - len(body) - len(headers) if len(body) else 0
    if blank and date_column is None:
        # In a lone column a blank row is how a missing value looks, unless all are spaced out.
        if used.sum() == 1 and np.diff(body.index).min() == 1:
            body = grid.cells.loc[body.index[0] : body.index[-1]]
        else:
            notes.append(f"{counted(blank, 'blank row')} skipped")
    remarks = " ".join([*above.to_numpy().ravel(), *below.to_numpy().ravel()])
    return Table(body, names, above, date_column, numeric, notes, remarks, grid.middles)


def _rows(cells: pd.DataFrame, kept: np.ndarray) -> pd.DataFrame:
    """The marked rows. A long file's blank rows are at its ends, so that slices can serve."""
    edges = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2)
    return cells[kept] if len(edges) > 20 else pd.concat([cells.iloc[a:b] for a, b in edges])


def _date_column(cells: pd.DataFrame, kinds: np.ndarray) -> int | None:
    """The column with most distinct dates beside numbers."""
    rows = np.flatnonzero((kinds == NUMBER).any(axis=1))
    rows = rows[:: len(rows) // 2000 + 1]
    distinct = {}
    for column in np.flatnonzero((kinds[rows] == DATE).any(axis=0)).tolist():
        dated = rows[kinds[rows, column] == DATE]
        if len(dated) > max((kinds[rows, column] == NUMBER).sum(), len(rows) // 10):
            distinct[column] = cells[column].iloc[dated].nunique()
    return max(distinct, key=distinct.__getitem__, default=None)


def _matching(cells: pd.Series, among: np.ndarray, pattern: str) -> np.ndarray:
    found = np.zeros(len(cells), bool)
    if among.any():
        found[among] = matches(cells[among], pattern)
    return found


def _dated_extent(labels: pd.Series, own: np.ndarray, kinds: np.ndarray) -> tuple[int, int]:
    dated, has_number = own == DATE, (kinds == NUMBER).any(axis=1)
    # A number beside a mistyped or absent date must raise an error, not pass for a title.
    doubtful = _matching(labels, has_number & ~dated, r"|.*\d.*")
    doubtful &= ~_matching(labels, doubtful, _SUMMARY)
    doubtful[0] &= matches(labels.iloc[:1], r"\d.*")[0]
    return _widen(np.flatnonzero(dated & has_number), dated | doubtful)


def _undated_extent(cells: pd.DataFrame, kinds: np.ndarray) -> tuple[int, int]:
    counts = (kinds == NUMBER).sum(axis=0)
    key = int(np.argmax(2 * counts > counts.max()))
    number, gap = kinds[:, key] == NUMBER, kinds[:, key] <= MISSING
    has_number = (kinds == NUMBER).any(axis=1)
    data = number | (gap & has_number)
    summary = np.any([_matching(cells[k], kinds[:, k] == WORDS, _SUMMARY) for k in cells], axis=0)
    summary[: np.argmax(data) + 1] = False  # a summary needs data above it
    data &= ~summary
    # A mistyped first or last value must raise an error, not pass for a header or footer.
    doubtful = _matching(cells[key], ~number, _MISTYPED)
    doubtful |= _matching(cells[key], has_number & ~number, r"\d.*|\pL+ \d+")
    doubtful[0] &= matches(cells[key].iloc[:1], r"[-+]?\d*[.,]\d\S*")[0]
    if len(cells.columns) == 1:
        doubtful |= gap
    first, stop = _widen(np.flatnonzero(data), doubtful & ~summary)
    # pandas heads unnamed columns with ",0" or ",0,1".
    counting = ["", *map(str, range(len(cells.columns) - 1))]
    return first + (len(counting) > 1 and cells.iloc[first].tolist() == counting), stop


def _widen(data: np.ndarray, attached: np.ndarray) -> tuple[int, int]:
    """The span of the data rows and the attached rows that adjoin them."""
    first, stop = int(data[0]), int(data[-1]) + 1
    while first and attached[first - 1]:
        first -= 1
    while stop < len(attached) and attached[stop]:
        stop += 1
    return first, stop


def _tidy(row: list[str]) -> list[str]:
    return [" ".join(name.removeprefix("# ").lstrip("\ufeff").split()) for name in row]


def _header(
    above: pd.DataFrame, kinds: np.ndarray, date_column: int | None, used: np.ndarray
) -> list[str]:
    """The row that tells the columns apart best: not one of codes, units or dates."""
    label = date_column or 0
    wanted = [column for column in np.flatnonzero(used).tolist() if column != date_column]
    values = [column for column in wanted if column != label] or wanted
    rows = [_tidy(row) for row in above.to_numpy().tolist()]

    def begins(row: list[str], pattern: str) -> bool:
        return bool(re.fullmatch(pattern, row[label], re.IGNORECASE))

    def rank(place: int) -> tuple[int, ...]:
        row = rows[place]
        named = sum(bool(row[column]) for column in values)
        if used.sum() > 1 and not any(row[1:]) and (date_column == 0 or len(wanted) > 1):
            named = 0  # a title
        words = {row[column] for column in values if kinds[place, column] in (WORDS, MISSING)}
        return (
            named > 0,
            named == len(values) and begins(row, TIME_NAME),
            not begins(row, rf"(?:{_DESCRIBING}).*") or begins(row, _NAMING) or used.sum() == 1,
            len(words),
            named,
            begins(row, f"{TIME_NAME}|{_NAMING}"),
            not row[label],
            place,
        )

    best = max(range(len(rows)), key=rank, default=None)
    if best is None or not rank(best)[0]:
        return [""] * len(used)
    names = rows[best]
    # Two rows may name a column together, as a field and a ticker do.
    for other in rows[best + 1 : best + 2] + rows[max(best - 1, 0) : best]:
        joined = [f"{names[column]} {other[column]}".strip() for column in values]
        if len({names[column] for column in values}) < len({*joined}) == len(values):
            both = dict(zip(values, joined, strict=True))
            return [both.get(column, name) for column, name in enumerate(names)]
    return names


def _later_headers(body: pd.DataFrame, kinds: np.ndarray, names: list[str]) -> np.ndarray:
    """The places inside the data of rows that repeat the header, or open another table."""
    textual = kinds.max(axis=1) < NUMBER
    found = []
    for place in np.flatnonzero(textual[1:-1] & ~textual[2:]) + 1:
        set_apart = textual[place - 1] or body.index[place] - body.index[place - 1] > 1
        over_numbers = kinds[place, 1:][kinds[place + 1, 1:] == NUMBER]
        names_them = len(over_numbers) > 0 and (over_numbers == WORDS).all()
        if (set_apart and names_them) or (any(names) and _tidy(list(body.iloc[place])) == names):
            found.append(place)
    return np.array(found, int)


def _in_time_order(body: pd.DataFrame, kinds: np.ndarray) -> bool:
    """Whether a column of dates, or the first column of numbers, gives each row its own time."""
    dated = np.flatnonzero((kinds == DATE).all(axis=0))
    if len(dated):
        return body[dated[0]].is_unique
    return kinds.shape[1] > 1 and is_monotonic(plain_numbers(body[0]))


def _runs_on(
    body: pd.DataFrame, kinds: np.ndarray, headers: pd.DataFrame, names: list[str]
) -> bool:
    """Whether the later headers only interrupt one table, as page breaks do."""
    same = all(_tidy(row) == names for row in headers.to_numpy().tolist())
    widths = body[0].str.len()
    one_form = (kinds[:, 0] != NUMBER).all() or widths.diff().abs().max() <= 1
    return same and one_form and _in_time_order(body, kinds)


def _one_of_several(
    grid: Grid, body: pd.DataFrame, kinds: np.ndarray, headers: np.ndarray, number: int | None
) -> Table:
    data = np.flatnonzero((kinds >= NUMBER).any(axis=1))
    ends = [int(data[data < header][-1]) + 1 for header in headers]
    count, rows = len(ends) + 1, ", ".join(map(str, body.index[[0, *(headers + 1)]][:20]))
    dated = _in_time_order(body.iloc[: ends[0]], kinds[: ends[0]])
    if number not in range(1, count + 1) and (number is not None or not dated):
        raise DataError(
            f"The file holds {count} tables, from rows {rows}. Choose one with --table and its "
            "number, or remove the headers between them if they are one series."
        )
    number = number or 1
    limits = [0, *(body.index[end - 1] for end in ends), grid.cells.index[-1]]
    table = find_table(replace(grid, cells=grid.cells.loc[limits[number - 1] + 1 : limits[number]]))
    note = f"table {number} of {count} (--table chooses another)"
    return replace(table, notes=[note, *table.notes], remarks=_opening(grid, body) + table.remarks)


def _opening(grid: Grid, body: pd.DataFrame) -> str:
    return " ".join(grid.cells.loc[: body.index[0] - 1].to_numpy().ravel()) + " "


def _check_widths(
    body: pd.DataFrame, names: list[str], kinds: np.ndarray, delimiter: str | None
) -> None:
    """Refuse rows whose numbers have slipped into a neighbouring column."""
    if delimiter in (",", " ") and any(names):
        width = max(column for column, name in enumerate(names) if name) + 1
        for column in body.columns[width:]:
            if (numbers := kinds[:, column] == NUMBER).any():
                raise DataError(
                    f"The number {first_cell(body[column], numbers)} lies beyond the header's "
                    f"{counted(width, 'column')}. If it is part of the number before it, put "
                    f"numbers that contain {delimiter!r} in quotation marks. If not, give every "
                    "column a name in the header, the row labels included."
                )
    if delimiter in (" ", "  "):
        widths = (kinds != EMPTY).sum(axis=1)
        short = (widths > 1) & (widths < max(widths.max(), sum(map(bool, names))))
        if short.any():
            raise DataError(
                f"Row {body.index[short.argmax()]} has fewer cells than the header or other rows, "
                "and spaces do not show which is absent. Write NA for a missing value, and names "
                "without spaces."
            )
