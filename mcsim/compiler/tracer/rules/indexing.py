"""Reading and writing by index. Constant indices are NumPy's work; others differ between lanes."""

import operator
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import (
    BOOL,
    INT,
    Traced,
    as_traced,
    holds_traced,
    is_known,
    plain,
)
from mcsim.compiler.tracer._graph import ONE, even_run
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.core import (
    add_node,
    apply,
    bounds_of,
    compute,
    require,
    require_between,
)
from mcsim.compiler.tracer.rules.selections import Selection, no_fixed_length, select
from mcsim.compiler.tracer.rules.shapes import cast
from mcsim.compiler.tracer.rules.table import rule


def _parts(key: Any) -> list[Any]:
    """The parts of an index, each either real or traced and unknown."""
    parts = []
    for part in key if isinstance(key, tuple) else (key,):
        if isinstance(part, slice) or is_known(part):
            parts.append(plain(part))
        else:
            parts.append(as_traced(part))
    return parts


@rule(operator.getitem, always=True)
def getitem(array: Any, key: Any) -> Any:
    if type(key) is tuple and len(key) == 1 and isinstance(key[0], Selection):
        return array[key[0]]  # As in y[np.where(y > 0)].
    if is_known(key):
        return (
            array.view_of(array.cells[plain(key)]) if isinstance(array, Traced) else NotImplemented
        )
    array = as_traced(array)
    if isinstance(key, Traced) and key.dtype == BOOL:
        return select(array, key)
    parts = list(key) if isinstance(key, tuple) else [key]
    is_basic = not any(
        isinstance(part, Traced | list | np.ndarray) and np.ndim(part) for part in parts
    )
    if isinstance(parts[0], slice) and all(isinstance(part, slice) for part in parts):
        parts[0] = _window(parts[0], len(array))
    parts = _parts(tuple(parts))
    if not holds_traced(parts):
        return array.view_of(array.cells[tuple(parts)])
    result = _take(array, parts)
    if is_basic and result.ndim:  # NumPy gives a view, and this is a copy.
        for shared in (array, result):
            current().freeze(
                shared.cells, lambda: refuse("a write to a view that starts at a value")
            )
    return result


def _window(bounds: slice, length: int) -> Any:
    """The indices of a slice such as [start : start + 5], which needs no way for each start."""
    ends = bounds.start, bounds.stop
    if bounds.step is not None or any(is_known(end) or end.dtype != INT for end in ends):
        return bounds
    (first, low), (second, high) = (current().offset_from(int(end.cells)) for end in ends)
    if first != second or low is None or high is None or high <= low:
        return bounds
    require_between(bounds.start, 0, length - (high - low))
    return bounds.start + np.arange(int(high - low))


def _take(array: Traced, parts: list[Any]) -> Traced:
    """Finds each value's position in the flat array, as a constant plus the lanes' own indices."""
    if any(isinstance(part, Traced) and part.dtype == BOOL for part in parts):
        no_fixed_length()
    order: Any = "F" if array.ndim == 2 and even_run(array.cells[0]) is None else "C"
    places = np.arange(array.size).reshape(array.shape, order=order)
    unknown = [k for k, part in enumerate(parts) if isinstance(part, Traced)]
    at_zero = [np.zeros(p.shape, int) if isinstance(p, Traced) else p for p in parts]
    positions = as_traced(places[tuple(at_zero)])
    for k in unknown:
        axis, index = _axis_of(parts, k, array.ndim), parts[k]
        if index.dtype != INT:
            raise IndexError("only integers can be indices")
        length = array.shape[axis]
        require_between(index, -length, length - 1)
        if bounds_of(index)[0] < 0:
            index = compute(
                "where", compute("less", index, 0.0), compute("add", index, length), index
            )
        # Indexing the index's own cells in the same way shows which of them each value follows.
        cells = np.expand_dims(np.ravel(index.cells), [a for a in range(array.ndim) if a != axis])
        cells = np.broadcast_to(cells, (*array.shape[:axis], index.size, *array.shape[axis + 1 :]))
        spread = cells[
            (*at_zero[:k], np.arange(index.size).reshape(index.shape), *at_zero[k + 1 :])
        ]
        steps = compute("multiply", Traced(spread, INT), places.strides[axis] // places.itemsize)
        positions = compute("add", positions, steps) if positions.cells.any() else steps
    if not positions.size:
        return Traced(positions.cells, array.dtype)
    source = current().graph.run(array.cells.ravel(order))
    # Column by column, so that each column of a resampled table lies together.
    taken = add_node(
        "take", positions.size, source, current().graph.run(positions.cells.ravel(order))
    )
    return Traced(taken.reshape(positions.shape, order=order)[()], array.dtype)


def _axis_of(parts: list[Any], position: int, ndim: int) -> int:
    def axes(some: list[Any]) -> int:
        masks = (np.ndim(p) - 1 for p in some if getattr(p, "dtype", None) == BOOL)
        return sum(part is not None and part is not Ellipsis for part in some) + sum(masks)

    if any(part is Ellipsis for part in parts[:position]):
        return ndim - axes(parts[position:])
    return axes(parts[:position])


@rule(operator.setitem, always=True)
def setitem(array: Any, key: Any, value: Any) -> None:
    recording = current()
    if not isinstance(array, Traced) or not array.ndim:
        refuse("a write to an array that was made outside the function")
    recording.check_writable(array.cells)
    cells = cast(as_traced(value), array.dtype).cells
    if not is_known(key) and not isinstance(key, tuple | slice):
        key, cells = ..., _scattered(array, as_traced(key), cells)
    elif _is_one_unknown_place(key, array) and not cells.ndim:
        key, cells = ..., _with_one_changed(array, key, cells)
    key = plain(key)
    if recording.condition != ONE:
        cells = apply("where", np.int64(recording.condition), cells, array.cells[key])
    array.cells[key] = cells


def _is_one_unknown_place(key: Any, array: Traced) -> bool:
    if not isinstance(key, tuple) or len(key) != array.ndim or is_known(key):
        return False
    return all(
        type(part) is int or (isinstance(part, Traced) and part.dtype == INT and not part.ndim)
        for part in key
    )


def _with_one_changed(array: Traced, key: tuple, cell: Any) -> Any:
    """All the array's cells after array[i, j] = value, as in a table of counts."""
    place = as_traced(np.arange(array.size).reshape(array.shape))[key]
    mask = as_traced(np.reshape(place == np.arange(array.size), array.shape))
    return apply("where", mask.cells, cell, array.cells)


def _scattered(array: Traced, index: Traced, cells: Any) -> Any:
    """All the array's cells after array[index] = values, where the index differs between lanes."""
    length = len(array)
    if index.dtype == BOOL:
        if cells.ndim or index.shape != array.shape[: index.ndim]:
            no_fixed_length()
        mask = index
    elif index.dtype == INT and index.ndim == 0:
        require_between(index, 0, length - 1)
        mask, cells = index == np.arange(length), np.broadcast_to(cells, array.shape[1:])
    else:
        # Only an index that names every position once, as that of `argsort` does.
        require(np.sort(index) == np.arange(length))
        return Traced(np.broadcast_to(cells, array.shape), INT)[
            np.argsort(index, stable=True)
        ].cells
    spread = mask.cells.reshape(mask.shape + (1,) * (array.ndim - mask.ndim))
    return apply("where", spread, cells, array.cells)


@rule(np.take)
def _take_along(array: Any, indices: Any, axis: int | None = None) -> Any:
    array = np.ravel(as_traced(array)) if axis is None else as_traced(array)
    return np.copy(array[(*[slice(None)] * ((axis or 0) % array.ndim), indices)])[()]


@rule(np.take_along_axis)
def _take_along_axis(array: Any, indices: Any, axis: int = -1) -> Any:
    grid: list[Any] = list(np.indices(np.shape(array), sparse=True))
    grid[axis] = indices
    return as_traced(array)[tuple(grid)]


@rule(np.fill_diagonal)
def _fill_diagonal(matrix: Any, value: Any) -> None:
    matrix[np.diag_indices(min(matrix.shape))] = value


@rule(np.select)
def _select(conditions: Any, choices: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(conditions, choices, strict=True))):
        default = np.where(condition, choice, default)
    return default


@rule(np.flatnonzero)
def _flatnonzero(x: Any) -> Any:
    mask = np.ravel(cast(as_traced(x), BOOL))
    return select(as_traced(np.arange(len(mask))), mask)


@rule(np.nonzero)
def _nonzero(x: Any) -> Any:
    if np.ndim(x) != 1:
        no_fixed_length()
    return (_flatnonzero(x),)


rule(np.argwhere, np.unique, np.extract, np.compress)(no_fixed_length)
