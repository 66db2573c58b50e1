"""Brings a store up to the replications that a study's cells need."""

import functools
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from mcsim._errors import StoreError
from mcsim._messages import notice, warn
from mcsim.engine._progress import progress_bar
from mcsim.engine._reuse import check_stored, own_code
from mcsim.engine._schedule import missing_spans, missing_tallies, null_totals
from mcsim.engine._span import Finished, Span
from mcsim.engine._workers import Workers
from mcsim.measures._quantity import Event, Quantity
from mcsim.store import _folder, _format
from mcsim.store._bins import PILOT, Bins
from mcsim.store._null_cache import cached_null, copy_draws, remember_nulls
from mcsim.store._readers import recipe_for
from mcsim.store._store import MEMORY_BYTES, Store
from mcsim.store._tally import Recipe
from mcsim.study._cell import Cell
from mcsim.study._measure_checks import why_draws_are_needed
from mcsim.study._study import Study
from mcsim.summary._summarise import quantities

Totals = Mapping[Cell, int]
_FILE_BYTES = 4096


class Simulation:
    def __init__(self, study: Study, folder: Path | None, workers: Workers) -> None:
        self.store = Store(folder and folder / _format.PARTS, repair=True)
        self._study, self._folder, self._workers = study, folder, workers
        self._told: set[str] = set()

    def start(self, totals: Totals) -> None:
        """Marks the folder as the study's, and checks what it holds before that is reused."""
        if self._folder is None:
            return
        earlier = _folder.enrolled(self._folder)
        if not self.store.keys():  # A run that is refused then leaves no mark.
            self._check_space(spans_left(self._study, totals, self.store))
        _folder.enrol(self._folder, self._study)
        wanted = missing_spans(_stored_totals(self._study, totals), Store())
        check_stored(wanted, self.store, earlier)
        self.store.tallies.discard(_unchecked(wanted, self.store))
        spans = spans_left(self._study, totals, self.store)
        whole = _draws(spans_left(self._study, totals, Store()))
        if _draws(spans) < whole:
            notice(f"Reusing {whole - _draws(spans):,} of {whole:,} draws from {self._folder}")

    def reach(self, totals: Totals) -> None:
        stored = _stored_totals(self._study, totals)
        self._check_space(spans_left(self._study, totals, self.store))
        self.reach_nulls(null_totals(stored))
        self._compute(missing_spans(stored, self.store))
        if stored != totals:
            reads = functools.partial(quantities, self._study)
            recipe = functools.partial(recipe_for, self.store)
            self._compute(missing_tallies(totals, self.store, reads, recipe))

    def reach_nulls(self, totals: Totals) -> None:
        """Takes from the cache what it has of these cells, and leaves the rest there."""
        lacking = {
            key: replace(span, statistics={key: statistic})
            for span in missing_spans(totals, self.store)
            for key, statistic in span.statistics.items()
        }
        wanted = {key: span.first + span.count for key, span in lacking.items()}
        for key, span in lacking.items():
            with suppress(OSError, StoreError):  # A cache at fault only costs time.
                cache = cached_null(key)
                check_stored([span], cache, lambda source, statistic: False)
                copy_draws(key, wanted[key], cache, self.store)
        self._compute(missing_spans(totals, self.store))
        self.store.checkpoint()
        remember_nulls(wanted, self.store)

    def _check_space(self, spans: Sequence[Span]) -> None:
        needed = disk_bytes(self._study, spans)
        if self._folder is not None or needed > MEMORY_BYTES:
            _folder.check_space(self._folder, needed, can_summarise(self._study))

    def _compute(self, spans: Sequence[Span]) -> None:
        if not spans:
            return
        self._workers.compile(spans)
        steps = sum(span.steps for span in spans)
        bar = progress_bar(self._study.name, steps, self._study.settings.progress)
        try:
            with bar, closing(self._workers.run(spans)) as results:
                for finished in results:
                    self._keep(finished)
                    bar.update(finished.steps)
        finally:
            self.store.checkpoint()

    def _keep(self, finished: Finished) -> None:
        batch = finished.batch
        for key, values, failures in zip(finished.keys, batch.values, batch.failures, strict=True):
            self.store.add(key, finished.first, values, failures)
        for key, tally in finished.tallies.items():
            self.store.tallies.add(key, finished.first, tally)
        for name, text in batch.warnings.items():
            if name not in self._told:
                self._told.add(name)
                warn(text)


def _stored_totals(study: Study, totals: Totals) -> Totals:
    if study.design.store == "draws":
        return totals
    return {cell: min(total, PILOT) for cell, total in totals.items()}


def spans_left(study: Study, totals: Totals, store: Store) -> list[Span]:
    """All that is still to compute. Its tallies have stand-in bins, so they serve only to count."""
    stored = _stored_totals(study, totals)
    spans = missing_spans(stored, store)
    if stored != totals:
        spans += missing_tallies(totals, store, functools.partial(quantities, study), _stand_in)
    return spans


def _unchecked(wanted: Sequence[Span], store: Store) -> set[str]:
    """A user's code may read a file that has changed, which only stored draws can show."""
    own = {
        key
        for span in wanted
        for key, statistic in span.statistics.items()
        if own_code(span.source, statistic)
    }
    return own - store.keys()


def _stand_in(quantity: Quantity) -> Recipe:
    return Recipe(quantity, None if isinstance(quantity, Event) else Bins.unknown())


def _draws(spans: Sequence[Span]) -> int:
    return sum(span.count * len(span.statistics) for span in spans)


def disk_bytes(study: Study, spans: Sequence[Span]) -> int:
    values = sum(span.values_returned for span in spans)
    if study.settings.draws:  # draws.parquet holds them again, beside each replication's index.
        values = 2 * values + sum(span.count for span in spans)
    return 8 * values + _FILE_BYTES * sum(len(span.recipes) for span in spans)


def can_summarise(study: Study) -> bool:
    """Whether `store: summary` would be accepted, and would save space."""
    design = study.design
    is_large = design.store == "draws" and design.replications > 10 * PILOT
    return is_large and not why_draws_are_needed(study.cells, study.measures, study.pairs)
