"""What a report must know of a study beyond its config. A run stores it with the summary."""

import contextlib
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import TypedDict

from mcsim._errors import McsimError
from mcsim.catalogue._binding import Bound
from mcsim.catalogue._definition import Definition, Kind
from mcsim.catalogue._parameters import plain
from mcsim.catalogue._registry import builtins
from mcsim.measures._registry import display_name
from mcsim.report._label import GREEK, letter
from mcsim.study._cell import Cell, output_label
from mcsim.study._config import Config
from mcsim.study._measure_checks import partly_measured
from mcsim.study._null_cell import null_cell
from mcsim.study._source import Source
from mcsim.study._study import Study, read_study

#: By the summary's column, or "parameter": the display name of each code name.
DisplayNames = dict[str, dict[str, str]]
_COLUMNS: dict[Kind, str] = {
    "statistic": "statistic",
    "process": "process",
    "law": "innovations",
    "bootstrap": "bootstrap",
}
# Under any of these a null hypothesis about the process stays true. Dependent noise may break it.
_INDEPENDENT_LAWS = {
    *("normal", "uniform", "logistic", "laplace", "exponential"),
    *("student_t", "skew_normal", "contaminated_normal"),
}


class Annotations(TypedDict, total=False):
    names: DisplayNames
    #: For "process" and "innovations", the defaults that a reader should be told of.
    defaults: dict[str, dict[str, float]]
    #: The labels of all outputs, and of those that a test merely reports.
    outputs: list[str]
    extras: list[str]
    #: The outputs that no measure applies to in some of the cells.
    partly_measured: list[str]
    #: For each test, the positions of the cells in which its null is known to hold.
    null_cells: dict[str, list[int]]


def annotate(study: Study) -> Annotations:
    statistics = {label: o.statistic for cell in study.cells for label, o in cell.outputs.items()}
    sources = {
        "process": {cell.source.process.definition for cell in study.cells},
        "innovations": {cell.source.law.definition for cell in study.cells},
    }
    schemes = [each.bootstrap.scheme for each in statistics.values() if each.bootstrap]
    definitions = [each.definition for each in (*statistics.values(), *schemes)]
    names = _names([*definitions, *sources["process"], *sources["innovations"]])
    outputs = [name for s in statistics.values() if s.definition.builtin for name in s.outputs]
    names["parameter"] |= _in_words(outputs)
    names["measure"] = {each.name: display_name(each.name) for each in study.measures or ()}
    tests = {label for cell in study.cells for label, o in cell.outputs.items() if o.null}
    return {
        "names": {column: dict(sorted(found.items())) for column, found in names.items()},
        "defaults": {key: _defaults(*found) for key, found in sources.items() if len(found) == 1},
        "outputs": list(statistics),
        "extras": [k for k, s in statistics.items() if s.definition.tail and k not in tests],
        "partly_measured": partly_measured(study.cells, study.measures),
        "null_cells": _null_cells(study),
    }


def recover(config: Mapping[str, object]) -> Annotations:
    """For a result that was stored without any: what the built-ins that it names can tell."""
    mentioned = set(_words(config))
    definitions = [
        d for kind in _COLUMNS for name, d in builtins(kind).items() if name in mentioned
    ]
    return {"names": _names(definitions)}


def recover_null_cells(config: Mapping[str, object]) -> dict[str, list[int]]:
    """Only a study of built-ins can be read again without running a user's code."""
    if not config.get("code"):
        with contextlib.suppress(McsimError), warnings.catch_warnings(action="ignore"):
            return _null_cells(read_study(Config(dict(config), "stored"), measured=False))
    return {}


def _words(value: object) -> Iterator[str]:
    if isinstance(value, Mapping):
        value = [*value, *(item for key, item in value.items() if key != "label")]
    if isinstance(value, list):
        for item in value:
            yield from _words(item)
    elif isinstance(value, str):
        yield value


def _names(definitions: Iterable[Definition]) -> DisplayNames:
    names: DisplayNames = {"parameter": {}} | {column: {} for column in _COLUMNS.values()}
    for each in definitions:
        names[_COLUMNS[each.kind]][each.name] = each.display or each.name
        if each.builtin:
            names["parameter"] |= _in_words(each.parameters)
    return names


def _in_words(names: Iterable[str]) -> dict[str, str]:
    return {name: name.replace("_", " ") for name in names if "_" in name}


def _defaults(definition: Definition) -> dict[str, float]:
    """A default of 0 is left unsaid, unless the parameter is a Greek letter of the model."""
    found = {}
    for each in definition.listed:
        symbol = letter(each.name)
        is_greek = symbol is not None and symbol.name in GREEK
        if type(each.default) in (int, float) and (each.default or is_greek):
            found[each.name] = each.default
    return found


def _null_cells(study: Study) -> dict[str, list[int]]:
    """The study's `null_cell` says where the nulls hold. Failing that, a test's null process."""
    declared = study.config.get("null_cell")
    null_sources: dict[Bound, Source | None] = {}
    found: dict[str, list[int]] = {}
    for position, cell in enumerate(study.cells):
        for label, output in cell.outputs.items():
            test = output.statistic
            if test.definition.tail is None:
                continue
            if isinstance(declared, Mapping) and declared:
                holds = _has_values(cell, declared)
            else:
                if test not in null_sources:
                    null_sources[test] = _null_source(test)
                holds = _is_like(cell.source, null_sources[test])
            if holds:
                found.setdefault(label, []).append(position)
    return found


def _has_values(cell: Cell, values: Mapping[str, object]) -> bool:
    if cell.null_cell is not None:
        return cell.statistics.keys() == cell.null_cell.statistics.keys()
    options = cell.source.process.options
    known = {
        **options,
        **{output_label("process", k): v for k, v in options.items()},
        **cell.values,
    }
    return all(key in known and plain(known[key]) == value for key, value in values.items())


def _null_source(test: Bound) -> Source | None:
    try:
        return null_cell(test, 0, test.name).source
    except McsimError:
        return None


def _is_like(source: Source, null: Source | None) -> bool:
    def same(first: Bound, second: Bound) -> bool:
        return first.definition is second.definition and first.changed == second.changed

    def is_independent(law: Bound) -> bool:
        return law.definition.builtin and law.name in _INDEPENDENT_LAWS

    if null is None or source.variance_break != null.variance_break:
        return False
    laws_agree = same(source.law, null.law) or all(map(is_independent, (source.law, null.law)))
    return laws_agree and same(source.process, null.process)
