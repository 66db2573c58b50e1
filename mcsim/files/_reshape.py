"""One row for each date, from tables that are laid out otherwise: long, wide or as a calendar."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from mcsim._errors import DataError, suggest
from mcsim._messages import some_of
from mcsim.files._cells import TEXT, all_match, fold, is_monotonic, matches, plain_numbers
from mcsim.files._dates import MONTHS, TIME_NAME, YEAR, is_date
from mcsim.files._grid import DATE, NUMBER, Grid
from mcsim.files._layout import Table

# R puts an X before a name that starts with a digit, and the World Bank writes 1960 [YR1960].
_DRESSED_YEAR = r"^(?:[XYxy]|YR|yr)?_?(\d{4}\S*)(?: \[YR\d{4}\])?$"
_QUARTERS = ("q(?:tr)? ?1", "q(?:tr)? ?2", "q(?:tr)? ?3", "q(?:tr)? ?4")


def rows_where(
    body: pd.DataFrame, names: Sequence[str], where: Mapping[str, object]
) -> pd.DataFrame:
    """The rows in which each named column holds the given text."""
    for name, value in where.items():
        cells = body[column_called(names, name)]
        labels = cells.unique().tolist()
        equal = [label for label in labels if label == str(value)] or [
            label for label in labels if fold(label) == fold(str(value))
        ]
        if not equal:
            raise DataError(f"No row has {name}={value}. {_nearest(str(value), labels)}")
        body = body[cells.isin(equal)]
    return body


def column_called(names: Sequence[str], name: str) -> int:
    folded = [fold(each) for each in names]
    if fold(name) in folded:
        return folded.index(fold(name))
    if name.isdecimal() and 1 <= int(name) <= len(names):
        return int(name) - 1
    raise DataError(f"--where names no column: {name!r}. {suggest(name, filter(None, names))}")


def _nearest(wanted: str, labels: list[str]) -> str:
    hint = "".join(f"Did you mean {near!r}? " for near in get_close_matches(wanted, labels, 1))
    return f"{hint}There are: {some_of(labels, 12)}." if any(labels) else "The rows have no labels."


def choice_of_rows(
    body: pd.DataFrame, names: Sequence[str], keys: Sequence[int], times: np.ndarray
) -> str | None:
    """Advice on --where, if the labels in some of the columns `keys` tell the series apart."""
    groups, chosen = pd.factorize(times)[0], list[int]()
    for _ in keys:
        splits = {
            key: pd.factorize(groups * len(body) + body[key].factorize()[0])[0] for key in keys
        }
        best = max(keys, key=lambda key: splits[key].max())
        if splits[best].max() == groups.max():
            break
        groups, chosen = splits[best], [*chosen, best]
    if not chosen or groups.max() + 1 < len(body):
        return None
    called = {key: names[key] or str(key + 1) for key in chosen}
    flags = " ".join(f'--where "{called[key]}={body[key].iloc[0]}"' for key in chosen)
    labels = "; ".join(f"{called[key]} has {some_of(body[key].unique(), 12)}" for key in chosen)
    return f"Choose one as in {flags}. {labels}."


def turned(grid: Grid, wanted: Sequence[str], where: Mapping[str, object]) -> Table | None:
    """The wanted rows as columns, if the dates run along a row. Otherwise None."""
    found = _row_of_dates(grid)
    if found is None:
        return None
    place, dates = found
    header, keys = grid.cells.iloc[place].tolist(), list(range(dates.index[0]))
    with_values = (grid.kinds[place + 1 :, dates.index] == NUMBER).any(axis=1)
    rows = rows_where(grid.cells.iloc[place + 1 :][with_values], header, where)
    calendar = bool(keys) and _seasons(rows[keys[-1]].tolist()) is not None
    if wanted or not calendar:
        rows = _wanted_rows(rows, header, keys, wanted)
    naming = next((key for key in keys if rows[key].is_unique), None)
    names = [f"row {row}" for row in rows.index] if naming is None else rows[naming].tolist()
    body = pd.concat([dates, rows[dates.index].T], axis=1, ignore_index=True).astype(TEXT)
    above = pd.concat([pd.Series("", keys), rows[keys].T], axis=1, ignore_index=True)
    body.index = (dates.index + 1).rename("column")
    note = f"dates along row {grid.cells.index[place]}"
    remarks = " ".join(grid.cells.iloc[:place].to_numpy().ravel())
    return Table(body, ["date", *names], above, 0, list(body.columns[1:]), [note], remarks)


def _row_of_dates(grid: Grid) -> tuple[int, pd.Series] | None:
    """The first row with three dates or more side by side, unless dates run down a column too."""
    kinds = grid.kinds[:50]
    if kinds.shape[1] < 3:
        return None
    for place in range(len(kinds) - 1):
        row = grid.cells.iloc[place].astype(TEXT).str.replace(_DRESSED_YEAR, r"\1", regex=True)
        dates = row[is_date(row) | matches(row, YEAR)]
        if len(dates) < 3 or not dates.is_unique or 2 * len(dates) < (row != "").sum() - 8:
            if (kinds[place] == NUMBER).sum() >= 3:
                return None
            continue
        years = plain_numbers(dates)
        if years is not None and not (is_monotonic(years) and np.median(abs(np.diff(years))) <= 10):
            return None
        below, keys = grid.cells.iloc[place + 1 : 50], range(dates.index[0])
        if not (kinds[place + 1, dates.index] == NUMBER).any() and (kinds[place + 1] == DATE).any():
            return None
        for key in keys:
            timed = 2 * (is_date(below[key]) | matches(below[key], YEAR)).sum() > len(below)
            named = re.fullmatch(TIME_NAME, row[key], re.IGNORECASE)
            if timed and below[key].is_unique and (named or key == 0):
                return None
        # Years that are uneven, or have no labels beside them, may be a row of values.
        even = years is None or abs(np.diff(years)).max() == 1
        labelled = bool(keys) and not (kinds[place, : keys.stop] >= NUMBER).any()
        headless = place == 0 or not (kinds[place - 1, dates.index]).all()
        return (place, dates) if (even and headless) or (labelled and (even or headless)) else None
    return None


def _wanted_rows(
    rows: pd.DataFrame, header: list[str], keys: list[int], wanted: Sequence[str]
) -> pd.DataFrame:
    labels = rows[keys].map(fold)
    chosen = [] if wanted else [rows]
    for name in wanted:
        # Several names may come with commas between them, and a regressor with its transform.
        for parts in ([name], name.split(","), [name.split(":")[0]]):
            hits = [rows[(labels == fold(part)).any(axis=1)] for part in parts]
            if all(map(len, hits)):
                chosen += hits
                break
        else:
            known = list(dict.fromkeys(rows[keys].to_numpy().ravel(order="F")))
            raise DataError(
                f"The dates run along a row, and no row is called {name!r}. {_nearest(name, known)}"
            )
    for each in chosen:
        if len(each) != 1:
            advice = choice_of_rows(each, header, keys, np.zeros(len(each)))
            raise DataError(
                f"The dates run along a row, and {len(each)} rows hold series. "
                + (advice or "Give each row a label of its own.")
            )
    return rows[rows.index.isin([each.index[0] for each in chosen])]


def _seasons(names: Sequence[str]) -> dict[int, str] | None:
    """The places of the twelve months or the four quarters among the names, if all are there."""
    for letter, patterns in (("M", [f"(?:{m})[a-zéû]*\\.?" for m in MONTHS]), ("Q", _QUARTERS)):
        places = [[i for i, n in enumerate(names) if re.fullmatch(p, n, re.I)] for p in patterns]
        if all(len(each) == 1 for each in places):
            return {each[0]: f"{letter}{season}" for season, each in enumerate(places, 1)}
    return None


def unfolded(table: Table) -> Table:
    """A table with a row for each year and a column for each month or quarter, as one series."""
    seasons = _seasons(table.names)
    years = table.body[0]
    if seasons is None or not all_match(years, YEAR) or not years.is_unique:
        return table
    body = table.body.sort_values(0)
    parts = [pd.DataFrame({0: body[0] + season, 1: body[k]}) for k, season in seasons.items()]
    by_time = np.arange(len(body) * len(parts)).reshape(len(parts), -1).T.ravel()
    return replace(
        table,
        body=pd.concat(parts).iloc[by_time],
        names=["date", ""],
        above=pd.DataFrame(columns=[0, 1]),
        date_column=0,
        numeric=[1],
        middles={},
        notes=["a row for each year, read across", *table.notes],
    )
