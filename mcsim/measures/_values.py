"""What a measure may ask of a cell's replications, whether they are stored or only tallied."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from mcsim.measures._quantity import Event, Quantity

#: Where a greater share of the draws is destroyed, the rest are no fair sample of the statistic.
MOST_LOST = 0.001


class Values(ABC):
    """One quantity over all replications. The methods speak of its defined values only."""

    size: int

    @property
    @abstractmethod
    def defined(self) -> int:
        """How many are finite."""

    @property
    @abstractmethod
    def lost(self) -> int:
        """How many overflow or rounding has destroyed."""

    @property
    def usable(self) -> bool:
        return self.defined > 0 and self.lost <= MOST_LOST * self.size

    @abstractmethod
    def mean(self) -> float: ...

    @abstractmethod
    def mean_square(self, centre: float) -> float:
        """The mean of (x - centre)^2."""

    @abstractmethod
    def variance_of_squares(self, centre: float) -> float:
        """The variance of (x - centre)^2."""

    @abstractmethod
    def order_statistics(self, ranks: np.ndarray) -> np.ndarray:
        """The values at these places, from 0, in increasing order."""

    @abstractmethod
    def ordered_distances(self, centre: float, ranks: np.ndarray) -> np.ndarray:
        """The order statistics of |x - centre|."""

    @abstractmethod
    def below(self, bound: float) -> int: ...

    @abstractmethod
    def above(self, bound: float) -> int: ...

    def near(self, point: float, reach: float) -> int:
        """How many lie within `reach` of the point."""
        return self.defined - self.below(point - reach) - self.above(point + reach)

    @abstractmethod
    def frequencies(self, most: int) -> dict[float, int] | None:
        """How often each value occurs, in order. None where over `most` values do."""

    def unresolved(self, point: float) -> int:
        """How many values around the point are known only to lie in one bin of a histogram."""
        return 0


class Reader(Protocol):
    """The replications of one cell, and of the null cells that it refers to."""

    def values(self, quantity: Quantity) -> Values: ...

    def count(self, event: Event) -> int: ...

    def array(self, quantity: Quantity) -> np.ndarray:
        """The defined values in the order of their replications. Only stored draws have them."""
