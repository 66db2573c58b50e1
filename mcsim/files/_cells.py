"""Columns of cells: pandas Series of text, indexed by the row number in the file."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

TEXT = "string[pyarrow]"

_MISSING = r"|\.{1,3}|-{1,3}|[–—…:?]|#?n/?a|n\.a\.?|n[dc]|#nv|<na>|-?nan|nat|null|none|missing"


def as_cells(texts: Iterable[str]) -> pd.Series:
    return pd.Series(list(texts), dtype=TEXT)


def matches(cells: pd.Series, pattern: str) -> np.ndarray:
    """Which cells match the whole pattern (RE2 syntax), in any letter case."""
    found = pc.match_substring_regex(pa.array(cells), f"^(?:{pattern})$", ignore_case=True)
    return np.array(found, dtype=bool)


def is_missing(cells: pd.Series) -> np.ndarray:
    return matches(cells, _MISSING)


def first_cell(cells: pd.Series, where: np.ndarray) -> str:
    """The first marked cell and its row, for a message."""
    position = int(np.argmax(where))
    return f"{cells.iloc[position][:60]!r} in row {cells.index[position]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
