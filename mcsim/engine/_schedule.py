"""What is left to compute. Cells that differ only in their statistics share their series."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from mcsim.catalogue._binding import Bound
from mcsim.engine._span import Span
from mcsim.measures._quantity import Quantity, stored_in
from mcsim.store._ranges import Range
from mcsim.store._store import Store
from mcsim.store._tallies import tally_key
from mcsim.store._tally import Recipe
from mcsim.study._cell import Cell
from mcsim.study._measures import LEAST_NULL_DRAWS
from mcsim.study._source import Source


def null_totals(totals: Mapping[Cell, int]) -> dict[Cell, int]:
    """The simulated nulls behind the cells' critical values, with their replications."""
    found: dict[Cell, int] = {}
    for cell, total in totals.items():
        for null in cell.simulated_nulls:
            found[null] = max(total, found.get(null, LEAST_NULL_DRAWS))
    return found


def _with_nulls(totals: Mapping[Cell, int]) -> Iterator[tuple[Cell, int]]:
    for cell, total in totals.items():
        yield cell, total
        if cell.null_cell:
            yield cell.null_cell, total
    yield from null_totals(totals).items()


def missing_spans(totals: Mapping[Cell, int], store: Store) -> list[Span]:
    """The draws that the cells and their nulls lack."""
    sources: dict[str, Source] = {}
    statistics: dict[str, dict[str, Bound]] = {}
    wanted: dict[str, int] = {}
    for cell, total in _with_nulls(totals):
        sources.setdefault(cell.source.identity, cell.source)
        statistics.setdefault(cell.source.identity, {}).update(cell.statistics)
        wanted |= {key: max(total, wanted.get(key, 0)) for key in cell.statistics}
    return [
        Span(sources[identity], {key: bound[key] for key in keys}, start, stop - start)
        for identity, bound in statistics.items()
        for start, stop, keys in _stretches({k: store.missing(k, wanted[k]) for k in bound})
    ]


def missing_tallies(
    totals: Mapping[Cell, int],
    store: Store,
    quantities: Callable[[Cell], Iterable[Quantity]],
    recipe: Callable[[Quantity], Recipe],
) -> list[Span]:
    """The tallies that the cells lack of the quantities that they read."""
    homes = {
        key: (cell.source, bound)
        for cell, _ in _with_nulls(totals)
        for key, bound in cell.statistics.items()
    }
    gaps: dict[str, dict[str, list[Range]]] = {}
    recipes: dict[str, Recipe] = {}
    for cell, total in totals.items():
        for quantity in quantities(cell):
            if lacking := store.tallies.missing(quantity, total):
                key, source = tally_key(quantity), homes[next(stored_in(quantity)).key][0]
                gaps.setdefault(source.identity, {}).setdefault(key, []).extend(lacking)
                recipes[key] = recipes.get(key) or recipe(quantity)
    spans = []
    for start, stop, keys in itertools.chain(*map(_stretches, gaps.values())):
        read = [stored.key for key in keys for stored in stored_in(recipes[key].quantity)]
        statistics = {key: homes[key][1] for key in read}
        wanted = {key: recipes[key] for key in keys}
        spans.append(Span(homes[read[0]][0], statistics, start, stop - start, wanted))
    return spans


def _stretches(gaps: Mapping[str, Sequence[Range]]) -> Iterator[tuple[int, int, list[str]]]:
    """Cuts at every end of a gap, so that each key lacks all of a stretch or none of it."""
    edges = sorted({edge for ranges in gaps.values() for gap in ranges for edge in gap})
    for start, stop in itertools.pairwise(edges):
        if keys := [key for key in gaps if any(a <= start < b for a, b in gaps[key])]:
            yield start, stop, keys
