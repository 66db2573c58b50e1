"""A paper's tables in its own layout, its figures, and the account of its cells."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from mcsim.papers._compare import expected_by_chance
from mcsim.papers._paper import Paper, PaperFigure, PaperTable
from mcsim.report._canvas import canvas, png
from mcsim.report._pivot import entries, notes, pivot
from mcsim.report._select import select
from mcsim.report._summary_plots import power
from mcsim.report._table import Entry, Table
from mcsim.theory import dar_boundary

VERDICTS = ("agrees", "explained", "differs")
_MARKS = dict(zip(VERDICTS, ("", "*", "!"), strict=True))


def paper_table(table: PaperTable, comparison: pd.DataFrame) -> Table:
    frame = comparison[comparison["table"] == table.name]
    ours = entries(frame) if table.study else [Entry(f"{value:.4f}") for value in frame["estimate"]]
    cells = [
        entry._replace(printed=printed, mark=_MARKS[verdict])
        for entry, printed, verdict in zip(ours, frame["printed"], frame["verdict"], strict=True)
    ]
    footnotes = ["Printed value, then ours. * differs, explained; ! differs."]
    footnotes += notes(frame) if table.study else []
    return pivot(frame, cells, table.rows, table.columns, table.title, footnotes)


def paper_figure(figure: PaperFigure, summaries: Mapping[str, pd.DataFrame]) -> bytes:
    if figure.study is None:
        return _stationarity_regions(figure.title)
    frame = select(summaries[figure.study], figure.where)
    if figure.acceptance:
        frame = frame.assign(measure="acceptance", estimate=1 - frame["estimate"])
    return png(power(frame, figure.title, figure.x))


def _stationarity_regions(title: str) -> bytes:
    phi, alpha = np.array([dar_boundary(angle) for angle in np.linspace(0, math.pi, 121)]).T
    inner = np.linspace(-1, 1, 101)
    with canvas(title, [""], "phi", "alpha") as sheet:
        (panel,) = sheet.panels
        (strict,) = panel.fill(phi, alpha, color="#9ecae9")
        (weak,) = panel.fill(inner, 1 - inner**2, color="#0072B2")
        sheet.legend |= {
            "A: strictly stationary, infinite variance": strict,
            "B: finite variance": weak,
        }
        panel.set_ylim(bottom=0)
    return png(sheet.figure)


def counts(comparison: pd.DataFrame) -> str:
    found = [(comparison["verdict"] == verdict).sum() for verdict in VERDICTS]
    return f"{len(comparison)} cells: {found[0]} agree, {found[1]} explained, {found[2]} differ"


def chance(comparison: pd.DataFrame) -> str:
    return f"By chance alone, up to {expected_by_chance(comparison):.1f} cells would not agree."


def account(paper: Paper, comparison: pd.DataFrame) -> list[str]:
    """Each explanation, with how far its evidence goes."""
    lines = []
    for each in paper.explanations:
        scope = len(select(paper.printed, each.cells))
        met = sum(each.name in names for names in comparison["met"])
        source = (
            f"mcsim run {each.study}"
            if each.study
            else f"the arithmetic {each.slip or each.contradiction}"
        )
        explains = (comparison["evidence"] == each.name).sum()
        lines.append(
            f"* {each.text} Evidence: {source}. It holds for {met} of the {scope} cells that it "
            f"is about, and explains {explains}."
        )
    return lines
