"""Delimited text as a grid. Quotation marks and the header decide the layout before numbers do."""

import csv
import io
import re
from statistics import mode

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from mcsim._errors import DataError, suggest
from mcsim._text import decode
from mcsim.files._cells import EDGE, all_match, as_cells, is_monotonic, matches, plain_numbers
from mcsim.files._dates import COUNTER_NAME, YEAR, is_date
from mcsim.files._grid import (
    DATE,
    EMPTY,
    NUMBER,
    WORDS,
    Grid,
    frame_of_columns,
    frame_of_rows,
    kinds_of,
    trimmed,
)
from mcsim.files._numbers import is_number

# In order of preference. Two spaces stand for aligned columns, whose cells may hold one space.
_DELIMITERS = ("\t", ";", "|", ",", "  ", " ")
_NAMED = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " ", "none": "\t"}
_QUOTED = r'"(?:[^"]|"")*"'

Rows = list[tuple[str, ...]]


def delimiter_mark(option: str | None) -> str | None:
    """The character that --delimiter names."""
    if option is None or len(option) == 1:
        return option
    if option.lower() not in _NAMED:
        raise DataError(f"Unknown --delimiter {option!r}. {suggest(option, _NAMED)}")
    return _NAMED[option.lower()]


def read_text(raw: bytes, delimiter: str | None, decimal: str | None, encoding: str | None) -> Grid:
    raw, notes = _as_utf8(raw, encoding)
    if b"\0" in raw or re.match(rb"\s*(<[!?h]|[{\[]\s*[\"{\[]|%PDF|RD[AX]\d|X\n\0)", raw, re.I):
        raise DataError(
            "This is not a table in a form that mcsim reads. Save it as CSV, xlsx, xls, ods, "
            "Stata or Parquet."
        )
    if declared := re.match(rb'"?sep=([^\r\n])"?(?=\r?\n)', raw, re.IGNORECASE):
        delimiter, raw = delimiter or declared[1].decode(), raw[declared.end() :]
    opening = re.match(rb"(?:[^\n]*\n?){0,%d}" % EDGE, raw)
    start = opening.end() if opening else 0
    delimiter = delimiter or _detect_delimiter(raw[:start].decode(), decimal)
    rows, middle, last_rows = _split_file(raw, start, delimiter)
    if (header := _header_without_row_names(rows[:EDGE], delimiter)) is not None:
        rows[header] = ("", *rows[header])
        notes += ("the first column taken as row names",)
    cells = frame_of_rows(rows + last_rows)
    if middle is not None:
        columns = [trimmed(each) if _is_padded(each) else each for each in middle.columns]
        body = frame_of_columns(columns).reindex(columns=cells.columns, fill_value="")
        parts = [cells.iloc[: len(rows)], body.astype(cells.dtypes), cells.iloc[len(rows) :]]
        cells = pd.concat(parts).set_axis(pd.RangeIndex(1, len(cells) + len(body) + 1))
    return Grid(cells, delimiter, notes=notes)


def _is_padded(texts: pa.ChunkedArray) -> bool:
    """Whether a cell may start or end with a space. Asking costs a tenth of what trimming does."""
    for chunk in texts.chunks:
        _, offsets, content = chunk.buffers()
        starts, letters = np.frombuffer(offsets, np.int64), np.frombuffer(content or b"", np.int8)
        # As signed bytes, all that is not ASCII is below the space too.
        if (letters <= ord(" ")).any():
            ends = letters.take([starts, starts - 1], mode="clip")
            if (ends <= ord(" ")).any():
                return True
    return False


def _as_utf8(raw: bytes, encoding: str | None) -> tuple[bytes, tuple[str, ...]]:
    if encoding is None and b"\n" in raw and b"\0" not in raw and raw.isascii():
        return raw.rstrip(b"\x1a"), ()
    try:
        text, used = decode(raw if encoding is None else raw.decode(encoding).encode())
    except LookupError:
        raise DataError(f"--encoding takes a name such as cp1250, not {encoding!r}.") from None
    except UnicodeError as error:
        raise DataError(
            f"The text cannot be decoded ({error}). Name its encoding with --encoding."
        ) from None
    guessed = (f"text taken as {used}",) if used in ("cp1252", "latin-1") else ()
    return text.rstrip("\x1a\0").encode(), guessed


def _split_file(raw: bytes, start: int, delimiter: str) -> tuple[Rows, pa.Table | None, Rows]:
    """The first rows, a regular middle that Arrow has read, and the last rows.

    Arrow is fast but needs rows of one width, which titles and footers do not have.
    """
    stop = raw.rfind(b"\n", 0, max(len(raw) - 4096, 0)) + 1
    # A cut may fall inside quotation marks, and Arrow takes no space before them.
    padded = delimiter.startswith(" ") and re.search(rb"  |\t|\n | \r?\n", raw)
    if stop > start and len(delimiter) == 1 and not padded and not _odd_quotes(raw, delimiter):
        try:
            rows = _split_whole(raw[:start].decode().removesuffix("\n"), delimiter)
            names = [str(column) for column in range(max(len(rows[-1]), 1))]
            middle = pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(raw)[start:stop]),
                pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
            )
            return rows, middle, _split_whole(raw[stop:].decode(), delimiter)
        except (pa.ArrowInvalid, DataError):
            pass  # The general way reads it, or names the row at fault.
    return _split_whole(raw.decode(), delimiter), None, []


def _odd_quotes(raw: bytes, delimiter: str) -> bool:
    return b'"' in raw and (raw.count(b'"') % 2 == 1 or f'{delimiter} "'.encode() in raw)


def _split_whole(text: str, delimiter: str) -> Rows:
    try:
        # An unclosed quote would swallow the rest of the file, and this last line with it.
        *rows, last = _split(re.sub(r"\r\n?", "\n", text + "\nend"), delimiter)
    except csv.Error:
        raise DataError("A quotation mark is never closed, or a cell is very long.") from None
    if last != ("end",):
        raise DataError(f"A quotation mark in row {len(rows) + 1} is never closed.")
    return rows[:-1] if text.endswith("\n") else rows


def _split(text: str, delimiter: str) -> Rows:
    if delimiter.startswith(" "):
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)
        text = re.sub(rf"[ \t]{{{len(delimiter)},}}|\t", " " if delimiter == " " else "\t", text)
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter.replace("  ", "\t"), skipinitialspace=True
    )
    return list(map(tuple, reader))  # unlike lists, tuples of text leave the collector alone


def _detect_delimiter(text: str, decimal: str | None) -> str:
    lines = as_cells(filter(None, (line[:5000].strip() for line in re.split(r"[\r\n]", text))))
    with_digits = matches(lines, r".*\d.*").sum()
    quoted = lines[matches(lines, '.*".*')]
    shown = {each: matches(quoted, _quoted_row(each)).sum() for each in _DELIMITERS}
    candidates = [each for each in _DELIMITERS if each in text or each == "\t"]
    if 2 * max(shown.values()) > with_digits:
        candidates = [each for each in _DELIMITERS if shown[each] == max(shown.values())]
    elif 2 * is_number(lines).sum() >= with_digits > 0:
        return _one_column_or_more(lines, decimal)

    sample = lines.iloc[:: len(lines) // 75 + 1].tolist()

    def understood(delimiter: str) -> int:
        cells = as_cells(
            cell.strip() for line in sample for row in _split(line, delimiter) for cell in row
        )
        # Counting digits, not cells, gives nothing for splitting 1,5 or Jan 2024 in two.
        return cells[is_number(cells) | is_date(cells)].str.count(r"\d").sum()

    # Spaces also split the digits out of titles and mistyped cells, which must not decide.
    digits = {each: understood(each) for each in candidates}
    return next(each for each in candidates if digits[each] >= 0.9 * max(digits.values()))


def _quoted_row(delimiter: str) -> str:
    """A row of several cells in which quotation marks only ever enclose a whole cell."""
    if delimiter.startswith(" "):
        return rf'(?:{_QUOTED}|[^"]+)(?:{delimiter} *(?:{_QUOTED}|[^"]+))+'
    cell = rf'(?: *{_QUOTED} *|[^"{delimiter}]*)'
    return rf"{cell}(?:[{delimiter}]{cell})+"


def _one_column_or_more(lines: pd.Series, decimal: str | None) -> str:
    """Lines such as 3,98 or 120 450 are either one number or several columns."""
    numeric = is_number(lines)
    numbers, first = lines[numeric], int(np.argmax(numeric))
    header = lines.iloc[first - 1] if first else ""
    commas, spaces = numbers.str.count(","), numbers.str.count(" ")
    for mark, counts in ((",", commas), (" ", spaces)):
        leading = (
            lines.str.extract(rf"^(\d+){mark}", expand=False).dropna().astype(float).to_numpy()
        )
        if counts.all() and len(leading) > 5 and leading[0] <= 1 and (np.diff(leading) == 1).all():
            return mark  # The rows are numbered.
    if commas.any():
        # A comma that a space follows is punctuation, as in "Rate, percent".
        if header and len(_split(header.replace(", ", " "), ",")[0]) > commas.max():
            return "\t" if decimal == "," and '"' not in header else ","
        # Under one name the lines are numbers, unless they count up as years would.
        leading = pd.to_numeric(numbers.str.replace(",.*", "", regex=True), errors="coerce")
        counting = len(numbers) > 2 and set(leading.diff().iloc[1:]) in ({1}, {-1})
        if commas.all() and decimal != "," and (counting or not header or ", " in header):
            if decimal:
                return ","
            raise _ambiguous(numbers, "comma")
    elif spaces.all() and not decimal and len(header.split()) in (0, spaces.max() + 1):
        with_unit = matches(numbers, r".* \D.*|\D+ .*")
        if not with_unit.all():
            raise _ambiguous(numbers, "space")
    return next((delimiter for delimiter in ";|" if delimiter in header), "\t")


def _ambiguous(numbers: pd.Series, mark: str) -> DataError:
    return DataError(
        f"The line {numbers.iloc[0]!r} is either one number or several columns. Use "
        f"--delimiter none for one number, or --delimiter {mark} for columns."
    )


def _header_without_row_names(rows: Rows, delimiter: str) -> int | None:
    """The place of a header that has no cell above the row names, as R's write.table leaves it."""
    cells = frame_of_rows(rows)
    kinds = Grid(cells).kinds
    widths = (np.arange(1, kinds.shape[1] + 1) * (kinds != EMPTY)).max(axis=1, initial=0)
    data = np.flatnonzero((kinds == NUMBER).any(axis=1))
    if not len(data):
        return None
    length = mode(len(rows[place]) for place in data)
    data = data[[len(rows[place]) == length and widths[place] > 1 for place in data]]
    data = data[np.argmax(widths[data] == widths[data].max()) :] if len(data) else data
    width = widths[data].max(initial=0)
    before = np.flatnonzero(widths[: data[0] if len(data) else 0] >= width - 1)
    if not len(before) or widths[before[-1]] != width - 1:
        return None
    header, body = rows[before[-1]], cells.iloc[data]
    uneven = any(len(row) == length - 1 > 1 for row in rows[data[0] : data[-1] + 2])
    if uneven or not header[0] or not body[0].is_unique:
        return None
    # A spreadsheet pads the header to the full width, which leaves only R's 1, 2, 3 as a sign.
    if len(header) >= length and body[0].tolist() != [str(k + 1) for k in range(len(body))]:
        return None
    labels, values = kinds_of(body[0]), plain_numbers(body[0])
    numbered = values is not None and is_monotonic(values) and (values % 1 == 0).all()
    # An extra cell of digits may as well be the end of a number such as 3,98 or 1 120.
    ending = {",": r"\d+", " ": r"\d{3}"}.get(delimiter)
    split_number = ending is not None and width > 2 and all_match(body[width - 1], ending)
    if re.fullmatch(COUNTER_NAME, header[0].strip(), re.IGNORECASE):
        # The first name is that of the first column, unless the second holds the times.
        dated = (kinds[data, 1] == DATE).all() or all_match(body[1], YEAR)
        counts = numbered and width > 2 and is_monotonic(plain_numbers(body[1]))
        return int(before[-1]) if dated or (counts and not split_number) else None
    named = np.isin(labels, (WORDS, DATE)).all() and not split_number
    return int(before[-1]) if numbered or named else None
