"""What a user's definition must satisfy, checked as soon as it is declared."""

import re
from typing import get_args

from mcsim._errors import ConfigError, suggest
from mcsim._messages import warn
from mcsim.catalogue._definition import Columns, Definition, data_count
from mcsim.catalogue._nulls import Tail
from mcsim.catalogue._parameters import REQUIRED, brief, read_parameters

_LEADING = {
    "bootstrap": "the series",
    "law": "rng and size",
    "process": "the innovations",
    "statistic": "the series",
}
_RESERVED = ("name", "label", "critical_values", "truth")


def check_definition(definition: Definition) -> None:
    name = definition.name
    if not isinstance(name, str) or not re.fullmatch(r"\w+", name):
        raise ConfigError(
            f"The name {name!r} must be letters, digits and underscores. Give one with name=..."
        )
    if len(definition.data_names) < data_count(definition.kind):
        raise ConfigError(f"{name} must take {_LEADING[definition.kind]} first.")
    _check_arguments(definition)
    _check_choice(name, "columns", definition.computes.columns, get_args(Columns))
    if definition.tail is not None:
        _check_choice(name, "tail", definition.tail, get_args(Tail))
    _check_outputs(definition)
    _check_hypotheses(definition)


def _check_arguments(definition: Definition) -> None:
    name = definition.name
    reserved = [each for each in _RESERVED if each in definition.parameters]
    if reserved:
        raise ConfigError(f"{name} cannot have a parameter '{reserved[0]}': configs use that key.")
    arguments = read_parameters(definition.function)
    if definition.lanes and "rng" in arguments:
        raise ConfigError(f"{name} is in lane form, which takes `normals` in place of `rng`.")
    defaults = {
        each.name: each.default
        for each in list(arguments.values())[len(definition.data_names) :]
        if each.default is not REQUIRED and each.default is not None
    }
    if "normals" in defaults or (definition.kind == "law" and "normals" in arguments):
        raise ConfigError(
            f"{name} cannot have a parameter 'normals': a process's or a statistic's argument of "
            "that name receives standard normal draws. Rename it."
        )
    if "n" in defaults:
        warn(
            f"{name} has the argument n={brief(defaults['n'])}, but n always receives the sample "
            "size. If it means something else, rename it."
        )


def _check_choice(name: str, key: str, value: object, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise ConfigError(f"{name}: {key} = {value!r} is not allowed. {suggest(value, allowed)}")


def _check_hypotheses(definition: Definition) -> None:
    hook = definition.tests.hypotheses
    if hook is None or callable(hook.source):
        return
    if not isinstance(hook.source, tuple | list) or len(hook.source) != 2:
        raise ConfigError(
            f"{definition.name}: hypotheses = {brief(hook.source)} must be two texts, the null "
            "and the alternative."
        )


def _check_outputs(definition: Definition) -> None:
    name, outputs = definition.name, list(definition.computes.outputs({}))
    if not all(isinstance(output, str) for output in outputs):
        raise ConfigError(f"{name}: outputs = {brief(outputs)} must be a list of names.")
    repeated = [output for output in outputs if outputs.count(output) > 1]
    if repeated:
        raise ConfigError(f"{name} has two outputs called {repeated[0]!r}.")
    unknown = [output for output in definition.estimates.truth if output not in ("", *outputs)]
    if unknown:
        warn(
            f"{name} has a truth for {unknown[0]!r}, which is not one of its outputs. "
            + suggest(unknown[0], outputs)
        )
