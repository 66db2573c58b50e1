"""The cell that simulates a test's null distribution, at the test's own length and options."""

from collections.abc import Mapping
from dataclasses import replace

from mcsim._errors import ConfigError
from mcsim.catalogue._binding import Binder, Bound
from mcsim.catalogue._definition import Kind
from mcsim.catalogue._nulls import Null
from mcsim.catalogue._registry import available, builtins
from mcsim.study._cell import Cell, Output, draws_key, output_label
from mcsim.study._expressions import resolve_options
from mcsim.study._groups import shipped_option
from mcsim.study._source import Source, read_break
from mcsim.study._spec import Spec, process_keys, read_spec, spelled_out


def null_cell(
    statistic: Bound, seed: int, label: str, null: object = None, binder: Binder | None = None
) -> Cell:
    """Its outputs are labelled as in a study where the statistic has `label`.

    `null` is a process, or {process: ..., innovations: ...}, in place of the test's own.
    """
    source = _source(statistic, seed, _specs(statistic, null), binder or Binder(statistic.compile))
    channels = source.process.definition.inputs.channels
    lacking = [name for name in statistic.definition.inputs.needs if name not in channels]
    if lacking:
        raise ConfigError(
            f"{statistic.name} needs a {lacking[0]}, which {source.process.name} lacks."
        )
    simulated = replace(statistic, bootstrap=None, column=_column(statistic, source))
    key = draws_key(source, simulated)
    outputs = {
        output_label(label, name): Output(
            simulated, key, statistic.outputs.index(name), None, Null(tail), None
        )
        for name, tail in statistic.tests.items()
    }
    return Cell({"null of": statistic.name, "n": source.process.n}, source, outputs)


def _specs(statistic: Bound, given: object) -> tuple[Spec, Spec]:
    """The process and the law under the null."""
    null = statistic.hook(statistic.definition.tests.null_process) if given is None else given
    if null is None and statistic.definition.builtin:
        raise ConfigError(
            f"The null of {statistic.name} leaves parameters open, so there is no one process to "
            "simulate. In a study, use size_adjusted_power with a null_cell. On a series, give "
            "`null`, as in {name: ar1_ar1, theta: 0.5}."
        )
    if null is None:
        raise ConfigError(
            f"{statistic.name} has no null process to simulate. Give its decorator one, as in "
            'null_process="white_noise". On a series you can also give `null`.'
        )
    parts = null if isinstance(null, Mapping) and "process" in null else {"process": null}
    unknown = [key for key in parts if key not in ("process", "innovations")]
    if unknown:
        raise ConfigError(f"null.{unknown[0]} is not allowed: null takes process and innovations.")
    # A user's function that hides a built-in must not change a built-in test's null.
    only_builtin = given is None and statistic.definition.builtin
    prefix = f"the null of {statistic.name}"
    process = _spec("process", "process", parts["process"], only_builtin, prefix)
    law = parts.get("innovations")
    return process, _spec("law", "innovations", law or "normal", only_builtin or not law, prefix)


def _spec(kind: Kind, group: str, given: object, only_builtin: bool, prefix: str) -> Spec:
    known = builtins(kind) if only_builtin else available(kind)
    options = spelled_out(given)
    name = options.get("name")
    if isinstance(name, str) and name not in known:  # Such as random_walk.
        options, known = spelled_out(shipped_option(group, options)), builtins(kind)
        name = options["name"]
    if isinstance(name, str) and name in known:
        options["name"] = known[name]
    return read_spec(kind, options, f"{prefix}: {group}")


def _source(statistic: Bound, seed: int, specs: tuple[Spec, Spec], binder: Binder) -> Source:
    process, law = specs
    break_keys = process_keys(process.definition)

    def bound(spec: Spec, n: int) -> Bound:
        parameters = spec.definition.parameters
        given = {k: v for k, v in spec.options.items() if spec is law or k not in break_keys}
        places = {name: f"{spec.key}.{name}" for name in (*given, *parameters)}
        options = resolve_options(given, parameters, {"n": n}, places)
        found = binder(spec.definition, options, n, places)
        found.arguments()  # Checks the options together.
        return found

    def source(n: int) -> Source:
        variance_break = read_break({key: process.options.get(key) for key in break_keys}, {})
        # No study has a negative seed, so no cell shares these streams.
        return Source(bound(law, n), bound(process, n), -1 - seed, False, variance_break)

    # The process may put values of its own before the sample.
    n = 2 * statistic.n - source(statistic.n).length
    if n < 1:
        raise ConfigError(f"The series is too short for the null process of {statistic.name}.")
    return source(n)


def _column(statistic: Bound, source: Source) -> int | tuple[int, ...] | None:
    """The column to take from the null process, which must fit what the statistic sees."""
    columns = source.columns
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
