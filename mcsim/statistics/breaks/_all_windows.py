"""The Dickey-Fuller regression of every window of a series, in lane form.

The largest t is found as the largest t |t|, which needs no square root. It is a ratio, and few
windows beat the best so far, so the division waits until one does.
"""

import math

import numpy as np

from mcsim.lanes import LOST, any_lane, where, zeros

#: Stands for the information in no rows, which must not be divided by.
_TINY = 1e-100


def largest_signed_square(y: np.ndarray, window: int, lags: int) -> float:
    """The largest t |t| over the regressions with at least `window` rows."""
    quick = _by_sums(y, window) if lags == 0 else LOST
    if not any_lane(quick == LOST):
        return quick
    best = -math.inf
    for start in range(lags + 1, len(y) - window + 1):
        best = _by_rotations(y, start, window, lags, best)
    return where(quick == LOST, best, quick)


def _by_sums(y: np.ndarray, window: int) -> float:
    """Without lags, and LOST where the sums cancel, as they do for a strongly explosive series.

    For m rows of the lagged level x and the change z, with S_xz = m sum(x z) - sum(x) sum(z),

        t^2 = (m - 2) S_xz^2 / (S_xx S_zz - S_xz^2).
    """
    best = -math.inf
    for start in range(1, len(y) - window + 1):
        sum_x = sum_xx = sum_xz = sum_zz = 0.0
        for t in range(start, len(y)):
            x, z, m = y[t - 1] - y[start - 1], y[t] - y[t - 1], t - start + 1.0
            sum_x, sum_xx = sum_x + x, sum_xx + x * x
            sum_xz, sum_zz = sum_xz + x * z, sum_zz + z * z
            if m >= window:
                sum_z = x + z
                xx, xz = m * sum_xx - sum_x * sum_x, m * sum_xz - sum_x * sum_z
                numerator = (m - 2) * xz * abs(xz)
                denominator = xx * (m * sum_zz - sum_z * sum_z) - xz * xz
                better = numerator > best * abs(denominator)
                if any_lane(better):
                    sound = denominator > 1e-5 * xx * m * sum_zz
                    best = where(better, where(sound, numerator / denominator, LOST), best)
    return best


def _by_rotations(y: np.ndarray, start: int, window: int, lags: int, best: float) -> float:
    """The largest t |t| of `best` and the regressions whose first change is that of y[start].

    This is `recursive_fits` a row at a time. For each regressor x in turn, with w the row's weight:

        information' = information + w x^2
        slope' = (information slope + w x z) / information',  for each later column z
        z' = z - slope x
        w' = w information / information'
    """
    width = lags + 2  # The lagged changes, the lagged level and the change.
    work = zeros(y, (lags + 3) * width)
    row, means, informations, slopes = work, work[width:], work[2 * width :], work[3 * width :]
    mean_level = mean_change = gamma = ssr = squares = 0.0
    information = _TINY
    for t in range(start, len(y)):
        share = 1.0 / (t - start + 1)
        change = y[t] - y[t - 1]
        x, z, weight = y[t - 1] - y[start - 1] - mean_level, change - mean_change, 1.0 - share
        mean_level, mean_change = mean_level + share * x, mean_change + share * z
        if lags:
            row[lags], row[lags + 1] = x, z
            for i in range(lags):
                row[i] = y[t - 1 - i] - y[t - 2 - i] - means[i]
                means[i] += share * row[i]
            weight = _remove_lags(row, informations, slopes, lags, weight)
            x, z = row[lags], row[lags + 1]
        error, before = z - gamma * x, information
        information += weight * x * x
        inverse = 1.0 / information
        gamma = before * inverse * gamma + weight * x * inverse * z
        ssr += weight * before * inverse * error * error
        squares += change * change
        if t - start + 1 >= window:
            numerator = gamma * abs(gamma) * information * (t - start + 1 - width)
            better = numerator > best * ssr
            if any_lane(better):
                best = where(better, where(ssr > 1e-24 * squares, numerator / ssr, LOST), best)
    return best


def _remove_lags(
    row: np.ndarray, informations: np.ndarray, slopes: np.ndarray, lags: int, weight: float
) -> float:
    """Leaves in the row what its lagged changes do not predict, and gives its new weight."""
    for i in range(lags):
        x, before = row[i], informations[i] + _TINY
        informations[i] += weight * x * x
        inverse = 1.0 / (informations[i] + _TINY)
        for j in range(i + 1, lags + 2):
            at = i * (lags + 2) + j
            z = row[j]
            row[j] = z - slopes[at] * x
            slopes[at] = before * inverse * slopes[at] + weight * x * inverse * z
        weight = weight * before * inverse
    return weight
