"""Turns a statistic and its options into a cell's outputs, each with its null or its truth."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from mcsim._errors import ConfigError, StoreError
from mcsim.catalogue._binding import LEVEL, Binder, Bound, check_length
from mcsim.catalogue._definition import error_name
from mcsim.catalogue._nulls import SIMULATED, Null
from mcsim.catalogue._parameters import REQUIRED
from mcsim.compiler._fingerprint import fingerprint
from mcsim.study._cell import Cell, Output, draws_key, output_label
from mcsim.study._expressions import Scope, resolve, variables
from mcsim.study._null_cell import null_cell
from mcsim.study._source import Source
from mcsim.study._spec import Spec, statistic_keys
from mcsim.study._statistic_keys import with_bootstrap, with_column
from mcsim.study._truth import Truths

#: Whether a study needs its tests' critical values, can use them, or has no use for them.
NullUse = Literal["required", "optional", "skipped"]
_USUAL_CONFIDENCE = 0.95


@dataclass(frozen=True)
class _Request:
    """A statistic as one cell asks for it."""

    spec: Spec
    options: Mapping[str, object]
    #: The values of `statistic_keys`, such as `column`.
    keys: Mapping[str, object]
    #: The config key that each value came from.
    places: Mapping[str, str]
    source: Source
    scope: Scope

    def place(self, name: str) -> str:
        return self.places.get(name, f"{self.spec.key}.{name}")


class _Ready(NamedTuple):
    statistic: Bound
    nulls: dict[str, Null]
    #: The cell that simulates its null, if one is needed.
    simulated: Cell | None


class OutputBuilder:
    def __init__(
        self, binder: Binder, folder: Path, seed: int, null_use: NullUse, measures: object
    ) -> None:
        self._binder, self._folder, self._seed, self._null_use = binder, folder, seed, null_use
        self._levels = _interval_levels(measures)
        self._truths = Truths()
        # Many cells ask for the same statistic, whose tables can be costly to make.
        self._made: dict[tuple, _Ready] = {}

    def build(
        self,
        spec: Spec,
        given: Mapping[str, object],
        places: Mapping[str, str],
        source: Source,
        scope: Scope,
    ) -> dict[str, Output]:
        """The statistic's outputs on the source's series, by label."""
        inputs, process = spec.definition.inputs, source.process
        lacking = [name for name in inputs.needs if name not in process.definition.inputs.channels]
        if lacking:
            raise ConfigError(f"{spec.key} needs a {lacking[0]}, which {process.name} lacks.")
        exports = process.hook(process.definition.generates.exports)
        options = {name: exports[name] for name in inputs.inherits if name in exports} | dict(given)
        keys = {key: options.pop(key, None) for key in statistic_keys(spec.definition)}
        request = _Request(spec, options, keys, places, source, scope)
        if spec.definition.estimates.interval:
            return {spec.label: self._interval(request)}
        return self._numbers(request)

    def _numbers(self, request: _Request) -> dict[str, Output]:
        statistic, nulls, simulated = self._ready(request)
        key, names = draws_key(request.source, statistic), statistic.outputs
        errors = {name: error_name(name) for name in names}
        truths = self._truths_of(statistic, request)
        outputs = {}
        for row, name in enumerate(names):
            if name in errors.values():
                continue
            error_row = names.index(errors[name]) if errors[name] in names else None
            output = Output(statistic, key, row, error_row, nulls.get(name), truths.get(name))
            outputs[output_label(request.spec.label, name)] = _with_null_draws(output, simulated)
        return outputs

    def _interval(self, request: _Request) -> Output:
        parameter = request.spec.definition.parameters.get("level")
        if parameter is None:
            return self._interval_at(request, None)
        usual = _USUAL_CONFIDENCE if parameter.default in (REQUIRED, None) else parameter.default
        levels = [request.options["level"]] if "level" in request.options else self._levels
        checked = [LEVEL.check(level, request.place("level")) for level in levels or [usual]]
        first, *others = (self._interval_at(request, level) for level in checked)
        return replace(first, other_levels=tuple(others))

    def _interval_at(self, request: _Request, level: float | None) -> Output:
        if level is not None:
            request = replace(request, options={**request.options, "level": level})
        statistic = self._ready(request).statistic
        key, truth = draws_key(request.source, statistic), self._truths_of(statistic, request)
        return Output(statistic, key, 0, None, None, truth.get(""), high_row=1, level=level)

    def _truths_of(self, statistic: Bound, request: _Request) -> dict[str, float]:
        given, label, key = request.keys["truth"], request.spec.label, request.place("truth")
        return self._truths.of(statistic, given, request.source, request.scope, label, key)

    def _ready(self, request: _Request) -> _Ready:
        keys = [value for key, value in request.keys.items() if key != "truth"]
        read = [request.scope.get(name) for name in sorted(variables(keys))]
        asked = fingerprint(dict(request.options), repr(keys), read)
        memo = request.spec, request.source.length, request.source.columns, asked
        if memo not in self._made:
            statistic = self._bind(request)
            nulls = self._nulls(statistic, request.keys["critical_values"])
            simulated = None
            if self._null_use == "required" and any(n.drawn == SIMULATED for n in nulls.values()):
                simulated = null_cell(statistic, self._seed, request.spec.label, None, self._binder)
            self._made[memo] = _Ready(statistic, nulls, simulated)
        return self._made[memo]

    def _bind(self, request: _Request) -> Bound:
        spec, source, process = request.spec, request.source, request.source.process
        statistic = self._binder(spec.definition, request.options, source.length, request.places)
        key = request.place("column")
        column = resolve(request.keys.get("column"), request.scope, key)
        statistic = with_column(statistic, column, source.columns, key, process.name)
        if needed := check_length(statistic):
            least = needed - (source.length - process.n)
            raise ConfigError(f"n = {process.n} is too small: {spec.label} needs n >= {least}.")
        bootstrap, key = request.keys.get("bootstrap"), request.place("bootstrap")
        return with_bootstrap(statistic, bootstrap, key, request.scope, binder=self._binder)

    def _nulls(self, statistic: Bound, choice: object) -> dict[str, Null]:
        arguments = statistic.arguments()
        if self._null_use == "skipped":
            return {}
        is_named = choice in (*statistic.definition.tests.critical_values, SIMULATED)
        if isinstance(choice, str | os.PathLike) and not is_named:
            choice = self._folder / choice if os.path.exists(self._folder / choice) else choice
        if self._null_use == "required" or choice is not None:
            return statistic.nulls(arguments, choice)
        # A table that stops short of this n must not stand in the way of making a longer one.
        try:
            with warnings.catch_warnings(action="ignore"):
                return statistic.nulls(arguments)
        except (ConfigError, StoreError):
            return {name: Null(tail) for name, tail in statistic.tests.items()}


def _with_null_draws(output: Output, simulated: Cell | None) -> Output:
    """The output with the place of the draws that give its critical values, if any do."""
    if output.null is None or output.null.drawn is None:
        return output
    if output.statistic.bootstrap is None:
        return replace(output, simulated=simulated)
    return output.with_bootstrap_rows()


def _interval_levels(measures: object) -> list[float]:
    """The confidence levels that `coverage` and `length` are asked for at."""
    items = measures if isinstance(measures, list) else [measures]
    levels: list[object] = []
    for item in (item for item in items if isinstance(item, Mapping)):
        for asked in (item.get("coverage"), item.get("length")):
            levels += asked if isinstance(asked, list) else [asked]
    return list(dict.fromkeys(level for level in levels if isinstance(level, float)))
