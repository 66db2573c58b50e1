"""A table in LaTeX that fits a page and needs no package but booktabs."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence

from mcsim.report import _page_fit
from mcsim.report._escape import for_latex
from mcsim.report._label import join, visible, wrapped
from mcsim.report._layout import Entry, Layout, Span, are_numbers, as_shown
from mcsim.report._page_fit import HEADING_LENGTH, Style, halves, leading, pieces, room_for

_NARROWEST_NOTE = 28.0
# LaTeX stops when too many tables wait for a page.
_MOST_WAITING = 10
# Commands of amsmath that are common in `symbols`, for a paper that does not load it.
_STAND_INS = {
    r"\text": r"\textrm{#1}",
    r"\operatorname": r"\mathop{\mathrm{#1}}\nolimits",
    r"\boldsymbol": r"\mbox{\boldmath$#1$}",
}


def as_latex(table: Layout, label: str) -> str:
    style, parts = _page_fit.fit(table)
    lines = []
    for number, part in enumerate(parts):
        if number and number % _MOST_WAITING == 0:
            lines.append(r"\clearpage")
        start = len(lines) + 1
        lines += [r"\begin{table}[htbp]", r"\centering", r"\setlength{\belowcaptionskip}{6pt}"]
        if number == 0:
            lines += [rf"\caption{{{for_latex(table.title)}}}", rf"\label{{{label}}}"]
        else:
            lines += [r"\addtocounter{table}{-1}", r"\caption[]{(continued)}"]
        lines += [f"\\{style.size}", rf"\setlength{{\tabcolsep}}{{{style.gap / 2:g}em}}"]
        lines += _tabular(part, style)
        if table.notes and number == len(parts) - 1:
            width = min(max(_page_fit.width(part, style), _NARROWEST_NOTE), style.width)
            lines += [r"\par\medskip", rf"\begin{{minipage}}{{{width:.1f}em}}"]
            notes = for_latex(join(" ", table.notes)).replace(" = ", "~=~")
            lines.append(rf"\footnotesize\emph{{Notes:}} {notes}")
            lines.append(r"\end{minipage}")
        lines.append(r"\end{table}")
        lines[start:start] = _stand_ins(lines[start:])
    return "\n".join([*lines, ""])


def _stand_ins(lines: Sequence[str]) -> list[str]:
    used = set(re.findall(r"\\[A-Za-z]+", " ".join(lines)))
    return [
        rf"\providecommand{{{command}}}[1]{{{meaning}}}"
        for command, meaning in _STAND_INS.items()
        if command in used
    ]


def _tabular(table: Layout, style: Style) -> list[str]:
    stacked = style.stacked
    stubs = list(zip(*table.shown_stubs(), strict=True))
    alignment = "".join("c" if are_numbers(column) else "l" for column in stubs)
    lines = [rf"\begin{{tabular}}{{{alignment}{'c' * len(table.headings)}}}", r"\toprule"]
    head = list(table.head())
    for line, (names, spans) in enumerate(head, 1):
        lines.append(_row([*map(for_latex, names), *map(_heading, spans)]))
        ends = itertools.accumulate((span.columns for span in spans), initial=len(stubs))
        rules = [
            rf"\cmidrule(lr){{{start + 1}-{stop}}}"
            for (start, stop), span in zip(itertools.pairwise(ends), spans, strict=True)
            if visible(span.heading)
        ]
        lines.append(" ".join(rules) if line < len(head) else r"\midrule")
    lead = [_stub_lines(column, style.stub_length) for column in stubs]
    columns = [_entry_cells(table.column(at), stacked) for at in range(len(table.headings))]
    for row in range(len(table.stubs)):
        if table.starts_group(row):
            lines.append(r"\addlinespace")
        labels, values = [cells[row] for cells in lead], [upper[row] for upper, _ in columns]
        if stacked and any(entry.remarks for entry in table.entries[row]):
            # A long label goes on beside the errors, so that they stay under their values.
            errors = [lower[row] for _, lower in columns]
            lines.append(_row([first for first, *_ in labels] + values))
            lines.append(_row([_folded(rest, "t", "l") for _, *rest in labels] + errors))
        else:
            lines.append(_row([_folded(label, "t", "l") for label in labels] + values))
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(span: Span) -> str:
    text = _folded(_lines(span.heading, HEADING_LENGTH * span.columns), "b", "c")
    return text if span.columns == 1 else rf"\multicolumn{{{span.columns}}}{{c}}{{{text}}}"


def _lines(text: str, length: int) -> list[str]:
    return [for_latex(line) for line in wrapped(text, length)]


def _folded(lines: Sequence[str], anchor: str, alignment: str) -> str:
    text = r" \\ ".join(lines)
    if len(lines) <= 1:
        return text
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{text}\end{{tabular}}"


def _stub_lines(texts: Sequence[str], length: int) -> list[list[str]]:
    if are_numbers(texts):
        return [[cell] for cell in _aligned([as_shown(text) for text in texts])]
    return [_lines(text, length) for text in texts]


def _entry_cells(entries: Sequence[Entry], stacked: bool) -> tuple[list[str], list[str]]:
    """A column's cells, and those of the lines beneath where the errors are stacked."""
    values = [leading(entry) for entry in entries]
    remarks = [entry.remarks for entry in entries]
    if stacked:
        cells = _aligned(values + remarks)
        return cells[: len(entries)], cells[len(entries) :]
    if not any(remarks):
        return _aligned(values), []
    room = room_for(remarks)
    beside = [
        f"{value} {_number(remark)}{_phantom(room, remark)}" if value else ""
        for value, remark in zip(_aligned(values), remarks, strict=True)
    ]
    return beside, []


def _aligned(texts: Sequence[str]) -> list[str]:
    """Unseen characters make all equally wide on both sides of the point, in any font."""
    sides = [halves(text) for text in texts]
    before, after = (room_for(side) for side in zip(*sides, strict=True))
    return [
        _phantom(before, left) + _number(text) + _phantom(after, right) if text else ""
        for text, (left, right) in zip(texts, sides, strict=True)
    ]


def _phantom(room: Counter[str], text: str) -> str:
    missing = "".join(map(_number, (room - pieces(text)).elements())).replace(" ", "~")
    return rf"\phantom{{{missing}}}" if missing else ""


@functools.lru_cache(maxsize=4096)
def _number(text: str) -> str:
    parts = re.split(r"(?<![^\d])e([-+]\d+)", text)
    return "".join(
        rf"${{\times}}10^{{{int(piece)}}}$"
        if position % 2
        else for_latex(piece.replace("-", "−").replace("inf", "∞")) or piece
        for position, piece in enumerate(parts)
    )
