"""A vector autoregression by the Yule-Walker equations, in lanes.

The fit is always stationary, so resamples cannot explode. Matrices are blocks, row by row.
"""

from mcsim.compiler._elementary import log
from mcsim.compiler._primitives import Block, Lanes, sqrt, where, zeros


def yule_walker(x: Block, coefficients: Block, k: int, fewest: int, most: int) -> Lanes:
    """Fits x_t = B' z_t + e_t, with z_t = (x_(t-1), ..., x_(t-p)), and gives the order p.

    The order minimises n log det(S_p) + 2 p k^2 from `fewest` to `most`. `coefficients` receives
    B, with zeros beyond that order.

    With L L' = var(z_t) and W = L^-1 cov(z_t, x_t) at the largest order, each smaller order has
    the leading rows of L and W. So S_p = var(x_t) - W_p' W_p and B = L_p'^-1 W_p.
    """
    size, n = most * k, len(x) // k
    gamma = _autocovariances(x, k, most)
    factor = zeros(x, size * size)
    for row in range(size):
        for column in range(row + 1):
            lag = row // k - column // k
            factor[row * size + column] = gamma[(lag * k + column % k) * k + row % k]
    _cholesky(factor, size)
    for row in range(size):
        for j in range(k):
            total = gamma[((row // k + 1) * k + j) * k + row % k]
            for earlier in range(row):
                total -= factor[row * size + earlier] * coefficients[earlier * k + j]
            coefficients[row * k + j] = total / factor[row * size + row]
    order = _order_by_aic(gamma[: k * k], coefficients, n, k, fewest)
    for row in range(size - 1, -1, -1):
        for j in range(k):
            total = coefficients[row * k + j]
            for later in range(row + 1, size):
                term = factor[later * size + row] * coefficients[later * k + j]
                total -= where(order * k > later, term, 0.0)
            solved = total / factor[row * size + row]
            coefficients[row * k + j] = where(order * k > row, solved, 0.0)
    return order


def _autocovariances(x: Block, k: int, most: int) -> Block:
    """gamma[h, i, j] = sum_t x[t, i] x[t - h, j] / n"""
    gamma, n = zeros(x, (most + 1) * k * k), len(x) // k
    for entry in range(len(gamma)):
        lag, i, j = entry // (k * k), entry // k % k, entry % k
        total = 0.0
        for t in range(lag, n):
            total += x[t * k + i] * x[(t - lag) * k + j]
        gamma[entry] = total / n
    return gamma


def _cholesky(matrix: Block, size: int) -> None:
    """Turns the lower triangle of A into L, with L L' = A."""
    for row in range(size):
        for column in range(row + 1):
            total = matrix[row * size + column]
            for earlier in range(column):
                total -= matrix[row * size + earlier] * matrix[column * size + earlier]
            if column < row:
                matrix[row * size + column] = total / matrix[column * size + column]
            else:
                matrix[row * size + column] = sqrt(total)


def _order_by_aic(variance: Block, whitened: Block, n: int, k: int, fewest: int) -> Lanes:
    """`variance` starts as S_0, and loses the next k rows of W at each order."""
    factor = zeros(variance, k * k)
    order, least = factor[0] + fewest, factor[0] + 1e300
    for p in range(len(whitened) // (k * k) + 1):
        for entry in range(k * k):
            for row in range(max(p - 1, 0) * k, p * k):
                variance[entry] -= whitened[row * k + entry // k] * whitened[row * k + entry % k]
            factor[entry] = variance[entry]
        _cholesky(factor, k)
        aic = factor[0] * 0.0 + 2.0 * p * k * k
        for j in range(k):
            aic += 2.0 * n * log(factor[j * k + j])
        if p >= fewest:
            order, least = where(aic < least, p, order), where(aic < least, aic, least)
    return order
