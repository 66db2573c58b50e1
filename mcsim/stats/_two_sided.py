"""The exact inference of Dufour and Torrès, by two-sided autoregression."""

from __future__ import annotations

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.inference._apply import fit, test
from mcsim.inference._confidence import exact_set
from mcsim.inference._outcomes import ConfidenceSet, FitResult, TestResult
from mcsim.statistics._design import Trend
from mcsim.stats._shared import FitOptions, TestOptions, builtin, completed


@completed
def two_sided(
    y: ArrayLike,
    /,
    *,
    ar0: ArrayLike | None = None,
    b0: ArrayLike | None = None,
    restrictions: ArrayLike | None = None,
    order: int | None = None,
    trend: Trend = "c",
    regressors: ArrayLike | None = None,
    ar_errors: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Exact test of an autoregression's coefficients; by default of a unit root.

    The model is $y_t = b'z_t + a_1 y_{t-1} + \dots + a_p y_{t-p} + e_t$, with normal noise and the
    fixed terms $z_t$. Every (p + 1)th value is regressed on the sums $y_{t-j} + y_{t+j}$ and on
    $z_t, \dots, z_{t+p}$. Each of the p + 1 subsamples gives an exact F test, whether or not the
    series is stationary. With their p-values $p_k$, the statistic is the induced p-value

    $$\min(1, (p + 1) \min_k p_k).$$

    The null hypothesis is a = `ar0`, or R b = `b0`, or both, and the alternative is any other
    value. Small values reject. The parts `f1`, `f2`, ... are the F statistics.

    Parameters
    ----------
    {y}
    ar0 : list of float, optional
        The autoregressive coefficients under the null. Without `ar0` and `b0` it is [1].
    b0 : list of float, optional
        The value of R b under the null.
    restrictions : matrix, optional
        R in R b = b0, with a row for each restriction and a column for each term of b. By default
        it picks the last terms.
    order : int, optional
        p. By default it is the length of `ar0`, or 1.
    {trend}
    {regressors}
    {ar_errors}

    References
    ----------
    {Dufour}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.two_sided(y, ar0=[0.2]).pvalue < 0.01
    True
    """
    return test(
        y,
        builtin("two_sided"),
        ar0=ar0,
        b0=b0,
        restrictions=restrictions,
        order=order,
        trend=trend,
        regressors=regressors,
        ar_errors=ar_errors,
        **options,
    )


@completed
def two_sided_order(
    y: ArrayLike,
    /,
    *,
    order0: int = 1,
    order: int = 2,
    trend: Trend = "c",
    regressors: ArrayLike | None = None,
    ar_errors: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Exact test of an autoregression's order.

    In the regressions of `two_sided`, each subsample gives the F test that the sums $y_{t-j} +
    y_{t+j}$ with j above `order0` have no effect. The statistic is the induced p-value $\min(1, (p
    + 1) \min_k p_k)$.

    The null hypothesis is the order `order0`, and the alternative is one up to `order`. Small
    values reject.

    Parameters
    ----------
    {y}
    order0 : int
        The order under the null.
    order : int
        p, the order under the alternative.
    {trend}
    {regressors}
    {ar_errors}

    References
    ----------
    {Dufour}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.two_sided_order(y, order0=0, order=1).pvalue < 0.01
    True
    """
    return test(
        y,
        builtin("two_sided_order"),
        order0=order0,
        order=order,
        trend=trend,
        regressors=regressors,
        ar_errors=ar_errors,
        **options,
    )


@completed
def two_sided_ls(
    y: ArrayLike,
    /,
    *,
    order: int = 1,
    subsample: int = 1,
    trend: Trend = "c",
    regressors: ArrayLike | None = None,
    ar_errors: bool = False,
    **options: Unpack[FitOptions],
) -> FitResult:
    r"""Least squares for the two-sided autoregression on one subsample.

    Every (p + 1)th value is regressed on the fixed terms, their leads and the sums $y_{t-j} +
    y_{t+j}$, whose coefficients are `beta1`, `beta2`, ... For an AR(1) with the root $\lambda$,
    `beta1` estimates $\lambda / (1 + \lambda^2)$.

    Parameters
    ----------
    {y}
    order : int
        p.
    subsample : int
        From 1 to p + 1.
    {trend}
    {regressors}
    {ar_errors}

    References
    ----------
    {Dufour}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> list(mcsim.stats.two_sided_ls(y).params.index)
    ['const', 'beta1', 'sigma2']
    """
    return fit(
        y,
        builtin("two_sided_ls"),
        order=order,
        subsample=subsample,
        trend=trend,
        regressors=regressors,
        ar_errors=ar_errors,
        **options,
    )


@completed
def confidence_set(
    y: ArrayLike,
    /,
    *,
    coefficient: int = 0,
    confidence: float = 0.95,
    subsample: int = 0,
    trend: Trend = "c",
    regressors: ArrayLike | None = None,
    ar_errors: bool = False,
    **options: Unpack[FitOptions],
) -> ConfidenceSet:
    r"""Exact confidence set for a coefficient of an AR(1) with normal noise.

    It holds the values of the root $\lambda$ for which $\lambda / (1 + \lambda^2)$ lies in the t
    interval of `two_sided_ls`, and which meet Fieller's inequality for each regressor. The error is
    split evenly over the subsamples and the inequalities. The set may be empty, unbounded or
    several intervals.

    Parameters
    ----------
    {y}
    coefficient : int
        0 for the root, or the number of a regressor, from 1.
    confidence : float
        The least probability of covering the true value.
    subsample : {0, 1, 2}
        0 uses both.
    {trend}
    {regressors}
    {ar_errors}

    References
    ----------
    {Dufour}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> 0.7 in mcsim.stats.confidence_set(y), 0.2 in mcsim.stats.confidence_set(y)
    (True, False)
    """
    return exact_set(
        y,
        coefficient=coefficient,
        confidence=confidence,
        subsample=subsample,
        trend=trend,
        regressors=regressors,
        ar_errors=ar_errors,
        **options,
    )
