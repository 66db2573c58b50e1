"""The true value behind each estimate, from the parameters of the process and the law."""

import numbers
from collections.abc import Collection, Mapping

import numpy as np

from mcsim._errors import ConfigError, suggest
from mcsim._messages import warn
from mcsim.catalogue._binding import NUMBER, Bound
from mcsim.catalogue._parameters import brief, plain
from mcsim.study._expressions import Scope, resolve, variables
from mcsim.study._source import Source


class Truths:
    """Finds the truths of one study, and warns once of each that is ambiguous."""

    def __init__(self) -> None:
        self._told: set[tuple[str, str]] = set()

    def of(
        self, statistic: Bound, given: object, source: Source, scope: Scope, label: str, key: str
    ) -> dict[str, float]:
        """By output. `given` is the config's `truth`, which stands under `key`."""
        definition = statistic.definition
        outputs = _estimated(statistic)
        if not outputs:
            return {}
        asked = _by_output(given, outputs, key)
        model = _Model(source)
        truths = {}
        for output in outputs:
            # A built-in estimates the process's parameters, whatever the law calls its own.
            with_law = output in asked or not definition.builtin
            known = model.numbers(with_law)
            if output in asked:
                value, read = asked[output], variables(asked[output])
                known = {**scope, **known}
            else:
                value, read = _declared(statistic, output, model.values(with_law))
                if value is None or not variables(value) <= known.keys():
                    continue
            truths[output] = NUMBER.check(resolve(value, known, key), key)
            if with_law:
                for name in model.ambiguous(read):
                    self._warn(label, output, name, source)
        return truths

    def _warn(self, label: str, output: str, name: str, source: Source) -> None:
        if (label, name) in self._told:
            return
        self._told.add((label, name))
        remedies = [f"{owner}.{name}" for owner in ("process", "innovations")]
        if output:
            remedies = [f"{{{output}: {remedy}}}" for remedy in remedies]
        warn(
            f"The truth of {label} is ambiguous: both the process {source.process.name} and the "
            f"law {source.law.name} have a parameter '{name}'. The process's is used. To say which "
            f"you mean, set truth: {remedies[0]} or truth: {remedies[1]}."
        )


class _Model:
    """The parameters that a truth can read. A bare name is the process's before the law's."""

    def __init__(self, source: Source) -> None:
        process = source.process
        exports = process.hook(process.definition.generates.exports)
        self._process = _with_entries({"n": process.n, **process.options, **exports})
        self._law = _with_entries(source.law.options)

    def values(self, with_law: bool) -> dict[str, object]:
        values = self._law | self._process if with_law else dict(self._process)
        values |= {f"process.{name}": value for name, value in self._process.items()}
        return values | {f"innovations.{name}": value for name, value in self._law.items()}

    def numbers(self, with_law: bool) -> dict[str, float]:
        values = self.values(with_law).items()
        return {name: float(value) for name, value in values if isinstance(value, numbers.Real)}

    def ambiguous(self, names: Collection[str]) -> list[str]:
        shared = sorted(self._process.keys() & self._law.keys() & {*names})
        return [name for name in shared if plain(self._process[name]) != plain(self._law[name])]


def _with_entries(values: Mapping[str, object]) -> dict[str, object]:
    """A vector's entries also go by position: ar1, ar2, ..."""
    entries = {
        f"{name}{position}": entry
        for name, value in values.items()
        if isinstance(value, np.ndarray) and value.ndim == 1
        for position, entry in enumerate(value, 1)
    }
    return {**values, **entries}


def _estimated(statistic: Bound) -> tuple[str, ...]:
    """The outputs that can have a truth."""
    definition = statistic.definition
    if definition.estimates.interval:
        return ("",)
    return statistic.outputs if definition.tail is None else ()


def _by_output(given: object, outputs: tuple[str, ...], key: str) -> Mapping[str, object]:
    if given is None:
        return {}
    asked = given if isinstance(given, Mapping) else {outputs[0]: given}
    unknown = [name for name in asked if name not in outputs]
    if unknown:
        raise ConfigError(
            f"{key}: there is no output {brief(unknown[0])}. {suggest(unknown[0], outputs)}"
        )
    return asked


def _declared(
    statistic: Bound, output: str, values: Mapping[str, object]
) -> tuple[float | str | None, set[str]]:
    """The truth as its decorator has it, if this model has one, and the names that it reads."""
    hook = statistic.definition.estimates.truth.get(output)
    if hook is None:
        name = output or statistic.name
        return name if name in values else None, {name}
    if not {*hook.required} <= values.keys():
        return None, set()
    value = statistic.hook(hook, values)
    return value, {*hook.required, *hook.optional} | variables(value)
