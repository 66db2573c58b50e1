"""Refuses measures that cannot be computed, and says which outputs a measure leaves out."""

from collections.abc import Iterator, Sequence

from mcsim._errors import ConfigError, suggest
from mcsim._messages import warn
from mcsim.catalogue._parameters import brief
from mcsim.catalogue._registry import name_of
from mcsim.measures._definition import NUMBER, TRUTH, Definition
from mcsim.measures._own import MOST_DRAWS, OwnMeasure
from mcsim.measures._rejection import Rejection, TestRate
from mcsim.measures._subject import Level, Subject
from mcsim.study._cell import Cell, Output, describe
from mcsim.study._measures import Measure, measures_of, subject_of

MOST_ROWS = 5_000_000
Pair = tuple[str, str]


def check_measures(
    cells: Sequence[Cell], measures: list[Measure] | None, pairs: object, store: str, total: int
) -> list[Pair]:
    """Gives the study's `pairs`, checked."""
    kinds = _kinds(cells)
    for definition in dict.fromkeys(measure.definition for measure in measures or ()):
        _check_applies(definition, kinds, measures)
        if isinstance(definition, OwnMeasure) and total > MOST_DRAWS and store == "draws":
            raise ConfigError(
                f"measures.{definition.name} holds a cell's draws in memory, so replications may "
                f"be at most {MOST_DRAWS:,}, not {total:,}."
            )
    rows = 0
    for label, found in kinds.items():
        for subject, group in found:
            applied = measures_of(subject, measures)
            rows += len(applied) * len(group)
            for definition, level in applied:
                _check_level(definition, level, subject, label)
    if rows > MOST_ROWS:
        raise ConfigError(
            f"The summary would have {rows:,} rows (cells x outputs x levels), and the limit is "
            f"{MOST_ROWS:,}. Ask for fewer levels, or split the grid."
        )
    _warn_of_unmeasured(kinds, measures)
    checked = _read_pairs(pairs, cells[0], measures)
    if store == "summary" and (reason := why_draws_are_needed(cells, measures, checked)):
        raise ConfigError(reason)
    return checked


def partly_measured(cells: Sequence[Cell], measures: list[Measure] | None) -> list[str]:
    """The outputs that have rows in some cells, and none in others."""
    return [
        label
        for label, found in _kinds(cells).items()
        if 0 < sum(not measures_of(subject, measures) for subject, _ in found) < len(found)
    ]


def why_draws_are_needed(
    cells: Sequence[Cell], measures: list[Measure] | None, pairs: Sequence[Pair]
) -> str | None:
    """The refusal of `store: summary`, if some measure cannot do with tallies."""
    reasons = [
        (definition.name, label, definition.needs_draws(subject))
        for label, found in _kinds(cells).items()
        for subject, _ in found
        for definition, _ in measures_of(subject, measures)
    ]
    for first, second in pairs:
        for cell in cells:
            if first in cell.outputs and second in cell.outputs:
                pair = subject_of(cell, first), subject_of(cell, second)
                reasons += [
                    (rate.name, f"{first} - {second}", rate.pair_needs_draws(pair, level))
                    for rate, level in paired_measures(pair, measures)
                ]
    refusals = (
        f"measures.{name} needs the draws of {label}, which store=summary does not keep: {reason}. "
        "Drop it, or use store=draws."
        for name, label, reason in reasons
        if reason
    )
    return next(refusals, None)


def paired_measures(
    pair: tuple[Subject, Subject], measures: list[Measure] | None
) -> Iterator[tuple[TestRate, Level]]:
    first, second = (measures_of(subject, measures) for subject in pair)
    for definition, level in first:
        if isinstance(definition, TestRate) and Measure(definition, level) in second:
            yield definition, level


_Kinds = dict[str, list[tuple[Subject, list[Cell]]]]


def _kinds(cells: Sequence[Cell]) -> _Kinds:
    """For each label, one subject for each group of cells that the checks cannot tell apart."""
    groups: dict[str, dict[tuple[object, ...], list[Cell]]] = {}
    for cell in cells:
        null = cell.null_cell
        shares_streams = null is not None and null.source.key == cell.source.key
        for label, output in cell.outputs.items():
            is_own_null = null is not None and output.key in null.statistics
            kind = output.statistic, output.truth is None, shares_streams, is_own_null
            groups.setdefault(label, {}).setdefault(kind, []).append(cell)
    return {
        label: [(subject_of(group[0], label), group) for group in found.values()]
        for label, found in groups.items()
    }


def _check_applies(definition: Definition, kinds: _Kinds, measures: list[Measure] | None) -> None:
    lacking = [
        (label, subject, group[0], need)
        for label, found in kinds.items()
        for subject, group in found
        if (need := definition.lacks(subject))
    ]
    if len(lacking) == sum(map(len, kinds.values())):
        label, _, _, first = lacking[0]
        raise ConfigError(f"measures.{definition.name} needs {first.words}, which {label} is not.")
    # Nobody expects the bias of a test. But a test without a rate, or an estimator without a
    # bias, would be missed.
    missed: dict[str, dict[str, str]] = {}
    for label, subject, cell, need in lacking:
        if isinstance(definition, TestRate):
            is_expected = subject.null is not None
        else:
            output = cell.outputs[label]
            is_estimate = output.statistic.definition.tail is None and not _is_by_product(output)
            is_expected = is_estimate and need is not NUMBER and (need is TRUTH or not subject.ends)
        if is_expected and measures_of(subject, measures):
            everywhere = all(definition.lacks(each) for each, _ in kinds[label])
            shown = label if everywhere else _in_some_cells(label, cell)
            missed.setdefault(need.words, {}).setdefault(label, shown)
    what = "rejection rate" if isinstance(definition, Rejection) else definition.name
    for words, labels in missed.items():
        verb = "gets" if len(labels) == 1 else "get"
        warn(f"{', '.join(labels.values())} {verb} no {what}: that needs {words}.")


def _warn_of_unmeasured(kinds: _Kinds, measures: list[Measure] | None) -> None:
    names, lacks_truth = [], False
    for label, found in kinds.items():
        bare = [
            (subject, group[0])
            for subject, group in found
            if not measures_of(subject, measures) and not _is_extra(group[0].outputs[label])
        ]
        if not bare:
            continue
        subject, cell = bare[0]
        names.append(label if len(bare) == len(found) else _in_some_cells(label, cell))
        if cell.outputs[label].statistic.definition.tail is None:
            lacks_truth |= any(each.definition.lacks(subject) is TRUTH for each in measures or ())
    if names:
        pronoun = "it" if len(names) == 1 else "them"
        remedy = " Where an estimate has no true value, give it `truth`." if lacks_truth else ""
        warn(
            f"None of the measures applies to {', '.join(names)}, so the summary has no row for "
            f"{pronoun}.{remedy}"
        )


def _in_some_cells(label: str, first: Cell) -> str:
    return f"{label} (in some cells, first {describe(first.values)})"


def _is_extra(output: Output) -> bool:
    """What a test only reports, such as its lag. A table's note says where it is left out."""
    return output.statistic.definition.tail is not None and output.null is None


def _is_by_product(output: Output) -> bool:
    """An output without a standard error, of an estimator that gives them for its estimates."""
    has_errors = any(name.endswith("_se") for name in output.statistic.outputs)
    return output.statistic.definition.builtin and has_errors and output.error_row is None


def _check_level(definition: Definition, level: Level, subject: Subject, label: str) -> None:
    if isinstance(definition, TestRate):
        try:
            definition.event(subject, level)
        except ConfigError as error:
            raise ConfigError(f"measures.rejection = {level} for {label}: {error}") from None


def _read_pairs(given: object, cell: Cell, measures: list[Measure] | None) -> list[Pair]:
    pairs = given or []
    if isinstance(pairs, list) and not any(isinstance(pair, list) for pair in pairs):
        pairs = [pairs] if pairs else []
    if not isinstance(pairs, list) or any(not isinstance(p, list) or len(p) != 2 for p in pairs):
        raise ConfigError(f"pairs = {brief(given)} must be a list such as [[lm, dickey_fuller]].")
    named = [(str(name_of(first)), str(name_of(second))) for first, second in pairs]
    tests = {
        label
        for label in cell.outputs
        for definition, _ in measures_of(subject_of(cell, label), measures)
        if isinstance(definition, TestRate)
    }
    unknown = [label for pair in named for label in pair if label not in tests]
    if unknown:
        raise ConfigError(
            f"pairs: {unknown[0]!r} is not a test with a rate. {suggest(unknown[0], tests)}"
        )
    return named
