"""The stand-in for an array or a number, and the conversions to and from real ones."""

import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from mcsim.compiler.tracer._graph import FIRST_COMPUTED, ONE, ZERO, cells_of
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import hand_over, refuse

BOOL, INT, FLOAT = DTYPES = np.dtype(bool), np.dtype(np.int64), np.dtype(float)
#: Lanes hold integers as floats, which are exact below this.
EXACT = 2**53

# Methods that take the same arguments as NumPy's function of that name.
_METHODS = {
    *("all", "any", "argmax", "argmin", "argsort", "clip", "conj", "conjugate", "cumprod"),
    *("cumsum", "diagonal", "dot", "max", "mean", "min", "nonzero", "prod", "ravel", "repeat"),
    *("round", "searchsorted", "squeeze", "std", "sum", "swapaxes", "take", "trace", "var"),
}


def _operators(function: Callable) -> tuple[Callable, Callable, Callable]:
    def forward(self: "Traced", other: Any) -> Any:
        return current().call(function, self, other)

    def reflected(self: "Traced", other: Any) -> Any:
        return current().call(function, other, self)

    def in_place(self: "Traced", other: Any) -> Any:
        result = forward(self, other)
        return self.overwrite(result) if self.ndim else result

    return forward, reflected, in_place


def _unary(function: Any) -> Callable:
    return lambda self, *arguments: current().call(function, self, *arguments)


class Traced:
    """An array of cells with the type of their values. With no dimension it is a scalar.

    Constant arrays are traced too, so that a function may fill in the result of `np.zeros`.
    """

    __slots__ = ("cells", "dtype", "weak")

    def __init__(self, cells: Any, dtype: np.dtype, weak: bool = False) -> None:
        self.cells, self.dtype = cells, dtype
        #: It may be one of Python's own numbers, which raise where NumPy's give inf or NaN.
        self.weak = weak

    __add__, __radd__, __iadd__ = _operators(operator.add)
    __sub__, __rsub__, __isub__ = _operators(operator.sub)
    __mul__, __rmul__, __imul__ = _operators(operator.mul)
    __truediv__, __rtruediv__, __itruediv__ = _operators(operator.truediv)
    __floordiv__, __rfloordiv__, __ifloordiv__ = _operators(operator.floordiv)
    __mod__, __rmod__, __imod__ = _operators(operator.mod)
    __pow__, __rpow__, __ipow__ = _operators(operator.pow)
    __matmul__, __rmatmul__, __imatmul__ = _operators(operator.matmul)
    __and__, __rand__, __iand__ = _operators(operator.and_)
    __or__, __ror__, __ior__ = _operators(operator.or_)
    __xor__, __rxor__, __ixor__ = _operators(operator.xor)
    __lt__, __le__, __gt__, __ge__ = map(
        _unary, (operator.lt, operator.le, operator.gt, operator.ge)
    )
    __eq__, __ne__ = _unary(operator.eq), _unary(operator.ne)
    __neg__, __pos__, __invert__ = map(_unary, (operator.neg, operator.pos, operator.invert))
    __abs__, __round__ = _unary(operator.abs), _unary(round)

    shape = property(lambda self: self.cells.shape)
    ndim = property(lambda self: self.cells.ndim)
    size = property(lambda self: self.cells.size)
    T = property(lambda self: self.view_of(self.cells.T))
    mT = property(lambda self: self.view_of(self.cells.mT))
    flat = property(lambda self: np.broadcast_to(self.ravel(), self.size))  # To read only.
    real = property(_unary(np.real))
    imag = property(_unary(np.imag))

    def view_of(self, cells: Any) -> Any:
        return wrap(cells, self.dtype)

    def reshape(self, *shape: Any, **options: Any) -> Any:
        return self.view_of(self.cells.reshape(*plain(shape), **options))

    def transpose(self, *axes: Any) -> Any:
        return self.view_of(self.cells.transpose(*axes))

    def flatten(self, order: Any = "C") -> Any:
        return self.view_of(self.cells.flatten(order))

    def copy(self, order: Any = "C") -> Any:
        return Traced(self.cells.copy(order), self.dtype, self.weak)

    def __copy__(self) -> Any:
        return self.copy("K")

    def __deepcopy__(self, memo: dict) -> Any:
        return self.copy("K")

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        return current().call(np.astype, self, dtype, copy=copy)

    def item(self, *index: Any) -> Any:
        return wrap(np.int64(self.cells.item(*index)), self.dtype, weak=True)

    def tolist(self) -> Any:
        if self.ndim == 0:
            return self.item()
        return [Traced(cells, self.dtype).tolist() for cells in self.cells]

    def fill(self, value: Any) -> None:
        self[...] = value

    def sort(self, *arguments: Any, **options: Any) -> None:
        self[...] = np.sort(self, *arguments, **options)

    def overwrite(self, result: Any) -> "Traced":
        """Stores the result of a ufunc, by NumPy's rules for `out`."""
        result = as_traced(result)
        if not np.can_cast(result.dtype, self.dtype, "same_kind") or result.ndim > self.ndim:
            hand_over(f"a result of type {result.dtype} and shape {result.shape} that does not fit")
        self[...] = result
        return self

    def __getattr__(self, name: str) -> Any:
        if name in _METHODS:
            return lambda *args, **options: current().call(
                getattr(np, name), self, *args, **options
            )
        if not name.startswith("_") and (hasattr(np.ndarray, name) or hasattr(float, name)):
            refuse(f"the attribute .{name}")
        raise AttributeError(f"a NumPy array has no attribute {name!r}")

    def __getitem__(self, key: Any) -> Any:
        if type(key) is int:
            return wrap(self.cells[key], self.dtype)
        return current().call(operator.getitem, self, key)

    def __setitem__(self, key: Any, value: Any) -> None:
        current().call(operator.setitem, self, key, value)

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[Any]:
        return (self[position] for position in range(len(self.cells)))

    def __contains__(self, value: Any) -> bool:
        return bool(np.any(self == value))

    def mask(self) -> int:
        """The cell that is 1 where the single value counts as true."""
        if self.size != 1:
            hand_over("the truth of an array")
        cell = self.cells.item()
        return cell if self.dtype == BOOL else current().scalar("not_equal", cell, ZERO)

    def __bool__(self) -> bool:
        return current().truth(self.mask())

    def __index__(self) -> int:
        if self.ndim or self.dtype == FLOAT or (self.dtype == BOOL and not self.weak):
            raise TypeError("only an integer can be an index")
        return current().integer(self.cells.item())

    def __int__(self) -> int:
        return int(plain(self))

    def __float__(self) -> float:
        return float(plain(self))

    def __hash__(self) -> int:
        return hash(plain(self))

    def __format__(self, specification: str) -> str:
        return (
            format(plain(self), specification) if is_known(self) else hand_over("text of a value")
        )

    def __str__(self) -> str:
        return format(self)

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        values = np.array(plain(self), dtype)
        values.flags.writeable = bool(copy)  # A write to it would be lost.
        return values

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        return current().call(function, *inputs, **options)

    def __array_function__(self, function: Callable, types: Any, args: tuple, kwargs: dict) -> Any:
        return current().call(function, *args, **kwargs)


class Lazy(Traced):
    """A value that is recorded only if it is used, since that costs a branch or may be refused."""

    __slots__ = ("_compute",)

    def __init__(self, compute: Callable[[], Any]) -> None:
        self._compute = compute

    def shortcut(self, function: Callable, args: tuple, options: dict[str, Any]) -> Any:
        """The result of a call with this among its arguments, if that needs no recording of it."""
        return NotImplemented

    def __getattr__(self, name: str) -> Any:
        if name not in Traced.__slots__:
            return super().__getattr__(name)
        recording = current()
        # It may be used again after the `if` in which it is first used.
        condition, recording.condition = recording.condition, ONE
        value = as_traced(self._compute())
        recording.condition = condition
        super().__init__(value.cells, value.dtype, value.weak)
        return getattr(self, name)


class StandIn:
    """Takes the place of a library's function or module in the copy of a user's function."""

    __slots__ = ("real_object",)
    real_object: Any

    def __init__(self, real_object: Any) -> None:
        self.real_object = real_object


def wrap(cells: Any, dtype: np.dtype, weak: bool = False) -> Any:
    """A traced value, or a real one for a constant scalar."""
    if cells.ndim == 0 and cells < FIRST_COMPUTED:
        value = dtype.type(current().graph.constants[cells])
        return value.item() if weak else value
    return Traced(cells, dtype, weak)


def is_traceable(values: np.ndarray) -> bool:
    if type(values) is not np.ndarray or values.dtype not in DTYPES:
        return False
    return values.dtype != INT or not values.size or -EXACT < values.min() <= values.max() < EXACT


def as_traced(value: Any, floating: bool = False) -> Traced:
    """What `np.asarray` does. With `floating`, the value is about to become a float anyway."""
    if isinstance(value, Traced):
        return value
    graph = current().graph
    if isinstance(value, float):
        return Traced(np.int64(graph.number(float(value))), FLOAT, type(value) is float)
    if type(value) is int and (floating or abs(value) < EXACT):
        return Traced(np.int64(graph.number(float(value))), INT, True)
    if isinstance(value, list | tuple) and holds_traced(value):
        items = [as_traced(item) for item in value]
        dtype = np.result_type(*{item.dtype for item in items})
        return Traced(np.array([item.cells for item in items]), dtype)
    if not isinstance(value, np.ndarray | np.generic | int | list | tuple | range):
        hand_over(f"{'None' if value is None else type(value).__name__} in place of a number")
    values = np.asanyarray(value)
    if values.dtype.kind in "iu" and floating:
        values = values.astype(float)
    if not is_traceable(values):
        kind = values.dtype if type(values) is np.ndarray else type(values).__name__
        hand_over(f"a value of type {kind}")
    cells = np.zeros(values.shape, np.int64)
    if values.size:
        cells = cells_of(graph.numbers(values.astype(float).ravel())).reshape(values.shape)
    return Traced(cells[()], values.dtype, type(value) is bool)


def holds_traced(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(holds_traced, value))
    return isinstance(value, Traced)


def is_known(value: Any) -> bool:
    """Whether it is the same for every series that comes this way."""
    if isinstance(value, Traced):
        cells = value.cells
        if cells.ndim == 0 and value.dtype != FLOAT:
            return current().settled(int(cells)) is not None
        return not cells.size or (cells.item(0) < FIRST_COMPUTED and cells.max() < FIRST_COMPUTED)
    if isinstance(value, list | tuple):
        return all(map(is_known, value))
    if isinstance(value, slice):
        return is_known((value.start, value.stop, value.step))
    return is_known(list(value.values())) if type(value) is dict else True


def plain(value: Any, copies: list[tuple[Traced, np.ndarray]] | None = None) -> Any:
    """The real value. An unknown integer gets a way for each value; other unknowns are refused."""
    if isinstance(value, Traced):
        recording = current()
        if value.ndim == 0 and value.dtype != FLOAT:
            number = value.dtype.type(recording.integer(int(value.cells)))
            return number.item() if value.weak else number
        if not is_known(value):
            refuse("a value that is needed outside NumPy")
        values = recording.graph.constants[value.cells].astype(value.dtype)
        if value.ndim and copies is not None:
            copies.append((value, values))
        return values.item() if value.weak else values
    if isinstance(value, StandIn):
        return value.real_object
    if type(value) in (list, tuple):
        items = [plain(item, copies) for item in value]
        # The same list, where possible, since the callee may change it.
        return value if all(map(operator.is_, items, value)) else type(value)(items)
    if isinstance(value, slice):
        return slice(*plain((value.start, value.stop, value.step)))
    if type(value) is dict and holds_traced(list(value.values())):
        return {key: plain(item, copies) for key, item in value.items()}
    return value
