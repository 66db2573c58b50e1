"""Picks a plot by its name, and checks its options."""

from collections.abc import Callable, Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim._errors import ConfigError, suggest
from mcsim.report._draw_plots import discrepancy, distribution, size_power
from mcsim.report._findings import Findings
from mcsim.report._select import Where, select
from mcsim.report._summary_plots import Setting, heatmap, power

_OF_THE_SUMMARY: dict[str, Callable[..., Figure]] = {"power": power, "heatmap": heatmap}
_OF_THE_DRAWS: dict[str, Callable[..., Figure]] = {
    "discrepancy": discrepancy,
    "size_power": size_power,
    "distribution": distribution,
}
_OPTIONS = {
    "power": ("x", "lines"),
    "heatmap": ("x", "y"),
    "discrepancy": ("null_cell",),
    "size_power": ("null_cell",),
    "distribution": (),
}


def plot(
    findings: Findings,
    kind: str,
    where: Where | None = None,
    title: str | None = None,
    ax: Axes | Sequence[Axes] | None = None,
    symbols: Mapping[str, str] | None = None,
    options: Mapping[str, object] | None = None,
    most_lines: int | None = None,
) -> Figure:
    if kind not in _OPTIONS:
        raise ConfigError(f"There is no plot {kind!r}. {suggest(kind, _OPTIONS)}")
    options = options or {}
    unknown = [name for name in options if name not in _OPTIONS[kind]]
    if unknown:
        allowed = suggest(unknown[0], (*_OPTIONS[kind], "where", "title", "ax", "symbols"))
        raise ConfigError(f"The {kind} plot has no option '{unknown[0]}'. {allowed}")
    names, frame = findings.names(symbols), select(findings.summary, where)
    setting = Setting(findings.title(names), title, names, ax, most_lines)
    if kind in _OF_THE_SUMMARY:
        return _OF_THE_SUMMARY[kind](frame, setting, **options)
    return _OF_THE_DRAWS[kind](findings, frame, setting, **options)
