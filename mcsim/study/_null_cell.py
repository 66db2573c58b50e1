"""The cell that simulates a test's null distribution, at the test's own length and options."""

from collections.abc import Mapping
from dataclasses import replace

from mcsim._errors import ConfigError
from mcsim.catalogue._binding import Bound, bind
from mcsim.catalogue._definition import Kind
from mcsim.catalogue._nulls import Null
from mcsim.compiler._fingerprint import fingerprint
from mcsim.study._cell import Cell, Output, output_label
from mcsim.study._source import Source
from mcsim.study._spec import read_spec


def null_cell(statistic: Bound, seed: int, label: str, null: object = None) -> Cell:
    """Its outputs are labelled as in a study where the statistic has `label`.

    `null` is a process, or {process: ..., innovations: ...}, in place of the test's own.
    """
    source = _source(statistic, seed, _null_of(statistic, null))
    for channel in statistic.definition.needs:
        if channel not in source.process.definition.channels:
            raise ConfigError(
                f"{statistic.name} needs a {channel}, which {source.process.name} lacks."
            )
    simulated = replace(statistic, bootstrap=None, column=_column(statistic, source))
    key = fingerprint(source.identity, simulated.identity)
    outputs = {
        output_label(label, name): Output(
            simulated, key, statistic.outputs.index(name), None, Null(tail), None
        )
        for name, tail in statistic.tests.items()
    }
    return Cell({"null of": statistic.name, "n": source.process.n}, source, outputs)


def _null_of(statistic: Bound, given: object) -> Mapping[str, object]:
    null = statistic.hook(statistic.definition.null_process) if given is None else given
    if null is None:
        raise ConfigError(
            f"{statistic.name} has no null process to simulate. Give its decorator one, as in "
            '`null_process="white_noise"`, or use size_adjusted_power with a null_cell.'
        )
    parts = null if isinstance(null, Mapping) and "process" in null else {"process": null}
    unknown = [key for key in parts if key not in ("process", "innovations")]
    if unknown:
        raise ConfigError(f"null.{unknown[0]} is not allowed: null takes process and innovations.")
    return {"innovations": "normal", **parts}


def _source(statistic: Bound, seed: int, null: Mapping[str, object]) -> Source:
    def bound(kind: Kind, key: str, n: int) -> Bound:
        spec = read_spec(kind, null[key], f"the null of {statistic.name}: {key}")
        found = bind(spec.definition, spec.options, n, compile=statistic.compile)
        found.arguments()  # Checks the options together.
        return found

    def source(n: int) -> Source:
        # No study has a negative seed, so no cell shares these streams.
        law, process = bound("law", "innovations", n), bound("process", "process", n)
        return Source(law, process, -1 - seed, common=False)

    # The process may put values of its own before the sample.
    n = 2 * statistic.n - source(statistic.n).length
    if n < 1:
        raise ConfigError(f"The series is too short for the null process of {statistic.name}.")
    return source(n)


def _column(statistic: Bound, source: Source) -> int | tuple[int, ...] | None:
    """The column to take from the null process, which must fit what the statistic sees."""
    columns = getattr(source, "columns", None)
    if columns == statistic.columns:
        return None
    column = statistic.column or 0
    picked = column if isinstance(column, tuple) else (column,)
    if columns and len(picked) == (statistic.columns or 1) and max(picked) < columns:
        return column
    raise ConfigError(
        f"{statistic.name} sees {statistic.columns or 1} series, but its null process "
        f"{source.process.name} gives {columns or 1}. Name a `column`, or a null process that fits."
    )
