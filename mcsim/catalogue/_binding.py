"""A definition with values for its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from mcsim._errors import ConfigError, McsimError, suggest
from mcsim.catalogue._definition import Definition
from mcsim.catalogue._nulls import Null, make_null
from mcsim.catalogue._parameters import REQUIRED, Parameter, Probability, evaluate, plain
from mcsim.catalogue._surface import Surface
from mcsim.compiler._fingerprint import fingerprint

LEVEL = Parameter("level", REQUIRED, "float", Probability.__metadata__)  # type: ignore[attr-defined]
NUMBER = Parameter("number", REQUIRED, "float")


@dataclass(frozen=True, eq=False)
class Bound:
    definition: Definition
    options: Mapping[str, Any]
    #: A process's sample size, or the length of the series that a statistic sees.
    n: int
    #: Digests of the function, and of all the code that shapes its values.
    kernel: str
    code: str

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def values(self) -> dict[str, Any]:
        return {"n": self.n, **self.options, **self.definition.fixed}

    def arguments(self) -> dict[str, Any]:
        """The values with all that `prepare` adds. Not kept: tables can be as long as a series."""
        return self.values | (self.hook(self.definition.prepare) or {})

    def hook(self, hook: Any, values: Mapping[str, Any] | None = None) -> Any:
        try:
            return evaluate(hook, self.values if values is None else values)
        except McsimError as error:
            raise type(error)(f"{self.name}: {error}") from None
        except Exception as error:
            if self.definition.builtin:
                raise
            raise ConfigError(f"{self.name}: {type(error).__name__}: {error}") from error

    @cached_property
    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults: a new parameter must not move streams."""
        parameters = self.definition.parameters
        given = {name: plain(value) for name, value in sorted(self.options.items())}
        return {k: v for k, v in given.items() if v != plain(parameters[k].default)}

    @cached_property
    def identity(self) -> str:
        return fingerprint(self.code, self.n, sorted(self.options.items()))

    @cached_property
    def signature(self) -> tuple:
        """Equal where the same compiled kernel is likely to serve."""
        kinds = (v if isinstance(v, str) else type(v) for v in self.options.values())
        return self.code, *kinds

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        return tuple(self.hook(self.definition.outputs))

    def nulls(self, arguments: Mapping[str, Any], choice: Any = None) -> dict[str, Null]:
        """The rule of each output that is a test. `choice` is a config's `critical_values`."""
        tail = self.definition.tail
        if tail is None:
            if choice is not None:
                raise ConfigError(f"{self.name} is an estimator, so it has no critical_values.")
            return {}
        source = self.definition.null if choice is None else self._chosen_null(choice)
        sources = self.hook(source, arguments)
        sources = sources if isinstance(sources, dict) else {self.outputs[0]: sources}
        return {
            output: self.hook(lambda source=source: make_null(source, tail, self.n))
            for output, source in sources.items()
        }

    def _chosen_null(self, choice: Any) -> Any:
        key, named = f"{self.name}.critical_values", self.definition.critical_values
        if isinstance(choice, Mapping):
            table = {
                LEVEL.check(_number(level), f"{key}: level"): NUMBER.check(value, key)
                for level, value in choice.items()
            }
            return Null(self.definition.tail or "right", table=table)
        if isinstance(choice, str) and choice in named:
            return named[choice]
        if isinstance(choice, str | Path) and Path(choice).exists():
            choice = Surface.load(choice)
        if not isinstance(choice, Surface):
            forms = [*named, "the path of a saved surface", "{level: critical value}"]
            raise ConfigError(f"{key} = {choice!r} is not known. {suggest(choice, forms)}")
        if (choice.statistic, dict(choice.options)) != (self.name, self.changed):
            raise ConfigError(
                f"{key}: the surface is that of {choice.statistic} {dict(choice.options) or ''}, "
                f"not of {self.name} {self.changed or ''}."
            )
        return choice


def _number(level: Any) -> Any:
    """JSON and the command line turn the keys of a table into text."""
    try:
        return float(level)
    except (TypeError, ValueError):
        return level


def bind(
    definition: Definition,
    given: Mapping[str, Any],
    n: int,
    fingerprints: tuple[str, str] | None = None,
    keys: Mapping[str, str] | None = None,
) -> Bound:
    """Checks `given` and fills in the defaults. `keys` says where in a config a value came from."""
    parameters = definition.parameters

    def key(name: str) -> str:
        return (keys or {}).get(name, f"{definition.name}.{name}")

    for name, value in given.items():
        if name not in parameters:
            raise ConfigError(
                f"{key(name)} = {plain(value)!r}: {definition.name} has no parameter '{name}'. "
                + suggest(name, (each.name for each in definition.listed))
            )
    options = {}
    for name, parameter in parameters.items():
        value = given.get(name, parameter.default)
        if value is REQUIRED:
            raise ConfigError(f"{key(name)} is missing: {definition.name} needs it.")
        is_foreign_default = name not in given and parameter.kind == "any"
        options[name] = value if is_foreign_default else parameter.check(value, key(name))
    return Bound(definition, options, n, *(fingerprints or definition.fingerprints()))


def check_length(statistic: Bound) -> int | None:
    """The least length that the statistic needs, where its series is shorter than that."""
    needed = statistic.hook(statistic.definition.min_length)
    return needed if statistic.n < needed else None
