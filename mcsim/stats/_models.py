"""The estimators, and the tests that belong to one fitted model."""

from __future__ import annotations

from typing import Unpack, cast

from numpy.typing import ArrayLike

from mcsim.inference._apply import fit, test
from mcsim.inference._dar_fit import DarFitResult
from mcsim.inference._outcomes import FitResult, TestResult
from mcsim.statistics._design import Trend
from mcsim.statistics.serial._residuals import Lagged
from mcsim.stats._shared import FitOptions, TestOptions, builtin, completed


@completed
def ar_ls(
    y: ArrayLike,
    /,
    *,
    order: int = 1,
    trend: Trend = "c",
    regressors: ArrayLike | None = None,
    **options: Unpack[FitOptions],
) -> FitResult:
    r"""Ordinary least squares for an autoregression.

    The model is $y_t = b'z_t + a_1 y_{t-1} + \dots + a_p y_{t-p} + e_t$, with the fixed terms
    $z_t$. `sigma2` is the unbiased estimate of the variance of $e_t$.

    Parameters
    ----------
    {y}
    order : int
        p. With 0 it is a plain regression.
    {trend}
    {regressors}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(10_000)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:10_000]  # An AR(1) with the root 0.7.
    >>> round(float(mcsim.stats.ar_ls(y).params["ar1"]), 1)
    0.7
    """
    return fit(y, builtin("ar_ls"), order=order, trend=trend, regressors=regressors, **options)


@completed
def ar1_ar1_ls(
    y: ArrayLike, /, *, residuals: Lagged = "ar1", trend: Trend = "n", **options: Unpack[FitOptions]
) -> FitResult:
    r"""Least squares for the AR(1) with AR(1) noise.

    In the model of `bercu_proia`, `theta` is the slope of the series on its last value, `rho` that
    of the residuals, and `d` their Durbin-Watson ratio. They tend to $\theta^* = (\theta + \rho) /
    (1 + \theta\rho)$, $\rho^* = \theta\rho\theta^*$ and $2 (1 - \rho^*)$, and not to the roots
    themselves. `sigma2` estimates the variance of $v_t$.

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
    >>> noise = np.random.default_rng(1).standard_normal(10_000)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:10_000]  # An AR(1) with the root 0.7.
    >>> round(float(mcsim.stats.ar1_ar1_ls(y).params["theta"]), 1)
    0.7
    """
    return fit(y, builtin("ar1_ar1_ls"), residuals=residuals, trend=trend, **options)


@completed
def ar1_ar1_roots(
    y: ArrayLike,
    /,
    *,
    theta_larger: bool = False,
    residuals: Lagged = "ar1",
    trend: Trend = "n",
    **options: Unpack[FitOptions],
) -> FitResult:
    r"""The two roots of the AR(1) with AR(1) noise.

    With the estimates of `ar1_ar1_ls`, they solve $z^2 - (\hat\theta + \hat\rho) z + \hat\rho /
    \hat\theta = 0$. They are undefined where the solutions are complex.

    Parameters
    ----------
    {y}
    theta_larger : bool
        Which solution is theta, since the data cannot tell.
    {residuals}
    {trend}

    References
    ----------
    {Bercu}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(10_000)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:10_000]  # An AR(1) with the root 0.7.
    >>> round(float(mcsim.stats.ar1_ar1_roots(y, theta_larger=True).params["theta"]), 1)
    0.7
    """
    return fit(
        y,
        builtin("ar1_ar1_roots"),
        theta_larger=theta_larger,
        residuals=residuals,
        trend=trend,
        **options,
    )


@completed
def dar_qmle(
    y: ArrayLike,
    /,
    *,
    stationary_only: bool = False,
    robust: bool = True,
    **options: Unpack[FitOptions],
) -> DarFitResult:
    """Fit the double autoregression by Gaussian quasi-likelihood."""
    return cast(
        DarFitResult,
        fit(y, builtin("dar_qmle"), stationary_only=stationary_only, robust=robust, **options),
    )


@completed
def dar_exponent(y: ArrayLike, /, **options: Unpack[FitOptions]) -> FitResult:
    """The exponent of the fitted double autoregression, which is negative if it is stationary."""
    return fit(y, builtin("dar_exponent"), **options)


@completed
def dar_wald(
    y: ArrayLike,
    /,
    *,
    phi0: float | None = None,
    omega0: float | None = None,
    alpha0: float | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    """Wald test of a stationary double autoregression's parameters."""
    return test(y, builtin("dar_wald"), phi0=phi0, omega0=omega0, alpha0=alpha0, **options)


@completed
def tracking_ls(
    y: ArrayLike,
    /,
    *,
    control: ArrayLike,
    nu: float,
    order: int = 1,
    learning: int = 0,
    ridge: float = 0.0,
    **options: Unpack[FitOptions],
) -> FitResult:
    """Least squares for a plant under excited adaptive tracking."""
    return fit(
        y,
        builtin("tracking_ls"),
        control=control,
        nu=nu,
        order=order,
        learning=learning,
        ridge=ridge,
        **options,
    )


@completed
def tracking_dw(
    y: ArrayLike,
    /,
    *,
    control: ArrayLike,
    nu: float,
    order: int = 1,
    learning: int = 0,
    ridge: float = 0.0,
    rho0: float = 0.0,
    **options: Unpack[TestOptions],
) -> TestResult:
    """Durbin-Watson test of the root of a tracked plant's noise."""
    return test(
        y,
        builtin("tracking_dw"),
        control=control,
        nu=nu,
        order=order,
        learning=learning,
        ridge=ridge,
        rho0=rho0,
        **options,
    )


@completed
def tracking_dw_null(
    y: ArrayLike,
    /,
    *,
    control: ArrayLike,
    nu: float,
    order: int = 1,
    learning: int = 0,
    ridge: float = 0.0,
    rho0: float = 0.0,
    **options: Unpack[TestOptions],
) -> TestResult:
    """`tracking_dw` with its variance taken under the null."""
    return test(
        y,
        builtin("tracking_dw_null"),
        control=control,
        nu=nu,
        order=order,
        learning=learning,
        ridge=ridge,
        rho0=rho0,
        **options,
    )
