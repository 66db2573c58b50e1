"""Plots of a summary: curves with bands, and heat maps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mcsim._errors import ConfigError
from mcsim.report._canvas import canvas
from mcsim.report._select import check_names, describe, dimensions, label, varying
from mcsim.study._measures import RATES

_NOT_AXES = ("statistic", "measure", "level")


def _first_measure(frame: pd.DataFrame, axes: Sequence[str | None]) -> pd.DataFrame:
    """One plot shows one measure and, unless it is an axis, one level: the first unless chosen."""
    for name in (name for name in ("measure", "level") if name not in axes):
        frame = frame[frame[name].map(label) == label(frame[name].iloc[0])]
    return frame


def _axes(frame: pd.DataFrame, given: Sequence[str | None]) -> list[str]:
    """The axes, by default the grid parameters with most values, numbers first."""
    named = check_names(frame, filter(None, given))
    free = [name for name in varying(frame) if name not in (*_NOT_AXES, *named)]
    free.sort(
        key=lambda name: (frame[name].dtype.kind not in "if", -frame[name].nunique(), name == "n")
    )
    if len(free) + len(named) < len(given):
        raise ConfigError(f"This plot needs {len(given)} grid parameter(s) with several values.")
    return [name or free.pop(0) for name in given]


def _groups(frame: pd.DataFrame, names: list[str]) -> list[tuple[str, pd.DataFrame]]:
    if not names:
        return [("", frame)]
    groups = frame.groupby(names, sort=False, dropna=False)
    return [(describe(dict(zip(names, key, strict=True))), group) for key, group in groups]


def _heading(frame: pd.DataFrame, title: str) -> str:
    fixed = [name for name in dimensions(frame) if name not in (*varying(frame), "measure")]
    return ": ".join(filter(None, [title, describe({name: frame[name].iloc[0] for name in fixed})]))


def power(
    frame: pd.DataFrame, title: str, x: str | None = None, lines: str | None = None
) -> Figure:
    frame = _first_measure(frame, [x, lines])
    (x,) = _axes(frame, [x])
    rest = [name for name in varying(frame) if name != x]
    line_names = check_names(frame, lines) if lines else rest[-1:]
    panels = _groups(frame, [name for name in rest if name not in line_names])
    measure, is_number = frame["measure"].iloc[0], frame[x].dtype.kind in "if"
    y, is_rate = f"{measure.replace('_', ' ')}, with 95% bands", measure in (*RATES, "acceptance")
    with canvas(_heading(frame, title), [t for t, _ in panels], x, y, is_rate) as sheet:
        for panel, (_, rows) in zip(sheet.panels, panels, strict=True):
            for name, line in _groups(rows, line_names):
                line = line.sort_values(x) if is_number else line
                style: dict[str, Any] = {"marker": "o", "markersize": 3} if len(line) < 16 else {}
                along = line[x] if is_number else line[x].map(label)
                sheet.line(panel, name, along, line["estimate"], line["mcse"], **style)
            if is_rate and "level" not in varying(frame):
                level = frame["level"].iloc[0]
                nominal = 1 - level if measure == "acceptance" else level
                is_difference = rows["statistic"].str.contains(" - ").all()
                panel.axhline(0 if is_difference else nominal, color="grey", lw=0.8)
    return sheet.figure


def heatmap(frame: pd.DataFrame, title: str, x: str | None = None, y: str | None = None) -> Figure:
    frame = _first_measure(frame, [x, y])
    x, y = _axes(frame, [x, y])
    panels = _groups(frame, [name for name in varying(frame) if name not in (x, y)])
    low, high = frame["estimate"].min(), frame["estimate"].max()
    with canvas(_heading(frame, title), [text for text, _ in panels], x, y, False) as sheet:
        for panel, (_, rows) in zip(sheet.panels, panels, strict=True):
            grid = rows.pivot(index=y, columns=x, values="estimate")
            image = panel.imshow(grid, origin="lower", aspect="auto", vmin=low, vmax=high)
            panel.grid(False)
            for axis, values in ((panel.xaxis, grid.columns), (panel.yaxis, grid.index)):
                step = len(values) // 9 + 1
                axis.set_ticks(range(0, len(values), step), [label(v) for v in values[::step]])
            for (row, column), value in np.ndenumerate(grid if max(grid.shape) <= 8 else []):
                shade = "white" if value < (low + high) / 2 else "black"
                text = "" if np.isnan(value) else f"{value:.2f}" if high < 100 else f"{value:.3g}"
                panel.text(column, row, text, ha="center", va="center", color=shade, fontsize=8)
        sheet.figure.colorbar(image, ax=sheet.panels, label=frame["measure"].iloc[0])
    return sheet.figure
