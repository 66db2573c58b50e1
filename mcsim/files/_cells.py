"""Columns of cells: pandas Series of text, indexed by their place in the file."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

TEXT = "string[pyarrow]"
#: So many rows at each end of a file may be titles or footers. Those between are usually regular.
EDGE = 300

_MISSING = (
    r"|\.{1,3}|-{1,3}|[–—…:?]|: [a-z]{1,3}|#?n/?a|n\.a\.?|n[dc]|#nv|<na>|-?nan|nat|null|none"
    "|missing"
)
_ISO_TIME = r"[12]\d{3}-\d\d-\d\d(?:[ T][\d:.]+(?P<utc>Z|\+00:00)?)?"
_USUAL_MISSING = pa.array(["", ".", "NA", "ND", "N/A", "#N/A", "null"], pa.large_string())


def as_cells(texts: Iterable[str]) -> pd.Series:
    return pd.Series(list(texts), dtype=TEXT)


def matches(cells: pd.Series, pattern: str) -> np.ndarray:
    """Which cells match the whole pattern (RE2 syntax), in any letter case."""
    found = pc.match_substring_regex(pa.array(cells), f"^(?:{pattern})$", ignore_case=True)
    return np.array(found, dtype=bool)


def all_match(cells: pd.Series, pattern: str) -> bool:
    """The first rows are tried alone, which spares a long column that is of another kind."""
    return bool(matches(cells.iloc[:EDGE], pattern).all() and matches(cells, pattern).all())


def is_missing(cells: pd.Series) -> np.ndarray:
    return matches(cells, _MISSING)


def plain_numbers(cells: pd.Series) -> np.ndarray | None:
    """The values at Arrow's speed, if each is missing or written as programs write numbers."""
    text = pa.array(cells)
    try:
        _floats(text[:EDGE])  # Arrow is slow to fail on a long column.
        return _floats(text)
    except pa.ArrowInvalid:
        return None


def _floats(text: pa.Array) -> np.ndarray:
    try:
        return np.asarray(text.cast(pa.float64()))
    except pa.ArrowInvalid:
        return np.asarray(pc.if_else(pc.is_in(text, _USUAL_MISSING), None, text).cast(pa.float64()))


def iso_times(cells: pd.Series) -> np.ndarray | None:
    """The times at Arrow's speed, if all are as 2024-03-31 or 2024-03-31 14:30, perhaps in UTC."""
    form = re.fullmatch(_ISO_TIME, cells.iloc[0]) if len(cells) else None
    if form is None:
        return None
    text, utc = pa.array(cells), form["utc"]
    if utc and not pc.all(pc.ends_with(text, utc)).as_py():
        return None
    try:
        return np.asarray(text.cast(pa.timestamp("us", "UTC" if utc else None)))
    except pa.ArrowInvalid:
        return None


def is_monotonic(values: np.ndarray | None) -> bool:
    """Whether the values rise at every step, or fall at every step."""
    if values is None:
        return False
    return bool((values[1:] > values[:-1]).all() or (values[1:] < values[:-1]).all())


def fold(text: str) -> str:
    """Text as it is compared with what a user types."""
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


def place(index: pd.Index, position: int = 0) -> str:
    return f"{index.name or 'row'} {index[position]}"


def first_cell(cells: pd.Series, where: np.ndarray) -> str:
    """The first marked cell and its place, for a message."""
    position = int(np.argmax(where))
    return f"{cells.iloc[position][:60]!r} in {place(cells.index, position)}"
