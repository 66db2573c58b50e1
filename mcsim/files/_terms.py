"""The columns that a user asks for, each with its transform and lag."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from mcsim._errors import DataError
from mcsim._messages import some_of
from mcsim.files._cells import fold, plain_numbers
from mcsim.files._layout import Table

TRANSFORMS = ("log", "diff", "log-diff")


@dataclass(frozen=True)
class Term:
    """The series or a regressor: a column, transformed and then lagged."""

    column: int
    label: str
    transform: str | None = None
    lag: int = 0

    @property
    def rows_lost(self) -> int:
        return self.lag + (self.transform in ("diff", "log-diff"))


def series_columns(table: Table, wanted: Sequence[str], times: Sequence[int]) -> list[int]:
    """The wanted columns, or else the only one with numbers besides the `times`."""
    if not wanted:
        return [_only_column(table, times)]
    # A name may hold commas, so they part several names only where the whole is no name.
    names = [[each] if _matching(table, each) else each.split(",") for each in wanted]
    return [_column(table, name) for parts in names for name in parts]


def _listing(table: Table, columns: Iterable[int]) -> str:
    return some_of(f"{table.names[i]} ({i + 1})" if table.names[i] else str(i + 1) for i in columns)


def _only_column(table: Table, times: Sequence[int]) -> int:
    candidates = [column for column in table.numeric if column not in times]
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
    if _only_numbers_the_rows(table, candidates[0]):
        raise DataError(
            "There are no values: column 1 only numbers the rows, and the others hold no numbers. "
            "If it is the series, use --column 1."
        )
    return candidates[0]


def _only_numbers_the_rows(table: Table, column: int) -> bool:
    """As in a file from R or pandas whose series is missing throughout."""
    if column or table.names[0] or len(table.names) < 2 or table.above.empty:
        return False
    values = table.parsed(0, plain_numbers)
    return values is not None and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _matching(table: Table, wanted: str) -> list[int]:
    """The columns with this name, or else this number, or else this text above their data."""
    every, folded = range(len(table.names)), fold(wanted)
    return (
        [i for i in every if table.names[i] == wanted]
        or [i for i in every if fold(table.names[i]) == folded]
        or [i for i in every if str(i + 1) == folded]
        or [i for i in every if not folded.isdigit() and folded in map(fold, table.above[i])]
    )


def _column(table: Table, wanted: str) -> int:
    wanted = " ".join(wanted.split())
    found, folded, every = _matching(table, wanted), fold(wanted), range(len(table.names))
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


def regressor(table: Table, spec: str) -> Term:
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
    return Term(column, label, transform, lag or 0)


def check_distinct(terms: list[Term]) -> None:
    seen = set()
    for term in terms:
        if (key := (term.column, term.transform, term.lag)) in seen:
            raise DataError(
                f"{term.label!r} repeats the series or a regressor. Name each column once, or "
                "give the regressor a lag."
            )
        seen.add(key)
