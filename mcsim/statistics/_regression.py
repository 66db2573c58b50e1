"""Least squares in lanes, by modified Gram-Schmidt.

A table holds `count` columns end to end, the last being the dependent variable.
"""

import numpy as np

from mcsim.compiler._primitives import Block, Lanes, where, zeros
from mcsim.statistics._guards import status_of, unless


def dot(first: Block, second: Block) -> Lanes:
    """sum_t a_t b_t over the length of the first.

    It keeps two sums, since one would wait for each addition.
    """
    even, odd = first[0] * 0.0, 0.0
    for t in range(0, len(first) - 1, 2):
        even += first[t] * second[t]
        odd += first[t + 1] * second[t + 1]
    if len(first) % 2:
        even += first[len(first) - 1] * second[len(first) - 1]
    return even + odd


def column(table: Block, index: int, rows: int) -> Block:
    return table[index * rows : (index + 1) * rows]


def copy(target: Block, source: Block) -> None:
    for t in range(len(source)):
        target[t] = source[t]


def load_fixed(table: Block, fixed: np.ndarray, first: int, step: int, rows: int) -> None:
    """Fills the leading columns with every `step`th value of each fixed regressor."""
    for j in range(len(fixed)):
        for i in range(rows):
            table[j * rows + i] = fixed[j, first + i * step]


def detrended(y: Block, basis: np.ndarray) -> Block:
    """y - sum_j (b_j'y) b_j over the orthonormal rows b_j; zeros where only rounding is left."""
    if len(basis) == 0:
        return y
    rest = zeros(y, len(y))
    copy(rest, y)
    for j in range(len(basis)):
        weight = 0.0
        for t in range(len(y)):
            weight += basis[j, t] * rest[t]
        for t in range(len(y)):
            rest[t] -= weight * basis[j, t]
    sound = status_of(dot(rest, rest), dot(y, y)) == 0.0
    for t in range(len(y)):
        rest[t] = where(sound, rest[t], 0.0)
    return rest


def regress(table: Block, count: int, rows: int) -> tuple[Block, Lanes]:
    """Leaves each column as its residual on the earlier ones, and gives factors and a status.

    Gram and Schmidt's method: e_k = x_k - sum_(j < k) c_jk e_j, with c_jk = e_j'x_k / e_j'e_j.

    factors[j * count + j] is column j's residual sum of squares, and factors[j * count + k] the
    coefficient of the later column k on it.
    """
    factors, status = zeros(table, count * count), 0.0
    for k in range(count):
        target = column(table, k, rows)
        before = dot(target, target)
        for j in range(k):
            earlier = column(table, j, rows)
            slope = factors[j * count + k] = dot(earlier, target) / factors[j * count + j]
            for i in range(rows):
                target[i] -= slope * earlier[i]
        factors[k * count + k] = dot(target, target) if k else before
        status = unless(status, status_of(factors[k * count + k], before))
    return factors, status


def solve(factors: Block, count: int, rows: int) -> tuple[Block, Block, Lanes]:
    """The coefficients, their covariance matrix by rows, and the unbiased error variance.

    With C the unit triangle of `regress`'s coefficients, c its last column and D the residual sums
    of squares: b = C^-1 c, Var(b) = s^2 C^-1 D^-1 C^-T and s^2 = e'e / (rows - regressors).
    """
    size = count - 1
    inverse = zeros(factors, size * size)
    coefficients, covariance = zeros(factors, size), zeros(factors, size * size)
    variance = factors[count * count - 1] / (rows - size)
    for i in range(size):
        inverse[i * size + i] = 1.0
        for k in range(i, size):
            for j in range(i, k):
                inverse[i * size + k] -= inverse[i * size + j] * factors[j * count + k]
            coefficients[i] += inverse[i * size + k] * factors[k * count + size]
    for i in range(size):
        for j in range(size):
            for k in range(max(i, j), size):
                weight = variance / factors[k * count + k]
                covariance[i * size + j] += inverse[i * size + k] * inverse[j * size + k] * weight
    return coefficients, covariance, variance
