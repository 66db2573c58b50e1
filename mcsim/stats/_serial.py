"""The tests of serial correlation."""

from __future__ import annotations

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.inference._apply import test
from mcsim.inference._outcomes import TestResult
from mcsim.statistics._design import Trend
from mcsim.statistics.serial._residuals import Kind, Lagged
from mcsim.stats._shared import TestOptions, builtin, completed


@completed
def box_pierce(
    y: ArrayLike,
    /,
    *,
    lags: int = 1,
    residuals: Kind = "ols",
    trend: Trend | None = None,
    regressors: ArrayLike | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Box-Pierce portmanteau test of serial correlation.

    With $r_k$ the autocorrelation of the residuals at lag k,

    $$Q = n \sum_{k=1}^{m} r_k^2.$$

    The null hypothesis is that the errors are uncorrelated up to lag m, and the alternative is that
    they are not. Large values reject, by a chi-square with m degrees of freedom. On the residuals
    of an AR(1) it rejects too seldom, so prefer `breusch_godfrey` there.

    Parameters
    ----------
    {y}
    {any_residuals}
    {regressors}

    References
    ----------
    Box, G. E. P. and Pierce, D. A. (1970). Distribution of residual autocorrelations in
    autoregressive-integrated moving average time series models. Journal of the American Statistical
    Association 65, 1509-1526.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.box_pierce(y, lags=4).pvalue < 0.01
    True
    """
    return test(
        y,
        builtin("box_pierce"),
        lags=lags,
        residuals=residuals,
        trend=trend,
        regressors=regressors,
        **options,
    )


@completed
def ljung_box(
    y: ArrayLike,
    /,
    *,
    lags: int = 1,
    residuals: Kind = "ols",
    trend: Trend | None = None,
    regressors: ArrayLike | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Ljung-Box portmanteau test of serial correlation.

    With $r_k$ the autocorrelation of the residuals at lag k,

    $$Q = n (n + 2) \sum_{k=1}^{m} \frac{r_k^2}{n - k}.$$

    The null hypothesis is that the errors are uncorrelated up to lag m, and the alternative is that
    they are not. Large values reject, by a chi-square with m degrees of freedom. On the residuals
    of an AR(1) it rejects too seldom, so prefer `breusch_godfrey` there.

    Parameters
    ----------
    {y}
    {any_residuals}
    {regressors}

    References
    ----------
    Ljung, G. M. and Box, G. E. P. (1978). On a measure of lack of fit in time series models.
    Biometrika 65, 297-303.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.ljung_box(y, lags=4).pvalue < 0.01
    True
    """
    return test(
        y,
        builtin("ljung_box"),
        lags=lags,
        residuals=residuals,
        trend=trend,
        regressors=regressors,
        **options,
    )


@completed
def breusch_godfrey(
    y: ArrayLike,
    /,
    *,
    lags: int = 1,
    residuals: Kind = "ols",
    trend: Trend | None = None,
    regressors: ArrayLike | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Breusch-Godfrey Lagrange multiplier test of serial correlation.

    The statistic is $n R^2$ of the regression of the residuals $e_t$ on the model's own terms and
    on $e_{t-1}, \dots, e_{t-m}$, with zeros before the sample.

    The null hypothesis is that the errors are uncorrelated up to lag m, and the alternative is that
    they are not. Large values reject, by a chi-square with m degrees of freedom.

    Parameters
    ----------
    {y}
    {any_residuals}
    {regressors}

    References
    ----------
    Breusch, T. S. (1978). Testing for autocorrelation in dynamic linear models. Australian Economic
    Papers 17, 334-355.

    Godfrey, L. G. (1978). Testing against general autoregressive and moving average error models
    when the regressors include lagged dependent variables. Econometrica 46, 1293-1301.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.breusch_godfrey(y, residuals="ar1").pvalue > 0.05
    True
    """
    return test(
        y,
        builtin("breusch_godfrey"),
        lags=lags,
        residuals=residuals,
        trend=trend,
        regressors=regressors,
        **options,
    )


@completed
def durbin_watson(
    y: ArrayLike,
    /,
    *,
    trend: Trend = "c",
    regressors: ArrayLike | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Durbin-Watson test, for a regression without lagged values of the series.

    With $e_t$ the residuals,

    $$D = \frac{\sum (e_t - e_{t-1})^2}{\sum e_t^2}.$$

    The null hypothesis is that the errors are uncorrelated, and the alternative is a correlation of
    either sign at lag 1. Both tails reject, by the beta distribution with the exact mean and
    variance of D for these regressors.

    Parameters
    ----------
    {y}
    {trend}
    {regressors}

    References
    ----------
    Durbin, J. and Watson, G. S. (1950). Testing for serial correlation in least squares regression.
    I. Biometrika 37, 409-428.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.durbin_watson(y).pvalue < 0.01
    True
    """
    return test(y, builtin("durbin_watson"), trend=trend, regressors=regressors, **options)


@completed
def durbin_h(
    y: ArrayLike,
    /,
    *,
    residuals: Lagged = "ar1",
    trend: Trend | None = None,
    regressors: ArrayLike | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Durbin's h test of serial correlation in the residuals of an AR(1).

    With D the Durbin-Watson ratio and $\hat\theta$ the slope on the last value, the statistic is

    $$h^2 = \frac{n (1 - D / 2)^2}{1 - n \widehat{\mathrm{Var}}(\hat\theta)}.$$

    The null hypothesis is that the errors are uncorrelated, and the alternative is a correlation at
    lag 1. Large values reject, by a chi-square with one degree of freedom. It is undefined where
    the denominator is not positive.

    Parameters
    ----------
    {y}
    {residuals}
    {trend}
    {regressors}

    References
    ----------
    Durbin, J. (1970). Testing for serial correlation in least-squares regression when some of the
    regressors are lagged dependent variables. Econometrica 38, 410-421.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.durbin_h(100 + y, trend="c").pvalue > 0.05
    True
    """
    return test(
        y, builtin("durbin_h"), residuals=residuals, trend=trend, regressors=regressors, **options
    )


@completed
def bercu_proia(
    y: ArrayLike,
    /,
    *,
    residuals: Lagged = "ar1",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Bercu and Proïa's Durbin-Watson test of uncorrelated noise in an AR(1).

    The model is $y_t = \theta y_{t-1} + e_t$ with $e_t = \rho e_{t-1} + v_t$. With D the
    Durbin-Watson ratio of the least-squares residuals, the statistic of Theorem 4.6 is

    $$\frac{n (D - 2)^2}{4 \hat\theta^2}.$$

    The null hypothesis is $\rho = 0$, and the alternative is any other value. Large values reject,
    by a chi-square with one degree of freedom. It rejects too often in a short series, and where
    $\theta$ is near 0.

    Parameters
    ----------
    {y}
    {residuals}
    {trend}

    References
    ----------
    {Bercu}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.bercu_proia(100 + y, trend="c").pvalue > 0.05
    True
    """
    return test(y, builtin("bercu_proia"), residuals=residuals, trend=trend, **options)


@completed
def bercu_proia_rho(
    y: ArrayLike,
    /,
    *,
    rho0: float = 0.0,
    residuals: Lagged = "ar1",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Bercu and Proïa's test of a given root of the noise in an AR(1).

    In the model of `bercu_proia`, the statistic of Theorem 4.5 is

    $$\frac{n (D - D_0)^2}{V},$$

    where $D_0$ is the limit of D, and V the variance of their difference. Both are taken at
    $\rho_0$ and at $\hat\theta + \hat\rho - \rho_0$. The null hypothesis is $\rho = \rho_0$, and
    the alternative is any other value. Large values reject, by a chi-square with one degree of
    freedom. The theory needs $\theta \ne \pm\rho_0$.

    Parameters
    ----------
    {y}
    {rho0}
    {residuals}
    {trend}

    References
    ----------
    {Bercu}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.bercu_proia_rho(y, rho0=-0.3).pvalue < 0.01
    True
    """
    return test(
        y, builtin("bercu_proia_rho"), rho0=rho0, residuals=residuals, trend=trend, **options
    )


@completed
def bercu_proia_critical(
    y: ArrayLike,
    /,
    *,
    residuals: Lagged = "ar1",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Bercu and Proïa's test of the critical case, where the two roots cancel at lag 1.

    In the model of `bercu_proia`, let s be the slope of $y_t$ on $y_{t-2}$. The statistic of
    Theorem 4.4 is

    $$\frac{n (1 - s) (D - 2)^2}{4 s^2 (1 + s)}.$$

    The null hypothesis is $\theta = -\rho$, and the alternative is any other pair. Large values
    reject, by a chi-square with one degree of freedom.

    Parameters
    ----------
    {y}
    {residuals}
    {trend}

    References
    ----------
    {Bercu}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, np.kron(0.6 ** np.arange(25), [1, 0]))[:400]
    >>> mcsim.stats.bercu_proia_critical(y).pvalue > 0.05
    True
    """
    return test(y, builtin("bercu_proia_critical"), residuals=residuals, trend=trend, **options)


@completed
def bercu_proia_two_stage(
    y: ArrayLike,
    /,
    *,
    rho0: float = 0.0,
    first_level: float = 0.05,
    residuals: Lagged = "ar1",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Bercu and Proïa's two-stage test of a given root of the noise in an AR(1).

    Where `bercu_proia_critical` rejects, the statistic is that of `bercu_proia_rho`. Otherwise it
    is that of the critical case with $s = \rho_0^2$. For $\rho_0 = 0$ it is `bercu_proia`.

    The null hypothesis is $\rho = \rho_0$, and the alternative is any other value. Large values
    reject, by a chi-square with one degree of freedom. Where the first stage lacks power, it
    rejects a true null far too often.

    Parameters
    ----------
    {y}
    {rho0}
    first_level : float
        The level of the first stage.
    {residuals}
    {trend}

    References
    ----------
    {Bercu}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.bercu_proia_two_stage(y).pvalue > 0.05
    True
    """
    return test(
        y,
        builtin("bercu_proia_two_stage"),
        rho0=rho0,
        first_level=first_level,
        residuals=residuals,
        trend=trend,
        **options,
    )
