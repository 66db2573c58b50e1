"""A table in LaTeX that fits a page and needs no package but booktabs."""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Sequence

from mcsim.report._escape import for_latex, with_minus
from mcsim.report._label import join, visible, wrapped
from mcsim.report._layout import Entry, Layout, Span, pack, split_at_point

# The article class's page, in ems and lines of its small type.
_PAGE_WIDTH, _PAGE_LINES = 36.5, 36
_COLUMN_GAP = 1.0
_NARROWEST_NOTE = 26.0
_EMS = {
    **dict.fromkeys(".,:;ijl!'[]|", 0.28),
    **dict.fromkeys(" ()frst-I", 0.38),
    **dict.fromkeys("−<>=+%mwMW", 0.82),
}
# Headings and labels longer than this many characters go on in a second line.
_HEADING_LENGTH, _STUB_LENGTH = 14, 28
# LaTeX stops when too many tables wait for a page.
_MOST_WAITING = 10
_ALL = slice(None)


def as_latex(table: Layout, label: str) -> str:
    """Errors stand beside the values, or under them if that saves the table from being split."""
    has_remarks = any(entry.remarks for row in table.entries for entry in row)
    stacked = has_remarks and sum(_lead_widths(table) + _widths(table, False)) > _PAGE_WIDTH
    runs = pack(_widths(table, stacked), _PAGE_WIDTH - sum(_lead_widths(table)))
    step = _PAGE_LINES // 2 if stacked else _PAGE_LINES
    parts = [
        table.part(slice(start, start + step), run)
        for run in runs
        for start in range(0, len(table.stubs), step)
    ]
    lines = []
    for number, part in enumerate(parts):
        if number and number % _MOST_WAITING == 0:
            lines.append(r"\clearpage")
        lines += [r"\begin{table}[htbp]", r"\centering", r"\setlength{\belowcaptionskip}{6pt}"]
        if number == 0:
            lines += [rf"\caption{{{for_latex(table.title)}}}", rf"\label{{{label}}}"]
        else:
            lines += [r"\addtocounter{table}{-1}", r"\caption[]{(continued)}"]
        lines += [r"\small", rf"\setlength{{\tabcolsep}}{{{_COLUMN_GAP / 2:g}em}}"]
        lines += _tabular(part, stacked)
        if table.notes and number == len(parts) - 1:
            lines += _notes(table.notes, sum(_lead_widths(part) + _widths(part, stacked)))
        lines.append(r"\end{table}")
    return "\n".join([*lines, ""])


def _notes(notes: Sequence[str], table_width: float) -> list[str]:
    width = min(max(table_width, _NARROWEST_NOTE), _PAGE_WIDTH)
    return [
        r"\par\medskip",
        rf"\begin{{minipage}}{{{width:.1f}em}}",
        rf"\footnotesize\emph{{Notes:}} {for_latex(join(' ', notes))}",
        r"\end{minipage}",
    ]


def _tabular(table: Layout, stacked: bool) -> list[str]:
    stubs = list(zip(*table.shown_stubs(), strict=True))
    alignment = "".join("c" if _are_numbers(column) else "l" for column in stubs)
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
    lead = [_stub_cells(column) for column in stubs]
    columns = [_entry_cells(table.column(at), stacked) for at in range(len(table.headings))]
    for row in range(len(table.stubs)):
        if table.starts_group(row):
            lines.append(r"\addlinespace")
        lines.append(_row([cells[row] for cells in lead] + [upper[row] for upper, _ in columns]))
        if stacked and any(entry.remarks for entry in table.entries[row]):
            lines.append(_row([""] * len(lead) + [lower[row] for _, lower in columns]))
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _heading(span: Span) -> str:
    text = _folded(wrapped(span.heading, _HEADING_LENGTH * span.columns), "b", "c")
    return text if span.columns == 1 else rf"\multicolumn{{{span.columns}}}{{c}}{{{text}}}"


def _folded(lines: Sequence[str], anchor: str, alignment: str) -> str:
    text = r" \\ ".join(map(for_latex, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{alignment}@{{}}}}{text}\end{{tabular}}"


def _as_shown(text: str) -> str:
    return visible(text).replace("−", "-")


def _are_numbers(texts: Sequence[str]) -> bool:
    return all(split_at_point(shown) for text in texts if (shown := _as_shown(text)))


def _stub_cells(texts: Sequence[str]) -> list[str]:
    if _are_numbers(texts):
        return _aligned([_as_shown(text) for text in texts])
    return [_folded(wrapped(text, _STUB_LENGTH), "t", "l") for text in texts]


def _entry_cells(entries: Sequence[Entry], stacked: bool) -> tuple[list[str], list[str]]:
    """A column's cells, and those of the lines beneath where the errors are stacked."""
    values = [_leading(entry) for entry in entries]
    remarks = [entry.remarks for entry in entries]
    if stacked:
        cells = _aligned(values + remarks)
        return cells[: len(entries)], cells[len(entries) :]
    if not any(remarks):
        return _aligned(values), []
    room = _union(remarks)
    beside = [
        f"{value} {_number(remark)}{_phantom(room, remark)}" if value else ""
        for value, remark in zip(_aligned(values), remarks, strict=True)
    ]
    return beside, []


def _leading(entry: Entry) -> str:
    return f"{entry.printed} / {entry.value}" if entry.printed else entry.value


def _halves(text: str) -> tuple[str, str]:
    """Around the first number's decimal point, or where it would be."""
    match = re.match(r"\(?[<>]?-?\d+", text)
    return (match[0], text[match.end() :]) if match else (text, "")


def _aligned(texts: Sequence[str]) -> list[str]:
    """Unseen characters make all equally wide on both sides of the point, in any font."""
    halves = [_halves(text) for text in texts]
    before, after = (_union(side) for side in zip(*halves, strict=True))
    return [
        _phantom(before, left) + _number(text) + _phantom(after, right) if text else ""
        for text, (left, right) in zip(texts, halves, strict=True)
    ]


def _characters(text: str) -> Counter[str]:
    """The pieces that a text's width is the sum of. All digits are equally wide."""
    return Counter(re.findall(r"e[-+]0+|.", re.sub(r"\d", "0", text)))


def _union(texts: Sequence[str]) -> Counter[str]:
    return functools.reduce(Counter.__or__, map(_characters, texts), Counter())


def _phantom(room: Counter[str], text: str) -> str:
    missing = "".join(map(_number, (room - _characters(text)).elements())).replace(" ", "~")
    return rf"\phantom{{{missing}}}" if missing else ""


def _number(text: str) -> str:
    pieces = re.split(r"(?<![^\d])e([-+]\d+)", text)
    return "".join(
        rf"${{\times}}10^{{{int(piece)}}}$"
        if position % 2
        else for_latex(piece.replace("-", "−").replace("inf", "∞")) or piece
        for position, piece in enumerate(pieces)
    )


def _ems(text: str) -> float:
    shown = with_minus(visible(text))
    return sum(_EMS.get(each, 0.74 if each.isupper() else 0.51) for each in shown)


def _folded_ems(text: str, length: int) -> float:
    return max(map(_ems, wrapped(text, length)))


def _lead_widths(table: Layout) -> list[float]:
    return [
        _COLUMN_GAP + max(_folded_ems(text, _STUB_LENGTH) for text in set(column))
        for column in zip(table.stub_names, *table.stubs, strict=True)
    ]


def _widths(table: Layout, stacked: bool) -> list[float]:
    widths = []
    for position, headings in enumerate(table.headings):
        entries = table.column(position)
        values, remarks = [_leading(each) for each in entries], [each.remarks for each in entries]
        if stacked:
            sides = [*zip(*map(_halves, values + remarks), strict=True)]
        else:
            sides = [*zip(*map(_halves, values), strict=True), [f" {each}" for each in remarks]]
        numbers = sum(_ems("".join(_union(side).elements())) for side in sides)
        widths.append(max(numbers, _folded_ems(headings[-1], _HEADING_LENGTH)) + _COLUMN_GAP)
    # A spanning heading that is wider than its columns stretches the last of them.
    for _, spans in table.head():
        ends = itertools.accumulate(span.columns for span in spans)
        for (heading, count), stop in zip(spans, ends, strict=True):
            needed = _folded_ems(heading, _HEADING_LENGTH * count) + _COLUMN_GAP
            widths[stop - 1] += max(0.0, needed - sum(widths[stop - count : stop]))
    return widths
