"""Lays a summary out as a table, with the digits that each standard error supports."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from mcsim._errors import ConfigError
from mcsim.report._select import check_names, describe, dimensions, label, varying
from mcsim.report._table import Entry, Table
from mcsim.study._measures import RATES


def supported_decimals(error: float) -> int:
    """Down to the error's first digit, or its second where the first is 1 or 2."""
    return -math.floor(math.log10(error / 2.95))


def number_entry(value: float, error: float, decimals: int | None = None) -> Entry:
    if not math.isfinite(value):
        return Entry("NaN")
    if decimals is None:
        if not 0 < error < math.inf:
            return Entry(f"{value:.4g}", "0" if error == 0 else "?")
        decimals = supported_decimals(error)
    if not -4 < decimals < 10 or abs(value) >= 1e10:
        digits = min(15, max(0, math.floor(math.log10(abs(value) or 1e-300)) + decimals))
        return Entry(f"{value:.{digits}e}", f"{error:.1e}")
    if math.isfinite(error):  # Never shown as 0 unless it is.
        error = max(round(error, decimals), 10.0**-decimals * (error > 0))
    shown = max(decimals, 0)
    return Entry(
        f"{round(value, decimals) + 0.0:.{shown}f}", f"{error:.{shown}f}".replace("nan", "?")
    )


def entries(frame: pd.DataFrame, digits: int | None = None, errors: bool = True) -> list[Entry]:
    # Rates share their digits, so that a column of them lines up.
    rates = frame[frame["measure"].isin(RATES)]
    widest = rates["mcse"].clip(lower=1 / rates["replications"]).max()
    shared = supported_decimals(widest) if widest > 0 else None
    found = []
    for row in frame[["measure", "estimate", "mcse", "replications", "undefined"]].itertuples():
        decimals = shared if digits is None and row.measure in RATES else digits
        entry = number_entry(row.estimate, row.mcse, decimals)
        undefined = _share(row.undefined, row.replications) if row.undefined else ""
        found.append(entry._replace(error=entry.error * errors, undefined=undefined))
    return found


def _share(part: int, whole: int) -> str:
    share = 100 * part / whole
    return (
        "<0.01%" if share < 0.01 else ">99%" if 99 < share < 100 else f"{float(f'{share:.2g}'):g}%"
    )


def notes(frame: pd.DataFrame, errors: bool = True) -> list[str]:
    low, high = frame["replications"].min(), frame["replications"].max()
    count = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    found = [f"{count} replications." + " Monte Carlo standard errors in parentheses." * errors]
    return found + ["In brackets, the share that is undefined."] * bool(frame["undefined"].any())


def summary_table(
    frame: pd.DataFrame, title: str, rows: Any, columns: Any, digits: int | None, errors: bool
) -> Table:
    rows = check_names(frame, rows or [])
    columns = check_names(
        frame, [c for c in ["statistic"] if c not in rows] if columns is None else columns
    )
    if both := {*rows} & {*columns}:
        raise ConfigError(f"{both.pop()} cannot be in both the rows and the columns.")
    leading = [name for name in ("measure", "level") if name in varying(frame)]
    rows += [name for name in dict.fromkeys(leading + varying(frame)) if name not in rows + columns]
    fixed = {name: frame[name].iloc[0] for name in dimensions(frame) if name not in rows + columns}
    title = ": ".join(filter(None, [title, describe(fixed)]))
    return pivot(frame, entries(frame, digits, errors), rows, columns, title, notes(frame, errors))


def pivot(
    frame: pd.DataFrame,
    cells: Sequence[Entry],
    rows: Sequence[str],
    columns: Sequence[str],
    title: str,
    footnotes: Sequence[str],
) -> Table:
    """Rows and columns come in the order in which the frame first has them, grouped by level."""

    def keys(names: Sequence[str]) -> list[tuple[str, ...]]:
        texts = [frame[name].map(label).tolist() for name in names]
        return list(zip(*texts, strict=True)) if names else [()] * len(frame)

    def ordered(found: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
        first: dict[tuple[str, ...], int] = {}
        for key in dict.fromkeys(found):
            for depth in range(len(key)):
                first.setdefault(key[: depth + 1], len(first))
        return sorted({*found}, key=lambda key: [first[key[: d + 1]] for d in range(len(key))])

    row_keys, column_keys = keys(rows), keys(columns)
    placed = dict(zip(zip(row_keys, column_keys, strict=True), cells, strict=True))
    stubs, heads = ordered(row_keys), ordered(column_keys)
    headings = [
        [describe({name: text}) for name, text in zip(columns, head, strict=True)] or ["estimate"]
        for head in heads
    ]
    body = [[placed.get((stub, head), Entry()) for head in heads] for stub in stubs]
    return Table(title, footnotes, rows, stubs, headings, body)
