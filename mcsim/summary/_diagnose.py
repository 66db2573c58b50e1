"""Says what limits a finished run: failures, undefined replications and doubtful estimates."""

from collections.abc import Iterator, Mapping

from mcsim._messages import counted, some_of
from mcsim.measures._frequency import MOST_VALUES, Frequency
from mcsim.measures._values import MOST_LOST
from mcsim.store._readers import Failures
from mcsim.study._cell import Cell, describe
from mcsim.study._measures import measures_of, subject_of
from mcsim.study._study import Study
from mcsim.summary._precision import shortfall
from mcsim.summary._summarise import Row

Rows = Mapping[Cell, list[Row]]
#: For each cell, by the key of each statistic that raised in it.
AllFailures = Mapping[Cell, Mapping[str, Failures]]
_MOST_NAMES = 6


def ruin(rows: Rows, totals: Mapping[Cell, int], failures: AllFailures) -> str | None:
    """Why the run has no result to speak of, if it has none."""
    for cell, found in failures.items():
        for key, (count, listed) in found.items():
            if count == totals[cell]:
                return (
                    f"All {count:,} replications of {cell.statistics[key].name} failed at "
                    f"{describe(cell.values)}. The first gave {listed[0][1]}"
                )
    if not any(rows.values()):
        return f"measures.frequency gives no row: {_NOT_DISCRETE}"
    return None


def diagnose(study: Study, rows: Rows, failures: AllFailures) -> list[str]:
    """The run's warnings."""
    return [
        *_of_undefined(rows),
        *_of_precision(study, rows),
        *_of_failures(rows, failures),
        *_of_doubts(rows),
        *_of_frequencies(study, rows),
    ]


def _of_undefined(rows: Rows) -> Iterator[str]:
    affected: dict[tuple[str, bool], dict[Cell, Row]] = {}
    for cell, found in rows.items():
        for row in found:
            if row.undefined and row.statistic in cell.outputs:
                withheld = row.lost > MOST_LOST * row.replications
                name = cell.outputs[row.statistic].statistic.name
                affected.setdefault((name, withheld), {})[cell] = row
    for (name, withheld), cells in affected.items():
        cell, row = max(cells.items(), key=lambda item: item[1].undefined / item[1].replications)
        worst = f"{row.undefined:,} of {row.replications:,} at {describe(cell.values)}"
        where = counted(len(cells), "cell")
        if withheld:
            yield (
                f"Overflow or rounding destroyed {name} in {where} (undefined: "
                f"{worst}), so its measures there are NaN. Are the series explosive or constant?"
            )
        else:
            yield f"{name} has undefined replications in {where}, at most {worst}."


def _of_precision(study: Study, rows: Rows) -> Iterator[str]:
    if short := [cell for cell in rows if shortfall(rows[cell], study.design) > 1]:
        yield (
            f"{counted(len(short), 'cell')} reached the cap of {study.design.replications:,} "
            f"replications before target_mcse = {study.design.target_mcse:g}, first "
            f"{describe(short[0].values)}."
        )


def _of_failures(rows: Rows, failures: AllFailures) -> Iterator[str]:
    told = set()
    for cell, found in failures.items():
        for key, (count, listed) in found.items():
            name = cell.statistics[key].name
            if name not in told and rows[cell]:
                told.add(name)
                yield (
                    f"{count:,} of {rows[cell][0].replications:,} replications of {name} failed at "
                    f"{describe(cell.values)}, and count as undefined. Replication {listed[0][0]} "
                    f"gave {listed[0][1]}"
                )


def _of_doubts(rows: Rows) -> Iterator[str]:
    """One warning for each problem, however many rows have it."""
    problems: dict[tuple[str, str], list[tuple[Cell, Row, str]]] = {}
    for cell, found in rows.items():
        for row in found:
            for problem, detail, remedy in row.doubts:
                problems.setdefault((problem, remedy), []).append((cell, row, detail))
    for (problem, remedy), found_at in problems.items():
        names = list(dict.fromkeys(f"{row.measure} of {row.statistic}" for _, row, _ in found_at))
        cell, _, detail = found_at[0]
        count = len({each for each, _, _ in found_at})
        place = f"in {counted(count, 'cell')}, first at" if count > 1 else "at"
        listed = some_of(names, _MOST_NAMES)
        yield f"{listed}: {problem}, {place} {describe(cell.values)} ({detail}). {remedy}"


_NOT_DISCRETE = f"it needs a discrete result, such as a lag, with at most {MOST_VALUES:,} values."


def _of_frequencies(study: Study, rows: Rows) -> Iterator[str]:
    """`frequency` passes over a result that is not discrete, which only the draws show."""
    if not any(measure.name == Frequency.name for measure in study.measures or ()):
        return
    tallied = {r.statistic for found in rows.values() for r in found if r.measure == Frequency.name}
    missed: dict[str, Cell] = {}
    for cell, found in rows.items():
        for label in cell.outputs:
            asked = {each.name for each in measures_of(subject_of(cell, label), study.measures)}
            given = {row.measure for row in found if row.statistic == label}
            is_expected = label in tallied or not tallied or not given
            if Frequency.name in asked - given and is_expected:
                missed.setdefault(label, cell)
    if missed:
        place = describe(next(iter(missed.values())).values)
        listed = some_of(missed, _MOST_NAMES)
        yield f"There is no frequency of {listed}, first at {place}: {_NOT_DISCRETE}"
