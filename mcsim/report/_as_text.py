"""A table for the terminal, Markdown and CSV. These keep the names that commands take."""

import csv
import io
import itertools
import textwrap
from collections.abc import Sequence

from mcsim._messages import wrap
from mcsim.report._escape import for_markdown, for_spreadsheet
from mcsim.report._layout import Entry, Layout, pack, split_at_point

_GAP = "  "
_NARROWEST_STUB = 8
_CSV_FIELDS = {
    "printed": " printed",
    "value": "",
    "error": " mcse",
    "bound": " bound",
    "undefined": " undefined",
}


def as_text(table: Layout, width: int) -> str:
    """A table that is too wide goes on in further blocks of columns."""
    columns = [_aligned(table.column(at)) for at in range(len(table.headings))]
    stubs = table.shown_stubs()
    lead = [_widest(column) for column in zip(table.stub_names, *stubs, strict=True)]
    least = max(map(_widest, columns))
    # Long labels go on in a second line before any number has to.
    while _total(lead) + least > width and max(lead, default=0) > _NARROWEST_STUB:
        lead[lead.index(max(lead))] -= 1
    room = width - _total(lead)
    widths = [
        max(_widest(column), min(_widest(heading), room))
        for column, heading in zip(columns, table.headings, strict=True)
    ]
    blocks = []
    for run in pack([each + len(_GAP) for each in widths], room + len(_GAP)):
        head = [
            [*names, *(cell for text, span in spans for cell in [text, *[""] * (span - 1)])]
            for names, spans in table.part(slice(0), run).head()
        ]
        rule = ["-" * each for each in lead + widths[run]]
        rows = [[*map(_one_line, row)] for row in head] + [rule]
        for stub, *entries in zip(stubs, *columns[run], strict=True):
            rows.append([*map(_one_line, stub), *entries])
        blocks.append("\n".join(_row(row, lead + widths[run]) for row in rows))
    notes = [wrap(note, width) for note in table.notes]
    return "\n".join(filter(None, [wrap(table.title, width), "\n\n".join(blocks), *notes]))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _widest(texts: Sequence[str]) -> int:
    return max(map(len, texts), default=0)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * len(widths)


def _aligned(entries: Sequence[Entry]) -> list[str]:
    """With their decimal points one under another."""
    splits = [None if entry.printed else split_at_point(entry.value) for entry in entries]
    widest = _widest([split[0] for split in splits if split])
    return [
        " " * (widest - len(split[0]) if split else 0) + str(entry)
        for entry, split in zip(entries, splits, strict=True)
    ]


def _row(cells: Sequence[str], widths: Sequence[int]) -> str:
    folded = [
        [cell] if len(cell) <= width else textwrap.wrap(cell, width, break_on_hyphens=False)
        for cell, width in zip(cells, widths, strict=True)
    ]
    lines = itertools.zip_longest(*folded, fillvalue="")
    return "\n".join(_GAP.join(map(str.ljust, line, widths)).rstrip() for line in lines)


def as_markdown(table: Layout) -> str:
    rows = [[*table.stub_names, *table.flat_headings()]]
    for stub, entries in zip(table.shown_stubs(), table.entries, strict=True):
        rows.append([*stub, *map(str, entries)])
    lines = ["| " + " | ".join(map(for_markdown, row)) + " |" for row in rows]
    lines.insert(1, "|" + ":--|" * len(table.stub_names) + "--:|" * len(table.headings))
    title, notes = for_markdown(table.title), for_markdown(" ".join(table.notes))
    return "\n\n".join(filter(None, [title and f"**{title}**", "\n".join(lines), notes])) + "\n"


def as_csv(table: Layout) -> str:
    everything = list(itertools.chain(*table.entries))
    fields = [field for field in _CSV_FIELDS if any(getattr(each, field) for each in everything)]
    head = [heading + _CSV_FIELDS[field] for heading in table.flat_headings() for field in fields]
    rows = [[*table.stub_names, *head]] + [
        [*stub, *(getattr(entry, field) for entry in entries for field in fields)]
        for stub, entries in zip(table.stubs, table.entries, strict=True)
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(for_spreadsheet, row) for row in rows)
    return text.getvalue()
