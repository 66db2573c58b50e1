"""A table in HTML, with the style that it needs in a notebook or any other page."""

import html
import re
from collections.abc import Sequence

from mcsim.report._escape import for_html, with_minus
from mcsim.report._label import join, visible
from mcsim.report._layout import Entry, Layout, are_numbers, as_shown, split_at_point

_STYLE = """<style>
table.mcsim { border-collapse: collapse; font-variant-numeric: tabular-nums lining-nums; }
table.mcsim caption { caption-side: top; text-align: left; font-weight: 600; padding: 0 0 .6em; }
table.mcsim thead { border-top: 2px solid; border-bottom: 1px solid; }
table.mcsim tbody { border-bottom: 2px solid; }
table.mcsim th, table.mcsim td { padding: .15em .6em; font-weight: 400; text-align: right; }
table.mcsim thead th { vertical-align: bottom; text-align: center; }
table.mcsim tbody th, table.mcsim tbody td { white-space: nowrap; }
table.mcsim th.text { text-align: left; }
table.mcsim th.spans div { border-bottom: 1px solid; }
table.mcsim tr.group > * { padding-top: .7em; }
table.mcsim .remarks { display: inline-block; text-align: left; }
table.mcsim tfoot td { text-align: left; padding: .6em 0 0; }
table.mcsim tfoot small { display: block; width: 0; min-width: max(100%, min(26em, 80vw)); }
</style>"""
_KINDS = {"*": "explained", "!": "differs"}
# Blanks as wide as a point and as a digit.
_POINT_SPACE, _DIGIT_SPACE = "\u2008", "\u2007"


def as_html(table: Layout) -> str:
    stubs = [_stub_cells(column) for column in zip(*table.shown_stubs(), strict=True)]
    lines = [_STYLE, f'<table class="mcsim"><caption>{for_html(table.title)}</caption><thead>']
    head = list(table.head())
    for line, (names, spans) in enumerate(head, 1):
        cells = [
            f'<th class="{kind}">{for_html(name)}</th>'
            for name, (kind, _) in zip(names, stubs, strict=True)
        ]
        for heading, count in spans:
            if line < len(head):
                inside = f"<div>{for_html(heading)}</div>" if visible(heading) else ""
                cells.append(f'<th class="spans" colspan="{count}">{inside}</th>')
            else:
                cells.append(f'<th colspan="{count}">{for_html(heading)}</th>')
        lines.append(f"<tr>{''.join(cells)}</tr>")
    lines.append("</thead><tbody>")
    columns = [_entry_cells(table.column(at)) for at in range(len(table.headings))]
    for row in range(len(table.stubs)):
        cells = [f'<th scope="row" class="{kind}">{texts[row]}</th>' for kind, texts in stubs]
        start = '<tr class="group">' if table.starts_group(row) else "<tr>"
        lines.append(f"{start}{''.join(cells + [column[row] for column in columns])}</tr>")
    lines.append("</tbody>")
    if table.notes:
        notes = f"<small>{for_html(join(' ', table.notes))}</small>"
        lines.append(f'<tfoot><tr><td colspan="{len(stubs + columns)}">{notes}</td></tr></tfoot>')
    return "\n".join([*lines, "</table>"])


def _stub_cells(texts: Sequence[str]) -> tuple[str, list[str]]:
    """The column's class, and its cells."""
    if are_numbers(texts):
        return "number", _aligned([as_shown(text) for text in texts])
    return "text", [for_html(text) for text in texts]


def _aligned(texts: Sequence[str]) -> list[str]:
    """Blanks after the shorter numbers put the decimal points one under another."""
    tails = [(split_at_point(text) or ("", ""))[1] for text in texts]
    longest = max(tails, key=len)
    cells = []
    for text, tail in zip(texts, tails, strict=True):
        blanks = _DIGIT_SPACE * (len(longest) - len(tail))
        if "." not in tail and "." in longest:
            blanks = blanks.replace(_DIGIT_SPACE, _POINT_SPACE, 1)
        cells.append(_number(text) + blanks if text else "")
    return cells


def _number(text: str) -> str:
    def power(match: re.Match[str]) -> str:
        return f"×10<sup>{with_minus(str(int(match[1])))}</sup>"

    return re.sub(r"(?<=\d)e([-+]\d+)", power, html.escape(with_minus(text))).replace("inf", "∞")


def _entry_cells(entries: Sequence[Entry]) -> list[str]:
    lengths = {len(entry.remarks) for entry in entries if entry.value}
    # A point and two parentheses together are about two digits wide.
    style = f' style="min-width: {max(lengths) - 0.8:g}ch"' if len(lengths) > 1 else ""
    cells = []
    for entry, text in zip(entries, _aligned([entry.value for entry in entries]), strict=True):
        if text and any(lengths):
            text += f' <span class="remarks"{style}>{_number(entry.remarks)}</span>'
        if entry.printed:
            text = f'<span class="printed">{_number(entry.printed)}</span> {text}'
        cells.append(f'<td class="{_KINDS.get(entry.mark, "plain")}">{text}</td>')
    return cells
