"""Lays operations on arrays of any shape out as nodes, each of which works along one line."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import BOOL, EXACT, FLOAT, INT, Traced, as_traced, wrap
from mcsim.compiler.tracer._graph import FIRST_COMPUTED, SHIFT, Node, Run, cells_of, even_run
from mcsim.compiler.tracer._recording import current

#: Arrays up to this size are copied together, rather than worked on line by line.
SMALL = 36
# A longer line is no cheaper for each of its values.
_LONG = 64


def apply(operation: str, *operands: Any, detail: tuple = ()) -> Any:
    """The cells of an operation on each position of arrays of cells, which are broadcast."""
    graph = current().graph
    shapes = {operand.shape for operand in operands} - {()}
    if not shapes:
        runs = tuple([(int(operand), 0, 1) for operand in operands])
        return np.int64(graph.map(operation, runs, detail)[0])
    shape = next(iter(shapes)) if len(shapes) == 1 else np.broadcast_shapes(*shapes)
    size = math.prod(shape)
    if size == 0:
        return np.zeros(shape, np.int64)
    spread = [a if a.shape in (shape, ()) else np.broadcast_to(a, shape) for a in operands]

    def along(lines: Sequence[Any], count: int) -> np.ndarray:
        runs = tuple([graph.run(a) if a.ndim else (int(a), 0, count) for a in lines])
        return cells_of(graph.map(operation, runs, detail))

    flat = [a.ravel() if a.ndim else a for a in spread]
    # Many long lines are kept apart, so that each can pass through the cache on its own.
    is_compact = min(size // shape[-1], shape[-1]) < _LONG // 2 or size <= _LONG * _LONG
    if (
        size <= SMALL
        or size == max(shape)
        or (is_compact and all(even_run(a) for a in flat if a.ndim))
    ):
        return along(flat, size).reshape(shape)
    axis = _best_axis([a for a in spread if a.ndim])
    result = np.empty(shape, np.int64)
    target, *sources = (np.moveaxis(a, axis, -1) if a.ndim else a for a in (result, *spread))
    for index in np.ndindex(target.shape[:-1]):
        target[index] = along([a[index] if a.ndim else a for a in sources], shape[axis])
    return result


def _best_axis(arrays: Sequence[np.ndarray]) -> int:
    """Long lines are best, if they need no copy and lie together in memory."""

    def merit(axis: int) -> float:
        runs = [even_run(np.moveaxis(a, axis, -1)[(-1,) * (a.ndim - 1)]) for a in arrays]
        ease = math.prod(0.25 if run is None else 0.75 if abs(run[1]) > 1 else 1 for run in runs)
        return min(arrays[0].shape[axis], _LONG) * ease

    return max(reversed(range(arrays[0].ndim)), key=merit)


def compute(operation: str, *values: Any, dtype: np.dtype = FLOAT, detail: tuple = ()) -> Traced:
    """One of the machine's own operations, with none of NumPy's rules for types."""
    cells = [as_traced(value, floating=True).cells for value in values]
    return Traced(apply(operation, *cells, detail=detail), dtype)


def floats(value: Any) -> Traced:
    return Traced(as_traced(value, floating=True).cells, FLOAT)


def finished(value: Traced, dtype: np.dtype | None = None) -> Any:
    """A rule's result: a real number where it is a constant."""
    return wrap(value.cells, dtype or value.dtype)


def require(condition: Any) -> None:
    """Hands to Python the lanes in which the condition is false anywhere."""
    recording, cells = current(), as_traced(condition).cells
    if cells.size:
        lines = [cells.ravel()] if cells.size <= SMALL else _lines(cells, _best_axis([cells]))
        for line in lines:
            recording.require(recording.graph.reduce("min", (recording.graph.run(line),)))


def require_finite(value: Any) -> None:
    require(compute("less", compute("absolute", value), math.inf))


def require_numbers(value: Traced) -> None:
    if value.dtype == FLOAT:
        require(compute("equal", value, value))


def require_between(value: Traced, low: float, high: float) -> None:
    """Like `require`, but free where the limits follow from how the value was made."""
    least, most = bounds_of(value)
    if least < low:
        require(compute("less_equal", low, value))
    if most > high:
        require(compute("less_equal", value, high))


def bounds_of(value: Traced) -> tuple[float, float]:
    graph, cells = current().graph, value.cells.ravel()
    constants = graph.constants[cells[cells < FIRST_COMPUTED]]
    found = [graph.bounds((node << SHIFT, 0, 1)) for node in {*(cells >> SHIFT).tolist()} - {0}]
    found += [(constants.min(), constants.max())] if constants.size else []
    return min((low for low, _ in found), default=0), max((high for _, high in found), default=0)


def bounded(value: Traced, low: float, high: float) -> Traced:
    """Notes limits that hold for every row of the nodes behind the value."""
    for node in {*(value.cells.ravel() >> SHIFT).tolist()}:
        current().graph.declare_bounds(node << SHIFT, (low, high))
    return value


def exact(value: Traced) -> Traced:
    """Integers that grow too large to be exact, or would overflow, are left to Python."""
    if value.dtype == INT:
        require_between(value, 1 - EXACT, EXACT - 1)
    return value


def counted(dtype: np.dtype) -> np.dtype:
    """The type of a sum."""
    return INT if dtype == BOOL else dtype


def _lines(cells: np.ndarray, axis: int) -> np.ndarray:
    return np.moveaxis(cells, axis, -1).reshape(-1, cells.shape[axis])


def along_lines(function: Callable[[Run], Any], cells: np.ndarray, axis: int) -> np.ndarray:
    """Replaces each line along the axis by the cells that `function` gives for it."""
    graph = current().graph
    if cells.ndim == 1 and axis in (0, -1):
        return function(graph.run(cells))
    results = np.array([function(graph.run(line)) for line in _lines(cells, axis)])
    return np.moveaxis(results.reshape(*np.delete(cells.shape, axis), -1), -1, axis)


def add_node(operation: str, length: int, *operands: Run, **fields: Any) -> np.ndarray:
    """The cells of a node that has a kernel of its own."""
    return cells_of((current().graph.add(Node(operation, length, operands, **fields)), 1, length))


def run_of(value: Any) -> Run:
    return current().graph.run(as_traced(value, floating=True).cells.ravel())
