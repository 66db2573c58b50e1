"""Lane kernels that arrange series. A table of k columns holds y[t, j] in row t k + j."""

import numpy as np

from mcsim.compiler._primitives import Block


def take_columns(table: Block, out: Block, chosen: np.ndarray) -> None:
    """out[t, j] = table[t, chosen[j]]"""
    steps = len(out) // len(chosen)
    k = len(table) // steps
    for j in range(len(chosen)):
        for t in range(steps):
            out[t * len(chosen) + j] = table[t * k + chosen[j]]


def put_column(table: Block, values: Block, column: int) -> None:
    """table[t, column] = values[t]"""
    k = len(table) // len(values)
    for t in range(len(values)):
        table[t * k + column] = values[t]


def scale(values: Block, factor: float) -> None:
    for row in range(len(values)):
        values[row] *= factor
