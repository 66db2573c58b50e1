"""Which measures a study asks for, and how they see each output of a cell."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._parameters import FLAG_WORDS, brief
from mcsim.measures._definition import Definition
from mcsim.measures._quantity import Stored
from mcsim.measures._registry import BUILTIN, available, find, rate_names
from mcsim.measures._subject import Draws, Level, Resampling, Subject
from mcsim.study._cell import Cell

RATES = rate_names()
MOST_LEVELS = 10_000
#: A simulated null has as many replications as the cell that uses it, and at least these.
LEAST_NULL_DRAWS = 10_000


class Measure(NamedTuple):
    definition: Definition
    #: None leaves the levels to the definition.
    level: Level = None

    @property
    def name(self) -> str:
        return self.definition.name


def read_measures(given: object) -> list[Measure] | None:
    """None stands for each statistic's defaults."""
    if given is None:
        return None
    measures = []
    for item in given if isinstance(given, list) else [given]:
        for reference, levels in item.items() if isinstance(item, Mapping) else [(item, True)]:
            measures += _read_one(_definition(reference), levels)
    if not measures:
        raise ConfigError(f"measures = {brief(given)} names no measure. {suggest('', available())}")
    return list(dict.fromkeys(measures))


def _definition(reference: object) -> Definition:
    if definition := find(reference):
        return definition
    if callable(reference):
        name = getattr(reference, "__name__", reference)
        raise ConfigError(f"measures: {name} must be decorated with @mcsim.measure.")
    raise ConfigError(
        f"measures: there is no measure {reference!r}. {suggest(reference, available())} "
        "For one of your own, name its file under `code`."
    )


def _read_one(definition: Definition, levels: object) -> list[Measure]:
    key = f"measures.{definition.name}"
    if isinstance(levels, str):
        levels = FLAG_WORDS.get(levels.lower(), levels)
    if levels is False:
        return []
    if levels is True or levels in (None, [], {}):
        return [Measure(definition)]
    if definition.level_check is None:
        raise ConfigError(f"{key} = {brief(levels)} takes no levels: write true.")
    listed = levels if isinstance(levels, list) else [levels]
    if len(listed) > MOST_LEVELS:
        raise ConfigError(f"{key} has {len(listed):,} levels, and the limit is {MOST_LEVELS:,}.")
    return [Measure(definition, definition.level_check.check(level, key)) for level in listed]


def portable_measures(given: object) -> object:
    """The config's `measures`, with each decorated function as its name."""
    if isinstance(given, Mapping):
        return {portable_measures(reference): levels for reference, levels in given.items()}
    if isinstance(given, list):
        return [portable_measures(item) for item in given]
    return _definition(given).name if callable(given) else given


def subject_of(cell: Cell, label: str) -> Subject:
    output, streams = cell.outputs[label], cell.source.key
    resampling = reference = None
    if output.p_row is not None and output.undefined_row is not None:
        assert output.statistic.bootstrap is not None
        rows = Stored(output.key, output.p_row), Stored(output.key, output.undefined_row)
        resampling = Resampling(*rows, int(output.statistic.bootstrap.draws))
    elif output.resampled_row is not None:
        reference = Draws(Stored(output.key, output.resampled_row), streams)
    elif output.simulated is not None:
        null = output.simulated.outputs[label]
        reference = Draws(Stored(null.key, null.row, LEAST_NULL_DRAWS), output.simulated.source.key)
    has_null_cell = cell.null_cell is not None and label in cell.null_cell.outputs
    return Subject(
        values=Stored(output.key, output.row),
        streams=streams,
        truth=output.truth,
        errors=None if output.error_row is None else Stored(output.key, output.error_row),
        ends={
            each.level: (Stored(each.key, each.row), Stored(each.key, each.high_row))
            for each in (output, *output.other_levels)
            if each.high_row is not None
        },
        null=output.null,
        resampling=resampling,
        reference=reference,
        under_null=subject_of(cell.null_cell, label) if cell.null_cell and has_null_cell else None,
    )


def measures_of(subject: Subject, asked: Sequence[Measure] | None) -> list[Measure]:
    """Those that apply to the output, with their levels filled in."""
    measures = (
        Measure(definition, level)
        for definition, given in (_defaults(subject) if asked is None else asked)
        if not definition.lacks(subject)
        for level in definition.levels_for(subject, given)
    )
    return list(dict.fromkeys(measures))


def _defaults(subject: Subject) -> list[Measure]:
    if subject.ends:
        names = ["coverage", "length"]
    elif subject.null is not None:
        names = ["rejection" if subject.has_critical_values else "quantile"]
    else:
        names = ["mean", "sd"] if subject.truth is None else ["bias", "sd", "rmse"]
    return [Measure(BUILTIN[name]) for name in names]


def by_definition(measures: Sequence[Measure]) -> Iterator[tuple[Definition, list[Level]]]:
    for definition, group in itertools.groupby(measures, lambda measure: measure.definition):
        yield definition, [measure.level for measure in group]
