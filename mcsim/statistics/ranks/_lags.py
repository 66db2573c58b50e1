"""Autocorrelations at lags 1 to `count`, each scaled to mean 0 and variance 1 under the null."""

import functools
import math

import numpy as np

from mcsim.catalogue._definition import Step
from mcsim.catalogue._parameters import Prepared
from mcsim.compiler._primitives import Block, sqrt
from mcsim.statistics._guards import status_of, unless
from mcsim.statistics._regression import dot
from mcsim.statistics.ranks._ranking import FILTERED, RANK_SCORES

# As measured, the transforms cost as much as this many products for each of size * log2(size).
_TRANSFORM_COST = 12


def lag_arguments(n: int, count: int) -> dict[str, object]:
    bits = (n + count - 1).bit_length()
    direct = count * (n - count / 2) < _TRANSFORM_COST * 2**bits * bits
    return {"count": count, "roots": _roots_of_unity(0 if direct else 2**bits)}


@functools.lru_cache(maxsize=4)
def _roots_of_unity(size: int) -> np.ndarray:
    angles = [2 * math.pi * k / size for k in range(size // 2)]
    return np.array([list(map(math.cos, angles)), list(map(math.sin, angles))])


def _square_by_transform(real: Block, imaginary: Block, roots: np.ndarray) -> None:
    """Convolves a complex sequence with itself, times its length.

    The forward pass leaves bit-reversed order and the inverse starts from it, so neither sorts.
    """
    size = len(real)
    half = size // 2
    while half:
        stride = size // (2 * half)
        for start in range(0, size, 2 * half):
            for k in range(half):
                i, j, cos, sin = (
                    start + k,
                    start + k + half,
                    roots[0, k * stride],
                    roots[1, k * stride],
                )
                a, b, c, d = real[i], imaginary[i], real[j], imaginary[j]
                real[i], imaginary[i] = a + c, b + d
                real[j], imaginary[j] = (a - c) * cos + (b - d) * sin, (b - d) * cos - (a - c) * sin
        half //= 2
    for i in range(size):
        a, b = real[i], imaginary[i]
        real[i], imaginary[i] = a * a - b * b, 2.0 * a * b
    half = 1
    while half < size:
        stride = size // (2 * half)
        for start in range(0, size, 2 * half):
            for k in range(half):
                i, j, cos, sin = (
                    start + k,
                    start + k + half,
                    roots[0, k * stride],
                    roots[1, k * stride],
                )
                a, b = real[i], imaginary[i]
                c, d = real[j] * cos - imaginary[j] * sin, imaginary[j] * cos + real[j] * sin
                real[i], imaginary[i], real[j], imaginary[j] = a + c, b + d, a - c, b - d
        half *= 2


def _four_products(later: Block, earlier: Block, out: Block) -> None:
    """Four lags in one pass, which shares their loads."""
    a = b = c = d = 0.0
    end = len(later) - 3
    for t in range(end):
        x = earlier[t]
        a, b, c, d = (
            a + x * later[t],
            b + x * later[t + 1],
            c + x * later[t + 2],
            d + x * later[t + 3],
        )
    out[0] = a + dot(later[end:], earlier[end:])
    out[1] = b + dot(later[end + 1 :], earlier[end:])
    out[2], out[3] = c + later[-1] * earlier[end], d


def _products(later: Block, earlier: Block, out: Block, count: int, roots: np.ndarray) -> None:
    """out[lag - 1] is the sum of later[t] * earlier[t - lag]. The rest of `out` is scratch."""
    n, size = len(later), 2 * roots.shape[1]
    if size == 0:
        for lag in range(0, count - 3, 4):
            _four_products(later[lag + 1 :], earlier, out[lag:])
        for lag in range(count - count % 4, count):
            out[lag] = dot(later[lag + 1 :], earlier)
        return
    # The square of (later + i * reversed earlier) has twice their correlation as imaginary part.
    real, imaginary = out[count : count + size], out[count + size : count + 2 * size]
    for t in range(n):
        real[t], imaginary[t] = later[t], earlier[n - 1 - t]
    for t in range(n, size):
        real[t], imaginary[t] = 0.0, 0.0
    _square_by_transform(real, imaginary, roots)
    for lag in range(1, count + 1):
        out[lag - 1] = imaginary[n - 1 + lag] * (0.5 / size)


def _rank_lags(
    y: Block, out: Block, scored: Block, count: Prepared[int], roots: Prepared[np.ndarray]
) -> None:
    """z_i = (S_i - E S_i) / SD(S_i), with S_i = sum_t a(R_t) b(R_(t-i)) over the scores a and b.

    The mean and the SD are over all orders of the values.
    """
    n = len(y)
    later, earlier = scored[:n], scored[n:]
    _products(later, earlier, out, count, roots)
    both = fourth = 0.0
    for t in range(n):
        product = later[t] * earlier[t]
        both += product
        fourth += product * product
    # Means of products of scores at 2, 3 and 4 distinct places; each set of scores sums to zero.
    squares, pairs = dot(later, later) * dot(earlier, earlier), n * (n - 1.0)
    mean = -both / pairs
    same = (squares - fourth) / pairs
    chained = (2.0 * fourth - both * both) / (pairs * (n - 2))
    apart = (squares + 2.0 * both * both - 6.0 * fourth) / (pairs * (n - 2) * (n - 3))
    for lag in range(1, count + 1):
        terms, overlaps = float(n - lag), 2.0 * max(n - 2 * lag, 0)
        variance = terms * same + overlaps * chained + (terms * (terms - 1.0) - overlaps) * apart
        out[lag - 1] = (out[lag - 1] - terms * mean) / sqrt(variance - (terms * mean) ** 2)


def _plain_lags(
    y: Block,
    out: Block,
    filtered: Block,
    count: Prepared[int],
    roots: Prepared[np.ndarray],
    demean: bool = False,
) -> None:
    """z_i = sqrt(n - i) sum x_t x_(t-i) / sum x_t^2, for the filtered series x."""
    n, mean = len(y), 0.0
    if demean:
        for t in range(n):
            mean += filtered[t] / n
    centred = out[-n:]
    for t in range(n):
        centred[t] = filtered[t] - mean
    squares = dot(centred, centred)
    status = status_of(squares, dot(y, y))
    _products(centred, centred, out, count, roots)
    for lag in range(1, count + 1):
        out[lag - 1] = unless(status, out[lag - 1] / squares * math.sqrt(n - lag))


RANK_LAGS = Step(_rank_lags, lambda count, roots: count + 2 * roots.size, {"scored": RANK_SCORES})
PLAIN_LAGS = Step(
    _plain_lags, lambda n, count, roots: count + 2 * roots.size + n, {"filtered": FILTERED}
)
