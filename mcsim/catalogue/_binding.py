"""A definition with values for its parameters."""

import contextlib
import functools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, overload

from mcsim._errors import ConfigError, McsimError, suggest
from mcsim.catalogue._definition import Assumption, Definition, Nulls, Options
from mcsim.catalogue._hooks import Hook, T
from mcsim.catalogue._nulls import SIMULATED, Null, Tail, make_null
from mcsim.catalogue._parameters import (
    REQUIRED,
    Parameter,
    Probability,
    argument_names,
    brief,
    plain,
    within,
)
from mcsim.catalogue._surface import Surface
from mcsim.compiler._fingerprint import fingerprint

LEVEL = Parameter("level", REQUIRED, "float", Probability.__metadata__)  # type: ignore[attr-defined]
NUMBER = Parameter("number", REQUIRED, "float")
MOST_COLUMNS = 100
_SHOCKS = Parameter("shocks", None, "int", (within(1, MOST_COLUMNS),))


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """How a test is bootstrapped."""

    #: Its `n` is the length of what it resamples: one less than the series' with `differences`.
    scheme: "Bound"
    #: The resamples of each series, or "warp" for one, pooled over the cell's replications.
    draws: int | Literal["warp"]
    #: Whether the changes are resampled and added up, which imposes a unit root.
    differences: bool

    @property
    def identity(self) -> str:
        return fingerprint(self.scheme.identity, self.draws, self.differences)


@dataclass(frozen=True, eq=False)
class Bound:
    definition: Definition
    options: Options
    #: A process's sample size, or the length of the series that a statistic sees.
    n: int
    #: Digests of the function, and of all the code that shapes its values.
    kernel: str
    code: str
    #: False where the function must run as plain Python.
    compile: bool = True
    #: The column or columns of the series that a statistic is given, counted from 0.
    column: int | tuple[int, ...] | None = None
    #: How many columns a statistic sees, after `column`. None is a series of one dimension.
    columns: int | None = None
    bootstrap: Bootstrap | None = None

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def values(self) -> dict[str, Any]:
        """The setting that hooks read."""
        sizes = {"n": self.n, "columns": self.columns or 1}
        return {**sizes, **self.options, **self.definition.inputs.fixed}

    def arguments(self) -> dict[str, Any]:
        """The values with all that `prepare` adds. Not kept: tables can be as long as a series."""
        prepare, values = self.definition.inputs.prepare, self.values
        if prepare is None:
            return values
        with self._named_in_errors():
            prepared = prepare(**{name: values[name] for name in argument_names(prepare)})
        return {**values, **(prepared or {})}

    @overload
    def hook(self, hook: Hook[T], values: Options | None = None) -> T: ...
    @overload
    def hook(self, hook: Hook[T] | None, values: Options | None = None) -> T | None: ...
    def hook(self, hook: Hook[T] | None, values: Options | None = None) -> T | None:
        """One of the definition's facts, at this setting unless other `values` are given."""
        if hook is None:
            return None
        with self._named_in_errors():
            return hook(self.values if values is None else values)

    @contextlib.contextmanager
    def _named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except McsimError as error:
            raise type(error)(f"{self.name}: {error}") from None
        except Exception as error:
            if self.definition.builtin:
                raise
            raise ConfigError(f"{self.name}: {type(error).__name__}: {error}") from error

    @cached_property
    def changed(self) -> dict[str, object]:
        """The options that differ from their defaults: a new parameter must not move streams."""
        parameters = self.definition.parameters
        given = {name: plain(value) for name, value in sorted(self.options.items())}
        return {k: v for k, v in given.items() if v != plain(parameters[k].default)}

    @cached_property
    def identity(self) -> str:
        extras: list[object] = []
        if not self.compile:
            extras.append("plain Python")  # Its last bits may differ.
        if self.column is not None:
            extras.append(("column", self.column))
        if self.bootstrap is not None:
            extras.append(("bootstrap", self.bootstrap.identity, self.tails))
        return fingerprint(self.code, self.n, sorted(self.options.items()), *extras)

    @cached_property
    def signature(self) -> tuple:
        """Equal where the same compiled kernel is likely to serve."""
        kinds = (v if isinstance(v, str) else type(v) for v in self.options.values())
        scheme = self.bootstrap and self.bootstrap.scheme.signature
        return self.code, self.compile, self.columns, scheme, *kinds

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.hook(self.definition.computes.outputs))

    @property
    def rows(self) -> int:
        """The numbers stored for each replication.

        After the outputs, a bootstrap stores their p-values and their counts of undefined
        resamples, or under `warp` their one resampled value.
        """
        if self.bootstrap is None:
            return len(self.outputs)
        return len(self.outputs) * (2 if self.bootstrap.draws == "warp" else 3)

    @cached_property
    def shocks(self) -> int | None:
        """The columns of a process's noise. None is noise of one dimension."""
        return _SHOCKS.check(self.hook(self.definition.generates.shocks), f"{self.name}: shocks")

    @property
    def tails(self) -> tuple[Tail, ...]:
        """For each output, where it would reject, also for those that are not tests."""
        return tuple(self.tests.get(name, self.definition.tail or "right") for name in self.outputs)

    @cached_property
    def tests(self) -> dict[str, Tail]:
        """Where each output that is a test rejects."""
        if self.definition.tail is None:
            return {}
        # A table that stops short of this n says nothing against other critical values.
        with contextlib.suppress(McsimError), warnings.catch_warnings(action="ignore"):
            nulls = self._own_rules(self.arguments())
            return {output: null.tail for output, null in nulls.items()}
        tested = (name for name in self.outputs if name not in self.definition.tests.extras)
        return dict.fromkeys(tested, self.definition.tail)

    @property
    def assumptions(self) -> list[Assumption]:
        stated = self.hook(self.definition.tests.assumptions)
        return [Assumption(each) if isinstance(each, str) else each for each in stated]

    def nulls(self, arguments: Options, choice: object = None) -> dict[str, Null]:
        """The rule of each output that is a test. `choice` is a config's `critical_values`."""
        if self.definition.tail is None:
            if choice is not None:
                raise ConfigError(
                    f"{self.name} is {self.definition.noun}, so it has no critical_values."
                )
            return {}
        if self.bootstrap is not None:
            if choice is not None:
                raise ConfigError(
                    f"{self.name} has both bootstrap and critical_values. The bootstrap gives its "
                    "own critical values, so drop one, or list the test twice."
                )
            return {name: Null(tail, drawn="bootstrap") for name, tail in self.tests.items()}
        if isinstance(choice, str) and choice == SIMULATED:
            return {name: Null(tail, drawn="simulated") for name, tail in self.tests.items()}
        if choice is None:
            return self._own_rules(arguments)
        # Critical values that a config gives are those of the first output.
        return self._rules(self._chosen_null(choice, arguments), self.outputs[:1])

    def _own_rules(self, arguments: Options) -> dict[str, Null]:
        declared = self.definition.tests
        tested = [name for name in self.outputs if name not in declared.extras]
        return self._rules(self.hook(declared.null, arguments), tested)

    def _rules(self, given: Nulls, outputs: Sequence[str]) -> dict[str, Null]:
        sources = given if isinstance(given, Mapping) else dict.fromkeys(outputs, given)
        with self._named_in_errors():
            unknown = [name for name in sources if name not in self.outputs]
            if unknown:
                raise ConfigError(
                    f"its null names {unknown[0]!r}, which is not one of its outputs. "
                    + suggest(unknown[0], self.outputs)
                )
            tail = self.definition.tail or "right"
            return {name: make_null(source, tail, self.n) for name, source in sources.items()}

    def _chosen_null(self, choice: object, arguments: Options) -> Nulls:
        key, named = f"{self.name}.critical_values", self.definition.tests.critical_values
        if isinstance(choice, Mapping):
            table = {
                LEVEL.check(_number(level), f"{key}: level"): NUMBER.check(value, key)
                for level, value in choice.items()
            }
            return Null(self.definition.tail or "right", table=table)
        if isinstance(choice, str) and choice in named:
            return self.hook(named[choice], arguments)
        if isinstance(choice, str | Path) and Path(choice).exists():
            choice = Surface.load(choice)
        if not isinstance(choice, Surface):
            forms = [*named, SIMULATED, "the path of a saved surface", "{level: critical value}"]
            raise ConfigError(f"{key} = {choice!r} is not known. {suggest(choice, forms)}")
        if (choice.statistic, dict(choice.options)) != (self.name, self.changed):
            raise ConfigError(
                f"{key}: the surface is that of {choice.statistic} {dict(choice.options) or ''}, "
                f"not of {self.name} {self.changed or ''}."
            )
        if choice._columns != (self.columns or 1):
            raise ConfigError(
                f"{key}: the surface is for {choice._columns} series, and here {self.name} sees "
                f"{self.columns or 1}."
            )
        return choice


def _number(level: str | float) -> str | float:
    """JSON and the command line turn the keys of a table into text."""
    try:
        return float(level)
    except (TypeError, ValueError):
        return level


def bind(
    definition: Definition,
    given: Mapping[str, object],
    n: int,
    fingerprints: tuple[str, str] | None = None,
    keys: Mapping[str, str] | None = None,
    *,
    compile: bool = True,
) -> Bound:
    """Checks `given` and fills in the defaults. `keys` says where in a config a value came from."""
    parameters = definition.parameters

    def key(name: str) -> str:
        return (keys or {}).get(name, f"{definition.name}.{name}")

    unknown = [name for name in given if name not in parameters]
    if unknown:
        name = unknown[0]
        others = (keys or {}).keys() - given.keys() - parameters.keys()
        raise ConfigError(
            f"{key(name)} = {brief(plain(given[name]))}: {definition.name} has no parameter "
            f"'{name}'. {suggest(name, [*(each.name for each in definition.listed), *others])}"
        )
    options = {}
    for name, parameter in parameters.items():
        value = given.get(name, parameter.default)
        if value is REQUIRED:
            raise ConfigError(f"{key(name)} is missing: {definition.name} needs it.")
        options[name] = parameter.check(value, key(name)) if name in given else _default(parameter)
    kernel, code = fingerprints or definition.fingerprints()
    return Bound(definition, options, n, kernel, code, compile or definition.lanes)


def _default(parameter: Parameter) -> object:
    """A default stands as it is where no config could give it, as with infinity or a function."""
    if parameter.kind != "any":
        with contextlib.suppress(ConfigError):
            return parameter.check(parameter.default, parameter.name)
    return parameter.default


class Binder:
    """`bind` for one study, which reads each function's code once."""

    def __init__(self, compile: bool = True) -> None:
        self._compile = compile
        self._fingerprints = functools.cache(Definition.fingerprints)

    def __call__(
        self,
        definition: Definition,
        given: Mapping[str, object],
        n: int,
        keys: Mapping[str, str] | None = None,
    ) -> Bound:
        code = self._fingerprints(definition)
        return bind(definition, given, n, code, keys, compile=self._compile)


def check_length(statistic: Bound) -> int | None:
    """The least length that the statistic needs, where its series is shorter than that."""
    declared = statistic.hook(statistic.definition.computes.min_length)
    needed = math.ceil(NUMBER.check(declared, f"{statistic.name}: min_length"))
    return needed if statistic.n < needed else None
