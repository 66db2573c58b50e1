"""Python's own functions, and the math module."""

import builtins
import functools
import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

import numpy as np

from mcsim.compiler.tracer._array import BOOL, FLOAT, INT, Traced, as_traced, is_known, plain, wrap
from mcsim.compiler.tracer._refusal import hand_over
from mcsim.compiler.tracer.rules.core import (
    floats,
    require,
    require_finite,
    require_numbers,
)
from mcsim.compiler.tracer.rules.distributions import special
from mcsim.compiler.tracer.rules.shapes import cast, twin
from mcsim.compiler.tracer.rules.table import rule


def _number(value: Any, dtype: np.dtype | None = None) -> Any:
    """One of Python's own numbers."""
    value = cast(as_traced(value), dtype)
    if value.ndim:
        raise TypeError("an array is not a number")
    return wrap(value.cells, value.dtype, weak=True)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.number | np.bool_) or (
        isinstance(value, Traced) and not value.ndim
    )


rule(float)(lambda x: _number(x, FLOAT))
rule(int, math.trunc)(lambda x: _number(x, INT))
rule(bool)(lambda x: _number(x.reshape(()), BOOL) if isinstance(x, Traced) else bool(x))
rule(math.floor)(lambda x: _number(np.floor(x), INT))
rule(math.ceil)(lambda x: _number(np.ceil(x), INT))
rule(len, always=True)(len)
rule(divmod)(lambda a, b: (a // b, a % b))


@rule(round)
def _round(x: Traced, digits: int | None = None) -> Any:
    if x.dtype == BOOL or x.ndim:
        raise TypeError("only a number can be rounded")
    if digits is None:
        return _number(np.rint(floats(x)), INT)
    scaled = x * 10.0**digits
    # Python rounds the exact decimal, and NumPy the scaled float. They part only near a half.
    require(abs(scaled - np.rint(scaled)) < 0.4999)
    return wrap(as_traced(np.round(x, digits)).cells, x.dtype, x.weak)


def _from_math(record: Callable, *values: Any) -> Any:
    result = record(*map(floats, values))
    require_finite(result)  # Where NumPy gives NaN or infinity, math raises.
    return _number(result, FLOAT)


for _name in (
    *("sqrt", "exp", "expm1", "log1p", "log2", "log10", "fabs", "copysign", "hypot", "pow"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan", "atan2", "atanh"),
):
    rule(getattr(math, _name))(functools.partial(_from_math, getattr(np, _name)))
for _name, _special in {
    "erf": "erf",
    "erfc": "erfc",
    "gamma": "gamma",
    "lgamma": "gammaln",
}.items():
    rule(getattr(math, _name))(functools.partial(_from_math, functools.partial(special, _special)))
for _name in ("isnan", "isinf", "isfinite"):
    rule(getattr(math, _name))(lambda x, name=_name: _number(getattr(np, name)(x)))


@rule(math.log)
def _log(x: Any, *base: Any) -> Any:
    return functools.reduce(lambda a, b: a / b, (_from_math(np.log, each) for each in (x, *base)))


@rule(sum, always=True)
def _sum(terms: Iterable, start: Any = 0) -> Any:
    if isinstance(terms, Traced) and len(terms):
        return start + np.sum(terms, axis=0)
    return sum(terms, start)


rule(math.fsum, always=True)(lambda terms: _summing(math.fsum, np.sum, terms))
rule(statistics.fmean, always=True)(lambda terms: _summing(statistics.fmean, np.mean, terms))


def _summing(real: Callable, record: Callable, terms: Iterable) -> Any:
    terms = list(terms)
    return real(plain(terms)) if is_known(terms) else _from_math(record, terms)


def _extreme(real: Callable, *given: Any, key: Any = None, **default: Any) -> Any:
    items = list(given[0] if len(given) == 1 else given)
    keys = items if key is None else [key(item) for item in items]
    if is_known(keys):
        return (
            items[real(range(len(keys)), key=plain(keys).__getitem__)]
            if keys
            else real(keys, **default)
        )
    position_of = np.argmax if real is max else np.argmin
    if all(isinstance(each, tuple) for each in keys):
        keys = [each[0] for each in keys]
        require(
            np.diff(np.sort(as_traced(keys))) > 0
        )  # In a tie the tuples' other items would decide.
    elif key is None and all(map(_is_number, items)):
        values = as_traced(items)
        if len(items) == 2:  # The first wins unless the second is beyond it, as with a NaN.
            a, b = values
            best = as_traced(np.where(np.greater(b, a) if real is max else np.less(b, a), b, a))
        else:
            best = as_traced(np.max(values) if real is max else np.min(values))
            require_numbers(best)
        return wrap(best.cells, best.dtype, any(as_traced(item).weak for item in items))
    if not all(map(_is_number, keys)):
        raise TypeError("only numbers can be compared")
    return pick(items, position_of(as_traced(keys)))


def pick(items: Sequence[Any], position: Any) -> Any:
    """items[position], with no way for each position where the items are numbers."""
    if items and all(map(_is_number, items)):
        picked = as_traced(as_traced(items)[position])
        return wrap(picked.cells, picked.dtype, any(as_traced(item).weak for item in items))
    if items and all(type(item) is tuple and all(map(_is_number, item)) for item in items):
        return tuple(pick(list(column), position) for column in zip(*items, strict=True))
    return items[position]


for _function in (max, min):
    rule(_function, always=True)(functools.partial(_extreme, _function))


@rule(sorted, always=True)
def _sorted(items: Iterable, *, key: Any = None, reverse: bool = False) -> list[Any]:
    items = list(items)
    if key is not None or is_known(items) or not all(map(_is_number, items)):
        return sorted(items, key=key, reverse=reverse)
    ordered = as_traced(np.sort(as_traced(items)))
    weak = any(as_traced(item).weak for item in items)
    return [
        wrap(cell, ordered.dtype, weak)
        for cell in (ordered.cells[::-1] if reverse else ordered.cells)
    ]


def _quantify(record: Callable, decisive: bool, items: Iterable) -> Any:
    unknown = []
    for item in items:
        if isinstance(item, Traced) and not is_known(item):
            unknown.append(item.mask())
        elif bool(item) == decisive:
            return decisive
    return _number(record(Traced(np.array(unknown), BOOL))) if unknown else not decisive


rule(any, always=True)(functools.partial(_quantify, np.any, True))
rule(all, always=True)(functools.partial(_quantify, np.all, False))


@rule(isinstance, always=True)
def _isinstance(value: Any, kinds: Any) -> bool:
    return isinstance(
        twin(value) if isinstance(value, Traced) else _real_object(value), plain(kinds)
    )


@rule(hasattr, always=True)
def _hasattr(value: Any, name: str) -> bool:
    return hasattr(twin(value) if isinstance(value, Traced) else value, name)


@rule(type, always=True)
def _type(value: Any) -> type:
    if not isinstance(value, Traced):
        return type(_real_object(value))
    if value.weak:
        raise TypeError("the number may be Python's or NumPy's")
    return type(twin(value))


def _real_object(value: Any) -> Any:
    return value if isinstance(value, list | tuple | dict | slice) else plain(value)


@rule(np.errstate, np.seterr, always=True)
def _errstate(**settings: Any) -> Any:
    if {*settings.values()} - {"ignore", "warn"}:
        hand_over("floating-point errors that raise")
    return np.errstate(all="ignore")


def _has_effect(name: str, *args: Any, **options: Any) -> NoReturn:
    hand_over(f"the call of {name}")


for _name in ("print", "open", "input", "eval", "exec", "breakpoint", "setattr", "globals"):
    rule(getattr(builtins, _name), always=True)(functools.partial(_has_effect, _name))
