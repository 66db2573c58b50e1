"""What all plots share: panels, line styles and a legend. pyplot's state is never touched."""

import functools
import io
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from numpy.typing import ArrayLike

from mcsim._errors import ConfigError
from mcsim._messages import warn
from mcsim.report._label import Formula, Letter, Part, parts_of, visible, wrapped

MOST_PANELS = 24
#: A journal's text width, in inches.
_WIDTH = 6.5
# Okabe and Ito's colours stay apart under colour blindness. In greyscale the dashes and markers
# tell the lines apart, and their cycles differ in length so that no style comes twice.
_COLOURS = ("#000000", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.3)), (0, (6, 1.5, 1, 1.5)), (0, (4, 1.3, 1, 1.3, 1, 1.3)))
_MARKERS = "os^Dvx+P"
_MOST_MARKERS = 15
_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # Both come with matplotlib.
    "font.size": 10,
    "mathtext.fontset": "stix",
    "text.parse_math": True,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}
_TRUE_TYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}


class Plot(Figure):
    """A figure that shows in a notebook, and is saved with the fonts that publishers ask for."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        if mpl.rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", 300)
        with mpl.rc_context(_TRUE_TYPE):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return png(self, dpi=120)


def png(figure: Figure, dpi: int = 300) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, metadata={"Software": None})
    return buffer.getvalue()


def files(name: str, figure: Figure) -> dict[str, bytes]:
    """The figure as PNG and PDF. They have no date, so the same figure gives the same bytes."""
    image, buffer = png(figure), io.BytesIO()
    figure.set_layout_engine("none")  # The layout is done, and takes most of the time.
    figure.savefig(buffer, format="pdf", metadata={"CreationDate": None})
    return {f"{name}.png": image, f"{name}.pdf": buffer.getvalue()}


def for_plot(text: str, width: int | None = None) -> str:
    """The label as matplotlib reads it, in lines of about `width` characters."""
    lines = wrapped(text, width) if width else [text]
    return "\n".join("".join(map(_plot_part, parts_of(line))) for line in lines)


def _plot_part(part: Part) -> str:
    if isinstance(part, Letter):
        return f"${part.latex}$"
    if isinstance(part, Formula) and _can_typeset(part.latex):
        return f"${part.latex}$"
    if isinstance(part, Formula):
        warn(f"symbols: matplotlib cannot typeset {part.latex}, so plots show it as text.")
        part = part.latex
    # A last backslash would take the dollar sign of a symbol that follows it.
    return re.sub(r"\\$", r"\\ ", part).replace("$", r"\$")


@functools.lru_cache(maxsize=256)
def _can_typeset(latex: str) -> bool:
    try:
        MathTextParser("path").parse(f"${latex}$")
    except ValueError:
        return False
    return True


def check_panels(count: int) -> None:
    if count > MOST_PANELS:
        raise ConfigError(f"That would be {count:,} panels. Pick some with `where`.")


class Canvas:
    def __init__(self, titles: Sequence[str], shared: bool, axes: list[Axes] | None) -> None:
        check_panels(len(titles))
        self.across = _across(len(titles))
        if axes is None:
            down = math.ceil(len(titles) / self.across)
            size = (
                (5.2, 3.7) if len(titles) == 1 else (_WIDTH, 0.9 + down * 6 / (self.across + 0.5))
            )
            self.figure: Figure = Plot(size, layout="constrained")
            axes = list(self.figure.subplots(down, self.across, squeeze=False, sharey=shared).flat)
            for spare in axes[len(titles) :]:
                spare.remove()
        else:
            self.figure = axes[0].figure.figure  # The second step leaves a subfigure.
        self.panels = axes[: len(titles)]
        for panel, title in zip(self.panels, titles, strict=True):
            panel.set_title(for_plot(title, 90 // self.across))
        self.legend: dict[str, Artist] = {}
        self._styles: dict[str, int] = {}

    def style(self, name: str) -> dict[str, Any]:
        """The same on every panel."""
        k = self._styles.setdefault(name, len(self._styles))
        return {
            "color": _COLOURS[k % len(_COLOURS)],
            "linestyle": _DASHES[k % len(_DASHES)],
            "marker": _MARKERS[k % len(_MARKERS)],
            "markerfacecolor": "white" if k % 2 else None,
            "markersize": 3.5,
            "markeredgewidth": 0.8,
            "linewidth": 1.1,
        }

    def line(
        self, panel: Axes, name: str, x: ArrayLike, y: ArrayLike, error: ArrayLike | None = None
    ) -> None:
        """A line, with a 95% band where it has an error."""
        x, y, style = np.asarray(x), np.asarray(y), self.style(name)
        if len(x) > _MOST_MARKERS:
            # Dashes alone tell a few lines apart.
            is_early = self._styles[name] < len(_DASHES)
            style |= {"marker": ""} if is_early else {"markevery": len(x) // 8}
        (self.legend[name],) = panel.plot(x, y, **style)
        if error is not None:
            reach = 1.96 * np.asarray(error)
            panel.fill_between(x, y - reach, y + reach, color=style["color"], alpha=0.18, lw=0)


def _across(panels: int) -> int:
    if panels in (4, 8):
        return panels // 2
    return min(panels, 3 if panels <= 12 else 4)


def _given_axes(ax: Axes | Sequence[Axes] | None, needed: int) -> list[Axes] | None:
    if ax is None:
        return None
    axes = list(np.asarray(ax, dtype=object).flat)
    if not all(isinstance(each, Axes) for each in axes):
        raise ConfigError("ax must be matplotlib axes, or a list of them.")
    if len(axes) < needed:
        raise ConfigError(
            f"This plot has {needed} panels, and ax has room for {len(axes)}. Give a list of "
            f"{needed} axes, or pick fewer panels with `where`."
        )
    return axes


@contextmanager
def canvas(
    title: str,
    panels: Sequence[str],
    x: str,
    y: str,
    shared: bool = True,
    ax: Axes | Sequence[Axes] | None = None,
) -> Iterator[Canvas]:
    """A user's own axes keep their own style, and get the title and legend themselves."""
    axes = _given_axes(ax, len(panels))
    with mpl.rc_context(_STYLE if axes is None else {}):
        sheet = Canvas(panels, shared, axes)
        yield sheet
        for position, panel in enumerate(sheet.panels):
            if axes or position + sheet.across >= len(panels):
                panel.set_xlabel(for_plot(x))
        if axes is None:
            _finish_figure(sheet, title, y)
        else:
            _finish_axes(sheet, title, y)


def _legend(sheet: Canvas) -> dict[str, Any]:
    names = [name for name in sheet.legend if visible(name)]
    handles = [sheet.legend[name] for name in names]
    labels = [for_plot(name, 60) for name in names]
    return {"handles": handles, "labels": labels, "frameon": False, "handlelength": 3}


def _finish_figure(sheet: Canvas, title: str, y: str) -> None:
    figure, legend = sheet.figure, _legend(sheet)
    characters = int(14 * figure.get_figwidth())
    if visible(title):
        figure.suptitle(for_plot(title, characters), fontsize=11)
    if len(sheet.panels) <= sheet.across:
        sheet.panels[0].set_ylabel(for_plot(y, 32))
    else:
        figure.supylabel(for_plot(y), fontsize=10)
    if count := len(legend["labels"]):
        longest = max(len(visible(name)) for name in sheet.legend)
        lines = math.ceil(count / max(1, int(1.15 * characters) // (longest + 11)))
        figure.legend(**legend, loc="outside lower center", ncols=math.ceil(count / lines))
        figure.set_figheight(figure.get_figheight() + 0.2 * (lines - 1))


def _finish_axes(sheet: Canvas, title: str, y: str) -> None:
    first, legend = sheet.panels[0], _legend(sheet)
    first.set_ylabel(for_plot(y))
    if visible(title):
        first.set_title("\n".join(filter(None, [for_plot(title, 50), first.get_title()])))
    if legend["labels"]:
        first.legend(**legend)
