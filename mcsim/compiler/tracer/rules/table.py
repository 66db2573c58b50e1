"""The table of rules."""

import sys
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

Function = TypeVar("Function", bound=Callable)


class Rule(NamedTuple):
    #: Takes the library function's arguments. NotImplemented leaves the call to the library.
    function: Callable
    #: It also applies to constants, because it gives a view of them or writes to them.
    always: bool = False


_RULES: dict[object, Rule] = {}
_BY_NAME: dict[str, dict[str, Rule]] = defaultdict(dict)


def rule(*functions: object, always: bool = False) -> Callable[[Function], Function]:
    """Registers a rule. A dotted name stands for a function of SciPy, which is slow to import."""

    def register(function: Function) -> Function:
        for each in functions:
            if isinstance(each, str):
                module, _, name = each.rpartition(".")
                _BY_NAME[name][module] = Rule(function, always)
            else:
                _RULES[each] = Rule(function, always)
        return function

    return register


def look_up(function: Any) -> Rule | None:
    if not callable(function) or type(function).__hash__ is None:
        return None
    if (found := _RULES.get(function)) is not None:
        return found
    name = getattr(function, "__name__", "")
    for module, found in _BY_NAME[name].items() if name in _BY_NAME else ():
        if getattr(sys.modules.get(module), name, None) is function:
            return found
    return None


def name_of(function: Any) -> str:
    name = getattr(function, "__name__", type(function).__name__)
    if getattr(function, "__qualname__", "").startswith("_Stream."):
        return "`rng`"
    package = (getattr(function, "__module__", None) or "").partition(".")[0]
    return name if package in ("", "builtins", "_operator") else f"{name} of {package}"
