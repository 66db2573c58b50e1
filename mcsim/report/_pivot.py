"""Lays the rows of a summary out as a table."""

from collections.abc import Callable, Sequence

import pandas as pd

from mcsim._errors import ConfigError
from mcsim.report._label import Label
from mcsim.report._layout import Entry
from mcsim.report._names import Names
from mcsim.report._select import check_names, label, varying
from mcsim.report._table import Table, make_index

Key = tuple[str, ...]
Columns = str | Sequence[str] | None


def arrange(frame: pd.DataFrame, rows: Columns, columns: Columns) -> tuple[list[str], list[str]]:
    """By default the columns are the statistics. Whatever else varies joins the rows."""
    rows = check_names(frame, rows or [])
    if columns is None:
        columns = [] if "statistic" in rows else ["statistic"]
    columns = check_names(frame, columns)
    if both := {*rows} & {*columns}:
        raise ConfigError(f"{both.pop()} cannot be in both the rows and the columns.")
    changing = varying(frame)
    leading = [name for name in ("measure", "level") if name in changing]
    rows += [name for name in dict.fromkeys(leading + changing) if name not in rows + columns]
    return rows, columns


def pivot(
    frame: pd.DataFrame,
    cells: Sequence[Entry],
    rows: Sequence[str],
    columns: Sequence[str],
    title: str,
    footnotes: Sequence[str],
    names: Names | None = None,
    name: str = "",
) -> Table:
    """Rows and columns come in the order in which the frame first has them, grouped by level."""
    names = names or Names()
    row_keys, row_values = _keys(frame, rows)
    column_keys, column_values = _keys(frame, columns)
    placed = dict(zip(zip(row_keys, column_keys, strict=True), cells, strict=True))
    stubs, heads = _ordered(row_keys), _ordered(column_keys)
    counts_values = "measure" in frame and (frame["measure"] == "frequency").any()

    def labels(show: Callable[[str, object], Label], keys: Sequence[str], key: Key) -> list[Label]:
        found = [show(column, text) for column, text in zip(keys, key, strict=True)]
        if counts_values and "level" in keys:  # It is then no probability.
            at = keys.index("level")
            found[at] = Label(found[at], names.value("value", key[at]))
        return found

    stub_names = [names.parameter(column) for column in rows]
    if "level" in rows and counts_values:
        only = (frame["measure"] == "frequency").all()
        stub_names[rows.index("level")] = Label("level", "Value" if only else "Level or value")
    return Table(
        title,
        footnotes,
        stub_names,
        [labels(names.value, rows, stub) for stub in stubs],
        [labels(names.setting, columns, head) or [names.parameter("estimate")] for head in heads],
        [[placed.get((stub, head), Entry()) for head in heads] for stub in stubs],
        (
            make_index([row_values[stub] for stub in stubs], rows),
            make_index([column_values[head] for head in heads], columns),
        ),
        name,
    )


def _keys(frame: pd.DataFrame, names: Sequence[str]) -> tuple[list[Key], dict[Key, tuple]]:
    """Each row's values as text, and the values behind each text."""
    values = list(zip(*(frame[name].tolist() for name in names), strict=True)) or [()] * len(frame)
    keys = [tuple(map(label, row)) for row in values]
    return keys, dict(zip(keys, values, strict=True))


def _ordered(keys: Sequence[Key]) -> list[Key]:
    first: dict[Key, int] = {}
    for key in dict.fromkeys(keys):
        for depth in range(len(key)):
            first.setdefault(key[: depth + 1], len(first))
    return sorted({*keys}, key=lambda key: [first[key[: d + 1]] for d in range(len(key))])
