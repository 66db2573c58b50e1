"""Filters a series by an ARMA null, ranks what is left and gives each value its scores."""

import functools

import numpy as np

from mcsim.catalogue._definition import Step
from mcsim.catalogue._parameters import Prepared
from mcsim.compiler._primitives import UNDEFINED, Block, any_lane, as_array, where, zeros
from mcsim.statistics._regression import detrended
from mcsim.theory._ranks import SCORES


def _filter(
    y: Block,
    out: Block,
    ar0: Prepared[np.ndarray],
    ma0: Prepared[np.ndarray],
    basis: Prepared[np.ndarray],
) -> None:
    """z_t = x_t - sum_i ar0_i x_(t-i) - sum_i ma0_i z_(t-i) from zeros; x is y less its trend."""
    x = detrended(y, basis)
    for t in range(len(x)):
        total = x[t]
        for lag in range(min(len(ar0), t)):
            total -= ar0[lag] * x[t - 1 - lag]
        for lag in range(min(len(ma0), t)):
            total -= ma0[lag] * out[t - 1 - lag]
        out[t] = total


def _exchange(keys: Block, times: Block, bit: int, offset: int, distance: int) -> None:
    """Orders each pair whose lower position has `bit` as `offset` has it."""
    low, stop = offset, len(keys) - distance
    while low < stop:
        i, j = np.uint64(low), np.uint64(low + distance)
        first, second, early, late = keys[i], keys[j], times[i], times[j]
        swap = second < first
        keys[i], keys[j] = min(first, second), max(second, first)
        times[i], times[j] = where(swap, late, early), where(swap, early, late)
        low = ((low | bit) + 1) & ~bit | offset


def _sort(y: Block, out: Block, filtered: Block) -> None:
    """The values in order, then their times.

    Batcher's merge exchange compares the same positions whatever the values, so it runs in lanes.
    """
    n = len(y)
    keys, times = out[:n], out[n:]
    for t in range(n):
        keys[t], times[t] = filtered[t], t
    top = 1
    while 2 * top < n:
        top *= 2
    bit = top
    while bit:
        _exchange(keys, times, bit, 0, bit)
        span = top
        while span > bit:
            _exchange(keys, times, bit, bit, span - bit)
            span //= 2
        bit //= 2


def _share_ties(keys: Block, times: np.ndarray, table: np.ndarray, out: np.ndarray) -> None:
    """Gives tied values the mean of the scores that they span. Resamples are full of ties."""
    means = zeros(keys, len(keys))
    total = count = means[0]
    for rank in range(len(keys)):
        tied = keys[rank] == keys[max(rank - 1, 0)]
        total, count = where(tied, total, 0.0) + table[rank], where(tied, count, 0.0) + 1.0
        means[rank] = total / count
    # The last of each run of ties has the mean of them all.
    for rank in range(len(keys) - 2, -1, -1):
        means[rank] = where(keys[rank] == keys[rank + 1], means[rank + 1], means[rank])
    scores = as_array(means)
    for rank in range(len(keys)):
        for lane in range(times.shape[1]):
            out[np.uint64(times[rank, lane]), lane] = scores[rank, lane]


def _rank_scores(y: Block, out: Block, ordered: Block, table: Prepared[np.ndarray]) -> None:
    """Each observation's score as the later of a pair, then its score as the earlier.

    They are a(R_t) = table[0, R_t] and b(R_t) = table[1, R_t], where R_t is the rank from 0.
    """
    n = len(y)
    keys, times = ordered[:n], as_array(ordered[n:])
    later, earlier = as_array(out[:n]), as_array(out[n:])
    tied = keys[0] == keys[1]
    for rank in range(2, n):
        tied = tied | (keys[rank] == keys[rank - 1])
    if any_lane(tied):
        _share_ties(keys, times, table[0], later)
        _share_ties(keys, times, table[1], earlier)
    else:
        for rank in range(n):
            first, second = table[0, rank], table[1, rank]
            for lane in range(times.shape[1]):
                t = np.uint64(times[rank, lane])
                later[t, lane], earlier[t, lane] = first, second
    constant = keys[0] == keys[n - 1]
    out[0], out[n] = where(constant, UNDEFINED, out[0]), where(constant, UNDEFINED, out[n])


@functools.lru_cache(maxsize=4)
def score_table(scores: str, n: int) -> np.ndarray:
    ranks = np.arange(1, n + 1) / (n + 1)
    table = np.array([function(ranks) for function in SCORES[scores]])
    return (table - table[:, ::-1]) / 2  # Exactly odd, so that the scores sum to zero.


FILTERED = Step(_filter, lambda n: n)
_ORDERED = Step(_sort, lambda n: 2 * n, {"filtered": FILTERED})
RANK_SCORES = Step(_rank_scores, lambda n: 2 * n, {"ordered": _ORDERED})
