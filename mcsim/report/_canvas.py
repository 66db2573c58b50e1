"""What all plots share: panels, colours and a legend. pyplot's global state is never touched."""

import io
import itertools
import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

from mcsim._errors import ConfigError

MOST_PANELS = 24
# Okabe and Ito's colours, which stay apart under colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_STYLE: Any = {
    "text.parse_math": False,  # A dollar sign in a label is a dollar sign.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "font.size": 9,
    "legend.frameon": False,
}


class Plot(Figure):
    def _repr_png_(self) -> bytes:
        return png(self)


def png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110, metadata={"Software": None})
    return buffer.getvalue()


class Canvas:
    def __init__(self, titles: Sequence[str], shared: bool) -> None:
        if len(titles) > MOST_PANELS:
            raise ConfigError(f"That would be {len(titles)} panels. Pick some with `where`.")
        across = min(len(titles), 2 if len(titles) == 4 else 3 if len(titles) <= 15 else 4)
        down = math.ceil(len(titles) / across)
        size = (6.8, 4.4) if len(titles) == 1 else (3.5 * across + 0.6, 2.7 * down + 1.0)
        self.figure = Plot(size, layout="constrained")
        grid = self.figure.subplots(down, across, squeeze=False, sharey=shared).ravel()
        for spare in grid[len(titles) :]:
            spare.remove()
        self.panels = list(grid[: len(titles)])
        for panel, title in zip(self.panels, titles, strict=True):
            panel.set_title(textwrap.fill(title, 80 if len(titles) == 1 else 44))
        self._styles: dict[str, dict[str, str]] = {}
        self._unused = zip(itertools.cycle(_COLOURS), itertools.cycle(_DASHES))
        self.legend: dict[str, Any] = {}

    def line(self, panel: Any, name: str, x: Any, y: Any, error: Any = None, **style: Any) -> None:
        """A line in the same style on every panel, with a 95% band where it has an error."""
        if name not in self._styles:
            self._styles[name] = dict(zip(("color", "linestyle"), next(self._unused), strict=True))
        (self.legend[name],) = panel.plot(x, y, linewidth=1.4, **self._styles[name] | style)
        if error is not None:
            colour = self._styles[name]["color"]
            panel.fill_between(x, y - 1.96 * error, y + 1.96 * error, color=colour, alpha=0.2, lw=0)


@contextmanager
def canvas(
    title: str, panels: Sequence[str], x: str, y: str, shared: bool = True
) -> Iterator[Canvas]:
    with mpl.rc_context(_STYLE):
        sheet = Canvas(panels, shared)
        yield sheet
        # matplotlib's own wrapping would read dollar signs as mathematics.
        sheet.figure.suptitle(
            textwrap.fill(title, int(11 * sheet.figure.get_figwidth())), fontsize=11
        )
        sheet.figure.supylabel(y, fontsize=9)
        for panel in sheet.panels:
            panel.set_xlabel(x)
        if any(sheet.legend):
            handles, names = list(sheet.legend.values()), list(sheet.legend)
            sheet.figure.legend(
                handles, names, loc="outside lower center", ncols=min(4, len(names))
            )
