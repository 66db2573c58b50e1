"""Sums of doubles with no rounding at all, so that their order cannot matter."""

import numpy as np

#: Every double is a whole multiple of 2^-1074, so a sum is kept as that whole number.
UNIT = 2**1074
_FRACTION_BITS = 52
# So many 52-bit fractions add up within a signed 64-bit integer.
_MOST_IN_RUN = 2**11


def exact_sum(values: np.ndarray) -> int:
    """The sum of finite values, times `UNIT`. It is fast where they are sorted, or nearly.

    Neighbours with the same sign and exponent form a run, whose fractions add as integers.
    """
    if not len(values):
        return 0
    bits = np.ascontiguousarray(values).view(np.int64)
    heads = bits >> _FRACTION_BITS
    begins = np.concatenate([[True], heads[1:] != heads[:-1]])
    begins[::_MOST_IN_RUN] = True
    starts = np.flatnonzero(begins)
    fractions = np.add.reduceat(bits & (2**_FRACTION_BITS - 1), starts)
    counts = np.diff(starts, append=len(bits))
    total = 0
    runs = zip(heads[starts].tolist(), fractions.tolist(), counts.tolist(), strict=True)
    for head, fraction, count in runs:
        exponent = head & 0x7FF
        # Except for the subnormal numbers, each has a leading 1 that is not stored.
        size = (fraction + (count << _FRACTION_BITS)) << (exponent - 1) if exponent else fraction
        total += -size if head < 0 else size
    return total
