"""Finds definitions by name."""

import functools
import importlib
import pkgutil
from typing import Any

from mcsim._errors import ConfigError, suggest
from mcsim._messages import warn
from mcsim.catalogue._definition import Definition, Kind
from mcsim.catalogue._parameters import brief

_PACKAGES: dict[Kind, str] = {
    "bootstrap": "mcsim.resampling",
    "law": "mcsim.random",
    "process": "mcsim.processes",
    "statistic": "mcsim.statistics",
}
_BUILTIN: dict[Kind, dict[str, Definition]] = {kind: {} for kind in _PACKAGES}
_OWN: dict[Kind, dict[str, Definition]] = {kind: {} for kind in _PACKAGES}
_ATTRIBUTE = "_mcsim_definition"


def register(definition: Definition, decorated: Any) -> None:
    if definition.builtin:
        _BUILTIN[definition.kind][definition.name] = definition
        return
    # Allowed, so that a new built-in never breaks a study that already had the name.
    if definition.name in builtins(definition.kind):
        warn(f"Your {definition.kind} '{definition.name}' hides the built-in of that name.")
    _OWN[definition.kind][definition.name] = definition
    setattr(decorated, _ATTRIBUTE, definition)


@functools.cache
def builtins(kind: Kind) -> dict[str, Definition]:
    package = importlib.import_module(_PACKAGES[kind])
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
    return _BUILTIN[kind]


def available(kind: Kind) -> dict[str, Definition]:
    return builtins(kind) | _OWN[kind]


def find(kind: Kind, reference: Any, key: str) -> Definition:
    """The definition that a name or a decorated function stands for. `key` is for the error."""
    if isinstance(reference, Definition):
        return reference
    if callable(reference):
        definition = getattr(reference, _ATTRIBUTE, None)
        if definition is None or definition.kind != kind:
            name = getattr(reference, "__name__", reference)
            raise ConfigError(f"{key}: {name} must be decorated with @mcsim.{kind}.")
        return definition
    known = available(kind)
    if not isinstance(reference, str) or reference not in known:
        raise ConfigError(
            f"{key}: there is no {kind} {brief(reference)}. {suggest(reference, known)} "
            "For one of your own, name its file under `code`."
        )
    return known[reference]


def is_declared(function: object) -> bool:
    return hasattr(function, _ATTRIBUTE)


def name_of(reference: Any) -> Any:
    """A decorated function's registered name. Anything else is returned as it is."""
    definition = getattr(reference, _ATTRIBUTE, reference)
    return definition.name if isinstance(definition, Definition) else reference
