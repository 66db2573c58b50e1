"""The portmanteau checks of a DAR(1) fit that Ling (2004) uses in section 5."""

import numpy as np

from mcsim.regression import lag_matrix, triangular_factor


def portmanteau(values: np.ndarray, gradient: np.ndarray, lags: int) -> float:
    r"""$n r' V^{-1} r$, for the first autocorrelations r of values that depend on estimates.

    V is the covariance of $\sqrt{n} r$, which estimation makes smaller than the identity. With the
    standardised residuals and the mean's gradient, this is the test of Li (1992). With their
    squares and the variance's gradient, it is that of Li and Mak (1994).

    V is estimated by the lags' sample covariance given the gradient. That is never negative, and
    makes the statistic n times the share of the values' variance that their lags explain.
    """
    centred = values - values.mean()
    table = np.column_stack([gradient, lag_matrix(centred, lags), centred])
    parts = triangular_factor(table)[gradient.shape[1] :, -1] ** 2
    return float(len(values) * np.sum(parts[:-1]) / np.sum(parts))


def dar_gradients(lagged: np.ndarray, variance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The gradient of the mean over the conditional SD, and that of the log variance."""
    of_mean = (lagged / np.sqrt(variance))[:, None]
    return of_mean, np.column_stack([1 / variance, lagged**2 / variance])
