"""What the schemes share. A table of k columns holds y[t, j] in row t k + j."""

import numpy as np

from mcsim.catalogue._definition import Step
from mcsim.compiler._primitives import Block, as_array, where


def centre_columns(y: Block, out: Block, n: int, centre: bool) -> None:
    """x_t = y_t - mean(y) in each column, or y_t itself without `centre`."""
    k = len(y) // n
    for j in range(k):
        # Taken about the first value, the mean of a constant series is exact.
        total = 0.0
        for t in range(n):
            total += y[t * k + j] - y[j]
        mean = where(centre, y[j] + total / n, 0.0)
        for t in range(n):
            out[t * k + j] = y[t * k + j] - mean


CENTRED = Step(centre_columns, lambda n, columns: n * columns)


def pick(table: Block, out: Block, k: int) -> None:
    """out[t, :] = table[floor(s_t), :], where the last column of `out` holds each s_t at first."""
    source, target = as_array(table), as_array(out)
    for j in range(k):
        for t in range(len(out) // k):
            times, row = target[t * k + k - 1], target[t * k + j]
            for lane in range(len(row)):
                row[lane] = source[np.uint64(np.int64(times[lane]) * k + j), lane]
