"""What a measure reads: a number for each replication, named but not yet computed.

A quantity is a recipe, so it can be applied to stored draws or sent to a worker that keeps none.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Stored:
    """One row of a statistic's draws in one cell."""

    key: str
    row: int
    #: It has at least this many replications, however few the cell that reads it has.
    least: int = 0


@dataclass(frozen=True)
class Derived:
    """`function(*inputs, *constants)`, replication by replication."""

    function: Callable[..., np.ndarray]
    inputs: tuple["Quantity", ...]
    constants: tuple[float, ...] = ()


@dataclass(frozen=True)
class Event(Derived):
    """A quantity that is true or false, of which only the count matters."""


Quantity = Stored | Derived


def evaluate(quantity: Quantity, read: Callable[[Stored], np.ndarray]) -> np.ndarray:
    if isinstance(quantity, Stored):
        return read(quantity)
    inputs = (evaluate(each, read) for each in quantity.inputs)
    with np.errstate(all="ignore"):
        return quantity.function(*inputs, *quantity.constants)


def stored_in(quantity: Quantity) -> Iterator[Stored]:
    if isinstance(quantity, Stored):
        yield quantity
    else:
        for each in quantity.inputs:
            yield from stored_in(each)


def size_of(quantity: Quantity, total: int) -> int:
    """Its number of replications, for a cell that has `total`."""
    return max(total, next(stored_in(quantity)).least)


def where_defined(condition: Quantity, quantity: Quantity) -> Derived:
    """`quantity`, but undefined or destroyed wherever `condition` is."""
    return Derived(_where_defined, (condition, quantity))


def _where_defined(condition: np.ndarray, values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(condition), values, condition)


def outside(quantity: Quantity, low: float, high: float) -> Event:
    """The quantity is defined, and under `low` or over `high`."""
    return Event(_outside, (quantity,), (low, high))


def _outside(values: np.ndarray, low: float, high: float) -> np.ndarray:
    return ((values < low) | (values > high)) & np.isfinite(values)
