"""What `differences` puts around a scheme. A table of k columns holds y[t, j] in row t k + j."""

from mcsim.compiler._primitives import Block


def difference(y: Block, out: Block) -> None:
    """out_t = y_(t+1) - y_t"""
    k = len(y) - len(out)
    for row in range(len(out)):
        out[row] = y[row + k] - y[row]


def add_up(y: Block, out: Block, k: int) -> None:
    """y*_0 = y_0 and y*_t = y*_(t-1) + e*_t, where `out` holds e*_1, e*_2, ... after one step."""
    for j in range(k):
        level = out[j] = y[j]
        for row in range(k + j, len(out), k):
            level += out[row]
            out[row] = level
