import numpy as np
from scipy.stats import norm

import mcsim


@mcsim.statistic(null=norm(), tail="both", outputs=("ols", "newey_west"), display="t test")
def slope_test(data):
    """The t ratio of the first series on the second, with two standard errors."""
    y, x = (data - data.mean(axis=0)).T
    n, b = len(y), x @ y / (x @ x)
    e = y - b * x
    score, lags = x * e, int(4 * (n / 100) ** (2 / 9))
    long_run = score @ score
    for j in range(1, lags + 1):
        long_run += 2 * (1 - j / (lags + 1)) * (score[j:] @ score[:-j])
    return b / np.sqrt(e @ e / (n - 2) / (x @ x)), b * (x @ x) / np.sqrt(long_run)
