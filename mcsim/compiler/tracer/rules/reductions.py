"""Sums, means, variances and extremes along axes, and their running forms."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from mcsim.compiler.tracer._array import BOOL, FLOAT, Traced, as_traced, plain
from mcsim.compiler.tracer._graph import Run
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer.rules.core import (
    SMALL,
    add_node,
    along_lines,
    apply,
    bounded,
    counted,
    exact,
    finished,
    floats,
    require_numbers,
)
from mcsim.compiler.tracer.rules.shapes import cast
from mcsim.compiler.tracer.rules.table import rule

_PAIRWISE = {"sum": "add", "prod": "multiply", "max": "maximum", "min": "minimum"}
# Along an axis this short, it is cheaper to combine whole columns.
SHORT = 12


def _reduce_axis(operation: str, cells: np.ndarray, axis: int) -> np.ndarray:
    length, graph = cells.shape[axis], current().graph
    if length <= SHORT and cells.size > length * length:
        columns = np.moveaxis(cells, axis, 0)
        total = functools.reduce(functools.partial(apply, _PAIRWISE[operation]), columns)
        return np.expand_dims(total, axis).copy()
    return along_lines(lambda run: np.array([graph.reduce(operation, (run,))]), cells, axis)


def reduce(operation: str, value: Traced, axis: Any, keepdims: bool, dtype: np.dtype) -> Any:
    cells = np.asarray(value.cells)
    axes = range(cells.ndim) if axis is None else normalize_axis_tuple(plain(axis), cells.ndim)
    if not cells.size:
        return getattr(np, operation)(np.zeros(cells.shape, dtype), tuple(axes), keepdims=keepdims)
    if len(axes) == cells.ndim > 1 and cells.size <= SMALL:
        cells = _reduce_axis(operation, cells.ravel(), 0).reshape((1,) * cells.ndim)
    for each in sorted(axes, key=lambda each: -cells.shape[each]):
        cells = _reduce_axis(operation, cells, each)
    result = Traced(cells if keepdims else cells.squeeze(tuple(axes))[()], dtype)
    return finished(exact(result) if operation in ("sum", "prod") else result)


def _total(
    operation: str,
    x: Any,
    axis: Any = None,
    dtype: Any = None,
    *,
    keepdims: bool = False,
    where: Any = True,
) -> Any:
    x = cast(as_traced(x), dtype)
    if where is not True:
        x = np.where(where, x, int(operation == "prod"))
    return reduce(operation, x, axis, keepdims, counted(x.dtype))


def _extreme(operation: str, x: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    x = as_traced(x)
    return reduce(operation, x, axis, keepdims, x.dtype)


def _logical(operation: str, x: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return reduce(operation, cast(as_traced(x), BOOL), axis, keepdims, BOOL)


def _running(operation: str, x: Any, axis: int | None = None, dtype: Any = None) -> Any:
    x = cast(as_traced(x), dtype)
    x, axis = (np.ravel(x), 0) if axis is None else (x, axis)
    dtype = counted(x.dtype) if operation in ("sum", "prod") else x.dtype
    if not x.size or x.shape[axis] == 1:
        return Traced(x.cells.copy(), dtype)

    def accumulate(run: Run) -> np.ndarray:
        return add_node(f"running_{operation}", run[2], run)

    return exact(Traced(along_lines(accumulate, x.cells, axis), dtype))


def _from_the_first_axis(record: Callable) -> Callable:
    return lambda x, axis=0, **options: record(x, axis, **options)


for _operation, _ufunc, _record, _functions, _running_forms in (
    ("sum", np.add, _total, [np.sum], [np.cumsum]),
    ("prod", np.multiply, _total, [np.prod], [np.cumprod]),
    ("max", np.maximum, _extreme, [np.max, np.amax], []),
    ("min", np.minimum, _extreme, [np.min, np.amin], []),
):
    rule(*_functions)(functools.partial(_record, _operation))
    rule(*_running_forms)(functools.partial(_running, _operation))
    rule(_ufunc.reduce)(_from_the_first_axis(functools.partial(_record, _operation)))
    rule(_ufunc.accumulate)(_from_the_first_axis(functools.partial(_running, _operation)))
rule(np.any)(functools.partial(_logical, "max"))
rule(np.all)(functools.partial(_logical, "min"))
rule(np.count_nonzero)(
    lambda x, *args, **options: np.sum(cast(as_traced(x), BOOL), *args, **options)
)
rule(np.ptp)(lambda x, *args, **options: np.max(x, *args, **options) - np.min(x, *args, **options))
rule(np.trace)(lambda x, *args, **options: np.diagonal(x, *args, **options).sum(-1))
rule(np.linalg.trace)(lambda x, **options: np.diagonal(x, axis1=-2, axis2=-1, **options).sum(-1))


def _count(x: Traced, axis: Any) -> int:
    count = x.size if axis is None else math.prod(np.take(x.shape, plain(axis)).ravel().tolist())
    if count == 0:
        raise ValueError("there are no values")
    return count


@rule(np.mean)
def _mean(x: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False) -> Any:
    x = floats(cast(as_traced(x), dtype))
    return np.sum(x, axis, keepdims=keepdims) / _count(x, axis)


@rule(np.var)
def _var(x: Any, axis: Any = None, *, ddof: Any = 0, keepdims: bool = False) -> Any:
    x = floats(x)
    centred = x - np.mean(x, axis, keepdims=True)
    return np.sum(centred * centred, axis, keepdims=keepdims) / max(_count(x, axis) - ddof, 0)


rule(np.std)(lambda *args, **options: np.sqrt(_var(*args, **options)))


@rule(np.average)
def _average(x: Any, axis: Any = None, weights: Any = None) -> Any:
    if weights is None:
        return _mean(x, axis)
    x, weights = floats(x), floats(weights)
    if weights.shape != x.shape:
        x, axis = np.moveaxis(x, axis, -1), -1
    total = as_traced(np.sum(weights, axis))
    require_numbers(as_traced(total / total))  # NumPy raises where the weights sum to zero.
    return np.sum(x * weights, axis) / total


def _position_of(
    extreme: Callable, x: Any, axis: int | None = None, *, keepdims: bool = False
) -> Any:
    x = as_traced(x)
    if axis is None:
        found = _position_of(extreme, np.ravel(x), 0)
        return np.reshape(found, (1,) * x.ndim) if keepdims else found
    best, length = as_traced(extreme(x, axis, keepdims=True)), x.shape[axis]
    require_numbers(best)
    positions = np.expand_dims(np.arange(length), tuple(range(1, x.ndim - axis % x.ndim)))
    first = np.min(np.where(x == best, positions, length - 1), axis, keepdims=keepdims)
    return finished(bounded(as_traced(first), 0, length - 1))


rule(np.argmax)(functools.partial(_position_of, np.max))
rule(np.argmin)(functools.partial(_position_of, np.min))


def _without_nan(function: Callable, x: Any, *args: Any, **options: Any) -> Any:
    """Python answers for the lanes that do hold a NaN, unless it is a constant's."""
    x = as_traced(x)
    missing = np.isnan(x)
    if function is np.sum:
        return np.sum(np.where(missing, 0, x), *args, **options)
    if function is np.mean:
        return np.nansum(x, *args, **options) / np.sum(~missing, *args, **options)
    if function in (np.max, np.argmax, np.min, np.argmin):
        require_numbers(as_traced(0 / np.any(~missing, *args, **options)))
        worst = -math.inf if function in (np.max, np.argmax) else math.inf
        return function(np.where(missing, worst, x) if x.dtype == FLOAT else x, *args, **options)
    require_numbers(x)
    return function(x, *args, **options)


for _name in (
    "sum",
    "mean",
    "var",
    "std",
    "max",
    "min",
    "argmax",
    "argmin",
    "median",
    "quantile",
    "percentile",
    "cumsum",
):
    rule(getattr(np, f"nan{_name}"))(functools.partial(_without_nan, getattr(np, _name)))


@rule(np.diff)
def _diff(x: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    x = as_traced(x)
    if n == 0:
        return x
    edge = (*x.shape[: axis % x.ndim], 1, *x.shape[axis % x.ndim + 1 :])
    parts = [as_traced(part) for part in (prepend, x, append) if part is not None]
    if len(parts) > 1:
        x = np.concatenate([p if p.ndim else np.broadcast_to(p, edge) for p in parts], axis)
    before = (slice(None),) * (axis % x.ndim)
    for _ in range(n):
        later, earlier = x[(*before, slice(1, None))], x[(*before, slice(-1))]
        x = later != earlier if x.dtype == BOOL else later - earlier
    return x


@rule(np.linalg.norm, "scipy.linalg.norm")
def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = floats(x)
    is_vector = isinstance(axis, int) or x.ndim == 1
    if ord is None or ord == (2 if is_vector else "fro"):
        return np.sqrt(np.sum(x * x, axis, keepdims=keepdims))
    if not is_vector or ord == 0:
        raise ValueError("this norm is not traced")
    if math.isinf(ord):
        return (np.max if ord > 0 else np.min)(abs(x), axis, keepdims=keepdims)
    return np.sum(abs(x) ** ord, axis, keepdims=keepdims) ** (1 / ord)


@rule(np.ediff1d)
def _ediff1d(x: Any, to_end: Any = None, to_begin: Any = None) -> Any:
    changes = np.diff(np.ravel(x))
    parts = [np.ravel(as_traced(part)) for part in (to_begin, changes, to_end) if part is not None]
    return cast(np.concatenate(parts), changes.dtype)
