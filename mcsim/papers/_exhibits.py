"""A paper's tables in its own layout, and its figures."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mcsim.papers._account import VERDICTS
from mcsim.papers._paper import PaperFigure, PaperTable
from mcsim.report._canvas import canvas
from mcsim.report._layout import Entry
from mcsim.report._names import Names
from mcsim.report._notes import notes
from mcsim.report._numbers import entries
from mcsim.report._pivot import pivot
from mcsim.report._result import Result
from mcsim.report._select import select
from mcsim.report._summary_plots import Setting, power
from mcsim.report._table import Table
from mcsim.theory import dar_boundary

_MARKS = dict(zip(VERDICTS, ("", "*", "!"), strict=True))


def paper_table(
    table: PaperTable, comparison: pd.DataFrame, results: Mapping[str, Result]
) -> Table:
    names = results[table.study]._names if table.study else Names()
    frame = comparison[comparison["table"] == table.name]
    ours = entries(frame) if table.study else [Entry(f"{value:.4f}") for value in frame["estimate"]]
    cells = [
        entry._replace(printed=printed, mark=_MARKS[verdict])
        for entry, printed, verdict in zip(ours, frame["printed"], frame["verdict"], strict=True)
    ]
    footnotes = ["Each cell has the printed value, then ours. * is explained, and ! differs."]
    footnotes += notes(frame) if table.study else []
    if (frame["method"] == "runs").any():
        footnotes.append(
            "Moments of a heavy-tailed estimator are judged among runs of the paper's own size. "
            "Ours are of all replications, so they can agree and yet be much larger."
        )
    return pivot(
        frame, cells, table.rows, table.columns, names.title(table.title), footnotes, names
    )


def verdict_table(counts: pd.DataFrame) -> Table:
    headings = [[name.capitalize()] for name in counts]
    cells = [[Entry(str(count)) for count in row] for row in counts.to_numpy()]
    return Table("Verdicts by paper", [], ["Paper"], [[t] for t in counts.index], headings, cells)


def paper_figure(figure: PaperFigure, results: Mapping[str, Result]) -> Figure:
    if figure.study is None:
        return _stationarity_regions(figure.title)
    result = results[figure.study]
    frame = select(result.summary, figure.where)
    if figure.acceptance:
        frame = frame.assign(measure="acceptance", estimate=1 - frame["estimate"])
    names = result._names
    return power(frame, Setting(names.title(figure.title), names=names), figure.x)


def _stationarity_regions(title: str) -> Figure:
    phi, alpha = np.array([dar_boundary(angle) for angle in np.linspace(0, math.pi, 121)]).T
    inner = np.linspace(-1, 1, 101)
    names = Names()
    with canvas(title, [""], names.parameter("phi"), names.parameter("alpha")) as sheet:
        (panel,) = sheet.panels
        (strict,) = panel.fill(phi, alpha, color="#9ecae9")
        (weak,) = panel.fill(inner, 1 - inner**2, color="#0072B2")
        sheet.legend |= {
            "A: strictly stationary, infinite variance": strict,
            "B: finite variance": weak,
        }
        panel.set_ylim(bottom=0)
    return sheet.figure
