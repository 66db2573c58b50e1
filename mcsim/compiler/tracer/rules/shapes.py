"""Building, stacking and reshaping. NumPy does each of these to the cells, so none costs a node."""

import functools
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
    holds_traced,
    is_known,
    plain,
    wrap,
)
from mcsim.compiler.tracer._graph import ZERO
from mcsim.compiler.tracer.rules.core import compute, exact, require_numbers
from mcsim.compiler.tracer.rules.table import rule
from mcsim.compiler.tracer.rules.ufuncs import truncate


def _wrap_all(result: Any, dtype: np.dtype) -> Any:
    if isinstance(result, list | tuple):
        return type(result)(_wrap_all(each, dtype) for each in result)
    return wrap(result[()] if result.ndim == 0 else result, dtype)


def _rearranging(function: Callable, array: Any, *args: Any, **options: Any) -> Any:
    """For a function whose first argument is its only data."""
    if not holds_traced(array):
        return NotImplemented
    array = as_traced(array)
    return _wrap_all(function(array.cells, *plain(args), **plain(options)), array.dtype)


def _one_by_one(function: Callable, *arrays: Any) -> Any:
    """For a function that rearranges each of its arguments on its own."""
    if len(arrays) == 1:
        return _rearranging(function, *arrays)
    return tuple(_rearranging(function, as_traced(array)) for array in arrays)


def _joining(function: Callable, arrays: Any, *args: Any, **options: Any) -> Any:
    """For a function whose first argument is a sequence of arrays."""
    parts = [as_traced(array) for array in arrays]
    cells = function(
        [part.cells for part in parts], *plain(args), **plain({**options, "dtype": None})
    )
    joined = Traced(cells, np.result_type(*{part.dtype for part in parts}))
    return cast(joined, options.get("dtype"))


def _each(function: Callable, *arrays: Any) -> Any:
    """For a function whose arguments are all data."""
    parts = [as_traced(array) for array in arrays]
    return Traced(
        function(*[part.cells for part in parts]), np.result_type(*{p.dtype for p in parts})
    )


for _function in (
    *(np.reshape, np.ravel, np.transpose, np.swapaxes, np.moveaxis, np.squeeze, np.expand_dims),
    *(np.flip, np.flipud, np.fliplr, np.rot90, np.diag, np.diagonal, np.broadcast_to, np.split),
    *(np.array_split, np.hsplit, np.vsplit, np.lib.stride_tricks.sliding_window_view),
    np.matrix_transpose,
):
    rule(_function, always=True)(functools.partial(_rearranging, _function))
for _function in (np.atleast_1d, np.atleast_2d, np.atleast_3d):
    rule(_function, always=True)(functools.partial(_one_by_one, _function))
for _function in (
    np.copy,
    np.roll,
    np.tile,
    np.repeat,
    np.delete,
    np.resize,
    np.tril,
    np.triu,
    np.diagflat,
):
    rule(_function)(functools.partial(_rearranging, _function))
for _function in (np.concatenate, np.stack, np.hstack, np.vstack):
    rule(_function)(functools.partial(_joining, _function))
for _function in (np.column_stack, np.dstack):
    rule(_function)(lambda arrays, join=_function: _each(lambda *cells: join(cells), *arrays))


def _from_scipy(name: str, *arrays: Any) -> Any:
    import scipy.linalg

    return _each(getattr(scipy.linalg, name), *arrays)


for _name in ("toeplitz", "hankel", "circulant", "block_diag"):
    rule(f"scipy.linalg.{_name}")(functools.partial(_from_scipy, _name))
for _function in (np.shape, np.ndim, np.size):
    rule(_function)(lambda x, *axis, ask=_function: ask(as_traced(x).cells, *axis))
for _function in (np.zeros_like, np.ones_like, np.isscalar, np.isrealobj, np.iscomplexobj):
    rule(_function)(lambda x, *args, ask=_function, **options: _ask_of_twin(ask, x, args, options))


def twin(value: Any) -> Any:
    """Zeros of the same type and shape."""
    if not holds_traced(value):
        return plain(value)
    value = as_traced(value)
    zeros = np.zeros(value.shape, value.dtype)[()]
    return zeros.item() if value.weak else zeros


def _ask_of_twin(function: Callable, value: Any, args: tuple, options: dict[str, Any]) -> Any:
    answer = function(twin(value), *plain(args), **plain(options))
    if function is np.empty_like:
        answer[...] = 0
    return as_traced(answer) if isinstance(answer, np.ndarray) else answer


@rule(np.empty, always=True)
def _empty(*args: Any, **options: Any) -> Any:
    zeros = np.zeros(*plain(args), **plain(options))  # Whatever was in memory would be recorded.
    return as_traced(zeros) if zeros.dtype in DTYPES and zeros.ndim else zeros


rule(np.empty_like, always=True)(
    lambda x, *args, **options: _ask_of_twin(np.empty_like, x, args, options)
)
rule(np.result_type)(lambda *values: np.result_type(*map(twin, values)))


def cast(value: Traced, dtype: Any) -> Traced:
    """The value itself where it has the type, and otherwise a copy."""
    dtype = value.dtype if dtype is None else np.dtype(plain(dtype))
    if dtype not in DTYPES:
        raise TypeError(f"the lanes have no {dtype}")
    if dtype == value.dtype:
        return value
    if dtype == BOOL:
        return compute("not_equal", value, 0.0, dtype=BOOL)
    if (value.dtype, dtype) == (FLOAT, INT):
        require_numbers(value)
        return exact(compute("add", truncate(value), 0.0, dtype=INT))
    return Traced(value.cells.copy(), dtype)


@rule(np.array)
def _array(
    value: Any,
    dtype: Any = None,
    *,
    copy: Any = True,
    order: Any = None,
    ndmin: int = 0,
    subok: bool = False,
) -> Any:
    result = cast(as_traced(value), dtype)
    return _wrap_all(
        np.array(result.cells, copy=copy or None, order=order, ndmin=ndmin), result.dtype
    )


@rule(np.asarray, np.asanyarray, np.ascontiguousarray, np.asfortranarray, always=True)
def _asarray(value: Any, dtype: Any = None, order: Any = None, *, copy: Any = None) -> Any:
    if is_known(value) and not (isinstance(value, Traced) and dtype is None):
        return NotImplemented
    return _array(value, dtype, copy=copy)


@rule(np.fromiter, always=True)
def _fromiter(items: Any, dtype: Any, count: int = -1) -> Any:
    listed = (
        list(items) if count < 0 else [item for _, item in zip(range(count), items, strict=False)]
    )
    return cast(as_traced(listed), dtype)


rule(np.float64)(lambda value: _array(value, FLOAT))
rule(np.int64)(lambda value: _array(value, INT))
rule(np.astype)(lambda value, dtype, copy=True: _array(value, dtype, copy=copy))


@rule(np.full)
def _full(shape: Any, fill_value: Any, dtype: Any = None) -> Any:
    value = cast(as_traced(fill_value), dtype)
    return Traced(np.full(plain(shape), value.cells), value.dtype)


@rule(np.full_like)
def _full_like(like: Any, fill_value: Any, dtype: Any = None) -> Any:
    like = as_traced(like)
    return _full(like.shape, fill_value, like.dtype if dtype is None else dtype)


@rule(np.append)
def _append(array: Any, values: Any, axis: int | None = None) -> Any:
    return _each(lambda a, b: np.append(a, b, axis), array, values)


@rule(np.insert)
def _insert(array: Any, where: Any, values: Any, axis: int | None = None) -> Any:
    array = as_traced(array)
    inserted = cast(as_traced(values), array.dtype)
    return Traced(np.insert(array.cells, plain(where), inserted.cells, axis), array.dtype)


@rule(np.block)
def _block(blocks: Any) -> Any:
    dtypes = set()

    def cells(part: Any) -> Any:
        if isinstance(part, list):
            return [cells(each) for each in part]
        dtypes.add(as_traced(part).dtype)
        return as_traced(part).cells

    return Traced(np.block(cells(blocks)), np.result_type(*dtypes))


@rule(np.pad)
def _pad(array: Any, pad_width: Any, mode: Any = "constant", *, constant_values: Any = None) -> Any:
    if mode not in ("constant", "edge", "reflect", "symmetric", "wrap"):
        raise ValueError(f"mode {mode!r} is not traced")
    array, options = as_traced(array), {}
    if mode == "constant":
        given = constant_values is not None
        options["constant_values"] = (
            cast(as_traced(constant_values), array.dtype).cells if given else ZERO
        )
    return Traced(np.pad(array.cells, plain(pad_width), mode, **options), array.dtype)


def _index_trick(trick: Any, key: Any) -> Any:
    items = key if isinstance(key, tuple) else (key,)
    directive = items[:1] if isinstance(items[0], str) else ()
    if directive in (("r",), ("c",)):
        raise ValueError("np.matrix is not traced")
    parts = [
        np.r_[plain(item)] if isinstance(item, slice) else item for item in items[len(directive) :]
    ]
    return _each(lambda *cells: trick[(*directive, *cells)], *parts)


for _trick in (np.r_, np.c_):
    rule(_trick.__getitem__)(functools.partial(_index_trick, _trick))


@rule(np.apply_along_axis, always=True)
def _apply_along_axis(function: Callable, axis: int, array: Any, *args: Any, **options: Any) -> Any:
    lines = np.moveaxis(as_traced(array), axis, -1)
    results = [
        as_traced(function(lines[index], *args, **options))
        for index in np.ndindex(lines.shape[:-1])
    ]
    stacked = cast(as_traced(results), results[0].dtype).reshape(
        lines.shape[:-1] + results[0].shape
    )
    added = np.arange(results[0].ndim)
    return np.moveaxis(stacked, added + lines.ndim - 1, added + axis % lines.ndim)[()]


@rule(np.vander)
def _vander(x: Any, N: int | None = None, increasing: bool = False) -> Any:
    x = as_traced(x)
    powers = np.column_stack([x**power for power in range(len(x) if N is None else N)])
    return powers if increasing else powers[:, ::-1]
