"""Tells a statistic that has no value from one that rounding has destroyed.

A status is 0 where all is well, and otherwise what the statistic must return instead.
"""

from mcsim.compiler._primitives import LOST, UNDEFINED, Block, Lanes, where

# Residuals under 1e-12 of the data they came from have at most four sound digits.
_DESTROYED = 1e-24


def status_of(residual: Lanes, scale: Lanes) -> Lanes:
    """For a sum of squared residuals, and the sum of squares that they were taken from."""
    return where(residual > _DESTROYED * scale, 0.0, where(residual == 0.0, UNDEFINED, LOST))


def unless(status: Lanes, value: Lanes) -> Lanes:
    """The value where the status is 0. Chains statuses too: the first fault wins."""
    return where(status == 0.0, value, status)


def if_positive(variance: Lanes, value: Lanes) -> Lanes:
    return where(variance > 0.0, value, UNDEFINED)


def all_unless(status: Lanes, values: Block) -> Block:
    for row in range(len(values)):
        values[row] = unless(status, values[row])
    return values
