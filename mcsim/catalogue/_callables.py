"""Turns anything that can be called into a plain function with named arguments.

The engine reads a function's code, and passes its arguments in order or by name. A partial, a
callable object or a decorator's wrapper therefore gets a one-line function that calls it just as
Python would.
"""

import functools
import inspect
import keyword
import numbers
from collections.abc import Callable, Iterator, Sequence
from inspect import Parameter
from types import MethodType
from typing import NamedTuple

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import type_hints
from mcsim.compiler._fingerprint import is_installed

_GATHERING = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
# A partial that sets one of these means its own value, and not what mcsim means by the word.
_OUR_WORDS = ("n", "normals", "name", "label", "critical_values", "truth")
_DEEPEST_WRAPPING = 8


class _Call(NamedTuple):
    """`target(*before, ..., **keywords)`."""

    target: Callable
    before: tuple[object, ...]
    keywords: dict[str, object]
    #: Whether the first of `before` is the object that `target` is a method of.
    is_method: bool


def name_of_callable(thing: object) -> str:
    while isinstance(thing, functools.partial) and not hasattr(thing, "__name__"):
        thing = thing.func
    return getattr(thing, "__name__", type(thing).__name__)


def plain_function(
    thing: Callable, name: str, data: int, inner: Callable | None = None
) -> Callable:
    """`thing` as a plain function, whose first `data` arguments carry the data.

    `inner` is the function that it wraps, where that is known and `thing` may not tell.
    """
    call = _unpacked(thing)
    if not call.before and not call.keywords and _is_plain(call.target):
        return call.target
    own = _own_parameters(call)
    declared = _with_wrapped(own, _wrapped_by(call) or inner, data, name)
    declared = [each for each in declared if _stays_open(each, call, declared[:data])]
    options = [
        each.replace(default=call.keywords.get(each.name, each.default)) for each in declared[data:]
    ]
    function = _one_liner(name, call, own, declared[:data], options)
    annotated = [each for each in options if each.annotation is not each.empty]
    function.__annotations__ = {each.name: each.annotation for each in annotated}
    function.__doc__ = (call.target if isinstance(thing, functools.partial) else thing).__doc__
    return function


def wraps(outer: object, inner: object, depth: int = _DEEPEST_WRAPPING) -> bool:
    """Whether `outer` holds `inner` as a decorator's result holds the function under it."""
    return depth > 0 and any(
        held is inner or wraps(held, inner, depth - 1) for held in _held(outer) if callable(held)
    )


def _held(thing: object) -> Iterator[object]:
    if isinstance(thing, functools.partial):
        yield from (thing.func, *thing.args, *thing.keywords.values())
    for cell in getattr(thing, "__closure__", None) or ():
        try:
            yield cell.cell_contents
        except ValueError:  # The variable is not set yet.
            continue
    if not isinstance(thing, type):
        yield from (
            value for value in getattr(thing, "__dict__", {}).values() if value is not thing
        )


def _unpacked(thing: Callable) -> _Call:
    """Down to the Python function that does the work, which the compiler can then read."""
    before: tuple[object, ...] = ()
    keywords: dict[str, object] = {}
    is_method = False
    while True:
        if isinstance(thing, functools.partial):
            before, keywords = thing.args + before, thing.keywords | keywords
            thing, is_method = thing.func, False
        elif inspect.ismethod(thing):
            before, thing = (thing.__self__, *before), thing.__func__
            is_method = True
        elif hasattr(thing, "py_func"):  # numba.njit
            thing = thing.py_func
        elif _is_users(type(thing).__call__):
            thing, before = type(thing).__call__, (thing, *before)
            is_method = True
        else:
            return _Call(thing, before, keywords, is_method)


def _is_users(function: object) -> bool:
    return inspect.isfunction(function) and not is_installed(function.__code__.co_filename)


def _is_plain(function: Callable) -> bool:
    if not inspect.isfunction(function) or hasattr(function, "__wrapped__"):
        return False
    kinds = {each.kind for each in inspect.signature(function).parameters.values()}
    return kinds <= {Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY}


def _own_parameters(call: _Call) -> list[Parameter]:
    """Those that are left to fill, without a look at any function that the target wraps."""
    try:
        found = list(inspect.signature(call.target, follow_wrapped=False).parameters.values())
    except (TypeError, ValueError):  # Compiled functions may not tell.
        return [Parameter("args", Parameter.VAR_POSITIONAL), Parameter("kw", Parameter.VAR_KEYWORD)]
    hints = type_hints(call.target)
    found = [each.replace(annotation=hints.get(each.name, each.empty)) for each in found]
    filled = [each for each in found if each.kind in _POSITIONAL][: len(call.before)]
    return found[len(filled) :]


def _wrapped_by(call: _Call) -> Callable | None:
    # A decorator written as a class keeps the function on the instance.
    holder = call.before[0] if call.is_method and call.target.__name__ == "__call__" else None
    return getattr(call.target, "__wrapped__", getattr(holder, "__wrapped__", None))


def _with_wrapped(
    own: Sequence[Parameter], wrapped: Callable | None, data: int, name: str
) -> list[Parameter]:
    """The named parameters, and those that `*args` and `**kwargs` hand on to a wrapped function."""
    named = [each for each in own if each.kind not in _GATHERING]
    if len(named) == len(own):
        return named
    leading = [each for each in named if each.kind in _POSITIONAL][:data]
    inner = [Parameter(each, Parameter.POSITIONAL_ONLY) for each in ("rng", "size")]
    if data == 1:
        inner = [Parameter("y", Parameter.POSITIONAL_ONLY)]
    if wrapped is not None:
        inner = list(inspect.signature(plain_function(wrapped, name, data)).parameters.values())
        hints = type_hints(wrapped)
        inner = [each.replace(annotation=hints.get(each.name, each.annotation)) for each in inner]
    taken = {each.name for each in named}
    handed_on = [each for each in inner[data:] if each.name not in taken]
    return [*leading, *inner[len(leading) : data], *named[len(leading) :], *handed_on]


def _stays_open(parameter: Parameter, call: _Call, leading: Sequence[Parameter]) -> bool:
    """Whether a config may set it. Otherwise it keeps the very value that Python would give it."""
    if parameter.name in call.keywords:
        value = call.keywords[parameter.name]
        return parameter.name not in _OUR_WORDS and isinstance(value, numbers.Real | str)
    default = parameter.default
    if parameter in leading or default is parameter.empty or parameter.name == "rng":
        return True
    if inspect.isfunction(call.target) and not is_installed(call.target.__code__.co_filename):
        return True
    is_simple = default is None or isinstance(default, numbers.Real | str)
    return is_simple and parameter.name not in _OUR_WORDS


class _Writer:
    """The source of a function, and the globals that hold its constants."""

    def __init__(self, target: Callable) -> None:
        # Workers cannot import the function, and they are sent whatever belongs to __main__.
        self.globals: dict[str, object] = {"__name__": "__main__", "_target": target}

    def constant(self, value: object) -> str:
        name = f"_value{len(self.globals)}"
        self.globals[name] = value
        return name

    def function(self, name: str, header: list[str], arguments: list[str]) -> Callable:
        title = name if name.isidentifier() and not keyword.iskeyword(name) else "function"
        source = f"def {title}({', '.join(header)}):\n    return _target({', '.join(arguments)})"
        made: dict[str, Callable] = {}
        try:
            exec(compile(source, f"<{name}>", "exec"), self.globals, made)
        except SyntaxError as error:
            raise ConfigError(f"The arguments of {name} are not usable: {error.msg}.") from None
        return made[title]


def _one_liner(
    name: str,
    call: _Call,
    own: Sequence[Parameter],
    leading: Sequence[Parameter],
    options: Sequence[Parameter],
) -> Callable:
    """The function `name(*leading, **options)` that makes the call."""
    target, before = call.target, call.before
    if call.is_method:
        target, before = MethodType(target, before[0]), before[1:]
    writer = _Writer(target)
    required = [each.name for each in options if each.default is each.empty]
    optional = [each for each in options if each.default is not each.empty]
    header = [each.name for each in leading] + required
    header += [f"{each.name}={writer.constant(each.default)}" for each in optional]

    kinds = {each.name: each.kind for each in own}
    gathers_keywords = Parameter.VAR_KEYWORD in kinds.values()
    only_in_order = Parameter.VAR_POSITIONAL in kinds.values() and not gathers_keywords
    in_order = [*map(writer.constant, before), *(each.name for each in leading)]
    open_names = {each.name for each in options}
    closed = {key: value for key, value in call.keywords.items() if key not in open_names}
    by_name = [f"{key}={writer.constant(value)}" for key, value in closed.items()]
    for option in options:
        kind = kinds.get(option.name)
        if kind is None and gathers_keywords and option.name not in call.keywords:
            # The wrapper may have a default of its own, so it gets only what a config changes.
            if_changed, default = writer.constant(_if_changed), writer.constant(option.default)
            by_name.append(f"**{if_changed}({option.name!r}, {option.name}, {default})")
        elif kind is Parameter.POSITIONAL_ONLY or (
            only_in_order and kind is not Parameter.KEYWORD_ONLY
        ):
            in_order.append(option.name)
        else:
            by_name.append(f"{option.name}={option.name}")
    return writer.function(name, header, in_order + by_name)


def _if_changed(name: str, value: object, default: object) -> dict[str, object]:
    same = value is default or (isinstance(value, numbers.Real | str) and value == default)
    return {} if same else {name: value}
