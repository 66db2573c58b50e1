"""Records both sides of an `if` on a value in one pass, and joins them with a select.

A way for each side would double the trace at every `if` in a loop. `_rewrite` turns a function's
branches into calls of what is here.
"""

import numbers
import operator
from collections.abc import Callable, Hashable, Mapping
from types import TracebackType
from typing import Any, NoReturn

import numpy as np

from mcsim.compiler.tracer._array import (
    BOOL,
    FLOAT,
    INT,
    Lazy,
    StandIn,
    Traced,
    as_traced,
    is_known,
    wrap,
)
from mcsim.compiler.tracer._graph import ZERO
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import HandOver, raised, refuse
from mcsim.compiler.tracer.rules.core import apply
from mcsim.compiler.tracer.rules.python import pick

_NUMBER = (Traced, numbers.Real, np.bool_)


class Unjoinable(BaseException):
    """Starts the trace again, with a way for each side of this branch."""

    def __init__(self, site: Hashable) -> None:
        self.site = site


class Either(Lazy):
    """One of two values that no select can join. Only its use calls for a way for each."""

    __slots__ = ("_sides",)

    def __init__(self, mask: int, first: Any, second: Any) -> None:
        self._sides = mask, first, second
        super().__init__(self.chosen)

    def chosen(self) -> Any:
        mask, first, second = self._sides
        return decided(first if current().truth(mask) else second)


_UNBOUND = object()


class Fork:
    """One `if` statement. It assigns `names`, and changes in place those in `changed`."""

    def __init__(
        self,
        site: Hashable,
        test: Any,
        scope: Mapping[str, Any],
        names: tuple[str, ...] = (),
        changed: tuple[str, ...] = (),
    ) -> None:
        self._site, self._names, self._recording = site, names, current()
        test, self.both = decided(test), False
        if isinstance(test, Traced) and site not in self._recording.unjoinable:
            self._mask = test.mask()
            self.both = self._recording.known_truth(self._mask) is None
        self.first = self.both or bool(test)
        self.second = self.both or not self.first
        if self.both:
            if not all(isinstance(scope.get(name, 0), _NUMBER) for name in changed):
                self._give_up()
            self._outer, self._kept = self._recording.condition, self._read(scope)

    def __enter__(self) -> "Fork":
        if self.both:
            self._narrow(self._mask)
        return self

    def switch(self, scope: Mapping[str, Any]) -> list[Any]:
        """Ends the first side, and gives the names' values from before it."""
        before, self._kept = self._kept, self._read(scope)
        self._narrow(self._recording.scalar("equal", self._mask, ZERO))
        return before

    def join(self, scope: Mapping[str, Any]) -> list[Any]:
        self._recording.condition = self._outer
        return list(map(self._join, self._kept, self._read(scope)))

    def __exit__(self, kind: Any, error: BaseException | None, stack: TracebackType | None) -> None:
        # Only the lanes on one side meet the error.
        if self.both and isinstance(error, Exception | HandOver):
            self._give_up()

    def _read(self, scope: Mapping[str, Any]) -> list[Any]:
        return [scope.get(name, _UNBOUND) for name in self._names]

    def _narrow(self, mask: int) -> None:
        self._recording.condition = self._recording.scalar("multiply", self._outer, mask)

    def _give_up(self) -> NoReturn:
        raised.stop = Unjoinable(self._site)
        raise raised.stop

    def _join(self, first: Any, second: Any) -> Any:
        if first is second:
            return first
        if type(first) is type(second) is tuple and len(first) == len(second):
            return tuple(map(self._join, first, second))
        sides = first, second
        if not all(side is None or side is _UNBOUND or isinstance(side, _NUMBER) for side in sides):
            self._give_up()
        if any(isinstance(side, Lazy) or not isinstance(side, _NUMBER) for side in sides):
            return Either(self._mask, first, second)
        a, b = as_traced(first), as_traced(second)
        if a.shape != b.shape:
            return Either(self._mask, first, second)
        cells = apply("where", np.int64(self._mask), a.cells, b.cells)
        dtype = np.result_type(a.dtype, b.dtype)
        if cells.ndim:
            # In Python the result is one of the two arrays, so a write would show in both.
            for shared in (a.cells, b.cells, cells):
                self._recording.freeze(shared, self._give_up)
        elif dtype != FLOAT:
            self._recording.graph.bounds((int(cells), 0, 1))  # Found now, however long the chain.
        return wrap(cells, dtype, a.weak or b.weak)


def identity(value: Any) -> Any:
    """One side of `is`."""
    return value.real_object if isinstance(value, StandIn) else decided(value)


def flag(value: Any) -> Any:
    """One side of `is True`, which tells Python's booleans from NumPy's. The lanes cannot."""
    value = identity(value)
    for each in value if isinstance(value, tuple) else (value,):
        if isinstance(each, Traced) and each.dtype == BOOL and each.weak:
            refuse("a test of whether a value `is` True or False", "test the value itself")
    return value


def decided(value: Any) -> Any:
    """The value itself, as `is None` must see it."""
    return value.chosen() if isinstance(value, Either) else value


def item(items: Any, position: Any) -> Any:
    """`items[position]`, where a list or a real array would ask for the position's value."""
    if isinstance(position, Traced) and not isinstance(items, Traced) and not is_known(position):
        if type(items) is np.ndarray:
            return current().call(operator.getitem, items, position)
        if type(items) in (list, tuple) and position.dtype == INT and not position.ndim:
            return pick(items, position)
    return items[position]


def choose(site: Hashable, test: Any, first: Callable[[], Any], second: Callable[[], Any]) -> Any:
    """`first() if test else second()`."""
    with Fork(site, test, {}, ("value",)) as fork:
        if not fork.both:
            return first() if fork.first else second()
        fork.switch({"value": first()})
        return fork.join({"value": second()})[0]


def and_(site: Hashable, first: Any, second: Callable[[], Any]) -> Any:
    return choose(site, first, second, lambda: first)


def or_(site: Hashable, first: Any, second: Callable[[], Any]) -> Any:
    return choose(site, first, lambda: first, second)


def not_(value: Any) -> Any:
    value, recording = decided(value), current()
    if not isinstance(value, Traced) or recording.known_truth(value.mask()) is not None:
        return not value
    return Traced(np.int64(recording.scalar("equal", value.mask(), ZERO)), BOOL, weak=True)
