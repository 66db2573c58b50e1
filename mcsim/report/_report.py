"""The report of any study: its table in each form, the plots that suit it, and a page."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from mcsim._errors import ConfigError, StoreError
from mcsim._messages import PIPED_WIDTH, notice
from mcsim.report._canvas import MOST_PANELS, files
from mcsim.report._draw_plots import null_values
from mcsim.report._findings import Findings
from mcsim.report._label import visible
from mcsim.report._page import Section, render_page
from mcsim.report._plots import plot
from mcsim.report._select import Where, label, select
from mcsim.report._table import Table
from mcsim.store._publish import publish
from mcsim.study._yaml import config_text

_MOST_MEASURES = 8
_MOST_LINES = 20
_MOST_FAILURES = 20


class _Wanted(NamedTuple):
    name: str
    kind: str
    where: Where


def write_report(
    findings: Findings,
    folder: Path,
    table: Table,
    where: Where,
    symbols: Mapping[str, str] | None,
    latex_label: str | None,
) -> Path:
    forms = {
        "txt": f"{table.to_text(PIPED_WIDTH)}\n",
        "md": table.to_markdown(),
        "csv": table.to_csv(),
        "tex": table.to_latex(latex_label),
    }
    written = {f"table.{suffix}": text.encode() for suffix, text in forms.items()}
    figures, left_out = _figures(findings, where, symbols)
    description = findings.config.get("description")
    sections = [Section("Results", [description] if description else [], [table])]
    if warnings := findings.about.get("warnings"):
        sections.append(Section("Warnings", warnings))
    if figures or left_out:
        images = {name.removesuffix(".png"): figures[name] for name in figures if ".png" in name}
        sections.append(Section("Plots", left_out, figures=images))
    sections += _failures(findings)
    versions = ", ".join(
        f"{name} {version}" for name, version in findings.about["versions"].items()
    )
    sections.append(Section("Config", [versions], listing=config_text(findings.config)))
    title = findings.title(findings.names(symbols))
    page = render_page(title if visible(title) else findings.about["name"], sections)
    publish(folder, written | figures | {"report.html": page})
    return folder / "report.html"


def _failures(findings: Findings) -> list[Section]:
    with contextlib.suppress(StoreError):
        if len(failures := findings.draws.failures()):
            count = f"{len(failures):,} replications raised an exception. The first:"
            listing = failures.head(_MOST_FAILURES).to_string(index=False)
            return [Section("Failures", [count], listing=listing)]
    return []


def _figures(
    findings: Findings, where: Where, symbols: Mapping[str, str] | None
) -> tuple[dict[str, bytes], list[str]]:
    """The files of the plots that suit the study, and sentences on what is left out."""
    frame = select(findings.summary, where)
    figures: dict[str, bytes] = {}
    left_out: list[str] = []

    def draw(wanted: Iterator[_Wanted]) -> None:
        for name, kind, rows in wanted:
            try:
                figure = plot(findings, kind, rows, symbols=symbols, most_lines=_MOST_LINES)
            except ConfigError as error:
                if "`where`" in str(error):  # Any other plot does not suit the study.
                    left_out.append(f"The plot {name} is left out. {error}")
            else:
                figures.update(files(name, figure))

    draw(_of_the_summary(frame, where, left_out))
    try:
        draw(_of_the_draws(findings, frame, where, left_out))
    except StoreError as error:
        left_out.append(f"The plots of the draws are left out. {error}")
        notice(left_out[-1])
    return figures, left_out


def _of_the_summary(frame: pd.DataFrame, where: Where, left_out: list[str]) -> Iterator[_Wanted]:
    # One plot shows the frequencies of all values.
    levels = frame["level"].where(frame["measure"] != "frequency")
    measures = pd.concat([frame["measure"], levels], axis=1).drop_duplicates()
    if len(measures) > _MOST_MEASURES:
        left_out.append(f"Only the first {_MOST_MEASURES} of {len(measures)} measures are plotted.")
    for kind in ("power", "heatmap"):
        for measure, level in measures.head(_MOST_MEASURES).itertuples(index=False):
            name = re.sub(r"[^\w.-]", "_", "-".join(filter(None, [kind, measure, label(level)])))
            if measure != "frequency":
                yield _Wanted(name, kind, {**where, "measure": measure, "level": level})
            elif kind == "power":
                yield _Wanted(name, kind, {**where, "measure": measure})


def _of_the_draws(
    findings: Findings, frame: pd.DataFrame, where: Where, left_out: list[str]
) -> Iterator[_Wanted]:
    null = null_values(findings, frame)
    if null is not None:
        yield _Wanted("discrepancy", "discrepancy", where)
    elif (frame["measure"] == "rejection").any():
        left_out.append(
            "No size is plotted, since the null is not known to hold in any of these cells. If it "
            "does, name its values under `null_cell` in the study."
        )
    yield _Wanted("size_power", "size_power", where)
    cell = frame[findings.keys].iloc[:1].to_dict("list") if null is None else null
    statistics = frame["statistic"].unique()[:MOST_PANELS]
    yield _Wanted("distribution", "distribution", {**where, **cell, "statistic": statistics})
