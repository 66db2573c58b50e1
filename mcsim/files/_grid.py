"""A file as a grid of text cells, and the kind of each cell."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mcsim.files._cells import EDGE, TEXT, is_missing, iso_times, plain_numbers
from mcsim.files._dates import is_date
from mcsim.files._numbers import is_number

EMPTY, MISSING, WORDS, NUMBER, DATE = range(5)


@dataclass(frozen=True)
class Grid:
    cells: pd.DataFrame  # trimmed text; rows count from 1 and columns from 0
    delimiter: str | None = None  # None for a format that stores numbers as numbers
    has_header: bool = False  # the format itself says that the first row holds the names
    notes: tuple[str, ...] = ()

    @cached_property
    def middles(self) -> dict[int, pd.Series]:
        """In a long file, the middle of each column that is all plain numbers or all ISO times."""
        if len(self.cells) <= 3 * EDGE:
            return {}
        found = {}
        for column, cells in self.cells.items():
            middle = cells.iloc[EDGE:-EDGE]
            values = plain_numbers(middle)
            if (values := iso_times(middle) if values is None else values) is not None:
                found[column] = pd.Series(values, middle.index, copy=False)
        return found

    @cached_property
    def kinds(self) -> np.ndarray:
        kinds = np.empty(self.cells.shape, np.int8, order="F")
        for column, cells in self.cells.items():
            rest: np.ndarray | slice = slice(None)
            if (middle := self.middles.get(column)) is not None:
                kinds[:, column] = NUMBER if middle.dtype == float else DATE
                if len(gaps := EDGE + np.flatnonzero(middle.isna())):
                    kinds[gaps, column] = kinds_of(cells.iloc[gaps])
                rest = np.r_[:EDGE, -EDGE:0]
                cells = pd.concat([cells.iloc[:EDGE], cells.iloc[-EDGE:]])
            kinds[rest, column] = kinds_of(cells)
        return kinds


def kinds_of(cells: pd.Series) -> np.ndarray:
    codes, distinct = cells.factorize()
    texts = pd.Series(distinct)
    tests = [np.array(texts == "", bool), is_missing(texts), is_number(texts), is_date(texts)]
    return np.select(tests, [EMPTY, MISSING, NUMBER, DATE], WORDS)[codes]


def trimmed(texts: pa.Array) -> pa.Array:
    return pc.utf8_trim_whitespace(texts.fill_null(""))


def frame_of_columns(columns: Iterable[pa.Array], first_row: int = 1) -> pd.DataFrame:
    cells = pd.DataFrame({k: pd.array(each, TEXT) for k, each in enumerate(columns)}, copy=False)
    return cells.set_axis(pd.RangeIndex(first_row, first_row + len(cells)))


def frame_of_rows(rows: Sequence[Sequence[str]]) -> pd.DataFrame:
    columns = zip_longest(*rows, fillvalue="")
    return frame_of_columns(trimmed(pa.array(each, pa.large_string())) for each in columns)
