"""Plots of a summary: curves with bands, and heat maps."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mcsim._errors import ConfigError
from mcsim.measures._registry import rate_names
from mcsim.report._canvas import Canvas, canvas, check_panels, for_plot
from mcsim.report._label import Label
from mcsim.report._names import Names
from mcsim.report._notes import caption
from mcsim.report._select import NOT_OF_THE_GRID, check_names, dimensions, label, varying

_WITH_NOMINAL_LEVEL = ("rejection", "size_adjusted_power", "coverage", "acceptance")
_MOST_NUMBERED = 8


@dataclass(frozen=True)
class Setting:
    """What every kind of plot is told, beside its data."""

    #: The study's title, which a plot adds to, and a user's, which stands as it is.
    study_title: str = ""
    title: str | None = None
    names: Names = field(default_factory=Names)
    ax: Axes | Sequence[Axes] | None = None
    #: A report draws no more lines than a reader can tell apart.
    most_lines: int | None = None

    def heading(self, made_up: str) -> str:
        return made_up if self.title is None else self.names.title(self.title)


def _first_measure(frame: pd.DataFrame, axes: Sequence[str | None]) -> pd.DataFrame:
    """One plot shows one measure and, unless it is an axis, one level: the first unless chosen."""
    for name in ("measure", "level"):
        if name not in axes:
            frame = frame[frame[name].map(label) == label(frame[name].iloc[0])]
    return frame


def _axes(frame: pd.DataFrame, given: Sequence[str | None]) -> list[str]:
    """The axes, by default the grid parameters with most values, numbers first."""
    named = check_names(frame, filter(None, given))
    free = [name for name in varying(frame) if name not in (*NOT_OF_THE_GRID, *named)]
    free.sort(
        key=lambda name: (frame[name].dtype.kind not in "if", -frame[name].nunique(), name == "n")
    )
    if len(free) + len(named) < len(given):
        raise ConfigError(f"This plot needs {len(given)} grid parameter(s) with several values.")
    return [name or free.pop(0) for name in given]


def _count(frame: pd.DataFrame, keys: list[str]) -> int:
    return len(frame[keys].drop_duplicates()) if keys else 1


def _groups(frame: pd.DataFrame, keys: list[str], names: Names) -> list[tuple[str, pd.DataFrame]]:
    if not keys:
        return [("", frame)]
    groups = frame.groupby(keys, sort=False, dropna=False)
    return [(names.settings(dict(zip(keys, key, strict=True))), group) for key, group in groups]


def _panels(frame: pd.DataFrame, keys: list[str], names: Names) -> list[tuple[str, pd.DataFrame]]:
    check_panels(_count(frame, keys))
    return _groups(frame, keys, names)


def _heading(frame: pd.DataFrame, setting: Setting) -> str:
    changing = varying(frame)
    fixed = {name: frame[name].iloc[0] for name in dimensions(frame) if name not in changing}
    return setting.heading(caption(setting.study_title, fixed, setting.names))


def power(
    frame: pd.DataFrame, setting: Setting, x: str | None = None, lines: str | None = None
) -> Figure:
    names, measure = setting.names, frame["measure"].iloc[0]
    if measure == "frequency" and x is None and lines != "level" and "level" in varying(frame):
        x = "level"
    frame = _first_measure(frame, [x, lines])
    (x,) = _axes(frame, [x])
    rest = [name for name in varying(frame) if name != x]
    line_keys = check_names(frame, lines) if lines else rest[-1:]
    if setting.most_lines and (count := _count(frame, line_keys)) > setting.most_lines:
        raise ConfigError(f"That would be {count:,} lines. Pick some with `where`.")
    panels = _panels(frame, [name for name in rest if name not in line_keys], names)
    is_rate = measure in (*rate_names(), "acceptance")
    is_curve = frame[x].dtype.kind in "if"
    across = "Value" if (measure, x) == ("frequency", "level") else names.parameter(x)
    up = names.value("measure", measure)
    titles = [text for text, _ in panels]
    with canvas(_heading(frame, setting), titles, across, up, is_rate, setting.ax) as sheet:
        for panel, (_, rows) in zip(sheet.panels, panels, strict=True):
            groups = _groups(rows, line_keys, names)
            if is_curve:
                _curves(sheet, panel, groups, x)
                _scale(panel, np.sort(rows[x].dropna().unique()), is_size=x == "n")
            else:
                _points(sheet, panel, groups, x, names)
        for panel, (_, rows) in zip(sheet.panels, panels, strict=True):
            _reference(sheet, panel, rows)
        band = Patch(color="0.85", lw=0)
        bar = Line2D([], [], color="0.3", linestyle="", marker="|", markersize=9)
        sheet.legend["95% interval"] = band if is_curve else bar
    return sheet.figure


def _curves(sheet: Canvas, panel: Axes, groups: list[tuple[str, pd.DataFrame]], x: str) -> None:
    for name, rows in groups:
        rows = rows.sort_values(x)
        sheet.line(panel, name, rows[x], rows["estimate"], rows["mcse"])


def _scale(panel: Axes, values: np.ndarray, is_size: bool) -> None:
    """Sample sizes that span a wide range get a log scale, and whole numbers whole ticks."""
    if is_size and values[-1] >= 10 * values[0]:
        panel.set_xscale("log")
        ticks = values[:: len(values) // 6 + 1]
        panel.set_xticks(ticks, [label(each) for each in ticks])
        panel.minorticks_off()
    elif (values == values.round()).all():
        panel.locator_params(axis="x", integer=True)


def _points(
    sheet: Canvas, panel: Axes, groups: list[tuple[str, pd.DataFrame]], x: str, names: Names
) -> None:
    """Cases have no order, so no line joins them."""
    cases = dict.fromkeys(label(value) for _, rows in groups for value in rows[x])
    places = {case: place for place, case in enumerate(cases)}
    for number, (name, rows) in enumerate(groups):
        shift = 0.5 * (number - (len(groups) - 1) / 2) / len(groups)
        along = [places[label(value)] + shift for value in rows[x]]
        style = sheet.style(name)
        style.update(linestyle="", markersize=4.5)
        (sheet.legend[name],) = panel.plot(along, rows["estimate"], **style)
        low, high = (rows["estimate"] + sign * 1.96 * rows["mcse"] for sign in (-1, 1))
        panel.vlines(along, low, high, color=style["color"], lw=0.8)
    room = 75 // (sheet.across * len(cases))
    ticks = [for_plot(names.value(x, case), room if room >= 10 else None) for case in cases]
    if room >= 10:
        panel.set_xticks(range(len(cases)), ticks)
    else:
        panel.set_xticks(range(len(cases)), ticks, rotation=40, ha="right", rotation_mode="anchor")
    panel.set_xlim(-0.5, len(cases) - 0.5)


def _reference(sheet: Canvas, panel: Axes, rows: pd.DataFrame) -> None:
    """The line that a rate is to be held against."""
    measure, level = rows["measure"].iloc[0], rows["level"].iloc[0]
    if measure == "bias" or rows["statistic"].str.contains(" - ").all():
        panel.axhline(0, color="0.55", lw=0.7, zorder=1)
    elif measure in _WITH_NOMINAL_LEVEL and rows["level"].nunique() == 1:
        nominal = 1 - level if measure == "acceptance" else level
        sheet.legend["Nominal level"] = panel.axhline(nominal, color="0.55", lw=0.7, zorder=1)


def heatmap(
    frame: pd.DataFrame, setting: Setting, x: str | None = None, y: str | None = None
) -> Figure:
    names, frame = setting.names, _first_measure(frame, [x, y])
    x, y = _axes(frame, [x, y])
    if x == y:
        raise ConfigError(f"x and y are both {x}. A heat map needs two parameters.")
    panels = _panels(frame, [name for name in varying(frame) if name not in (x, y)], names)
    finite = frame["estimate"][np.isfinite(frame["estimate"])]
    low, high = finite.min(), finite.max()
    titles, across, up = [text for text, _ in panels], names.parameter(x), names.parameter(y)
    with canvas(_heading(frame, setting), titles, across, up, False, setting.ax) as sheet:
        for panel, (_, rows) in zip(sheet.panels, panels, strict=True):
            grid = rows.pivot(index=y, columns=x, values="estimate")
            # cividis grows steadily lighter, so it loses nothing in greyscale.
            image = panel.imshow(
                grid, "cividis", origin="lower", aspect="auto", vmin=low, vmax=high
            )
            panel.grid(False)
            for axis, key, values in ((panel.xaxis, x, grid.columns), (panel.yaxis, y, grid.index)):
                step = len(values) // (12 - 2 * sheet.across) + 1
                ticks = [for_plot(names.value(key, each), 14) for each in values[::step]]
                axis.set_ticks(range(0, len(values), step), ticks)
            if max(grid.shape) <= _MOST_NUMBERED and grid.shape[1] * sheet.across <= 16:
                _write_values(panel, grid.to_numpy(), low, high)
        measure: Label = names.value("measure", frame["measure"].iloc[0])
        sheet.figure.colorbar(image, ax=sheet.panels, label=for_plot(measure))
    return sheet.figure


def _write_values(panel: Axes, grid: np.ndarray, low: float, high: float) -> None:
    span = high - low
    decimals = 2 if not 0 < span < 0.1 else 1 - int(np.floor(np.log10(span)))
    for (row, column), value in np.ndenumerate(grid):
        if np.isfinite(value):
            text = f"{value:z.{decimals}f}" if max(-low, high) < 100 else f"{value:.3g}"
            shade = "white" if value <= low + 0.55 * span else "black"
            place = {"ha": "center", "va": "center", "color": shade, "fontsize": 7.5}
            panel.text(column, row, text.replace("-", "−"), place)
