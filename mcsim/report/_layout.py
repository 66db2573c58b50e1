"""What a table holds, whatever form it is written in."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mcsim.report._label import COLON, split_at, visible

_NUMBER = re.compile(r"(-?\d+)(\.\d+)?(e[-+]\d+)?%?")


class Entry(NamedTuple):
    value: str = ""
    error: str = ""
    #: The share of undefined replications, where there are any.
    undefined: str = ""
    #: A paper's value, and a mark where ours is not the same.
    printed: str = ""
    mark: str = ""
    #: Stands in the error's place where a rate is 0 or 1, as in "<0.0003".
    bound: str = ""
    #: The value and its error before rounding.
    estimate: float = math.nan
    mcse: float = math.nan

    @property
    def remarks(self) -> str:
        """All that follows the value."""
        error = self.bound or self.error
        pieces = error and f"({error})", self.undefined and f"[{self.undefined}]", self.mark
        return " ".join(filter(None, pieces))

    def __str__(self) -> str:
        printed = self.printed and f"{self.printed} /"
        return " ".join(filter(None, (printed, self.value, self.remarks)))


class Span(NamedTuple):
    heading: str
    columns: int


@dataclass(frozen=True)
class Layout:
    title: str
    notes: Sequence[str]
    #: The names of the leading columns, and each row's values under them.
    stub_names: Sequence[str]
    stubs: Sequence[Sequence[str]]
    #: For each further column, its heading on each line of the head.
    headings: Sequence[Sequence[str]]
    entries: Sequence[Sequence[Entry]]

    def shown_stubs(self) -> list[list[str]]:
        """Without the leading values that repeat those of the row above."""
        return [
            ["" if stub[: k + 1] == above[: k + 1] else text for k, text in enumerate(stub)]
            for above, stub in itertools.pairwise([(), *self.stubs])
        ]

    def starts_group(self, row: int) -> bool:
        """Whether the outermost of several leading columns takes a new value here."""
        is_nested = len(self.stub_names) > 1
        return is_nested and row > 0 and self.stubs[row][0] != self.stubs[row - 1][0]

    def head(self) -> Iterator[tuple[Sequence[str], list[Span]]]:
        """Each line of the head: its leading cells, then headings with the columns they span."""
        depth = len(self.headings[0])
        for line in range(1, depth + 1):
            groups = itertools.groupby(heading[:line] for heading in self.headings)
            names = self.stub_names if line == depth else [""] * len(self.stub_names)
            yield names, [Span(key[-1], len(list(group))) for key, group in groups]

    def with_outputs_spanned(self) -> "Layout":
        """A statistic's name stands once over its outputs, where several are side by side."""

        def owner(heading: Sequence[str]) -> tuple[str, ...]:
            halves = split_at(COLON, heading[-1])
            return (*heading[:-1], halves[0] if halves else "")

        headings = []
        for above, group in itertools.groupby(self.headings, owner):
            lasts = [heading[-1] for heading in group]
            outputs = [halves[1] for last in lasts if (halves := split_at(COLON, last))]
            if len(outputs) > 1:
                headings += [[*above, output] for output in outputs]
            else:
                headings += [[*above[:-1], "", last] for last in lasts]
        return replace(self, headings=headings) if any(each[-2] for each in headings) else self

    def flat_headings(self) -> list[str]:
        return [", ".join(filter(None, heading)) for heading in self.headings]

    def column(self, position: int) -> list[Entry]:
        return [row[position] for row in self.entries]

    def part(self, rows: slice, columns: slice) -> "Layout":
        entries = [row[columns] for row in self.entries[rows]]
        return replace(
            self, stubs=self.stubs[rows], headings=self.headings[columns], entries=entries
        )


def split_at_point(text: str) -> tuple[str, str] | None:
    """A number's characters before its decimal point, and from there on. None for other text."""
    match = _NUMBER.fullmatch(text)
    return (match[1], text[match.end(1) :]) if match else None


def as_shown(text: str) -> str:
    """What a reader sees, with the hyphens that `split_at_point` takes for minus signs."""
    return visible(text).replace("−", "-")


def are_numbers(texts: Sequence[str]) -> bool:
    return all(split_at_point(shown) for text in texts if (shown := as_shown(text)))


def pack(widths: Sequence[float], room: float) -> list[slice]:
    """Runs of neighbouring columns that fit the room, as few and as even as they can be."""

    def runs(most: int) -> list[slice]:
        starts, used = [0], 0.0
        for position, width in enumerate(widths):
            count = position - starts[-1]
            if count and (used + width > room or count == most):
                starts.append(position)
                used = 0.0
            used += width
        return [slice(*ends) for ends in itertools.pairwise([*starts, len(widths)])]

    fewest = runs(len(widths))
    even = runs(math.ceil(len(widths) / len(fewest)))
    return even if len(even) == len(fewest) else fewest
