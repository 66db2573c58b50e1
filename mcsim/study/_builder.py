"""Turns the grid's values into cells: each value goes to what it is a parameter of."""

import numbers
import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from mcsim._errors import ConfigError, StoreError, suggest
from mcsim.catalogue._binding import LEVEL, NUMBER, Bound, bind, check_length
from mcsim.catalogue._definition import Definition, Kind
from mcsim.catalogue._nulls import Null
from mcsim.catalogue._parameters import REQUIRED, Parameter, brief, plain, within
from mcsim.compiler._fingerprint import fingerprint
from mcsim.study._cell import Cell, Output, output_label
from mcsim.study._expressions import resolve, resolve_options, variables
from mcsim.study._null_cell import null_cell
from mcsim.study._source import BREAK_KEYS, Source, read_break
from mcsim.study._spec import Spec, read_spec, read_statistics, show, spelled_out, statistic_keys
from mcsim.study._statistic_keys import with_bootstrap, with_column

Nulls = Literal["required", "optional", "skipped"]
MOST_STEPS = 10**7
SIZE = Parameter("n", REQUIRED, "int", (within(1, MOST_STEPS),))
_SOURCES: dict[str, Kind] = {"process": "process", "innovations": "law"}


class CellBuilder:
    def __init__(
        self,
        config: Mapping[str, Any],
        folder: Path,
        seed: int,
        common: bool,
        nulls: Nulls,
        compile: bool = True,
    ) -> None:
        self.config, self.folder = {"innovations": "normal", **config}, folder
        self.seed, self.common, self.nulls = seed, common, nulls
        self.compile, self.levels = compile, _interval_levels(config.get("measures"))
        self.statistics = read_statistics(config.get("statistics"))
        #: The grid keys that some cell had a use for, and all that one could have had.
        self.used = {"n", "label", *_SOURCES} | variables(list(config.values()))
        self.usable = {"n", "label", *_SOURCES}
        self._fingerprints: dict[Definition, tuple[str, str]] = {}
        self._bound: dict[tuple, tuple[Bound, dict[str, Null], Cell | None]] = {}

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
            if key == "process":
                breaks = {k: options.pop(k, None) for k in _other_keys(spec.definition)}
                breaks = {k: resolve(v, scope, places.get(k, k)) for k, v in breaks.items()}
                variance_break = read_break(breaks, places)
                shown = breaks | {f"process.{k}": v for k, v in breaks.items()} | shown
            code = self._code(spec.definition)
            bound[key] = bind(spec.definition, options, n, code, places, compile=self.compile)
            bound[key].arguments()  # Checks the options together.
            claimed |= {*spec.definition.parameters}
            shown = _settings(bound[key], key) | shown
        law, process = bound["innovations"], bound["process"]
        source = Source(law, process, self.seed, self.common, variance_break)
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
        for name in (*parameters, *_other_keys(spec.definition)):
            self.usable.add(name)
            # A bare key passes over a statistic that has no use for it.
            shared = name not in claimed and (name in parameters or _suits(spec.definition, name))
            for key in (name, f"{prefix}.{name}") if shared else (f"{prefix}.{name}",):
                if key in point:
                    options[name], places[name] = point[key], f"grid.{key}"
                    self.used.add(key)
        if "bootstrap" in statistic_keys(spec.definition) and options.get("bootstrap"):
            options["bootstrap"] = self._swept_bootstrap(options["bootstrap"], prefix, point)
        return resolve_options(options, parameters, scope, places), places

    def _swept_bootstrap(self, given: object, prefix: str, point: Mapping[str, Any]) -> object:
        """The bootstrap with the values of grid keys such as `bootstrap.draws`."""
        for start in ("bootstrap.", f"{prefix}.bootstrap."):
            swept = {k.removeprefix(start): v for k, v in point.items() if k.startswith(start)}
            self.used.update(start + name for name in swept)
            if swept and given != "none":
                given = spelled_out(given) | swept
        return given

    def _outputs(
        self, spec: Spec, options: dict, places: dict, source: Source, scope: Mapping[str, Any]
    ) -> tuple[Bound, dict[str, Output]]:
        definition, process = spec.definition, source.process
        keys = {key: options.pop(key, None) for key in statistic_keys(definition)}
        for channel in definition.needs:
            if channel not in process.definition.channels:
                raise ConfigError(f"{spec.key} needs a {channel}, which {process.name} lacks.")
        exports = process.hook(process.definition.exports) or {}
        options = {name: exports[name] for name in definition.inherits if name in exports} | options
        places = {key: f"{spec.key}.{key}" for key in keys} | places
        if definition.interval:
            return self._interval(spec, options, keys, places, source, scope)
        statistic, nulls, under_null = self._statistic(spec, options, keys, places, source, scope)
        key, names = fingerprint(source.identity, statistic.identity), statistic.outputs
        errors = {name: f"{name}_se".lstrip("_") for name in names}
        truths = _truths(statistic, keys["truth"], process, scope, places["truth"])
        outputs = {}
        for row, name in enumerate(names):
            if name in errors.values():
                continue
            error_row = names.index(errors[name]) if errors[name] in names else None
            output = Output(statistic, key, row, error_row, nulls.get(name), truths.get(name))
            outputs[output_label(spec.label, name)] = _with_draws(output, under_null)
        return statistic, outputs

    def _interval(
        self,
        spec: Spec,
        options: dict,
        keys: dict,
        places: dict,
        source: Source,
        scope: Mapping[str, Any],
    ) -> tuple[Bound, dict[str, Output]]:
        variants = [options]
        level = spec.definition.parameters.get("level")
        if level and "level" not in options:
            asked = self.levels or [0.95 if level.default in (REQUIRED, None) else level.default]
            variants = [options | {"level": each} for each in asked]
        intervals = []
        for variant in variants:
            statistic = self._statistic(spec, variant, keys, places, source, scope)[0]
            truths = _truths(statistic, keys["truth"], source.process, scope, places["truth"])
            key = fingerprint(source.identity, statistic.identity)
            at = LEVEL.check(variant["level"], places["level"]) if level else None
            truth = truths.get("")
            intervals.append(Output(statistic, key, 0, None, None, truth, high_row=1, level=at))
        first, *others = intervals
        return first.statistic, {spec.label: replace(first, other_levels=tuple(others))}

    def _statistic(
        self,
        spec: Spec,
        options: dict,
        keys: dict,
        places: dict,
        source: Source,
        scope: Mapping[str, Any],
    ) -> tuple[Bound, dict[str, Null], Cell | None]:
        """The statistic, its rules, and the cell that simulates its null. Cells share them."""
        definition, process, choice = spec.definition, source.process, keys["critical_values"]
        column, bootstrap = keys.get("column"), keys.get("bootstrap")
        columns = source.columns
        read = {name: scope.get(name) for name in sorted(variables([column, bootstrap]))}
        given = fingerprint(options, repr((choice, column, bootstrap, read)))
        memo = spec, source.length, columns, given
        if memo not in self._bound:
            code = self._code(definition)
            statistic = bind(definition, options, source.length, code, places, compile=self.compile)
            key = places.get("column", "column")
            column = resolve(column, scope, key)
            statistic = with_column(statistic, column, columns, key, process.name)
            if needed := check_length(statistic):
                least = needed - (source.length - process.n)
                raise ConfigError(f"n = {process.n} is too small: {spec.label} needs n >= {least}.")
            key = places.get("bootstrap", "bootstrap")
            statistic = with_bootstrap(statistic, bootstrap, key, scope, compile=self.compile)
            nulls = self._nulls(statistic, choice)
            simulated = any(null.drawn == "simulated" for null in nulls.values())
            needed_now = simulated and self.nulls == "required"
            under_null = null_cell(statistic, self.seed, spec.label) if needed_now else None
            self._bound[memo] = statistic, nulls, under_null
        return self._bound[memo]

    def _nulls(self, statistic: Bound, choice: Any) -> dict[str, Null]:
        arguments = statistic.arguments()
        if self.nulls == "skipped":
            return {}
        if isinstance(choice, str | os.PathLike) and os.path.exists(self.folder / choice):
            named = choice in (*statistic.definition.critical_values, "simulated")
            choice = choice if named else self.folder / choice
        if self.nulls == "required" or choice is not None:
            return statistic.nulls(arguments, choice)
        # A table that stops short of this n must not stand in the way of making a longer one.
        try:
            with warnings.catch_warnings(action="ignore"):
                return statistic.nulls(arguments)
        except (ConfigError, StoreError):
            return {statistic.outputs[0]: Null(statistic.definition.tail or "right")}


def _with_draws(output: Output, under_null: Cell | None) -> Output:
    """The output with the place of the draws that give its critical values, if any do."""
    bootstrap, count = output.statistic.bootstrap, len(output.statistic.outputs)
    if output.null is None or output.null.drawn is None:
        return output
    if bootstrap is None:
        return replace(output, simulated=under_null)
    if bootstrap.draws == "warp":
        return replace(output, resampled_row=count + output.row)
    return replace(output, p_row=count + output.row, undefined_row=2 * count + output.row)


def _other_keys(definition: Definition) -> list[str]:
    """The keys that it takes beside its parameters. A parameter of the same name wins."""
    if definition.kind == "process":
        return [key for key in BREAK_KEYS if key not in definition.parameters]
    return statistic_keys(definition)


def _suits(definition: Definition, key: str) -> bool:
    if key in BREAK_KEYS:
        return True
    if key == "column":
        return definition.columns != "several"
    return key == "truth" or definition.tail is not None


def _interval_levels(measures: object) -> list[float]:
    """The confidence levels that `coverage` and `length` are asked for at."""
    levels = []
    for item in measures if isinstance(measures, list) else [measures]:
        for name in ("coverage", "length") if isinstance(item, Mapping) else ():
            asked = item.get(name)
            levels += asked if isinstance(asked, list) else [asked]
    return list(dict.fromkeys(level for level in levels if isinstance(level, float)))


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
    outputs = ("",) if statistic.definition.interval else statistic.outputs
    given = given if isinstance(given, Mapping) else {outputs[0]: given}
    for name in given:
        if name not in outputs:
            raise ConfigError(f"{key}: there is no output {name!r}. {suggest(name, outputs)}")
    known = process.values | (process.hook(process.definition.exports) or {})
    # A vector's entries go by position: ar1, ar2, ...
    numeric = {k: v for k, v in known.items() if isinstance(v, numbers.Real)} | {
        f"{k}{position}": entry
        for k, v in known.items()
        if getattr(v, "ndim", 0) == 1
        for position, entry in enumerate(v, 1)
    }
    truths = {}
    for name in outputs:
        declared = statistic.definition.estimates.truth.get(name)
        source = name or statistic.name
        if declared and {*declared.required} <= {*known}:
            source = statistic.hook(declared, known)
        elif declared:
            source = ""
        if name in given:
            truths[name] = NUMBER.check(resolve(given[name], {**scope, **numeric}, key), key)
        elif isinstance(source, str):
            truths |= {name: float(numeric[source])} if source in numeric else {}
        else:
            truths[name] = NUMBER.check(source, key)
    return truths
