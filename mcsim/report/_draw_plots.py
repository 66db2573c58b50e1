"""Plots of the draws themselves: p-value discrepancy, size against power, and distributions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mcsim._errors import ConfigError
from mcsim.report._canvas import canvas
from mcsim.report._select import describe, select, varying
from mcsim.store._draws import PROBABILITIES, Draws

_MOST_DRAWS = 1_000_000
_LEVELS = PROBABILITIES[1::2]


@dataclass(frozen=True)
class _Series:
    """One output in one cell."""

    draws: Draws
    position: int
    label: str

    @property
    def output(self) -> Mapping[str, Any]:
        return self.draws.index["cells"][self.position]["outputs"][self.label]

    @property
    def null(self) -> Mapping[str, Any]:
        return {} if self.output["null"] is None else self.draws.index["nulls"][self.output["null"]]

    def values(self, key: str = "key", row: str = "row") -> np.ndarray:
        count = min(self.draws.index["cells"][self.position]["replications"], _MOST_DRAWS)
        values = self.draws.store.sample(self.output[key], self.output[row], count).read(0, count)
        return np.where(np.isfinite(values), values, np.nan)

    def extremeness(self, values: np.ndarray) -> np.ndarray:
        if self.null["tail"] == "both":
            values = abs(values - np.median(self.null["quantiles"] or [0.0]))
        return np.nan_to_num(-values if self.null["tail"] == "left" else values, nan=-np.inf)


def _cells(draws: Draws, frame: pd.DataFrame) -> Iterator[tuple[str, list[_Series]]]:
    """The cells that the frame's rows come from, each with a title and those rows' outputs."""
    grid = draws.grid
    keys = list(grid)
    chosen = grid.reset_index().merge(frame[keys].drop_duplicates())["index"] if keys else [0]
    for position in chosen:
        cell = draws.index["cells"][position]
        labels = [name for name in frame["statistic"].unique() if name in cell["outputs"]]
        title = describe({key: cell["values"][key] for key in varying(grid)})
        yield title, [_Series(draws, position, name) for name in labels]


def _having(cells: Any, wanted: Any, need: str) -> list[tuple[str, list[_Series]]]:
    kept = [(title, found) for title, series in cells if (found := list(filter(wanted, series)))]
    if not kept:
        raise ConfigError(f"This plot needs {need}.")
    return kept


def _share_above(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    defined = np.sort(values[~np.isnan(values)])
    return (len(defined) - np.searchsorted(defined, bounds, "right")) / len(values)


def discrepancy(draws: Draws, frame: pd.DataFrame, title: str) -> Figure:
    cells = _having(
        _cells(draws, frame), lambda s: s.null.get("quantiles"), "a test with a null distribution"
    )
    y = "actual less nominal size"
    with canvas(f"{title}: p-value discrepancy", [t for t, _ in cells], "nominal size", y) as sheet:
        for panel, (_, tests) in zip(sheet.panels, cells, strict=True):
            for test in tests:
                values, tail = test.values(), test.null["tail"]
                shares = _LEVELS / 2 if tail == "both" else _LEVELS
                low, high = np.interp([shares, 1 - shares], PROBABILITIES, test.null["quantiles"])
                rate = (tail != "left") * _share_above(values, high)
                rate += (tail != "right") * _share_above(-values, -low)
                sheet.line(panel, test.label, _LEVELS, rate - _LEVELS)
            band = 1.96 * np.sqrt(_LEVELS * (1 - _LEVELS) / len(values))
            shade = panel.fill_between(_LEVELS, -band, band, color="grey", alpha=0.25, lw=0)
            sheet.legend["95% band of an exact test"] = shade
    return sheet.figure


def size_power(
    draws: Draws, frame: pd.DataFrame, title: str, null_cell: Mapping[str, Any] | None = None
) -> Figure:
    def under_null(test: _Series) -> _Series:
        own = draws.grid.loc[test.position].to_dict()
        return _Series(draws, select(draws.grid, own | dict(null_cell or {})).index[0], test.label)

    def is_alternative(test: _Series) -> bool:
        other = under_null(test).output["key"] if null_cell else test.output["null_key"]
        return bool(test.null) and other not in (None, test.output["key"])

    cells = _having(_cells(draws, frame), is_alternative, "a test, an alternative and `null_cell`")
    sizes = np.concatenate([[0.001, 0.002], PROBABILITIES])
    with canvas(f"{title}: size and power", [t for t, _ in cells], "actual size", "power") as sheet:
        for panel, (_, tests) in zip(sheet.panels, cells, strict=True):
            for test in tests:
                null = under_null(test).values() if null_cell else test.values("null_key")
                critical = np.quantile(test.extremeness(null), 1 - sizes, method="inverted_cdf")
                power = _share_above(test.extremeness(test.values()), critical)
                sheet.line(panel, test.label, sizes, power)
            panel.plot([0, 1], [0, 1], color="grey", lw=0.8)
    return sheet.figure


def distribution(draws: Draws, frame: pd.DataFrame, title: str) -> Figure:
    panels = [
        (", ".join(filter(None, [s.label, t])), s) for t, c in _cells(draws, frame) for s in c
    ]
    with canvas(title, [text for text, _ in panels], "value", "density", False) as sheet:
        for panel, (_, series) in zip(sheet.panels, panels, strict=True):
            values = series.values()
            defined = values[~np.isnan(values)]
            if len(defined) < len(values):
                note = f"{len(values) - len(defined):,} undefined"
                panel.text(0.98, 0.95, note, ha="right", va="top", transform=panel.transAxes)
            if not len(defined):
                continue
            edges = np.histogram_bin_edges(defined, 60, tuple(np.quantile(defined, [0.002, 0.995])))
            heights = np.histogram(defined, edges)[0] / len(defined) / np.diff(edges)
            sheet.legend["simulated"] = panel.stairs(heights, edges, fill=True, color="#BBBBBB")
            _draw_limit(sheet, panel, series, edges)
            panel.set_ylim(0, min(panel.get_ylim()[1], 1.5 * heights.max()))
    return sheet.figure


def _draw_limit(sheet: Any, panel: Any, series: _Series, edges: np.ndarray) -> None:
    truth = series.output["truth"]
    if quantiles := series.null.get("quantiles"):
        widths = np.maximum(np.diff(quantiles[::2]), 1e-300)
        middles = np.array(quantiles[::2][:-1]) + widths / 2
        sheet.line(panel, "null distribution", middles, np.diff(PROBABILITIES[::2]) / widths)
    elif truth is not None and series.output["error_row"] is not None:
        error = np.nanmedian(series.values(row="error_row"))
        density = np.exp(-0.5 * ((edges - truth) / error) ** 2) / (error * np.sqrt(2 * np.pi))
        sheet.line(panel, "normal limit, at the median standard error", edges, density)
    elif truth is not None:
        sheet.legend["true value"] = panel.axvline(truth, color="black", lw=1)
