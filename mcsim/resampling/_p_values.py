"""Bootstrap p-values, counted one resample at a time so that no resample need be kept."""

import numpy as np

from mcsim.catalogue._nulls import TIES, Tail
from mcsim.compiler._elementary import isfinite
from mcsim.compiler._primitives import UNDEFINED, Block, Lanes, where

#: The counts kept for each output: resamples at or below it, at or above it, and defined.
COUNTS = 3

_NO_TEST, _LEFT, _RIGHT, _BOTH = range(4)
TAIL_CODES: dict[Tail | None, int] = {None: _NO_TEST, "left": _LEFT, "right": _RIGHT, "both": _BOTH}


def tally(observed: Block, resampled: Block, counts: Block) -> None:
    """Counts one resample. A tie is in both tails."""
    for output in range(len(resampled)):
        value, row = resampled[output], COUNTS * output
        below, above, defined = _sides(value, observed[output])
        counts[row] += where(below, 1.0, 0.0)
        counts[row + 1] += where(above, 1.0, 0.0)
        counts[row + 2] += where(defined, 1.0, 0.0)


def p_values(rows: Block, counts: Block, tails: np.ndarray, resamples: int) -> Block:
    """Writes the p-values and the undefined counts after the observed values, and starts afresh."""
    m = len(tails)
    for output in range(m):
        row = COUNTS * output
        below, above, defined = counts[row], counts[row + 1], counts[row + 2]
        rows[m + output] = _p_value(rows[output], below, above, defined, tails[output])
        rows[2 * m + output] = where(isfinite(rows[output]), resamples - defined, 0.0)
    for row in range(len(counts)):
        counts[row] = 0.0
    return rows


def as_they_are(rows: Block) -> Block:
    return rows


def from_resamples(observed: np.ndarray, resampled: np.ndarray, tails: np.ndarray) -> np.ndarray:
    """The same p-values, from a row of resampled values for each output."""
    found = []
    for value, values, tail in zip(observed, resampled, tails, strict=True):
        with np.errstate(invalid="ignore"):
            below, above, defined = map(np.count_nonzero, _sides(values, value))
        found.append(_p_value(value, below, above, defined, tail))
    return np.array(found)


def _sides(value: Lanes, observed: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    defined, tolerance = isfinite(value), TIES * abs(observed)
    below, above = value <= observed + tolerance, value >= observed - tolerance
    return defined & below, defined & above, defined


def _p_value(observed: Lanes, below: Lanes, above: Lanes, defined: Lanes, tail: int) -> Lanes:
    """p = (1 + resamples at least as extreme) / (1 + defined resamples).

    With two tails it is twice the smaller one. The observed value is defined, so it is ranked
    among the resamples that are too.
    """
    left, right = (1.0 + below) / (1.0 + defined), (1.0 + above) / (1.0 + defined)
    both = min(2.0 * min(left, right), 1.0)
    p = where(tail == _LEFT, left, where(tail == _RIGHT, right, both))
    p = where(tail == _NO_TEST, UNDEFINED, where(defined > 0.0, p, UNDEFINED))
    # An observed value that is undefined, or lost to overflow, passes that on.
    return where(isfinite(observed), p, abs(observed))
