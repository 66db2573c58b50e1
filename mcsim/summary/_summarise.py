"""A cell's rows of the summary, and what they read of its replications."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcsim.measures._definition import TRUTH, Definition, Finding
from mcsim.measures._doubts import Doubt
from mcsim.measures._quantity import Quantity
from mcsim.measures._subject import Level, Subject
from mcsim.store._readers import reader_for
from mcsim.store._store import Store
from mcsim.study._cell import Cell
from mcsim.study._measure_checks import paired_measures
from mcsim.study._measures import by_definition, measures_of, subject_of
from mcsim.study._study import Study


class Row(NamedTuple):
    statistic: str
    measure: str
    level: Level
    estimate: float
    mcse: float
    replications: int
    undefined: int
    #: The true value, where the measure uses one.
    truth: float | None
    #: Of the undefined, those destroyed by overflow or rounding. Not a column, nor is what follows.
    lost: int
    doubts: tuple[Doubt, ...]


def summarise(study: Study, cell: Cell, store: Store, total: int) -> list[Row]:
    subjects = {label: subject_of(cell, label) for label in cell.outputs}
    rows = []
    with np.errstate(all="ignore"):
        for label, subject in subjects.items():
            # A reader keeps what it has sorted, so each output gets one of its own.
            reader = reader_for(store, total, study.design.store)
            for definition, levels in by_definition(measures_of(subject, study.measures)):
                truth = subject.truth if TRUTH in definition.needs else None
                findings = definition.findings(subject, levels, reader)
                rows += [_row(label, definition, each, truth) for each in findings]
        for label, pair in _pairs(study, subjects):
            reader = reader_for(store, total, study.design.store)
            for rate, level in paired_measures(pair, study.measures):
                rows.append(_row(label, rate, rate.paired_finding(pair, level, reader), None))
    return rows


def quantities(study: Study, cell: Cell) -> list[Quantity]:
    """All that `summarise` reads, and each output itself for its count of failures."""
    subjects = {label: subject_of(cell, label) for label in cell.outputs}
    found: list[Quantity] = []
    for subject in subjects.values():
        found.append(subject.values)
        for definition, level in measures_of(subject, study.measures):
            found += [definition.quantity(subject, level), *definition.also_reads(subject, level)]
    for _, pair in _pairs(study, subjects):
        for rate, level in paired_measures(pair, study.measures):
            found += rate.paired_reads(pair, level)
    return list(dict.fromkeys(found))


def _pairs(
    study: Study, subjects: dict[str, Subject]
) -> Iterator[tuple[str, tuple[Subject, Subject]]]:
    for first, second in study.pairs:
        if first in subjects and second in subjects:
            yield f"{first} - {second}", (subjects[first], subjects[second])


def _row(label: str, definition: Definition, finding: Finding, truth: float | None) -> Row:
    level, (estimate, mcse, doubts), values = finding
    counts = values.size, values.size - values.defined
    return Row(label, definition.name, level, estimate, mcse, *counts, truth, values.lost, doubts)
