"""Turns the grid's values into cells: each value goes to what it is a parameter of."""

import numbers
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TypeGuard

from mcsim._errors import ConfigError, suggest
from mcsim.catalogue._binding import Binder, Bound
from mcsim.catalogue._definition import Definition
from mcsim.catalogue._parameters import REQUIRED, Parameter, brief, plain, within
from mcsim.study._cell import Cell, Output
from mcsim.study._expressions import Scope, resolve, resolve_options, variables
from mcsim.study._grid import Point
from mcsim.study._groups import SOURCE_KINDS
from mcsim.study._outputs import NullUse, OutputBuilder
from mcsim.study._source import Source, read_break
from mcsim.study._spec import (
    Spec,
    process_keys,
    read_spec,
    read_statistics,
    show,
    spelled_out,
    statistic_keys,
)
from mcsim.study._statistic_keys import asks_for_bootstrap

MOST_STEPS = 10**7
SIZE = Parameter("n", REQUIRED, "int", (within(1, MOST_STEPS),))


class CellBuilder:
    def __init__(
        self,
        config: Mapping[str, object],
        folder: Path,
        seed: int,
        common: bool,
        null_use: NullUse,
        compile: bool = True,
    ) -> None:
        self.config = {"innovations": "normal", **config}
        self.seed, self.common = seed, common
        self.statistics = read_statistics(config.get("statistics"))
        #: The grid keys that some cell had a use for, and all that one could have had.
        self.used = {"n", "label", *SOURCE_KINDS} | variables(list(config.values()))
        self.usable = {"n", "label", *SOURCE_KINDS}
        self._binder = Binder(compile)
        self._outputs = OutputBuilder(self._binder, folder, seed, null_use, config.get("measures"))

    def build(self, point: Point, keys: list[str], null: Cell | None = None) -> Cell:
        """The cell at a point of the grid. It shows a value for each of `keys`."""
        process, law = (
            read_spec(kind, point.get(key, self.config.get(key)), key)
            for key, kind in SOURCE_KINDS.items()
        )
        n, scope = self._size_and_scope(process, point)
        source, shown = self._source(process, law, n, point, scope)
        claimed = {*process.definition.parameters, *law.definition.parameters}
        outputs: dict[str, Output] = {}
        for spec in self.statistics:
            options, places = self._options(spec, spec.label, point, scope, claimed)
            found = self._outputs.build(spec, options, places, source, scope)
            outputs |= found
            shown = _settings(next(iter(found.values())).statistic.options, spec.label) | shown
        return Cell({key: _display(key, point, shown) for key in keys}, source, outputs, null)

    def check_keys(self, keys: list[str], place: str, points: list[Point]) -> None:
        unused = [key for key in keys if key not in self.used]
        if unused:
            key = unused[0]
            value = next(point[key] for point in points if key in point)
            raise ConfigError(
                f"{place}.{key} = {brief(value)}: nothing in the study has a parameter "
                f"'{key}'. {suggest(key, self.usable)}"
            )

    def _size_and_scope(self, process: Spec, point: Point) -> tuple[int, Scope]:
        """The sample size, and the numbers that this cell's expressions can read."""
        size = point.get("n", process.options.get("n", self.config.get("n")))
        if size is None:
            raise ConfigError("n is missing: give the sample size, as in grid: {n: [100, 250]}.")
        fixed = {name: value for name, value in process.options.items() if name != "n"}
        scope = {k: v for k, v in {**fixed, **point}.items() if _is_number(v)}
        n = SIZE.check(resolve(size, scope, "n"), "grid.n" if "n" in point else "n")
        return n, scope | {"n": n}

    def _source(
        self, process: Spec, law: Spec, n: int, point: Point, scope: Scope
    ) -> tuple[Source, dict[str, object]]:
        """The source, and the value in effect for each grid key that could set a part of it."""
        options, places = self._options(process, "process", point, scope, claimed=())
        options.pop("n", None)
        breaks = {
            key: resolve(options.pop(key, None), scope, places.get(key, key))
            for key in process_keys(process.definition)
        }
        bound = self._bind(process, options, n, places)
        given, law_places = self._options(law, "innovations", point, scope, bound.options)
        noise = self._bind(law, given, n, law_places)
        source = Source(noise, bound, self.seed, self.common, read_break(breaks, places))
        if not 0 <= source.burn_in <= MOST_STEPS or source.length > 2 * MOST_STEPS:
            raise ConfigError(f"process: the steps before the sample must be 0 to {MOST_STEPS:,}.")
        shown = _settings(noise.options, "innovations")
        shown |= _settings({**bound.options, **breaks}, "process")
        return source, shown | {"process": process.label, "innovations": law.label, "n": n}

    def _bind(
        self, spec: Spec, options: Mapping[str, object], n: int, places: Mapping[str, str]
    ) -> Bound:
        bound = self._binder(spec.definition, options, n, places)
        bound.arguments()  # Checks the options together.
        return bound

    def _options(
        self, spec: Spec, prefix: str, point: Point, scope: Scope, claimed: Collection[str]
    ) -> tuple[dict[str, object], dict[str, str]]:
        """The options in this cell, and the config key that each came from."""
        definition, parameters = spec.definition, spec.definition.parameters
        options = dict(spec.options)
        settable = [*parameters, *process_keys(definition), *statistic_keys(definition)]
        places = {name: f"{spec.key}.{name}" for name in (*options, *settable)}
        for name in settable:
            self.usable.add(name)
            keys = [f"{prefix}.{name}"]
            if name not in claimed and (name in parameters or _suits(definition, name)):
                keys.insert(0, name)
            for key in keys:
                if key in point:
                    options[name], places[name] = point[key], f"grid.{key}"
                    self.used.add(key)
        if "bootstrap" in statistic_keys(definition) and asks_for_bootstrap(
            options.get("bootstrap")
        ):
            options["bootstrap"] = self._swept_bootstrap(options["bootstrap"], prefix, point)
        return resolve_options(options, parameters, scope, places), places

    def _swept_bootstrap(self, given: object, prefix: str, point: Point) -> dict[str, object]:
        """The bootstrap with the values of grid keys such as `bootstrap.draws`."""
        bootstrap = spelled_out(given)
        for start in ("bootstrap.", f"{prefix}.bootstrap."):
            swept = [key for key in point if key.startswith(start)]
            bootstrap |= {key.removeprefix(start): point[key] for key in swept}
            self.used.update(swept)
        return bootstrap


def _suits(definition: Definition, key: str) -> bool:
    """Whether a bare grid key reaches it, so that one sweep can serve a mixed list."""
    if key == "column":
        return definition.computes.columns != "several"
    if key in ("bootstrap", "critical_values"):
        return definition.tail is not None
    return True


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, numbers.Real)


def _settings(options: Mapping[str, object], prefix: str) -> dict[str, object]:
    return {key: value for name, value in options.items() for key in (name, f"{prefix}.{name}")}


def _display(key: str, point: Point, shown: Mapping[str, object]) -> object:
    """A number is shown in its parameter's type, anything else as it was written."""
    value, effective = point.get(key), shown.get(key)
    both_numbers = isinstance(value, numbers.Real) and isinstance(effective, numbers.Real)
    return show(
        plain(effective if key not in point or key in SOURCE_KINDS or both_numbers else value)
    )
