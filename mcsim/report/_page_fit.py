"""Fits a table to a printed page: by its style if that is enough, and else in several parts."""

import functools
import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from mcsim.report._escape import for_latex
from mcsim.report._label import EQUALS, split_at, visible, wrapped
from mcsim.report._layout import Entry, Layout, as_shown, pack

#: A heading longer than this many characters goes on in a second line.
HEADING_LENGTH = 16
_WIDEST_GAP = 1.4
_EMS = {
    **dict.fromkeys(".,:;ijl!'[]|", 0.28),
    **dict.fromkeys(" ()frst", 0.38),
    **dict.fromkeys("−<>≤≥=+%&#@mwMW", 0.8),
}


class Style(NamedTuple):
    size: str
    #: The room between columns, and that of a page of the article class, in ems and lines.
    gap: float
    width: float
    lines: int
    #: Whether the errors stand under the values.
    stacked: bool
    #: The characters in a line of a row's label.
    stub_length: int = 28


_STYLES = [
    Style("small", 1.0, 35.0, 40, stacked=False),
    Style("footnotesize", 0.7, 38.0, 45, stacked=False),
    Style("small", 1.0, 35.0, 40, stacked=True),
    Style("footnotesize", 0.7, 38.0, 45, stacked=True),
    Style("footnotesize", 0.7, 38.0, 45, stacked=True, stub_length=12),
]


def fit(table: Layout) -> tuple[Style, list[Layout]]:
    """The plainest style among those that stay inside the page in the fewest parts."""
    tried = []
    for style in _STYLES:
        parts = _parts(table, style)
        excess = max(0.0, *(width(part, style) - style.width for part in parts))
        tried.append(((excess, len(parts)), style, parts))
        if not excess and len(parts) == 1:
            break
    _, style, parts = min(tried, key=lambda each: each[0])
    spare = min(
        (style.width - width(part, style)) / (len(part.stub_names) + len(part.headings))
        for part in parts
    )
    return style._replace(gap=round(min(style.gap + max(spare - 0.1, 0), _WIDEST_GAP), 1)), parts


def width(table: Layout, style: Style) -> float:
    return sum(_lead_widths(table, style) + _widths(table, style))


def _parts(table: Layout, style: Style) -> list[Layout]:
    room = style.width - sum(_lead_widths(table, style))
    whole = table if sum(_widths(table, style)) <= room else _abridged(table)
    tops = [heading[0] for heading in table.headings]
    parts = []
    for run in _runs(_widths(whole, style), tops, room):
        block = table.part(slice(None), run)
        block = _without_empty_rows(block if whole is table else _abridged(block))
        rows = _runs(_heights(block, style), [s[:1] for s in block.stubs], _room(block, style))
        parts += [block.part(each, slice(None)) for each in rows]
    return parts


def _runs(sizes: Sequence[float], groups: Sequence[object], room: float) -> list[slice]:
    """Breaks fall between groups, as long as each group fits."""
    counts = [len(list(members)) for _, members in itertools.groupby(groups)]
    ends = [0, *itertools.accumulate(counts)]
    totals = [sum(sizes[start:stop]) for start, stop in itertools.pairwise(ends)]
    if max(totals) > room:
        return pack(sizes, room)
    return [slice(ends[run.start], ends[run.stop]) for run in pack(totals, room)]


def _abridged(table: Layout) -> Layout:
    """Headings such as n = 50, n = 100 become n = 50, 100."""
    headings = [table.headings[0]]
    for before, (*above, last) in itertools.pairwise(table.headings):
        if above == list(before[:-1]) and (setting := split_at(EQUALS, last)):
            last = setting[1]
        headings.append([*above, last])
    return replace(table, headings=headings)


def _without_empty_rows(table: Layout) -> Layout:
    kept = [at for at, row in enumerate(table.entries) if any(entry.value for entry in row)] or [0]
    return replace(
        table, stubs=[table.stubs[at] for at in kept], entries=[table.entries[at] for at in kept]
    )


def _room(table: Layout, style: Style) -> float:
    """The lines that the caption, the head and the notes leave."""
    notes = math.ceil(sum(len(visible(note)) for note in table.notes) / 65)
    caption = math.ceil(len(visible(table.title)) / 60)
    return max(style.lines - caption - notes - 1.5 * len(table.headings[0]) - 3, 10)


def _heights(table: Layout, style: Style) -> list[float]:
    heights = []
    for row, (stub, entries) in enumerate(zip(table.shown_stubs(), table.entries, strict=True)):
        lines = max((len(visible(text)) // style.stub_length + 1 for text in stub), default=1)
        lines += style.stacked and any(entry.remarks for entry in entries)
        heights.append(lines + 0.45 if table.starts_group(row) else lines)
    return heights


def leading(entry: Entry) -> str:
    """What stands before the error."""
    return f"{entry.printed} / {entry.value}" if entry.printed else entry.value


def halves(text: str) -> tuple[str, str]:
    """Around the first number's decimal point, or where it would be."""
    match = re.match(r"\(?[<>]?-?\d+", text)
    return (match[0], text[match.end() :]) if match else (text, "")


def shape(text: str) -> str:
    """A text of the same width, since all digits are equally wide."""
    return re.sub(r"\d", "0", text)


def pieces(text: str) -> Counter[str]:
    """Those that a text's width is the sum of."""
    return Counter(re.findall(r"e[-+]0+|.", shape(text)))


def room_for(texts: Sequence[str]) -> Counter[str]:
    """The fewest pieces among which are those of any of the texts."""
    return functools.reduce(Counter.__or__, map(pieces, set(map(shape, texts))), Counter())


def _ems(text: str) -> float:
    return sum(map(_character_ems, visible(text)))


@functools.lru_cache(maxsize=1024)
def _character_ems(character: str) -> float:
    if character in _EMS:
        return _EMS[character]
    if for_latex(character).startswith("U+"):
        return 3.8
    if character.isupper():
        return 0.74
    return 0.51 if character.isascii() else 0.6


def _folded_ems(text: str, length: int) -> float:
    return max(map(_ems, wrapped(text, length)))


def _number_ems(sides: Sequence[Sequence[str]]) -> float:
    return sum(_ems("".join(room_for(side).elements()).replace("-", "−")) for side in sides)


def _lead_widths(table: Layout, style: Style) -> list[float]:
    widths = []
    for name, *texts in zip(table.stub_names, *table.stubs, strict=True):
        widest = max(_folded_ems(text, style.stub_length) for text in {name, *texts})
        shown = {as_shown(text) for text in texts}
        if all(re.fullmatch(r"[-\d.]*", text) for text in shown):
            widest = max(widest, _number_ems([*zip(*map(halves, shown), strict=True)]))
        widths.append(widest + style.gap)
    return widths


def _widths(table: Layout, style: Style) -> list[float]:
    widths = []
    for position, headings in enumerate(table.headings):
        entries = table.column(position)
        values = {leading(entry) for entry in entries}
        remarks = {entry.remarks for entry in entries}
        if style.stacked:
            sides = [*zip(*map(halves, values | remarks), strict=True)]
        else:
            beside = tuple(f" {each}" for each in remarks if each)
            sides = [*zip(*map(halves, values), strict=True), beside]
        heading = _folded_ems(headings[-1], HEADING_LENGTH)
        widths.append(max(_number_ems(sides), heading) + style.gap)
    # A spanning heading that is wider than its columns stretches the last of them.
    for _, spans in table.head():
        ends = itertools.accumulate(span.columns for span in spans)
        for (text, count), stop in zip(spans, ends, strict=True):
            needed = _folded_ems(text, HEADING_LENGTH * count) + style.gap
            widths[stop - 1] += max(0.0, needed - sum(widths[stop - count : stop]))
    return widths
