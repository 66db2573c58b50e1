"""The upper tail of the F distribution, in lanes."""

from mcsim.compiler._elementary import exp, log
from mcsim.compiler._primitives import Lanes, any_lane, where

_MOST_TERMS = 10_000


def fisher_tail(f: Lanes, numerator: int, denominator: int, log_beta: float) -> Lanes:
    """P(F > f) = I_x(denominator / 2, numerator / 2), at x = 1 / (1 + f numerator / denominator).

    The incomplete beta function I comes from its continued fraction, by Lentz's method.
    `log_beta` is ln B(numerator / 2, denominator / 2).
    """
    odds = max(f, 0.0) * (numerator / denominator)
    near = 1.0 / (1.0 + odds)
    far = where(odds > 1.0, 1.0 - near, odds * near)
    # The fraction converges quickly on one side of the mean; the other follows by symmetry.
    direct = near < (denominator + 2.0) / (denominator + numerator + 4.0)
    a, b = (
        where(direct, denominator / 2, numerator / 2),
        where(direct, numerator / 2, denominator / 2),
    )
    x = where(direct, near, far)
    upper = 1.0
    fraction = lower = 1.0 / (1.0 - (a + b) * x / (a + 1.0))
    moving = x > 0.0
    for m in range(1, _MOST_TERMS):
        if not any_lane(moving):
            break
        even = m * (b - m) * x / ((a + (2 * m - 1)) * (a + 2 * m))
        odd = -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + (2 * m + 1)))
        lower, upper = 1.0 / (1.0 + even * lower), 1.0 + even / upper
        first = lower * upper
        lower, upper = 1.0 / (1.0 + odd * lower), 1.0 + odd / upper
        fraction = where(moving, fraction * first * lower * upper, fraction)
        moving = moving & (abs(lower * upper - 1.0) > 1e-14)
    tail = exp(a * log(x) + b * log(where(direct, far, near)) - log_beta) * fraction / a
    return where(direct, tail, 1.0 - tail)
