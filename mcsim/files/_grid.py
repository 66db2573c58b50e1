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
    def kinds(self) -> np.ndarray:
        kinds = np.empty(self.cells.shape, np.int8, order="F")
        edges = [0, EDGE, -EDGE, None] if len(kinds) > 3 * EDGE else [0, None]
        for column, cells in self.cells.items():
            for rows in map(slice, edges, edges[1:]):
                kinds[rows, column] = kinds_of(cells.iloc[rows])
        return kinds


def kinds_of(cells: pd.Series) -> np.ndarray:
    if (values := plain_numbers(cells)) is not None:
        kinds = np.full(len(cells), NUMBER, np.int8)
        gaps = np.flatnonzero(np.isnan(values))
        kinds[gaps] = np.where(cells.iloc[gaps] == "", EMPTY, MISSING)
        return kinds
    if iso_times(cells) is not None:
        return np.full(len(cells), DATE, np.int8)
    codes, distinct = cells.factorize()
    texts = pd.Series(distinct)
    tests = [np.array(texts == "", bool), is_missing(texts), is_number(texts), is_date(texts)]
    return np.select(tests, [EMPTY, MISSING, NUMBER, DATE], WORDS)[codes]


def frame_of_columns(columns: Iterable[pa.Array], first_row: int = 1) -> pd.DataFrame:
    trimmed = (pc.utf8_trim_whitespace(each.fill_null("")) for each in columns)
    cells = pd.DataFrame({k: pd.array(each, TEXT) for k, each in enumerate(trimmed)}, copy=False)
    return cells.set_axis(pd.RangeIndex(first_row, first_row + len(cells)))


def frame_of_rows(rows: Sequence[Sequence[str]], first_row: int = 1) -> pd.DataFrame:
    columns = zip_longest(*rows, fillvalue="")
    return frame_of_columns((pa.array(each, pa.large_string()) for each in columns), first_row)
