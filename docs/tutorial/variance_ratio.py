import numpy as np
from scipy.stats import norm

import mcsim


@mcsim.statistic(null=norm(), tail="left", min_length=20, display="Variance ratio")
def variance_ratio(y, q=8):
    """The variance of q-step changes against that of single steps, standardised."""
    n = len(y) - 1
    ratio = np.mean((y[q:] - y[:-q]) ** 2) / (q * np.mean((y[1:] - y[:-1]) ** 2))
    return (ratio - 1) / np.sqrt(2 * (2 * q - 1) * (q - 1) / (3 * q * n))
