"""The rows of an array that a mask picks, as in y[y > 0].

Their number differs between lanes, so all rows are kept beside the mask. That serves for
arithmetic, sums, means, extremes, regressions and the first or last row. Any other use is refused.
"""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from mcsim.compiler.tracer._array import BOOL, FLOAT, INT, Lazy, Traced, as_traced, wrap
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.core import require

_OPERATORS = {
    getattr(operator, name)
    for name in (
        *("add", "sub", "mul", "truediv", "pow", "neg", "abs", "and_", "or_", "invert"),
        *("lt", "le", "gt", "ge", "eq", "ne"),
    )
}


def no_fixed_length(*args: Any, **options: Any) -> NoReturn:
    refuse("a result with no fixed length", "multiply by the mask, or use np.where")


class Selection(Lazy):
    __slots__ = ("picked", "rows", "transposed")

    def __init__(self, rows: Traced, picked: Traced, transposed: bool = False) -> None:
        self.rows, self.picked, self.transposed = rows, picked, transposed
        super().__init__(no_fixed_length)

    ndim = property(lambda self: self.rows.ndim)
    size = property(lambda self: self.count() * self.rows[0].size)

    @property
    def T(self) -> "Selection":
        return Selection(self.rows, self.picked, self.ndim == 2 and not self.transposed)

    @property
    def shape(self) -> tuple[Any, ...]:
        return (self.count(), *self.rows.shape[1:])[:: -1 if self.transposed else 1]

    def count(self) -> Any:
        total = as_traced(np.sum(self.picked))
        return wrap(total.cells, total.dtype, weak=True)

    def filled(self, other: Any) -> Traced:
        """All rows, with `other` in those that were not picked."""
        return np.where(self.picked.reshape(-1, *[1] * (self.ndim - 1)), self.rows, other)

    def overwrite(self, result: Any) -> "Selection":
        self.rows.overwrite(result.rows)
        return self

    def __getitem__(self, key: Any) -> Any:
        """Only the first and the last row are at a place that is quick to find."""
        if type(key) is not int or key not in (0, -1) or self.transposed:
            no_fixed_length()
        require(self.count() > 0)
        order = 1 if key == 0 else -1
        row = self.rows[::order][np.argmax(self.picked[::order])]
        if self.ndim > 1:  # NumPy gives a view, and this is a copy.
            current().freeze(row.cells, no_fixed_length)
        return row

    def has_mask(self, mask: Any) -> bool:
        return isinstance(mask, Traced) and np.array_equal(mask.cells.ravel(), self.picked.cells)

    def shortcut(self, function: Callable, args: tuple, options: dict[str, Any]) -> Any:
        if not all(self.has_mask(each.picked) for each in args if isinstance(each, Selection)):
            no_fixed_length()
        if function is len:
            return self.shape[0]
        if function in (operator.matmul, np.matmul, np.dot):
            return self._product(*args)
        if any(isinstance(each, Selection) and each.transposed for each in args):
            no_fixed_length()
        if function is operator.setitem and args[2] is self and self.has_mask(args[1]):
            old = args[0].reshape(self.rows.shape)
            return operator.setitem(args[0], ..., self.filled(old).reshape(args[0].shape))
        if function is operator.getitem and args[1] is self and self.rows.dtype == INT:
            return (
                Selection(args[0][self.filled(0)], self.picked)
                if self.ndim == 1
                else no_fixed_length()
            )
        if function is np.linalg.lstsq and all(isinstance(each, Selection) for each in args[:2]):
            require(self.count() > args[0].rows.shape[1])
            return function(args[0].filled(0), args[1].filled(0), *args[2:], **options)
        if function in _OPERATORS or (isinstance(function, np.ufunc) and not function.signature):
            return self._elementwise(function, args, options)
        if len(args) > 1:
            no_fixed_length()
        return self._reduce(function, **options)

    def _elementwise(self, function: Callable, args: tuple, options: dict[str, Any]) -> "Selection":
        ndims = [each.ndim - 1 if isinstance(each, Selection) else np.ndim(each) for each in args]
        same = all(each.ndim == self.ndim for each in args if isinstance(each, Selection))
        if options or not same or max(ndims) >= self.ndim:
            no_fixed_length()
        whole = (each.rows if isinstance(each, Selection) else each for each in args)
        return Selection(current().call(function, *whole), self.picked)

    def _product(self, a: Any, b: Any) -> Any:
        if isinstance(a, Selection) and isinstance(b, Selection):
            if (a.transposed or a.ndim == 1) and not b.transposed:
                return a.filled(0).T @ b.filled(0)
        elif a is self and self.ndim == 2 and not self.transposed:
            return Selection(self.rows @ b, self.picked)
        no_fixed_length()

    def _reduce(self, function: Callable, axis: Any = None, **options: Any) -> Any:
        if axis not in (None, 0) or {*options} - {"ddof"} or (function is sum and self.ndim > 1):
            no_fixed_length()
        if function in (np.sum, sum):
            return np.sum(self.filled(0), axis)
        count = self.size if axis is None else self.count()
        require(count > options.get("ddof", 0))  # Otherwise NumPy warns or raises.
        if function is np.mean:
            return np.sum(self.filled(0), axis) / count
        if function in (np.var, np.std):
            squares = (self - self._reduce(np.mean, axis)) ** 2
            variance = squares._reduce(np.sum, axis) / (count - options.get("ddof", 0))
            return variance if function is np.var else np.sqrt(variance)
        if function not in (np.max, np.min) or self.rows.dtype != FLOAT:
            no_fixed_length()
        return function(self.filled(-np.inf if function is np.max else np.inf), axis)


def select(array: Traced, mask: Traced) -> Selection:
    if mask.dtype != BOOL or not mask.ndim or mask.shape != array.shape[: mask.ndim]:
        no_fixed_length()
    return Selection(array.reshape(-1, *array.shape[mask.ndim :]).copy(), mask.flatten())
