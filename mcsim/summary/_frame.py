"""Puts the rows of all cells into the frame that is stored."""

import itertools
from collections.abc import Mapping

import pandas as pd

from mcsim.measures._frequency import Frequency
from mcsim.store._draws import grid_frame
from mcsim.study._cell import Cell
from mcsim.study._study import SUMMARY_COLUMNS, Study
from mcsim.summary._summarise import Row


def summary_frame(study: Study, rows: Mapping[Cell, list[Row]]) -> pd.DataFrame:
    rows = _with_zero_frequencies(rows)
    grid = grid_frame([cell.values for cell in rows], study.keys)
    grid = grid.loc[grid.index.repeat([len(found) for found in rows.values()])]
    measured = pd.DataFrame(itertools.chain(*rows.values()), columns=Row._fields)
    measured = measured.astype({"level": float, "truth": float})
    # A grid over `truth` already has the column.
    has_truth = measured["truth"].notna().any() and "truth" not in study.keys
    columns = [*SUMMARY_COLUMNS, "truth"] if has_truth else [*SUMMARY_COLUMNS]
    return grid.reset_index(drop=True).join(measured[columns])


def _with_zero_frequencies(rows: Mapping[Cell, list[Row]]) -> Mapping[Cell, list[Row]]:
    """A value that occurs in one cell gets a row in all, so that tables have no holes."""
    seen: dict[str, dict[float, None]] = {}
    for row in filter(_is_counted, itertools.chain(*rows.values())):
        seen.setdefault(row.statistic, {})[row.level or 0.0] = None
    if not seen:
        return rows
    filled: dict[Cell, list[Row]] = {cell: [] for cell in rows}
    for cell, found in rows.items():
        for (label, is_counted), group in itertools.groupby(
            found, lambda row: (row.statistic, _is_counted(row))
        ):
            own = list(group)
            if is_counted:
                by_value, zero = (
                    {row.level: row for row in own},
                    own[0]._replace(estimate=0.0, mcse=0.0),
                )
                own = [by_value.get(v, zero._replace(level=v)) for v in sorted(seen[label])]
            filled[cell] += own
    return filled


def _is_counted(row: Row) -> bool:
    return row.measure == Frequency.name and row.level is not None
