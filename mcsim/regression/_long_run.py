"""The long-run variance, and the usual number of lags for it."""

import math

import numpy as np


def long_run_variance(e: np.ndarray, lags: int) -> float:
    r"""The estimate of Newey and West, with Bartlett's weights.

    $$\hat\lambda^2 = \hat\gamma_0 + 2 \sum_{j=1}^{l} \left(1 - \frac{j}{l + 1}\right) \hat\gamma_j,
    \qquad \hat\gamma_j = \frac{1}{n} \sum_t e_t e_{t-j}$$

    Parameters
    ----------
    e : array of shape (n,)
        Residuals. Their mean is not removed.
    lags : int
        l, from 0 to n. It may have been chosen from the data.

    Returns
    -------
    float

    Notes
    -----
    The formula equals the sum of the squared totals of every l + 1 neighbouring residuals, over
    n (l + 1), where the stretches may reach past either end. That takes one pass for any l.

    Examples
    --------
    >>> float(mcsim.regression.long_run_variance(np.array([1.0, 2.0, -1.0, -2.0]), 1))
    3.0
    """
    n = len(e)
    if lags < 0 or lags > n:
        raise ValueError("lags must be from 0 to the number of residuals.")
    t, sums = np.arange(n), np.r_[0.0, np.cumsum(e)]
    ending_inside = sums[1:] - sums[np.maximum(t - lags, 0)]
    ending_after = np.where(t >= n - lags, sums[-1] - sums[:-1], 0.0)
    return (ending_inside @ ending_inside + ending_after @ ending_after) / (n * (lags + 1))


def schwert_lags(n: int) -> int:
    r"""Schwert's rule for a number of lags: $12 (n / 100)^{1/4}$, rounded up.

    Parameters
    ----------
    n : int
        The length of the series.

    Returns
    -------
    int

    Examples
    --------
    >>> mcsim.regression.schwert_lags(250)
    16
    """
    return math.ceil(12 * math.sqrt(math.sqrt(n / 100)))
