"""One SFC64 stream for each replication, started by Threefry4x64-20.

Threefry (Salmon et al., 2011) hashes (key, replication, purpose) to a state, so any replication
can start without the others. SFC64 (Doty-Humphrey) then draws with adds, shifts and rotations
alone, which every SIMD unit has. NumPy ships it too, so users' code gets the same streams.
"""

import math
from enum import IntEnum
from typing import TypeAlias

import numpy as np

from mcsim.compiler._elementary import log_positive, sin_cos
from mcsim.compiler._primitives import (
    Block,
    Lanes,
    Words,
    as_array,
    from_bits,
    sqrt,
    to_bits,
    where,
)

#: The generator's state in every lane. A draw returns its value and the next state.
Stream: TypeAlias = tuple[Words, Words, Words, int]


class Purpose(IntEnum):
    """A replication's separate streams. Using one never shifts another."""

    INNOVATIONS = 0
    PROCESS_NORMALS = 1
    PROCESS_RNG = 2
    STATISTIC_NORMALS = 3
    STATISTIC_RNG = 4
    RESAMPLING = 5
    RESAMPLING_NORMALS = 6

    def of_column(self, column: int) -> int:
        """Each column of shocks has its own stream, and the first that of a single series."""
        return self + (column << 8)


STATE_ROWS = 3

_ROTATIONS = ((14, 16), (52, 57), (23, 40), (5, 37), (25, 33), (46, 12), (58, 22), (32, 32))
_KEY_PARITY = np.uint64(0x1BD11BDAA9FC1A22)
_ONE = np.float64(1.0).view(np.uint64)


def _rotate(word: Words, bits: int) -> Words:
    return (word << bits) | (word >> (64 - bits))


def threefry(counter: tuple[Words, ...], key: np.ndarray) -> tuple[Words, Words, Words, Words]:
    """The four words that Threefry4x64-20 gives for a counter and a key of four words each."""
    parity = _KEY_PARITY ^ key[0] ^ key[1] ^ key[2] ^ key[3]
    keys = (key[0], key[1], key[2], key[3], parity)
    a, b, c, d = counter
    for injection in range(6):
        a, b = a + keys[injection % 5], b + keys[(injection + 1) % 5]
        c, d = c + keys[(injection + 2) % 5], d + keys[(injection + 3) % 5] + injection
        for turn in range(4 if injection < 5 else 0):
            left, right = _ROTATIONS[(4 * injection + turn) % 8]
            a, c = a + b, c + d
            b, d = _rotate(d, right) ^ c, _rotate(b, left) ^ a
    return a, b, c, d


def start_streams(out: Block, first: int, key: np.ndarray, purpose: int) -> None:
    """Writes the states of replications `first`, `first` + 1, ... into the lanes of `out`."""
    indices = as_array(out)[0].view(np.int64)
    for lane in range(len(indices)):
        indices[lane] = first + lane
    index = to_bits(out[0])
    zero = index ^ index
    a, b, c, _ = threefry((index, zero + purpose, zero, zero), key)
    out[0], out[1], out[2] = from_bits(a), from_bits(b), from_bits(c)


def next_resample_streams(
    out: Block, turn: Block, first: int, key: np.ndarray, purpose: int, resamples: int
) -> None:
    """As `start_streams`, for each replication's next resample.

    The resample's number, from 1, is the counter's third word. `turn` holds it between calls,
    and goes back to 1 after `resamples`.
    """
    turn[0] = where(turn[0] < resamples, turn[0] + 1.0, 1.0)
    indices = as_array(out)[0].view(np.int64)
    for lane in range(len(indices)):
        indices[lane] = first + lane
    index = to_bits(out[0])
    zero = index ^ index
    a, b, c, _ = threefry((index, zero + purpose, to_bits(turn[0]), zero), key)
    out[0], out[1], out[2] = from_bits(a), from_bits(b), from_bits(c)


def open_stream(states: Block) -> Stream:
    """The streams at their start.

    Parameters
    ----------
    states : block
        The first argument of a law in lane form.

    Returns
    -------
    stream
        What `uniform` and `normal_pair` draw from.
    """
    return to_bits(states[0]), to_bits(states[1]), to_bits(states[2]), 1


def next_word(stream: Stream) -> tuple[Words, Stream]:
    """One step of SFC64: 64 random bits, and the next state."""
    a, b, c, count = stream
    word = a + b + count
    return word, (b ^ (b >> 11), c + (c << 3), _rotate(c, 24) + word, count + 1)


def _one_to_two(word: Words) -> Lanes:
    return from_bits((word >> 12) | _ONE)


def uniform(stream: Stream) -> tuple[Lanes, Stream]:
    """A uniform draw: the midpoint of one of 2^52 equal parts of (0, 1), so never 0 or 1.

    Parameters
    ----------
    stream : stream
        From `open_stream`, or from the last draw.

    Returns
    -------
    draw, stream
        A value in each lane, and the stream for the next draw.
    """
    word, stream = next_word(stream)
    return _one_to_two(word) - (1.0 - 2.0**-53), stream


def arc_angle(word: Words) -> Lanes:
    """The high bits place a point within a quarter arc."""
    return (_one_to_two(word) - 1.5) * (math.pi / 2)


def circle_point(word: Words, angle: Lanes) -> tuple[Lanes, Lanes]:
    """Two low bits choose among the four arcs."""
    sine, cosine = sin_cos(angle)
    cosine = from_bits(to_bits(cosine) ^ (word << 63))
    swap = (word & 2) == 0
    return where(swap, sine, cosine), where(swap, cosine, sine)


def direction(stream: Stream) -> tuple[Lanes, Lanes, Stream]:
    """A uniform point on the unit circle."""
    word, stream = next_word(stream)
    x, y = circle_point(word, arc_angle(word))
    return x, y, stream


def normal_pair(stream: Stream) -> tuple[Lanes, Lanes, Stream]:
    """Two independent standard normal draws, by Box and Muller's transform.

    Parameters
    ----------
    stream : stream
        From `open_stream`, or from the last draw.

    Returns
    -------
    first, second, stream
        Two values in each lane, and the stream for the next draw.
    """
    tail, stream = uniform(stream)
    x, y, stream = direction(stream)
    radius = sqrt(-2.0 * log_positive(tail))
    return radius * x, radius * y, stream
