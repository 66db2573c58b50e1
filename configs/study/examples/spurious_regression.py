import numpy as np
from scipy.stats import norm

import mcsim


def slope_t(y, x):
    X = np.column_stack((np.ones(len(x)), x))
    b = np.linalg.lstsq(X, y)[0]
    e = y - X @ b
    return b[1] / np.sqrt(e @ e / (len(e) - 2) * np.linalg.inv(X.T @ X)[1, 1])


@mcsim.statistic(null=norm(), tail="both", outputs=("levels", "changes"), display="t test")
def t_test(data):
    """The t ratio of the first series on the second, in levels and in changes."""
    y, x = data[:, 0], data[:, 1]
    return slope_t(y, x), slope_t(np.diff(y), np.diff(x))
