"""The report of any study: its table in each form, the plots that suit it, and a page."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim._errors import ConfigError
from mcsim.report._canvas import MOST_PANELS, png
from mcsim.report._page import Section, render_page
from mcsim.report._select import dimensions, label, select
from mcsim.store._publish import publish
from mcsim.study._yaml import config_text

if TYPE_CHECKING:
    from mcsim.report._result import Result

_MOST_MEASURES = 8
_MOST_FAILURES = 20


def write_report(result: "Result", folder: Path, options: dict[str, Any]) -> Path:
    table = result.table(**options)
    figures = dict(_figures(result, options.get("where") or {}))
    description = result.config.get("description")
    sections = [Section("Results", [description] if description else [], [table])]
    sections += [Section("Plots", figures=figures)] if figures else []
    if result._has_draws and len(failures := result.failures):
        count = f"{len(failures):,} replications raised an exception. The first:"
        listing = failures.head(_MOST_FAILURES).to_string(index=False)
        sections.append(Section("Failures", [count], listing=listing))
    versions = ", ".join(f"{name} {version}" for name, version in result._about["versions"].items())
    sections.append(Section("Config", [versions], listing=config_text(result.config)))
    forms = {
        "txt": f"{table}\n",
        "md": table.to_markdown(),
        "csv": table.to_csv(),
        "tex": table.to_latex(),
    }
    files = {f"table.{suffix}": text.encode() for suffix, text in forms.items()}
    files |= {f"{name}.png": image for name, image in figures.items()}
    publish(folder, files | {"report.html": render_page(result._title, sections)})
    return folder / "report.html"


def _figures(result: "Result", where: dict[str, Any]) -> Iterator[tuple[str, bytes]]:
    frame = select(result.summary, where)
    wanted: dict[str, tuple[Any, dict[str, Any]]] = {}
    measures = frame[["measure", "level"]].drop_duplicates().head(_MOST_MEASURES)
    for kind in ("power", "heatmap"):
        for measure, level in measures.itertuples(index=False):
            name = "-".join(filter(None, [kind, measure, label(level)]))
            wanted[name] = kind, where | {"measure": measure, "level": level}
    if result._has_draws:
        keys = [name for name in dimensions(frame) if name in result._draws.index["keys"]]
        # The plots of the null are for the cell that stands first, unless the study names one.
        null = result.config.get("null_cell") or {}
        null = null if null.keys() <= {*keys} else {}
        first = where | frame[keys].iloc[:1].to_dict("list")
        statistics = frame["statistic"].unique()[:MOST_PANELS]
        wanted["discrepancy"] = "discrepancy", where | null if null else first
        wanted["size_power"] = "size_power", where
        wanted["distribution"] = "distribution", first | null | {"statistic": statistics}
    for name, (kind, rows) in wanted.items():
        try:
            yield name, png(result.plot(kind, where=rows))
        except ConfigError:
            continue  # Not every plot suits every study.
