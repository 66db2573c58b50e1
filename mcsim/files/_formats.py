"""Opens a file with the library for its format. The content tells which: extensions mislead."""

import bz2
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd
import pyarrow as pa
from python_calamine import CalamineWorkbook

from mcsim._errors import DataError
from mcsim._messages import some_of
from mcsim.files._cells import TEXT, fold
from mcsim.files._delimited import read_text
from mcsim.files._grid import NUMBER, Grid, frame_of_columns, frame_of_rows, trimmed

_COMPRESSED: dict[bytes, Callable] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda file: pa.CompressedInputStream(file, "zstd"),
}
_ZIP, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STATA = rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01"
_MOST_UNPACKED = 2**31


def read_grid(
    path: Path,
    *,
    member: str | None,
    sheet: str | None,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
) -> Grid:
    try:
        raw = _unpacked(path.read_bytes(), member)
    except OSError as error:
        raise DataError(f"The file cannot be read: {error.strerror}.") from None
    if raw.startswith((_ZIP, _OLD_WORKBOOK)):
        return _workbook(raw, sheet, decimal or ".")
    if sheet is not None:
        raise DataError("Only a workbook has sheets. Leave out --sheet.")
    if raw.startswith(b"PAR1"):
        with _library("The Parquet file cannot be read"):
            return _typed(pd.read_parquet(io.BytesIO(raw)), decimal or ".")
    if re.match(_STATA, raw):
        with _library("The Stata file cannot be read"):
            return _typed(_stata(raw), decimal or ".")
    return read_text(raw, delimiter, decimal, encoding)


@contextmanager
def _library(failure: str) -> Iterator[None]:
    """On a damaged file the libraries raise errors of every kind."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except DataError:
        raise
    except Exception as error:
        raise DataError(f"{failure} ({error}).") from None


def _unpacked(raw: bytes, member: str | None) -> bytes:
    for signature, unpack in _COMPRESSED.items():
        if re.match(signature, raw):
            with _library("The compressed file is damaged"), unpack(io.BytesIO(raw)) as file:
                raw = _all_of(file)
    if raw.startswith(_ZIP):
        failure = "This is a damaged workbook or zip archive, or it needs a password"
        with _library(failure), zipfile.ZipFile(io.BytesIO(raw)) as archive:
            names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", n)]
            if not {"[Content_Types].xml", "mimetype"} & {*names}:  # These mark a workbook.
                with archive.open(_member(names, member)) as file:
                    return _all_of(file)
    if member is not None:
        raise DataError("Only a zip archive has members. Leave out --member.")
    return raw


def _all_of(file: IO[bytes]) -> bytes:
    unpacked = io.BytesIO()
    while chunk := file.read(2**24):
        unpacked.write(chunk)
        if unpacked.tell() > _MOST_UNPACKED:
            raise DataError("The file unpacks to over 2 GB. Unpack it, and keep what you need.")
    return unpacked.getvalue()


def _by_name_or_number(names: Sequence[str], wanted: str) -> list[str]:
    return [name for name in names if fold(name) == fold(wanted)] or [
        name for number, name in enumerate(names, 1) if str(number) == wanted
    ]


def _member(names: list[str], wanted: str | None) -> str:
    if wanted is None:
        about = r"(?i)read_?me|metadata|licen[cs]e|.*\.(pdf|html?)$"
        chosen = [name for name in names if not re.match(about, PurePosixPath(name).name)]
    else:
        chosen = _by_name_or_number(names, wanted)
    if len(chosen) != 1:
        cause = f"has no file {wanted!r}" if wanted else "does not hold just one data file"
        raise DataError(f"The zip archive {cause}. Choose with --member: {some_of(names)}.")
    return chosen[0]


def _workbook(raw: bytes, sheet: str | None, decimal: str) -> Grid:
    def spell(value: object) -> str:
        if isinstance(value, float):
            return repr(value).removesuffix(".0").replace(".", decimal)
        return str(value)

    def grid_of(name: str) -> Grid:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        notes = (f"sheet {name!r}",) if len(book.sheet_names) > 1 else ()
        return Grid(frame_of_rows([tuple(map(spell, row)) for row in rows]), notes=notes)

    with _library("The workbook is damaged, or needs a password. Save it as xlsx or CSV"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        names = book.sheet_names
        grids = {n: grid_of(n) for n in (_by_name_or_number(names, sheet) if sheet else names)}
    chosen = list(grids)
    if not sheet:
        chosen = [name for name in names if _holds_numbers(grids[name])] or names[:1]
    if len(chosen) != 1:
        cause = "Several sheets hold numbers" if chosen else f"There is no sheet {sheet!r}"
        raise DataError(f"{cause}. Choose with --sheet: {some_of(chosen or names)}.")
    return grids[chosen[0]]


def _holds_numbers(grid: Grid) -> bool:
    return bool(((grid.kinds == NUMBER).sum(axis=0) > 1).any())


def _stata(raw: bytes) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(raw))
    except ValueError:  # Stata allows two values one label, and pandas does not.
        return pd.read_stata(io.BytesIO(raw), convert_categoricals=False)


def _typed(table: pd.DataFrame, decimal: str) -> Grid:
    def spell(name: object, values: pd.Series) -> pa.ChunkedArray:
        if pd.api.types.is_float_dtype(values) or pd.api.types.is_datetime64_dtype(values):
            text = pa.array(values).cast(pa.string()).to_pandas().astype(TEXT)
        else:
            text = values.astype(TEXT)
        if pd.api.types.infer_dtype(values) in ("floating", "decimal"):
            text = text.str.replace(".", decimal)
        return trimmed(pa.array(pd.concat([pd.Series([str(name)], dtype=TEXT), text])))

    # Unnamed integers are only the row labels that pandas keeps.
    labels = table.index.name is None and pd.api.types.is_integer_dtype(table.index)
    table = table.reset_index(drop=labels, allow_duplicates=True)
    columns = [spell(name, values) for name, values in table.items()]
    return Grid(frame_of_columns(columns, first_row=0), has_header=True)
