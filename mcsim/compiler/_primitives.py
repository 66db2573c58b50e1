"""The operations that lane kernels are written in.

Each has its plain meaning here, on one series, so a kernel also runs as ordinary Python. The
compiler replaces them with the SIMD versions of `_lowering`.
"""

from typing import Any, TypeAlias

import numpy as np

#: One float for each replication of a group. Arithmetic and comparisons act on each alone.
Lanes: TypeAlias = Any
#: The result of comparing lanes. Combine with `&`, `|` and `~`.
Mask: TypeAlias = Any
#: One unsigned 64-bit integer for each replication.
Words: TypeAlias = Any
#: Rows of lanes: `block[t]` is the value at time t in every replication.
Block: TypeAlias = Any

#: A statistic's value where its definition gives none.
UNDEFINED = float("nan")
#: A statistic's value where overflow or rounding has destroyed it.
LOST = float("inf")


def sqrt(x: Lanes) -> Lanes:
    """The square root, NaN below zero.

    Parameters
    ----------
    x : lanes
        One number for each replication.

    Returns
    -------
    lanes
    """
    return np.sqrt(x)


def where(mask: Mask, if_true: Lanes, if_false: Lanes) -> Lanes:
    """A choice in each lane: the lane form of `if`.

    Parameters
    ----------
    mask : mask
        The result of comparing lanes, such as `x > 0`.
    if_true, if_false : lanes or float
        The values where it holds, and where it does not. Both are always computed.

    Returns
    -------
    lanes
    """
    return if_true if mask else if_false


def any_lane(mask: Mask) -> bool:
    """Whether the mask holds in any lane. A lane's result must not depend on the answer.

    Parameters
    ----------
    mask : mask
        The result of comparing lanes, such as `x > 0`.

    Returns
    -------
    bool
        It can stand in an `if`, to skip work that no lane needs.
    """
    return bool(mask)


def zeros(like: Block, rows: int) -> Block:
    """A new block of zeros with the lanes of `like`.

    Parameters
    ----------
    like : block
        Any block of the same call, such as the series.
    rows : int
        How many values each replication gets.

    Returns
    -------
    block
    """
    return np.zeros(rows)


def as_array(block: Block) -> np.ndarray:
    """A (rows, lanes) view, for work that cannot be done in step."""
    return block.reshape(-1, 1)


def to_bits(x: Lanes) -> Words:
    """The bytes of floats, read as integers."""
    return np.float64(x).view(np.uint64)


def from_bits(words: Words) -> Lanes:
    """The bytes of integers, read as floats."""
    return np.uint64(words).view(np.float64)


PRIMITIVES = (sqrt, where, any_lane, zeros, as_array, to_bits, from_bits)


class Constant(int):
    """An argument that is compiled into its kernel, so that loops over it unroll."""
