"""Gives the measures a cell's replications, from its draws or from its tallies."""

from typing import NamedTuple

import numpy as np

from mcsim.measures._quantity import Event, Quantity, Stored, evaluate, size_of, stored_in
from mcsim.measures._values import Values
from mcsim.store._bins import PILOT, Bins
from mcsim.store._sample import Sample
from mcsim.store._store import Store
from mcsim.store._tallied import Tallied
from mcsim.store._tally import Recipe, Tallier, Tally


class Failures(NamedTuple):
    total: int
    #: The replications that raised, in order, with their messages. A tally keeps the earliest.
    listed: list[tuple[int, str]]


class DrawReader:
    def __init__(self, store: Store, total: int) -> None:
        self._store, self._total = store, total
        self._samples: dict[Quantity, Sample] = {}

    def values(self, quantity: Quantity) -> Values:
        return self._sample(quantity)

    def count(self, event: Event) -> int:
        return self._sample(event).count(np.asarray)

    def array(self, quantity: Quantity) -> np.ndarray:
        return self._sample(quantity).array()

    def failures(self, stored: Stored) -> Failures:
        listed = self._store.failures(stored.key, size_of(stored, self._total))
        return Failures(len(listed), listed)

    def _sample(self, quantity: Quantity) -> Sample:
        if quantity not in self._samples:
            self._samples[quantity] = _sample(self._store, quantity, size_of(quantity, self._total))
        return self._samples[quantity]


class TallyReader(DrawReader):
    """For a cell with more replications than the pilot."""

    def __init__(self, store: Store, total: int) -> None:
        super().__init__(store, total)
        self._tallied: dict[Quantity, Tallied] = {}

    def values(self, quantity: Quantity) -> Values:
        if quantity not in self._tallied:
            recipe = recipe_for(self._store, quantity)
            assert recipe.bins is not None
            self._tallied[quantity] = Tallied(self._tally(recipe), recipe.bins.centre)
        return self._tallied[quantity]

    def count(self, event: Event) -> int:
        return self._tally(recipe_for(self._store, event)).hits

    def failures(self, stored: Stored) -> Failures:
        early = self._store.failures(stored.key, PILOT)
        later = self._store.tallies.read(stored, self._total)
        return Failures(len(early) + later.failed, [*early, *later.failures])

    def _tally(self, recipe: Recipe) -> Tally:
        pilot = Tallier(recipe).of(_pilot(self._store, recipe.quantity), {})
        return pilot + self._store.tallies.read(recipe.quantity, self._total)


def reader_for(store: Store, total: int, kind: str) -> DrawReader:
    """`kind` is the study's `store`."""
    is_tallied = kind == "summary" and total > PILOT
    return TallyReader(store, total) if is_tallied else DrawReader(store, total)


def recipe_for(store: Store, quantity: Quantity) -> Recipe:
    """The pilot must be in the store."""
    is_event = isinstance(quantity, Event)
    return Recipe(quantity, None if is_event else Bins.from_pilot(_pilot(store, quantity)))


def _pilot(store: Store, quantity: Quantity) -> np.ndarray:
    return _sample(store, quantity, PILOT).read(0, PILOT)


def _sample(store: Store, quantity: Quantity, size: int) -> Sample:
    rows = {each: store.sample(each.key, each.row, size) for each in stored_in(quantity)}
    return Sample(lambda *span: evaluate(quantity, lambda each: rows[each].read(*span)), size)
