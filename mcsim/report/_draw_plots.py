"""Plots of the draws themselves: p-value discrepancy, size against power, and distributions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim._errors import ConfigError
from mcsim.report._canvas import Canvas, canvas, check_panels
from mcsim.report._findings import Findings
from mcsim.report._label import Label, join, visible
from mcsim.report._names import Names
from mcsim.report._select import Where, label, select, varying
from mcsim.report._summary_plots import Setting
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
        values = self.draws.sample(self.output[key], self.output[row], count).read(0, count)
        return np.where(np.isfinite(values), values, np.nan)

    def extremeness(self, values: np.ndarray) -> np.ndarray:
        if self.null["tail"] == "both":
            values = abs(values - np.median(self.null["quantiles"] or [0.0]))
        return np.nan_to_num(-values if self.null["tail"] == "left" else values, nan=-np.inf)


def _series(draws: Draws, frame: pd.DataFrame) -> list[_Series]:
    """The outputs that the frame's rows come from."""
    grid = draws.grid
    keys = list(grid)
    positions = {key: position for position, key in enumerate(_texts(grid, keys))}
    rows = zip(_texts(frame, keys), frame["statistic"], strict=True)
    return [
        _Series(draws, positions[key], name)
        for key, name in dict.fromkeys(rows)
        if name in draws.index["cells"][positions[key]]["outputs"]
    ]


def _texts(frame: pd.DataFrame, keys: list[str]) -> list[tuple[str, ...]]:
    return list(zip(*(frame[key].map(label) for key in keys), strict=True)) or [()] * len(frame)


def _having(series: list[_Series], wanted: Callable[[_Series], object], need: str) -> list[_Series]:
    kept = list(filter(wanted, series))
    if not kept:
        raise ConfigError(f"This plot needs {need}.")
    return kept


def _by_cell(series: list[_Series], names: Names) -> list[tuple[Label, list[_Series]]]:
    """Each cell's title and outputs."""
    cells: dict[int, list[_Series]] = {}
    for each in series:
        cells.setdefault(each.position, []).append(each)
    check_panels(len(cells))
    draws = series[0].draws
    keys = varying(draws.grid)
    return [
        (
            names.settings({key: draws.index["cells"][position]["values"][key] for key in keys}),
            found,
        )
        for position, found in cells.items()
    ]


def _heading(setting: Setting, subject: str) -> str:
    title = setting.study_title
    subject = subject if visible(title) else subject[0].upper() + subject[1:]
    return setting.heading(join(": ", [title, subject]))


def _share_above(values: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    defined = np.sort(values[~np.isnan(values)])
    return (len(defined) - np.searchsorted(defined, bounds, "right")) / len(values)


def _rejection_rates(test: _Series) -> np.ndarray:
    """At each of the levels."""
    if test.output.get("p_row") is not None:
        return _share_above(-test.values(row="p_row"), -_LEVELS - 1e-9)
    values, tail = test.values(), test.null["tail"]
    shares = _LEVELS / 2 if tail == "both" else _LEVELS
    low, high = np.interp([shares, 1 - shares], PROBABILITIES, test.null["quantiles"])
    rates = np.zeros(len(_LEVELS))
    if tail != "left":
        rates += _share_above(values, high)
    if tail != "right":
        rates += _share_above(-values, -low)
    return rates


def _under_null(findings: Findings, series: list[_Series], null: Where | None) -> list[_Series]:
    """Those of the outputs whose null is known to hold."""
    stated = null or findings.config.get("null_cell")
    if null or (
        stated and "null_cells" not in findings.annotations and {*stated} <= {*findings.keys}
    ):
        cells = {*select(findings.draws.grid, stated).index}
        return [each for each in series if each.position in cells]
    known = {(name, at) for name, positions in findings.null_cells.items() for at in positions}
    return [each for each in series if (each.label, each.position) in known]


def null_values(findings: Findings, frame: pd.DataFrame) -> dict[str, object] | None:
    """The grid's values in the first of the frame's cells where some test's null holds."""
    found = _under_null(findings, _series(findings.draws, frame), None)
    return findings.draws.grid.iloc[[found[0].position]].to_dict("list") if found else None


def discrepancy(
    findings: Findings, frame: pd.DataFrame, setting: Setting, null_cell: Where | None = None
) -> Figure:
    """A rejection rate is a size only under the null. Where none is known, it keeps its name."""
    tests = _having(
        _series(findings.draws, frame),
        lambda each: each.null.get("quantiles") or each.output.get("p_row") is not None,
        "a test with a null distribution",
    )
    sizes = _under_null(findings, tests, null_cell)
    cells = _by_cell(sizes or tests, setting.names)
    subject, x, y = "p-value discrepancy", "Nominal size", "Actual less nominal size"
    if not sizes:
        subject = "rejection rates where the null is not known to hold"
        x, y = "Level", "Rejection rate less level"
    titles = [title for title, _ in cells]
    with canvas(_heading(setting, subject), titles, x, y, True, setting.ax) as sheet:
        for panel, (_, found) in zip(sheet.panels, cells, strict=True):
            for test in found:
                name = setting.names.value("statistic", test.label)
                sheet.line(panel, name, _LEVELS, _rejection_rates(test) - _LEVELS)
        for panel, (_, found) in zip(sheet.panels, cells, strict=True):
            band = 1.96 * np.sqrt(_LEVELS * (1 - _LEVELS) / len(found[0].values()))
            shade = panel.fill_between(_LEVELS, -band, band, color="0.85", lw=0, zorder=0.9)
            sheet.legend["95% band of an exact test"] = shade
    return sheet.figure


def size_power(
    findings: Findings, frame: pd.DataFrame, setting: Setting, null_cell: Where | None = None
) -> Figure:
    draws, series = findings.draws, _series(findings.draws, frame)
    stated = findings.config.get("null_cell")
    if not null_cell and stated and {*stated} <= {*findings.keys}:
        null_cell = None if any(each.output["null_key"] for each in series) else stated
    partners = _partners(draws.grid, null_cell) if null_cell else {}

    def null_of(test: _Series) -> tuple[_Series, str]:
        """Where its draws under the null are."""
        if null_cell:
            return _Series(draws, partners.get(test.position, test.position), test.label), "key"
        return test, "null_key"

    def is_alternative(test: _Series) -> bool:
        other, key = null_of(test)
        return bool(test.null) and other.output[key] not in (None, test.output["key"])

    tests = _having(series, is_alternative, "a test, an alternative and `null_cell`")
    cells = _by_cell(tests, setting.names)
    sizes = np.concatenate([[0.001, 0.002], PROBABILITIES])
    heading, titles = _heading(setting, "size and power"), [title for title, _ in cells]
    with canvas(heading, titles, "Actual size", "Power", True, setting.ax) as sheet:
        for panel, (_, found) in zip(sheet.panels, cells, strict=True):
            for test in found:
                other, key = null_of(test)
                null = test.extremeness(other.values(key))
                critical = np.quantile(null, 1 - sizes, method="inverted_cdf")
                power = _share_above(test.extremeness(test.values()), critical)
                sheet.line(panel, setting.names.value("statistic", test.label), sizes, power)
            panel.plot([0, 1], [0, 1], color="0.55", lw=0.7, zorder=1)
    return sheet.figure


def _partners(grid: pd.DataFrame, null_cell: Where) -> dict[int, int]:
    """For each cell, the one that differs from it only in having the null's values."""
    nulls, rest = select(grid, null_cell), [key for key in grid if key not in null_cell]
    found = dict(zip(_texts(nulls, rest), nulls.index, strict=True))
    return {at: found[key] for at, key in enumerate(_texts(grid, rest)) if key in found}


def distribution(findings: Findings, frame: pd.DataFrame, setting: Setting) -> Figure:
    outputs = _having(_series(findings.draws, frame), bool, "a statistic, and not only a pair")
    panels = [
        (join(" at ", [setting.names.value("statistic", each.label), title]), each)
        for title, found in _by_cell(outputs, setting.names)
        for each in found
    ]
    heading, titles = _heading(setting, "simulated distributions"), [text for text, _ in panels]
    with canvas(heading, titles, "Value", "Density", False, setting.ax) as sheet:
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
            sheet.legend["Simulated"] = panel.stairs(heights, edges, fill=True, color="0.75")
            _draw_limit(sheet, panel, series, edges)
            panel.set_ylim(0, min(panel.get_ylim()[1], 1.5 * heights.max()))
    return sheet.figure


def _draw_limit(sheet: Canvas, panel: Axes, series: _Series, edges: np.ndarray) -> None:
    truth = series.output["truth"]
    if quantiles := series.null.get("quantiles"):
        widths = np.maximum(np.diff(quantiles[::2]), 1e-300)
        middles = np.array(quantiles[::2][:-1]) + widths / 2
        sheet.line(panel, "Null distribution", middles, np.diff(PROBABILITIES[::2]) / widths)
    elif truth is not None and series.output["error_row"] is not None:
        error = np.nanmedian(series.values(row="error_row"))
        density = np.exp(-0.5 * ((edges - truth) / error) ** 2) / (error * np.sqrt(2 * np.pi))
        sheet.line(panel, "Normal limit, at the median standard error", edges, density)
    elif truth is not None:
        sheet.legend["True value"] = panel.axvline(truth, color="black", lw=1, linestyle=":")
