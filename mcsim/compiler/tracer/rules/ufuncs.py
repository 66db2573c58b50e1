"""Arithmetic, comparisons and elementary functions, with NumPy's rules for types."""

import functools
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import (
    BOOL,
    DTYPES,
    FLOAT,
    INT,
    Traced,
    as_traced,
    is_known,
    plain,
    wrap,
)
from mcsim.compiler.tracer._graph import FIRST_COMPUTED
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer.rules.core import (
    bounded,
    compute,
    exact,
    finished,
    floats,
    require,
    require_between,
    require_finite,
)
from mcsim.compiler.tracer.rules.table import rule

_LARGEST_UNROLLED_POWER = 8


def _machine(operation: str, *detail: str) -> Callable[..., Traced]:
    return functools.partial(compute, operation, detail=detail)


def _flag(value: Traced) -> Traced:
    return value if value.dtype == BOOL else compute("not_equal", value, 0.0, dtype=BOOL)


def _add(a: Traced, b: Traced) -> Traced:
    return compute("maximum" if a.dtype == b.dtype == BOOL else "add", a, b)


def _no_negative_zero(operation: str) -> Callable[..., Traced]:
    def record(*values: Traced) -> Traced:
        result = compute(operation, *values)
        kinds = {value.dtype for value in values}
        return compute("add", result, 0.0) if INT in kinds and FLOAT not in kinds else result

    return record


def _rounding(record: Callable[[Traced], Traced]) -> Callable[[Traced], Traced]:
    return lambda x: record(x) if x.dtype == FLOAT else x.copy()


def truncate(x: Traced) -> Traced:
    return compute("copysign", compute("floor", compute("absolute", x)), x)


def _sign(x: Traced) -> Traced:
    sign = compute("subtract", compute("less", 0.0, x), compute("less", x, 0.0))
    return compute("where", compute("equal", x, x), sign, x) if x.dtype == FLOAT else sign


def _log1p(x: Traced) -> Traced:
    # Kahan's correction makes up for the rounding of 1 + x.
    x = floats(x)
    u = x + 1.0
    return np.where((u == 1.0) | (x == math.inf), x, np.log(u) * (x / (u - 1.0)))


def _tanh(x: Traced) -> Traced:
    grown = np.expm1(2.0 * np.minimum(abs(floats(x)), 20.0))
    return compute("copysign", grown / (grown + 2.0), x)


def _arctanh(x: Traced) -> Traced:
    size = abs(floats(x))
    return compute("copysign", 0.5 * np.log1p(2.0 * size / (1.0 - size)), x)


def _logaddexp(a: Traced, b: Traced) -> Traced:
    gap = np.where(a == b, 0.0, abs(floats(a) - b))
    return np.maximum(floats(a), b) + np.log1p(np.exp(-gap))


def _power(x: Traced, p: Traced) -> Traced:
    whole = FLOAT not in (x.dtype, p.dtype)
    if whole:
        require_between(p, 0, math.inf)  # NumPy raises, and Python gives a float.
    if p.ndim or not is_known(p):
        if not is_known(p) or p.size > 2 * _LARGEST_UNROLLED_POWER or p.ndim > 1:
            return compute("libm", x, p, detail=("pow",))
        # A few constant powers, as in a polynomial's design.
        spread = Traced(np.broadcast_to(x.cells, np.broadcast_shapes(x.shape, p.shape)), x.dtype)
        if spread.shape[-1] != p.size:
            return _power(spread, as_traced(p[0]))
        powers = [_power(as_traced(spread[..., k]), as_traced(p[k])) for k in range(p.size)]
        return Traced(np.stack([each.cells for each in powers], -1), FLOAT)
    exponent = float(plain(p))
    if abs(exponent) <= _LARGEST_UNROLLED_POWER and (2 * exponent).is_integer():
        return _unrolled_power(x, exponent)
    if x.ndim and math.isfinite(exponent) and not exponent.is_integer() and x.dtype == FLOAT:
        return compute("exp", compute("multiply", compute("log", x), exponent))
    return compute("libm", x, p, detail=("pow",))


def _unrolled_power(x: Traced, exponent: float) -> Traced:
    if exponent < 0:
        return compute("divide", 1.0, _unrolled_power(x, -exponent))
    if exponent in (0, 1):
        return x.copy() if exponent else as_traced(np.ones(x.shape))
    if exponent == 0.5:
        return compute("sqrt", x)
    part = exponent % 1 or exponent // 2
    return compute("multiply", _unrolled_power(x, part), _unrolled_power(x, exponent - part))


def _divmod(a: Traced, b: Traced) -> tuple[Traced, Traced]:
    require(_flag(b))
    if FLOAT in (a.dtype, b.dtype):
        require_finite(compute("add", a, b))
        rest = compute("libm", a, b, detail=("fmod",))
        rest = np.where((rest != 0) & ((rest < 0) != (b < 0)), rest + b, rest)
        quotient = compute("rint", (a - rest) / b)
        return compute("copysign", quotient, floats(a) / b), compute("copysign", rest, b)
    quotient = compute("add", compute("floor", compute("divide", a, b)), 0.0)
    rest = compute("subtract", a, compute("multiply", quotient, b))
    if is_known(b) and b.ndim == 0 and plain(b) > 0:
        bounded(rest, 0, plain(b) - 1)
    return quotient, rest


def _ignoring_nan(operation: str) -> Callable[[Traced, Traced], Traced]:
    def record(a: Traced, b: Traced) -> Traced:
        return np.where(a != a, b, np.where(b != b, a, compute(operation, a, b)))

    return record


def _bitwise(logical: np.ufunc) -> Callable[..., Traced]:
    def record(*values: Traced) -> Traced:
        for value in values:
            require_between(value, 0, 1)
        return logical(*values)

    return record


def _invert(x: Traced) -> Traced:
    return compute("equal", x, 0.0) if x.dtype == BOOL else compute("subtract", -1.0, x)


_DIRECT = (
    *("subtract", "divide", "absolute", "sqrt", "copysign", "maximum", "minimum", "log", "exp"),
    *("expm1", "less", "less_equal", "equal", "not_equal", "rint"),
)
_IN_C = (
    *("sin", "cos", "tan", "sinh", "cosh", "arcsin", "arccos", "arctan", "arctan2", "arcsinh"),
    *("arccosh", "hypot", "cbrt", "log2", "log10", "exp2"),
)
_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    **{getattr(np, name): _machine(name) for name in _DIRECT},
    **{getattr(np, name): _machine("libm", name.replace("arc", "a")) for name in _IN_C},
    np.add: _add,
    np.multiply: _no_negative_zero("multiply"),
    np.negative: _no_negative_zero("negative"),
    np.positive: Traced.copy,
    np.conjugate: Traced.copy,
    np.fabs: _machine("absolute"),
    np.square: lambda x: compute("multiply", x, x),
    np.power: _power,
    np.float_power: lambda x, p: _power(floats(x), p),
    np.reciprocal: lambda x: (
        compute("divide", 1.0, x) if x.dtype == FLOAT else np.reciprocal(plain(x))
    ),
    np.floor_divide: lambda a, b: _divmod(a, b)[0],
    np.remainder: lambda a, b: _divmod(a, b)[1],
    np.floor: _rounding(_machine("floor")),
    np.ceil: _rounding(lambda x: compute("negative", compute("floor", compute("negative", x)))),
    np.trunc: _rounding(truncate),
    np.sign: _sign,
    np.signbit: lambda x: compute("less", compute("copysign", 1.0, x), 0.0),
    np.heaviside: lambda x, at_zero: np.where(x == 0, at_zero, np.maximum(np.sign(floats(x)), 0.0)),
    np.log1p: _log1p,
    np.tanh: _tanh,
    np.arctanh: _arctanh,
    np.logaddexp: _logaddexp,
    np.fmax: _ignoring_nan("maximum"),
    np.fmin: _ignoring_nan("minimum"),
    np.greater: lambda a, b: compute("less", b, a),
    np.greater_equal: lambda a, b: compute("less_equal", b, a),
    np.isnan: lambda x: compute("not_equal", x, x),
    np.isinf: lambda x: compute("equal", compute("absolute", x), math.inf),
    np.isfinite: lambda x: compute("less", compute("absolute", x), math.inf),
    np.logical_and: lambda a, b: compute("multiply", _flag(a), _flag(b)),
    np.logical_or: lambda a, b: compute("maximum", _flag(a), _flag(b)),
    np.logical_xor: lambda a, b: compute("not_equal", _flag(a), _flag(b)),
    np.logical_not: lambda x: compute("equal", x, 0.0),
    np.bitwise_and: _bitwise(np.logical_and),
    np.bitwise_or: _bitwise(np.logical_or),
    np.bitwise_xor: _bitwise(np.logical_xor),
    np.invert: _invert,
}
_MAY_OVERFLOW = {np.add, np.subtract, np.multiply, np.square, np.power}
_USUALLY = {np.isnan: False, np.isinf: False, np.isfinite: True}
_ORDERS = {np.less, np.less_equal, np.greater, np.greater_equal}


@functools.cache
def _result_type(ufunc: np.ufunc, *dtypes: np.dtype) -> np.dtype:
    dtype = ufunc.resolve_dtypes((*dtypes, None))[-1]
    if dtype not in DTYPES:
        raise TypeError(f"its result has type {dtype}")
    return dtype


def operands(*values: Any) -> list[Traced]:
    floating = any(isinstance(value, Traced) and value.dtype == FLOAT for value in values)
    return [as_traced(value, floating) for value in values]


def _record(ufunc: np.ufunc, values: list[Traced]) -> Traced:
    dtype = _result_type(ufunc, *[value.dtype for value in values])
    result = Traced(as_traced(_UFUNCS[ufunc](*values)).cells, dtype)
    if dtype == BOOL and result.ndim == 0 and result.cells >= FIRST_COMPUTED:
        _note_usual(ufunc, values, int(result.cells))
    return exact(result) if ufunc in _MAY_OVERFLOW else result


def _note_usual(ufunc: np.ufunc, values: list[Traced], cell: int) -> None:
    """An `if` on such a test costs no second way: Python answers where it comes out otherwise."""
    recording = current()
    if ufunc in _USUALLY:
        recording.usual[cell] = _USUALLY[ufunc]
    elif ufunc in _ORDERS:
        typical = [recording.settled(int(value.cells)) or 0.0 for value in values]
        if any(map(math.isinf, typical)):
            recording.usual[cell] = bool(ufunc(typical[0], typical[1]))


def _call(ufunc: np.ufunc, *values: Any) -> Any:
    return finished(_record(ufunc, operands(*values)))


def _outer(ufunc: np.ufunc, a: Any, b: Any) -> Any:
    a, b = operands(a, b)
    return ufunc(a.reshape(a.shape + (1,) * b.ndim), b)


def _operate(ufunc: np.ufunc, *given: Any) -> Any:
    """An operator is its ufunc, unless every operand may be a Python number."""
    values = operands(*given)
    if not all(value.weak for value in values):
        repeats = ufunc is np.multiply and any(isinstance(each, list | tuple) for each in given)
        if repeats and any(value.ndim == 0 for value in values):
            return NotImplemented
        return finished(_record(ufunc, values))
    if ufunc in (np.add, np.subtract, np.negative, np.invert) and {v.dtype for v in values} == {
        BOOL
    }:
        raise TypeError("True and False may add up as numbers or as NumPy's booleans")
    result = _record(ufunc, values)
    if ufunc is np.divide:
        require(_flag(values[1]))
    elif ufunc is np.power:
        require_finite(result)
    return wrap(result.cells, result.dtype, weak=True)


for _ufunc in _UFUNCS:
    rule(_ufunc)(functools.partial(_call, _ufunc))
    rule(_ufunc.outer)(functools.partial(_outer, _ufunc))
for _name, _ufunc in {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "truediv": np.divide,
    "floordiv": np.floor_divide,
    "mod": np.remainder,
    "pow": np.power,
    "abs": np.absolute,
    "and_": np.bitwise_and,
    "or_": np.bitwise_or,
    "xor": np.bitwise_xor,
    "invert": np.invert,
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
    "eq": np.equal,
    "ne": np.not_equal,
    "neg": np.negative,
    "pos": np.positive,
}.items():
    rule(getattr(operator, _name))(functools.partial(_operate, _ufunc))


@rule(np.where)
def where(condition: Any, a: Any = None, b: Any = None) -> Any:
    if a is None and b is None:
        return np.nonzero(condition)
    a, b = operands(a, b)
    dtype, mask = np.result_type(a.dtype, b.dtype), as_traced(condition)
    if is_known(mask):
        return wrap(np.where(plain(mask), a.cells, b.cells)[()], dtype)
    return finished(compute("where", mask, a, b), dtype)


@rule(np.clip)
def _clip(x: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for limit, ufunc in (
        (a_min, np.maximum),
        (min, np.maximum),
        (a_max, np.minimum),
        (max, np.minimum),
    ):
        x = x if limit is None else ufunc(x, limit)
    return as_traced(x).copy()


@rule(np.round, np.around)
def _round(x: Any, decimals: int = 0) -> Any:
    x, scale = as_traced(x), 10.0 ** abs(decimals)
    if x.dtype != FLOAT and decimals >= 0:
        return x.copy()
    return finished(
        np.rint(x * scale) / scale if decimals >= 0 else np.rint(x / scale) * scale, x.dtype
    )


@rule(np.nan_to_num)
def _nan_to_num(x: Any, *, nan: float = 0.0, posinf: Any = None, neginf: Any = None) -> Any:
    x, largest = as_traced(x), np.finfo(float).max
    if x.dtype != FLOAT:
        return x.copy()
    result = np.where(x == math.inf, largest if posinf is None else posinf, x)
    result = np.where(x == -math.inf, -largest if neginf is None else neginf, result)
    return np.where(np.isnan(x), nan, result)


@rule(np.isclose)
def _isclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8) -> Any:
    a, b = floats(a), floats(b)
    return (abs(a - b) <= atol + rtol * abs(b)) & np.isfinite(b) | (a == b)


rule(np.allclose)(lambda *args, **options: np.all(_isclose(*args, **options)))
rule(np.real, np.real_if_close, always=True)(
    lambda x: x if isinstance(x, Traced) else NotImplemented
)
rule(np.imag)(lambda x: np.zeros(x.shape, x.dtype)[()])
