"""The augmented Dickey-Fuller test, plain and after GLS detrending."""

import numpy as np

import mcsim
from mcsim.regression import (
    Criterion,
    Lags,
    Trend,
    choose_lags,
    detrend,
    dickey_fuller_t,
    lag_limit,
    trend_matrix,
)

_AROUND = {"n": "zero", "c": "a constant", "ct": "a linear trend"}
_SHOCKS = (
    "The simulated null assumes independent normal shocks. Where their variance changes, "
    "use the wild bootstrap with differences."
)


def _shortest(trend: Trend, lags: int | Criterion, max_lags: int | None) -> int:
    most = lags if isinstance(lags, int) else max_lags or 0
    return 2 * most + 3 + trend_matrix(1, trend).size


@mcsim.statistic(
    display="ADF",
    tail="left",
    extras=["lags"],
    null_process="random_walk",
    hypotheses=lambda trend: ("a unit root", f"stationary around {_AROUND[trend]}"),
    assumptions=[_SHOCKS],
    min_length=_shortest,
)
def adf(
    y: np.ndarray, trend: Trend = "c", lags: Lags | Criterion = "aic", max_lags: Lags | None = None
) -> tuple[float, int]:
    r"""Augmented Dickey-Fuller t test of a unit root.

    The statistic is the t ratio of $\gamma$ in

    $$\Delta y_t = d_t + \gamma y_{t-1} + \sum_{j=1}^{p} b_j \Delta y_{t-j} + e_t.$$

    The null hypothesis is a unit root, $\gamma = 0$. The alternative is $\gamma < 0$: the series is
    stationary around $d_t$. Small values reject. The output `lags` is p.

    Parameters
    ----------
    y : array of shape (n,)
    trend : {"n", "c", "ct"}
        $d_t$ is zero, a constant, or a constant and a linear trend.
    lags : int or {"aic", "bic", "maic"}
        p, or the criterion that chooses it. The chosen model is fitted again to all its rows.
    max_lags : int, optional
        The most that a criterion may choose. By default it is $12 (n / 100)^{1/4}$, rounded up.

    References
    ----------
    Said, S. E. and Dickey, D. A. (1984). Testing for unit roots in autoregressive-moving average
    models of unknown order. Biometrika 71, 599-607.

    Examples
    --------
    >>> walk = np.random.default_rng(1).standard_normal(100).cumsum()
    >>> round(mcsim.stats.adf(walk, trend="ct", lags=2).statistic, 2)
    -3.47
    """
    if isinstance(lags, int):
        return dickey_fuller_t(y, trend, lags), lags
    most = lag_limit(len(y), trend) if max_lags is None else max_lags
    chosen = choose_lags(y, trend, lags, most)
    return dickey_fuller_t(y, trend, chosen, most), chosen


@mcsim.statistic(
    display="DF-GLS",
    tail="left",
    extras=["lags"],
    null_process="random_walk",
    hypotheses=lambda trend: ("a unit root", f"stationary around {_AROUND[trend]}"),
    assumptions=[_SHOCKS],
    min_length=_shortest,
)
def dfgls(
    y: np.ndarray, trend: Trend = "c", lags: Lags | Criterion = "aic", max_lags: Lags | None = None
) -> tuple[float, int]:
    r"""Dickey-Fuller t test of a unit root after GLS detrending.

    With $a = 1 + \bar c / n$, regress $y_1, y_2 - a y_1, \dots, y_n - a y_{n-1}$ on the same
    quasi-differences of the deterministic terms $z_t$, which gives $\hat\beta$. The statistic is
    that of `adf` for $y_t - z_t' \hat\beta$, with no further trend. $\bar c$ is -7 for a constant
    and -13.5 for a linear trend.

    The null hypothesis is a unit root, and the alternative is that the series is stationary around
    its trend. Small values reject. The output `lags` is the number of lags used.

    Parameters
    ----------
    y : array of shape (n,)
    trend : {"n", "c", "ct"}
        With "n" there is nothing to remove, and the test equals `adf`.
    lags : int or {"aic", "bic", "maic"}
        The number of lagged changes, or the criterion that chooses it. The choice is made on the
        series detrended by ordinary least squares, as Perron and Qu advise.
    max_lags : int, optional
        The most that a criterion may choose. By default it is $12 (n / 100)^{1/4}$, rounded up.

    References
    ----------
    Elliott, G., Rothenberg, T. J. and Stock, J. H. (1996). Efficient tests for an autoregressive
    unit root. Econometrica 64, 813-836.

    Perron, P. and Qu, Z. (2007). A simple modification to improve the finite sample properties of
    Ng and Perron's unit root tests. Economics Letters 94, 12-19.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(100)
    >>> bool(mcsim.stats.dfgls(noise, lags=0).pvalue < 0.01)
    True
    """
    by_ols = by_gls = detrend(y, trend)
    if trend != "n":
        a = 1 + {"c": -7.0, "ct": -13.5}[trend] / len(y)
        Z = trend_matrix(len(y), trend)
        beta = np.linalg.lstsq(_quasi_differences(Z, a), _quasi_differences(by_ols, a))[0]
        by_gls = by_ols - Z @ beta
    if isinstance(lags, int):
        return dickey_fuller_t(by_gls, "n", lags), lags
    most = lag_limit(len(y), "n") if max_lags is None else max_lags
    chosen = choose_lags(by_ols, "n", lags, most)
    return dickey_fuller_t(by_gls, "n", chosen, most), chosen


def _quasi_differences(x: np.ndarray, a: float) -> np.ndarray:
    return np.concatenate([x[:1], x[1:] - a * x[:-1]])
