"""Finds definitions by name, or by the function that was decorated."""

import copyreg
import functools
import importlib
import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import replace

from mcsim._errors import ConfigError, suggest
from mcsim._files import shipped
from mcsim._messages import warn
from mcsim.catalogue._callables import name_of_callable, plain_function, wraps
from mcsim.catalogue._checks import check_definition
from mcsim.catalogue._definition import Definition, Kind, data_count
from mcsim.catalogue._parameters import brief

_PACKAGES: dict[Kind, str] = {
    "bootstrap": "mcsim.resampling",
    "law": "mcsim.random",
    "process": "mcsim.processes",
    "statistic": "mcsim.statistics",
}
_DECORATORS: dict[Kind, str] = {
    "bootstrap": "@mcsim.bootstrap",
    "law": "@mcsim.law",
    "process": "@mcsim.process",
    "statistic": "@mcsim.statistic, @mcsim.estimator or @mcsim.interval",
}
_BUILTIN: dict[Kind, dict[str, Definition]] = {kind: {} for kind in _PACKAGES}
#: By name, users' definitions and what each decorator was given.
_OWN: dict[Kind, dict[str, tuple[Definition, Callable]]] = {kind: {} for kind in _PACKAGES}
#: By id, callables that carry no mark of their own. Holding them keeps their ids from reuse.
_UNMARKED: dict[int, tuple[Definition, Callable]] = {}
# functools.wraps copies both marks to a wrapper, which the second then gives away.
_DEFINITION, _MARKED = "_mcsim_definition", "_mcsim_marked"


def register(definition: Definition, decorated: Callable) -> None:
    if definition.builtin:
        _BUILTIN[definition.kind][definition.name] = definition
        return
    # Allowed, so that a new built-in never breaks a study that already had the name.
    if definition.name in builtins(definition.kind):
        warn(f"Your {definition.kind} '{definition.name}' hides the built-in of that name.")
    _OWN[definition.kind][definition.name] = definition, decorated
    if inspect.isfunction(decorated):  # The marks go with it to other processes.
        vars(decorated).update({_DEFINITION: definition, _MARKED: decorated})
    else:
        _UNMARKED[id(decorated)] = definition, decorated


@functools.cache
def builtins(kind: Kind) -> dict[str, Definition]:
    package = importlib.import_module(_PACKAGES[kind])
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
    return _BUILTIN[kind]


def available(kind: Kind) -> dict[str, Definition]:
    return builtins(kind) | {name: _as_its_module_has_it(*own) for name, own in _OWN[kind].items()}


def find(kind: Kind, reference: object, key: str) -> Definition:
    """The definition that a name or a decorated function stands for. `key` is for the error."""
    if isinstance(reference, Definition):
        return reference
    if callable(reference):
        definition = declared(reference)
        if definition is None:
            raise ConfigError(
                f"{key}: {name_of_callable(reference)} must be decorated with {_DECORATORS[kind]}. "
                "Put it above any decorators of your own."
            )
        if definition.kind != kind:
            raise ConfigError(
                f"{key}: {definition.name} is {definition.noun}. Here it must be decorated with "
                f"{_DECORATORS[kind]}."
            )
        return definition
    if isinstance(reference, str) and reference in _OWN[kind]:
        return _as_its_module_has_it(*_OWN[kind][reference])
    if isinstance(reference, str) and reference in builtins(kind):
        return builtins(kind)[reference]
    known = [*builtins(kind), *_OWN[kind]]
    if kind == "process":  # Shorthands, such as random_walk.
        known += [file.stem for file in (shipped("configs") / "process").glob("*.yaml")]
    raise ConfigError(
        f"{key}: there is no {kind} {brief(reference)}. {suggest(reference, set(known))} "
        "For one of your own, name its file under `code`."
    )


def declared(thing: object) -> Definition | None:
    """The definition of a decorated function, or of a wrapper or a partial around one."""
    if not callable(thing):
        return None
    if id(thing) in _UNMARKED:
        return _UNMARKED[id(thing)][0]
    marks = getattr(thing, "__dict__", {})
    is_copy = marks.get(_MARKED, thing) is not thing or (
        _MARKED not in marks and "__wrapped__" in marks
    )
    if _DEFINITION in marks and not is_copy:
        return marks[_DEFINITION]
    inner = declared(
        thing.func if isinstance(thing, functools.partial) else marks.get("__wrapped__")
    )
    return None if inner is None or inner.builtin else _around(inner, thing)


def is_registered(thing: object) -> bool:
    """Whether this very object was given to a decorator."""
    return any(thing is decorated for own in _OWN.values() for _, decorated in own.values())


def name_of(reference: object) -> object:
    """A decorated function's registered name. Anything else is returned as it is."""
    definition = reference if isinstance(reference, Definition) else declared(reference)
    return reference if definition is None else definition.name


def _around(inner: Definition, outer: Callable) -> Definition:
    """The definition with `outer` in place of its function, since that is what Python calls."""
    function = plain_function(outer, inner.name, data_count(inner.kind), inner.function)
    definition = replace(inner, function=function)
    check_definition(definition)
    _UNMARKED[id(outer)] = definition, outer
    return definition


def _as_its_module_has_it(definition: Definition, decorated: Callable) -> Definition:
    """A name means the function with all its decorators, also those above mcsim's."""
    function = inspect.unwrap(decorated)
    outer = getattr(function, "__globals__", {}).get(getattr(function, "__qualname__", None))
    if outer is decorated or not callable(outer) or not wraps(outer, decorated):
        return definition
    found = declared(outer)
    # With a decorator of mcsim's own above, the outer function is another definition.
    if found is not None and (found.kind, found.name) != (definition.kind, definition.name):
        return definition
    return found or _around(definition, outer)


def _builtin(kind: Kind, name: str) -> Definition:
    return builtins(kind)[name]


def _pickled(definition: Definition) -> str | tuple:
    """Workers have the built-ins already, so those travel by name."""
    if definition.builtin:
        return _builtin, (definition.kind, definition.name)
    return definition.__reduce_ex__(2)


copyreg.pickle(Definition, _pickled)
