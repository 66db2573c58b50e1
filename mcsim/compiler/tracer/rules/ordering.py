"""Sorting, ranks, medians and quantiles."""

import functools
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import FLOAT, INT, Traced, as_traced, plain
from mcsim.compiler.tracer._graph import Run
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.core import (
    add_node,
    along_lines,
    floats,
    require,
    require_finite,
    require_numbers,
    run_of,
)
from mcsim.compiler.tracer.rules.table import rule

_LONGEST_SORT = 8192


@functools.lru_cache(maxsize=64)
def _passes(count: int) -> np.ndarray:
    """Knuth's p, d and r for each pass of the merge exchange."""
    top, passes = 1 << (count - 1).bit_length() >> 1, []
    for p in (top >> shift for shift in range(top.bit_length())):
        passes.append((p, p, 0))
        passes += [(p, q - p, p) for q in (top >> k for k in range(top.bit_length())) if q > p]
    return np.array(passes, float)


def _sorted(x: Traced, axis: int, with_positions: bool) -> np.ndarray:
    """The cells of the sorted values along the axis, followed by their former positions."""
    require_numbers(x)

    def sort_line(run: Run) -> np.ndarray:
        count = run[2]
        if count > _LONGEST_SORT:
            refuse(f"a sort of over {_LONGEST_SORT:,} values, which NumPy does faster,")
        passes = run_of(_passes(max(count, 2)))
        return add_node("sort", count * (1 + with_positions), run, passes, detail=(with_positions,))

    return along_lines(sort_line, x.cells, axis)


@rule(np.sort)
def sort(x: Any, axis: int | None = -1, kind: Any = None, *, stable: Any = None) -> Any:
    x, axis = (np.ravel(x), 0) if axis is None else (as_traced(x), axis)
    return Traced(_sorted(x, axis, with_positions=False), x.dtype)


@rule(np.argsort)
def argsort(x: Any, axis: int | None = -1, kind: Any = None, *, stable: Any = None) -> Any:
    x, axis = (np.ravel(x), 0) if axis is None else (as_traced(x), axis)
    values, positions = np.split(_sorted(x, axis, with_positions=True), 2, axis)
    if not stable and kind not in ("stable", "mergesort"):
        require(np.diff(Traced(values, FLOAT), axis=axis) > 0)  # Ties may fall in any order.
    return Traced(positions, INT)


@rule(np.median)
def _median(x: Any, axis: int | None = None, *, keepdims: bool = False) -> Any:
    x = floats(x)
    ordered = np.moveaxis(np.sort(x, axis), axis or 0, 0)
    count = len(ordered)
    middle = (
        ordered[count // 2] if count % 2 else (ordered[count // 2 - 1] + ordered[count // 2]) / 2
    )
    return _kept(middle, x, axis, ()) if keepdims else middle


def _kept(result: Any, x: Traced, axis: int | None, leading: tuple[int, ...]) -> Any:
    return np.reshape(result, leading + x.cells.sum(axis, keepdims=True).shape)


@rule(np.quantile)
def _quantile(
    x: Any, q: Any, axis: int | None = None, *, method: Any = "linear", keepdims: bool = False
) -> Any:
    given = as_traced(x)
    require_finite(given)
    ordered = np.moveaxis(np.sort(given, axis), axis or 0, 0)
    # The quantiles of 0, 1, 2, ... say where each lies among the sorted values, by any method.
    places = np.quantile(np.arange(len(ordered)), plain(q), method=method)
    below = np.floor(places).astype(int)
    result = np.copy(ordered[below])[()]
    if places.dtype == FLOAT:
        low, high = floats(result), ordered[np.minimum(below + 1, len(ordered) - 1)]
        share = np.reshape(places - below, places.shape + (1,) * (ordered.ndim - 1))
        gap = high - low
        result = np.where(share < 0.5, low + gap * share, high - gap * (1 - share))
    return _kept(result, given, axis, places.shape) if keepdims else result


@rule(np.percentile)
def _percentile(x: Any, q: Any, *args: Any, **options: Any) -> Any:
    return _quantile(x, np.true_divide(plain(q), 100), *args, **options)


@rule(np.searchsorted)
def _searchsorted(ordered: Any, values: Any, side: str = "left") -> Any:
    ordered, values = as_traced(ordered), as_traced(values)
    require(ordered[:-1] <= ordered[1:])
    require_numbers(values)
    before = {"left": np.greater, "right": np.greater_equal}[side]
    return before.outer(values, ordered).sum(-1)


@rule(np.digitize)
def _digitize(x: Any, bins: Any, right: bool = False) -> Any:
    return _searchsorted(bins, x, "left" if right else "right")


@rule(np.interp)
def _interp(x: Any, xp: Any, fp: Any) -> Any:
    xp, fp = floats(xp), floats(fp)
    require(np.diff(xp) > 0)
    x = np.clip(floats(x), xp[0], xp[-1])
    piece, slopes = _searchsorted(xp[1:-1], x, "right"), np.diff(fp) / np.diff(xp)
    require_finite(slopes)
    return slopes[piece] * (x - xp[piece]) + fp[piece]


@rule("scipy.stats.rankdata")
def _rankdata(x: Any, method: str = "average") -> Any:
    x = np.ravel(x)
    values, order = (
        Traced(cells, FLOAT) for cells in np.split(_sorted(x, 0, with_positions=True), 2)
    )
    count, rises = len(x), values[1:] > values[:-1]
    ranks = np.arange(1, count + 1)
    lowest = np.maximum.accumulate(np.where(np.append(True, rises), ranks, 0))
    highest = np.minimum.accumulate(np.where(np.append(rises, True), ranks, count)[::-1])[::-1]
    by_method = {
        "average": (lowest + highest) / 2,
        "min": lowest,
        "max": highest,
        "dense": np.cumsum(np.append(True, rises)),
        "ordinal": as_traced(ranks),
    }
    from scipy.stats import rankdata

    chosen = by_method[method][argsort(order, stable=True)]
    return Traced(chosen.cells, rankdata([0.0], method).dtype)
