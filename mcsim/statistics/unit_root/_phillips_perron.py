"""The Phillips-Perron test."""

import numpy as np

import mcsim
from mcsim.regression import (
    Lags,
    Trend,
    detrend,
    long_run_variance,
    residuals,
    schwert_lags,
    trend_matrix,
)

_AROUND = {"n": "zero", "c": "a constant", "ct": "a linear trend"}


@mcsim.statistic(
    display="Phillips–Perron",
    tail="left",
    extras=["lags"],
    null_process="random_walk",
    hypotheses=lambda trend: ("a unit root", f"stationary around {_AROUND[trend]}"),
    assumptions=[
        "The simulated null assumes independent normal shocks. Where they are autocorrelated, use "
        "the sieve bootstrap with differences, and where their variance changes, the wild one."
    ],
    min_length=lambda lags: 10 if lags is None else max(lags + 1, 5),
)
def phillips_perron(
    y: np.ndarray, trend: Trend = "c", lags: Lags | None = None
) -> tuple[float, int]:
    r"""Phillips-Perron Z(t) test of a unit root.

    Fit $\Delta y_t = d_t + \gamma y_{t-1} + e_t$ to its T rows. With t the t ratio of $\gamma$,
    $\hat\sigma^2$ the residuals' mean square, $\hat\lambda^2$ their long-run variance and
    $\tilde y$ the lagged level less its trend,

    $$Z_t = \frac{\hat\sigma}{\hat\lambda} t
    - \frac{T (\hat\lambda^2 - \hat\sigma^2)}{2 \hat\lambda \sqrt{\sum \tilde y_{t-1}^2}}.$$

    The null hypothesis is a unit root, and the alternative is that the series is stationary around
    $d_t$. Small values reject. The output `lags` is the number of lags used.

    Parameters
    ----------
    y : array of shape (n,)
    trend : {"n", "c", "ct"}
        $d_t$ is zero, a constant, or a constant and a linear trend.
    lags : int, optional
        The autocovariances in the Newey-West estimate of $\lambda^2$. By default there are
        $12 (n / 100)^{1/4}$, rounded up.

    References
    ----------
    Phillips, P. C. B. and Perron, P. (1988). Testing for a unit root in time series regression.
    Biometrika 75, 335-346.

    Examples
    --------
    >>> walk = np.random.default_rng(1).standard_normal(100).cumsum()
    >>> bool(mcsim.stats.phillips_perron(walk).pvalue > 0.05)
    True
    """
    lags = schwert_lags(len(y)) if lags is None else lags
    x, z = detrend(y[:-1], trend), detrend(np.diff(y), trend)
    e = residuals(z, x)
    T, terms = len(e), trend_matrix(1, trend).size
    t = x @ z / np.sqrt(x @ x * (e @ e) / (T - 1 - terms))
    short_run, long_run = e @ e / T, long_run_variance(e, lags)
    correction = T * (long_run - short_run) / (2 * np.sqrt(long_run * (x @ x)))
    return np.sqrt(short_run / long_run) * t - correction, lags
