"""A CSV, text, xlsx or Parquet file as a grid of text cells."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from mcsim._errors import DataError
from mcsim._text import decode
from mcsim.files._cells import TEXT, as_cells, matches
from mcsim.files._dates import is_date
from mcsim.files._numbers import is_number

# In order of preference. Two spaces stand for aligned columns, whose cells may hold one space.
_DELIMITERS = ("\t", ";", "|", ",", "  ", " ")
_SAMPLE_LINES = 300


@dataclass(frozen=True)
class Grid:
    cells: pd.DataFrame  # trimmed text; rows count from 1 and columns from 0
    delimiter: str | None = None  # None for a format that stores numbers as numbers
    has_header: bool = False  # the format itself says that row 0 holds the names
    notes: tuple[str, ...] = ()


def read_grid(path: Path, sheet: str | None, decimal: str | None, encoding: str | None) -> Grid:
    """The file's cells. The format comes from its content, as extensions often mislead."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise DataError(f"The file cannot be read: {error.strerror}.") from None
    if raw.startswith(b"PK\x03\x04"):
        return _workbook(raw, sheet, decimal or ".")
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("This is an xls or password-protected workbook. Save it as xlsx or CSV.")
    if raw.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")):
        raise DataError("The file is compressed. Unpack it first.")
    if sheet is not None:
        raise DataError("Only an xlsx workbook has sheets. Leave out --sheet.")
    if raw.startswith(b"PAR1"):
        return _parquet(raw, decimal or ".")
    return _text(raw, decimal, encoding)


def _columns(rows: list[tuple[str, ...]]) -> Iterator[list[str]]:
    for column in range(max(map(len, rows), default=0)):
        yield [row[column] if column < len(row) else "" for row in rows]


def _frame(columns: Iterable[Sequence[str] | pd.Series], first_row: int = 1) -> pd.DataFrame:
    cells = pd.DataFrame(
        {
            number: pd.Series(texts, dtype=TEXT).fillna("").str.strip()
            for number, texts in enumerate(columns)
        }
    )
    return cells.set_axis(pd.RangeIndex(first_row, first_row + len(cells)))


def _text(raw: bytes, decimal: str | None, encoding: str | None) -> Grid:
    try:
        text, used = decode(raw if encoding is None else raw.decode(encoding).encode())
    except LookupError:
        raise DataError(f"--encoding takes a name such as cp1250, not {encoding!r}.") from None
    except UnicodeError as error:
        raise DataError(
            f"The text cannot be decoded ({error}). Name its encoding with --encoding."
        ) from None
    text = text.rstrip("\x1a\0")
    if "\0" in text or re.match(r"\s*(<[!?h]|[{\[]\s*[\"{\[])", text, re.IGNORECASE):
        raise DataError("This is not a table in CSV, text, xlsx or Parquet form. Save it as one.")
    if declared := re.match(r'"?sep=([^\n])"?(?=\n)', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _detect_delimiter(text, decimal)
    try:
        # An unclosed quote would swallow the rest of the file, and this last line with it.
        *rows, last = _split(text + "\nend", delimiter)
    except csv.Error:
        raise DataError("A quotation mark is never closed, or a cell is very long.") from None
    if last != ("end",):
        raise DataError(f"A quotation mark in row {len(rows) + 1} is never closed.")
    guessed = used in ("cp1252", "latin-1")
    notes = (f"text taken as {used}",) if guessed else ()
    return Grid(_frame(_columns(rows)), delimiter, notes=notes)


def _split(text: str, delimiter: str) -> list[tuple[str, ...]]:
    if delimiter.startswith(" "):
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text)
        text = re.sub(rf"[ \t]{{{len(delimiter)},}}|\t", " " if delimiter == " " else "\t", text)
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter.replace("  ", "\t"), skipinitialspace=True
    )
    return list(map(tuple, reader))  # unlike lists, tuples of text leave the collector alone


def _detect_delimiter(text: str, decimal: str | None) -> str:
    """The delimiter that leaves most digits in cells that are numbers or dates."""
    lines = [line[:5000] for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    whole = as_cells(filter(None, map(str.strip, lines)))
    if 2 * is_number(whole).sum() >= matches(whole, r".*\d.*").sum() > 0:
        return _one_column_or_more(whole, decimal)

    def understood(delimiter: str) -> int:
        cells = as_cells(
            cell.strip() for line in lines for row in _split(line, delimiter) for cell in row
        )
        # Counting digits, not cells, gives nothing for splitting 1,5 or Jan 2024 in two.
        return cells[is_number(cells) | is_date(cells)].str.count(r"\d").sum()

    return max(_DELIMITERS, key=understood)


def _one_column_or_more(lines: pd.Series, decimal: str | None) -> str:
    """Lines such as 3,98 or 120 450 are either one number or several columns."""
    numeric = is_number(lines)
    numbers, first = lines[numeric], int(np.argmax(numeric))
    header = lines.iloc[first - 1] if first else ""
    commas, spaces = numbers.str.count(","), numbers.str.count(" ")
    if commas.any() and decimal != ",":
        if header and len(_split(header, ",")[0]) > commas.max():
            return ","
        # Under one name the lines are numbers, unless they count up as years would.
        leading = pd.to_numeric(numbers.str.replace(",.*", "", regex=True), errors="coerce")
        counting = len(numbers) > 2 and set(leading.diff().iloc[1:]) in ({1}, {-1})
        if commas.all() and (counting or not header):
            if decimal:
                return ","
            raise DataError(
                f"The line {numbers.iloc[0]!r} is either one number or several columns. Use "
                "--decimal comma for decimal commas or --decimal point for columns. For "
                "thousands separators, add a first line with the column's name."
            )
    elif spaces.all() and not decimal and len(header.split()) in (0, spaces.max() + 1):
        raise DataError(
            f"The line {numbers.iloc[0]!r} is either one number or several columns. Use "
            "--decimal point for one number, or put commas between the columns."
        )
    return next((delimiter for delimiter in ";|" if delimiter in header), "\t")


def _workbook(raw: bytes, sheet: str | None, decimal: str) -> Grid:
    import openpyxl  # slow to import, and most files are text

    def spell(value: object) -> str:
        if isinstance(value, float):
            return repr(value).replace(".", decimal)
        return "" if value is None else str(value)

    sheets = {}
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            with closing(book):
                for page in book.worksheets:
                    page.reset_dimensions()  # some programs record too small a size
                    rows = [tuple(map(spell, row)) for row in page.values]
                    sheets[page.title] = _frame(_columns(rows))
    except Exception:  # a damaged workbook raises zip, XML, key and value errors alike
        raise DataError(
            "This is a zip archive or a damaged workbook. Unpack it, or save it as xlsx or CSV."
        ) from None
    if sheet is None:
        chosen = [
            name
            for name, cells in sheets.items()
            if any(is_number(cells[column]).sum() > 1 for column in cells)
        ] or list(sheets)[:1]
    else:
        chosen = [name for name in sheets if name.casefold() == sheet.casefold()] or [
            name for number, name in enumerate(sheets, 1) if str(number) == sheet
        ]
    if len(chosen) != 1:
        cause = "Several sheets hold numbers" if chosen else f"There is no sheet {sheet!r}"
        raise DataError(f"{cause}. Choose with --sheet: {', '.join(chosen or sheets)}.")
    return Grid(sheets[chosen[0]], notes=(f"sheet {chosen[0]!r}",) if len(sheets) > 1 else ())


def _parquet(raw: bytes, decimal: str) -> Grid:
    def spell(name: object, values: pd.Series) -> pd.Series:
        if pd.api.types.is_float_dtype(values) or pd.api.types.is_datetime64_dtype(values):
            text = pa.array(values).cast(pa.string()).to_pandas().astype(TEXT)
        else:
            text = values.astype(TEXT)
        if pd.api.types.infer_dtype(values) in ("floating", "decimal"):
            text = text.str.replace(".", decimal)
        return pd.concat([as_cells([str(name)]), text], ignore_index=True)

    try:
        table = pd.read_parquet(io.BytesIO(raw))
        # Unnamed integers are only the row labels that pandas keeps.
        labels = table.index.name is None and pd.api.types.is_integer_dtype(table.index)
        table = table.reset_index(drop=labels, allow_duplicates=True)
        columns = [spell(name, values) for name, values in table.items()]
    except (pa.ArrowException, OSError, ValueError, TypeError) as error:
        raise DataError(f"The Parquet file cannot be read: {error}") from None
    return Grid(_frame(columns, first_row=0), has_header=True)
