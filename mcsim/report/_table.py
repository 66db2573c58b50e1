"""A table of text, and its forms for the terminal, Markdown, CSV, LaTeX and HTML."""

import csv
import html
import io
import itertools
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mcsim.report._escape import for_latex, for_markdown, for_spreadsheet

_PIPED_WIDTH = 160


class Entry(NamedTuple):
    value: str = ""
    error: str = ""
    #: The share of undefined replications, where there are any.
    undefined: str = ""
    #: A paper's value, and a mark where ours is not the same.
    printed: str = ""
    mark: str = ""

    def __str__(self) -> str:
        error, undefined = (
            self.error and f"({self.error})",
            self.undefined and f"[{self.undefined}]",
        )
        printed = self.printed and f"{self.printed} /"
        return " ".join(filter(None, (printed, self.value, error, undefined, self.mark)))


@dataclass(frozen=True, repr=False)
class Table:
    """Print it, show it in a notebook, or take it as text in one of five forms."""

    title: str
    notes: Sequence[str]
    #: The names of the leading columns, and each row's values under them.
    _stub_names: Sequence[str]
    _stubs: Sequence[Sequence[str]]
    #: For each further column, its heading on each line of the head.
    _headings: Sequence[Sequence[str]]
    _entries: Sequence[Sequence[Entry]]

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return self.to_html()

    def _body(self) -> Iterator[tuple[list[str], Sequence[Entry]]]:
        """The rows, without the leading values that repeat those of the row above."""
        above: Sequence[str] = ()
        for stub, entries in zip(self._stubs, self._entries, strict=True):
            yield (
                ["" if stub[: k + 1] == above[: k + 1] else v for k, v in enumerate(stub)],
                entries,
            )
            above = stub

    def _head(self) -> Iterator[tuple[Sequence[str], list[tuple[str, int]]]]:
        """Each line of the head: its leading cells, then headings with the columns they span."""
        depth = len(self._headings[0])
        for line in range(1, depth + 1):
            groups = itertools.groupby(heading[:line] for heading in self._headings)
            names = self._stub_names if line == depth else [""] * len(self._stub_names)
            yield names, [(key[-1], len(list(group))) for key, group in groups]

    def _flat_headings(self) -> list[str]:
        return [", ".join(filter(None, heading)) for heading in self._headings]

    def to_text(self) -> str:
        """A table too wide for the terminal goes on in further blocks of columns."""
        width, count = shutil.get_terminal_size((_PIPED_WIDTH, 0)).columns, len(self._headings)
        for pieces in range(1, count + 1):
            step = -(-count // pieces)
            blocks = [self._columns(at, at + step)._lines() for at in range(0, count, step)]
            if max(len(line) for block in blocks for line in block) <= width:
                break
        body = "\n\n".join("\n".join(block) for block in blocks)
        return "\n".join(filter(None, [self.title, body, *self.notes]))

    def _columns(self, start: int, stop: int) -> "Table":
        entries = [row[start:stop] for row in self._entries]
        return replace(self, _headings=self._headings[start:stop], _entries=entries)

    def _lines(self) -> list[str]:
        head = [
            [*names, *(cell for text, span in spans for cell in [text, *[""] * (span - 1)])]
            for names, spans in self._head()
        ]
        body = [[*stub, *map(str, entries)] for stub, entries in self._body()]
        cells = [[" ".join(cell.split()) for cell in row] for row in head + body]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        lines.insert(len(head), "  ".join("-" * width for width in widths))
        return lines

    def to_markdown(self) -> str:
        rows = [[*self._stub_names, *self._flat_headings()]]
        rows += [[*stub, *map(str, entries)] for stub, entries in self._body()]
        lines = ["| " + " | ".join(map(for_markdown, row)) + " |" for row in rows]
        lines.insert(1, "|" + ":--|" * len(self._stub_names) + "--:|" * len(self._headings))
        title, notes = for_markdown(self.title), for_markdown(" ".join(self.notes))
        return "\n\n".join(filter(None, [title and f"**{title}**", "\n".join(lines), notes])) + "\n"

    def to_csv(self) -> str:
        """Each value, its standard error and its undefined share in a column of their own."""
        suffixes = {"printed": " printed", "value": "", "error": " mcse", "undefined": " undefined"}
        entries = list(itertools.chain(*self._entries))
        fields = [field for field in suffixes if any(getattr(entry, field) for entry in entries)]
        head = [heading + suffixes[field] for heading in self._flat_headings() for field in fields]
        rows = [[*self._stub_names, *head]] + [
            [*stub, *(getattr(entry, field) for entry in entries for field in fields)]
            for stub, entries in zip(self._stubs, self._entries, strict=True)
        ]
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(for_spreadsheet, row) for row in rows)
        return text.getvalue()

    def to_latex(self) -> str:
        r"""A `table` environment. The preamble needs \usepackage{booktabs}."""
        lead = len(self._stub_names)
        lines = [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{for_latex(self.title)}}}"]
        lines += [rf"\begin{{tabular}}{{{'l' * lead}{'r' * len(self._headings)}}}", r"\toprule"]
        head = list(self._head())
        for line, (names, spans) in enumerate(head, 1):
            cells = [rf"\multicolumn{{{span}}}{{c}}{{{for_latex(text)}}}" for text, span in spans]
            lines.append(" & ".join([*map(for_latex, names), *cells]) + r" \\")
            ends = itertools.pairwise(itertools.accumulate((s for _, s in spans), initial=lead))
            rules = " ".join(rf"\cmidrule(lr){{{start + 1}-{stop}}}" for start, stop in ends)
            lines.append(rules if line < len(head) else r"\midrule")
        for stub, entries in self._body():
            numbers = (re.sub(r"(?<!\w)-(?=\d)", "$-$", for_latex(str(entry))) for entry in entries)
            lines.append(" & ".join([*map(for_latex, stub), *numbers]) + r" \\")
        lines += [r"\bottomrule", r"\end{tabular}"]
        if self.notes:
            lines.append(rf"\par\smallskip{{\footnotesize {for_latex(' '.join(self.notes))}}}")
        return "\n".join([*lines, r"\end{table}", ""])

    def to_html(self) -> str:
        def cells(tag: str, texts: Sequence[str]) -> str:
            return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)

        lines = [f'<table class="mcsim">{cells("caption", [self.title])}<thead>']
        for names, spans in self._head():
            headings = (f'<th colspan="{span}">{html.escape(text)}</th>' for text, span in spans)
            lines.append(f"<tr>{cells('th', names)}{''.join(headings)}</tr>")
        lines.append("</thead><tbody>")
        for stub, entries in self._body():
            lines.append(f"<tr>{cells('th', stub)}{''.join(map(_html_entry, entries))}</tr>")
        return "\n".join([*lines, "</tbody></table>", cells("small", [" ".join(self.notes)])])


def _html_entry(entry: Entry) -> str:
    kind = {"*": "explained", "!": "differs"}.get(entry.mark, "plain")
    printed = entry.printed and f'<span class="printed">{html.escape(entry.printed)}</span> '
    return f'<td class="{kind}">{printed}{html.escape(str(entry._replace(printed="")))}</td>'
