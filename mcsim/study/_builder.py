"""Turns the grid's values into cells: each value goes to what it is a parameter of."""

import numbers
import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from mcsim._errors import ConfigError, StoreError, suggest
from mcsim.catalogue._binding import NUMBER, Bound, bind, check_length
from mcsim.catalogue._definition import Definition, Kind
from mcsim.catalogue._nulls import Null
from mcsim.catalogue._parameters import REQUIRED, Parameter, argument_names, brief, plain, within
from mcsim.compiler._fingerprint import fingerprint
from mcsim.study._cell import Cell, Output
from mcsim.study._expressions import resolve, variables
from mcsim.study._source import Source
from mcsim.study._spec import STATISTIC_KEYS, Spec, read_spec, read_statistics, show

Nulls = Literal["required", "optional", "skipped"]
MOST_STEPS = 10**7
SIZE = Parameter("n", REQUIRED, "int", (within(1, MOST_STEPS),))
_SOURCES: dict[str, Kind] = {"process": "process", "innovations": "law"}


class CellBuilder:
    def __init__(
        self, config: Mapping[str, Any], folder: Path, seed: int, common: bool, nulls: Nulls
    ) -> None:
        self.config, self.folder = {"innovations": "normal", **config}, folder
        self.seed, self.common, self.nulls = seed, common, nulls
        self.statistics = read_statistics(config.get("statistics"))
        #: The grid keys that some cell had a use for, and all that one could have had.
        self.used = {"n", "label", *_SOURCES} | variables(list(config.values()))
        self.usable = {"n", "label", *_SOURCES}
        self._fingerprints: dict[Definition, tuple[str, str]] = {}
        self._bound: dict[tuple, tuple[Bound, dict[str, Null]]] = {}

    def build(self, point: Mapping[str, Any], keys: list[str], null: Cell | None = None) -> Cell:
        """The cell at a point of the grid. It shows a value for each of `keys`."""
        specs = {
            key: read_spec(kind, point.get(key, self.config.get(key)), key)
            for key, kind in _SOURCES.items()
        }
        fixed = dict(specs["process"].options)
        size = point.get("n", fixed.pop("n", self.config.get("n")))
        if size is None:
            raise ConfigError("n is missing: give the sample size, as in grid: {n: [100, 250]}.")
        scope = {k: v for k, v in (fixed | dict(point)).items() if isinstance(v, numbers.Real)}
        n = scope["n"] = SIZE.check(resolve(size, scope, "n"), "grid.n" if "n" in point else "n")
        shown = {key: spec.label for key, spec in specs.items()} | {"n": n}
        claimed: set[str] = set()
        bound = {}
        for key, spec in specs.items():
            given = fixed if key == "process" else spec.options
            options, places = self._options(spec, key, given, point, scope, claimed)
            bound[key] = bind(spec.definition, options, n, self._code(spec.definition), places)
            bound[key].arguments()  # Checks the options together.
            claimed |= {*spec.definition.parameters}
            shown = _settings(bound[key], key) | shown
        source = Source(bound["innovations"], bound["process"], self.seed, self.common)
        if not 0 <= source.burn_in <= MOST_STEPS or source.length > 2 * MOST_STEPS:
            raise ConfigError(f"process: the steps before the sample must be 0 to {MOST_STEPS:,}.")
        outputs: dict[str, Output] = {}
        for spec in self.statistics:
            options, places = self._options(spec, spec.label, spec.options, point, scope, claimed)
            statistic, found = self._outputs(spec, options, places, source, scope)
            outputs |= found
            shown = _settings(statistic, spec.label) | shown
        # A number is shown in its parameter's type, anything else as it was written.
        values = {key: _display(key, point, shown) for key in keys}
        return Cell(values, source, outputs, null)

    def check_keys(self, keys: list[str], place: str, points: list[dict[str, Any]]) -> None:
        for key in keys:
            if key not in self.used:
                value = next(point[key] for point in points if key in point)
                raise ConfigError(
                    f"{place}.{key} = {brief(value)}: nothing in the study has a parameter "
                    f"'{key}'. {suggest(key, self.usable)}"
                )

    def _code(self, definition: Definition) -> tuple[str, str]:
        if definition not in self._fingerprints:
            self._fingerprints[definition] = definition.fingerprints()
        return self._fingerprints[definition]

    def _options(
        self,
        spec: Spec,
        prefix: str,
        given: Mapping[str, Any],
        point: Mapping[str, Any],
        scope: Mapping[str, Any],
        claimed: set[str],
    ) -> tuple[dict[str, Any], dict[str, str]]:
        """The options in this cell, and the config key that each came from."""
        parameters = spec.definition.parameters
        options = dict(given)
        places = {name: f"{spec.key}.{name}" for name in (*given, *parameters)}
        for name in (*parameters, *(STATISTIC_KEYS if spec.definition.kind == "statistic" else ())):
            self.usable.add(name)
            for key in (*(() if name in claimed else (name,)), f"{prefix}.{name}"):
                if key in point:
                    options[name], places[name] = point[key], f"grid.{key}"
                    self.used.add(key)
        for name, value in options.items():
            if name in parameters and _is_numeric(parameters[name], value, scope):
                options[name] = resolve(value, scope, places[name])
        return options, places

    def _outputs(
        self, spec: Spec, options: dict, places: dict, source: Source, scope: Mapping[str, Any]
    ) -> tuple[Bound, dict[str, Output]]:
        definition, process = spec.definition, source.process
        choice, truth = (options.pop(key, None) for key in STATISTIC_KEYS)
        for channel in definition.needs:
            if channel not in process.definition.channels:
                raise ConfigError(f"{spec.key} needs a {channel}, which {process.name} lacks.")
        exports = process.hook(process.definition.exports) or {}
        options = {name: exports[name] for name in definition.inherits if name in exports} | options
        memo = spec, source.length, fingerprint(options, choice and repr(choice))
        if memo not in self._bound:
            statistic = bind(definition, options, source.length, self._code(definition), places)
            if needed := check_length(statistic):
                least = needed - (source.length - process.n)
                raise ConfigError(f"n = {process.n} is too small: {spec.label} needs n >= {least}.")
            self._bound[memo] = statistic, self._nulls(statistic, choice)
        statistic, nulls = self._bound[memo]
        key, names = fingerprint(source.identity, statistic.identity), statistic.outputs
        errors = {name: f"{name}_se".lstrip("_") for name in names}
        truths = _truths(statistic, truth, process, scope, f"{spec.key}.truth")
        return statistic, {
            f"{spec.label}.{name}" if name else spec.label: Output(
                statistic,
                key,
                row,
                names.index(errors[name]) if errors[name] in names else None,
                nulls.get(name),
                truths.get(name),
            )
            for row, name in enumerate(names)
            if name not in errors.values()
        }

    def _nulls(self, statistic: Bound, choice: Any) -> dict[str, Null]:
        arguments = statistic.arguments()
        if self.nulls == "skipped":
            return {}
        if isinstance(choice, str | os.PathLike) and os.path.exists(self.folder / choice):
            named = choice in statistic.definition.critical_values
            choice = choice if named else self.folder / choice
        if self.nulls == "required" or choice is not None:
            return statistic.nulls(arguments, choice)
        # A table that stops short of this n must not stand in the way of making a longer one.
        try:
            with warnings.catch_warnings(action="ignore"):
                return statistic.nulls(arguments)
        except (ConfigError, StoreError):
            return {statistic.outputs[0]: Null(statistic.definition.tail or "right")}


def _is_numeric(parameter: Parameter, value: Any, scope: Mapping[str, Any]) -> bool:
    if parameter.kind == "any":  # Without a declared type, text may be meant as text.
        return not parameter.choices and bool(variables(value)) and variables(value) <= {*scope}
    return parameter.kind in ("float", "int", "vector")


def _settings(bound: Bound, prefix: str) -> dict[str, Any]:
    return {key: v for name, v in bound.options.items() for key in (name, f"{prefix}.{name}")}


def _display(key: str, point: Mapping[str, Any], shown: Mapping[str, Any]) -> Any:
    value, effective = point.get(key), shown.get(key)
    both_numbers = isinstance(value, numbers.Real) and isinstance(effective, numbers.Real)
    return show(plain(effective if key not in point or key in _SOURCES or both_numbers else value))


def _truths(
    statistic: Bound, given: Any, process: Bound, scope: Mapping[str, Any], key: str
) -> dict[str, float]:
    if statistic.definition.tail is not None:
        return {}
    given = {} if given is None else given
    given = given if isinstance(given, Mapping) else {statistic.outputs[0]: given}
    for name in given:
        if name not in statistic.outputs:
            raise ConfigError(
                f"{key}: there is no output {name!r}. {suggest(name, statistic.outputs)}"
            )
    known = process.values | (process.hook(process.definition.exports) or {})
    # A vector's entries go by position: ar1, ar2, ...
    numeric = {k: v for k, v in known.items() if isinstance(v, numbers.Real)} | {
        f"{k}{position}": entry
        for k, v in known.items()
        if getattr(v, "ndim", 0) == 1
        for position, entry in enumerate(v, 1)
    }
    truths = {}
    for name in statistic.outputs:
        source = statistic.definition.truth.get(name, name or statistic.name)
        if name in given:
            truths[name] = NUMBER.check(resolve(given[name], {**scope, **numeric}, key), key)
        elif isinstance(source, str):
            truths |= {name: float(numeric[source])} if source in numeric else {}
        elif not callable(source) or {*argument_names(source)} <= {*known}:
            truths[name] = NUMBER.check(statistic.hook(source, known), key)
    return truths
