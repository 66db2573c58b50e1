"""Decides what a call of a library's function does in a trace."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.compiler.tracer import rules
from mcsim.compiler.tracer._array import (
    FLOAT,
    Lazy,
    StandIn,
    Traced,
    as_traced,
    is_known,
    is_traceable,
    plain,
)
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import hand_over, refuse
from mcsim.compiler.tracer.rules.complex_numbers import Complex, call_on_complex, is_complex

_PURE = {
    *("numpy", "scipy", "statsmodels", "mcsim", "builtins", "math", "statistics", "copy"),
    *("itertools", "functools", "_functools", "operator", "_operator", "collections", "typing"),
}
_WRITING = {"save", "savez", "savez_compressed", "savetxt", "savemat"}


class Dispatcher:
    def __init__(self, copy_of: Callable[[Any], Callable | None]) -> None:
        #: Gives a copy of a function that is written in Python, ready to be traced in its turn.
        self.copy_of = copy_of

    def __call__(self, function: Callable, /, *args: Any, **options: Any) -> Any:
        for value in args:
            if isinstance(value, Lazy):
                result = _follow(value.shortcut, function, (function, args, options), {})
                if result is not NotImplemented:
                    return result
        rule = rules.find(function)
        always = rule is not None and rule.always
        if not always and _are_constants(args) and is_known(options):
            return call_on_constants(function, args, options)
        if any(map(is_complex, args)):
            result = _follow(call_on_complex, function, (function, args, options), {})
            if result is not NotImplemented:
                return result
        if rule is not None:
            result = _follow(rule.function, function, args, options)
            if result is NotImplemented:
                return call_on_constants(function, args, options)
            return result
        if _needs_only_integers([*args, *options.values()]):
            return call_on_constants(function, args, options)
        copy = self.copy_of(function)
        if copy is None:
            refuse(f"the function {rules.name_of(function)}")
        return _follow(copy, function, args, options)


def _are_constants(args: tuple) -> bool:
    return not any(isinstance(value, Complex) for value in args) and is_known(args)


def _follow(rule: Callable, function: Callable, args: tuple, options: dict[str, Any]) -> Any:
    # An error here may be the tracer's and not NumPy's, so no `except` of the user's may see it.
    try:
        if options:
            options = {k: plain(v) if isinstance(v, StandIn) else v for k, v in options.items()}
            if (out := options.pop("out", None)) is not None:
                (out,) = out if isinstance(out, tuple) else (out,)
                if not isinstance(out, Traced):
                    refuse("a write to an array that was made outside the function")
                return out.overwrite(rule(*args, **options))
        result = rule(*args, **options)
    except Exception as error:
        hand_over(f"this use of {rules.name_of(function)} ({type(error).__name__}: {error})")
    return _lift(result, []) if type(result) is np.ndarray else result


def _needs_only_integers(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_needs_only_integers, value))
    return is_known(value) or (
        isinstance(value, Traced) and not value.ndim and value.dtype != FLOAT
    )


def call_on_constants(function: Callable, args: tuple, options: dict[str, Any]) -> Any:
    """Runs the real function once, for every series."""
    if not _is_pure(function, args, options):
        hand_over(f"the call of {rules.name_of(function)}")
    copies: list[tuple[Traced, np.ndarray]] = []
    result = function(*plain(args, copies), **{k: plain(v, copies) for k, v in options.items()})
    for original, copy in copies:
        if copy.tobytes() != plain(original).tobytes():
            original[...] = copy
    return _lift(result, copies)


def _is_pure(function: Callable, args: tuple, options: dict[str, Any]) -> bool:
    """Whether one call can stand for all, and is harmless on a way that no series may take."""
    if function is np.random.default_rng:
        return any(seed is not None for seed in (*args, *options.values()))
    owner = getattr(function, "__self__", None)
    module = (
        getattr(function, "__module__", None)
        or type(owner if owner is not None else function).__module__
    )
    if module.startswith("numpy.random") or getattr(function, "__name__", "") in _WRITING:
        return False
    # The last is a function behind `functools.cache`, which has promised as much.
    return module.partition(".")[0] in _PURE or hasattr(function, "cache_info")


def _lift(result: Any, copies: list[tuple[Traced, np.ndarray]]) -> Any:
    if type(result) in (tuple, list):
        return type(result)(_lift(item, copies) for item in result)
    if isinstance(result, tuple) and hasattr(result, "_make"):
        return result._make(_lift(item, copies) for item in result)
    if not (isinstance(result, np.ndarray) and result.ndim and is_traceable(result)):
        return result
    lifted = as_traced(result)
    for original, copy in copies:
        if result is copy:
            return original
        if np.may_share_memory(result, copy):
            for shared in (lifted, original):
                current().freeze(shared.cells, lambda: refuse("a write to a view of an array"))
    return lifted
