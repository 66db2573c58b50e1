"""The tests of an ARMA model by Hallin and Puri, and their classical rivals."""

from __future__ import annotations

from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.inference._apply import test
from mcsim.inference._outcomes import TestResult
from mcsim.statistics._design import Trend
from mcsim.stats._shared import TestOptions, builtin, completed
from mcsim.theory._ranks import Scores


@completed
def rank_autocorrelation(
    y: ArrayLike,
    /,
    *,
    ar0: ArrayLike = (),
    ma0: ArrayLike = (),
    lag: int = 1,
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Test of an ARMA model by one rank autocorrelation.

    The series, less its fixed terms, is filtered by the null from zeros. With $R_t$ the ranks of
    what is left and a and b the score functions, $S_i = \sum_t a(R_t) b(R_{t-i})$. The statistic
    (2.5) is

    $$z_i = \frac{S_i - E S_i}{\mathrm{SD}(S_i)},$$

    with the exact mean and SD over all orders of the values. The null hypothesis is the given ARMA
    model, with any law for its noise. The alternative is a correlation at that lag. Both tails
    reject, by the standard normal.

    Parameters
    ----------
    {y}
    {arma0}
    lag : int
        The lag i.
    {scores}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.rank_autocorrelation(y).pvalue < 0.01
    True
    """
    return test(
        y,
        builtin("rank_autocorrelation"),
        ar0=ar0,
        ma0=ma0,
        lag=lag,
        scores=scores,
        trend=trend,
        **options,
    )


@completed
def rank_portmanteau(
    y: ArrayLike,
    /,
    *,
    ar0: ArrayLike = (),
    ma0: ArrayLike = (),
    lags: int = 1,
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Rank portmanteau test of an ARMA model.

    With the $z_i$ of `rank_autocorrelation`, the statistic (1.5) is

    $$Q = \sum_{i=1}^{m} z_i^2.$$

    The null hypothesis is the given ARMA model, with any law for its noise. The alternative is any
    other. Large values reject, by a chi-square with m degrees of freedom.

    Parameters
    ----------
    {y}
    {arma0}
    lags : int
        The number of autocorrelations, m.
    {scores}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.rank_portmanteau(y, ar0=[0.2], lags=4).pvalue < 0.01
    True
    """
    return test(
        y,
        builtin("rank_portmanteau"),
        ar0=ar0,
        ma0=ma0,
        lags=lags,
        scores=scores,
        trend=trend,
        **options,
    )


@completed
def rank_linear(
    y: ArrayLike,
    /,
    *,
    ar0: ArrayLike = (),
    ma0: ArrayLike = (),
    gamma: ArrayLike = (1.0,),
    delta: ArrayLike = (),
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""The most powerful rank test of an ARMA model against one direction.

    With the $z_i$ of `rank_autocorrelation`, the statistic (2.9) is

    $$\frac{\sum_i c_i z_i}{\sqrt{\sum_i c_i^2}},$$

    where $c_i$ is the rate at which the alternative moves the autocorrelation at lag i. The null
    hypothesis is the given ARMA model, with any law for its noise. The alternative moves `ar0`
    towards `gamma` and `ma0` towards `delta`. Large values reject, by the standard normal.

    Parameters
    ----------
    {y}
    {arma0}
    gamma, delta : list of float
        The direction of the alternative, for the AR and the MA coefficients.
    {scores}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.rank_linear(y, ar0=[0.4]).pvalue < 0.01
    True
    """
    return test(
        y,
        builtin("rank_linear"),
        ar0=ar0,
        ma0=ma0,
        gamma=gamma,
        delta=delta,
        scores=scores,
        trend=trend,
        **options,
    )


@completed
def rank_quadratic(
    y: ArrayLike,
    /,
    *,
    ar0: ArrayLike = (),
    ma0: ArrayLike = (),
    extra: int = 1,
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""The maximin rank test of an ARMA model against larger ones.

    With the $z_i$ of `rank_autocorrelation` and $\pi$ = `extra`, the statistic (4.1) is

    $$Q = \sum_{i=1}^{\pi} z_i^2 + \sum_{j=1}^{p+q} \Big(\sum_{i > \pi} w_{ji} z_i\Big)^2,$$

    where the weights are the null's shifted Green's functions, made orthonormal. The two sums are
    the parts `unweighted` and `weighted`.

    The null hypothesis is the given ARMA model, with any law for its noise. The alternative is any
    ARMA model with up to $\pi$ more terms. Large values reject, by a chi-square with $\pi + p + q$
    degrees of freedom.

    Parameters
    ----------
    {y}
    {arma0}
    extra : int
        How many more terms the alternatives may have.
    {scores}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> list(mcsim.stats.rank_quadratic(100 + y, ar0=[0.7], trend="c").parts)
    ['unweighted', 'weighted']
    """
    return test(
        y,
        builtin("rank_quadratic"),
        ar0=ar0,
        ma0=ma0,
        extra=extra,
        scores=scores,
        trend=trend,
        **options,
    )


@completed
def van_der_waerden(
    y: ArrayLike, /, *, rho0: float = 0.0, trend: Trend = "n", **options: Unpack[TestOptions]
) -> TestResult:
    r"""Weighted rank test of an AR(1) coefficient, with normal scores.

    With the $z_i$ of `rank_autocorrelation`, the statistic (5.5) is

    $$Q = \frac{(\sum_i \rho_0^{i-1} z_i)^2}{\sum_i \rho_0^{2(i-1)}}.$$

    The null hypothesis is an AR(1) with the coefficient $\rho_0$, and the alternative is another
    coefficient. Large values reject, by a chi-square with one degree of freedom. For a large
    $\rho_0$ in a short series, use ``critical_values="simulated"``.

    Parameters
    ----------
    {y}
    {rho0}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.van_der_waerden(y, rho0=0.4).pvalue < 0.01
    True
    """
    return test(y, builtin("van_der_waerden"), rho0=rho0, trend=trend, **options)


@completed
def wilcoxon(
    y: ArrayLike, /, *, rho0: float = 0.0, trend: Trend = "n", **options: Unpack[TestOptions]
) -> TestResult:
    r"""Weighted rank test of an AR(1) coefficient, with Wilcoxon scores.

    It is `van_der_waerden`, $(\sum_i \rho_0^{i-1} z_i)^2$ over its variance, with Wilcoxon's
    scores, which are optimal for logistic noise. The null hypothesis is an AR(1) with the
    coefficient $\rho_0$, and the alternative is another coefficient. Large values reject, by a
    chi-square with one degree of freedom.

    Parameters
    ----------
    {y}
    {rho0}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.wilcoxon(y, rho0=0.4).pvalue < 0.01
    True
    """
    return test(y, builtin("wilcoxon"), rho0=rho0, trend=trend, **options)


@completed
def laplace(
    y: ArrayLike, /, *, rho0: float = 0.0, trend: Trend = "n", **options: Unpack[TestOptions]
) -> TestResult:
    r"""Weighted rank test of an AR(1) coefficient, with Laplace scores.

    It is `van_der_waerden`, $(\sum_i \rho_0^{i-1} z_i)^2$ over its variance, with the scores that
    are optimal for Laplace noise. The null hypothesis is an AR(1) with the coefficient $\rho_0$,
    and the alternative is another coefficient. Large values reject, by a chi-square with one degree
    of freedom.

    Parameters
    ----------
    {y}
    {rho0}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.laplace(y, rho0=0.4).pvalue < 0.01
    True
    """
    return test(y, builtin("laplace"), rho0=rho0, trend=trend, **options)


@completed
def spearman(
    y: ArrayLike, /, *, rho0: float = 0.0, trend: Trend = "n", **options: Unpack[TestOptions]
) -> TestResult:
    r"""Weighted rank test of an AR(1) coefficient, with Spearman scores.

    It is `van_der_waerden`, $(\sum_i \rho_0^{i-1} z_i)^2$ over its variance, with the ranks
    themselves as scores. The null hypothesis is an AR(1) with the coefficient $\rho_0$, and the
    alternative is another coefficient. Large values reject, by a chi-square with one degree of
    freedom.

    Parameters
    ----------
    {y}
    {rho0}
    {trend}

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.spearman(y, rho0=0.4).pvalue < 0.01
    True
    """
    return test(y, builtin("spearman"), rho0=rho0, trend=trend, **options)


@completed
def dufour_king(
    y: ArrayLike,
    /,
    *,
    rho0: float = 0.0,
    trend: Trend = "n",
    demean: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Dufour-King test of an AR(1) coefficient.

    With $r_i$ the ordinary autocorrelations of $y_t - \rho_0 y_{t-1}$, the statistic (5.3) of
    Hallin and Puri is

    $$Q = \frac{(\sum_i \rho_0^{i-1} \sqrt{n - i}\, r_i)^2}{\sum_i \rho_0^{2(i-1)}}.$$

    The null hypothesis is an AR(1) with the coefficient $\rho_0$, and the alternative is another
    coefficient. Large values reject, by a chi-square with one degree of freedom.

    Parameters
    ----------
    {y}
    {rho0}
    {trend}
    demean : bool
        Take the autocorrelations about the mean of the filtered series, and not about zero.

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.dufour_king(100 + y, rho0=0.4, trend="c").pvalue < 0.01
    True
    """
    return test(y, builtin("dufour_king"), rho0=rho0, trend=trend, demean=demean, **options)


@completed
def first_autocorrelation(
    y: ArrayLike,
    /,
    *,
    rho0: float = 0.0,
    trend: Trend = "n",
    demean: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Test of an AR(1) coefficient by the first autocorrelation.

    With $r_1$ the ordinary first autocorrelation of $y_t - \rho_0 y_{t-1}$, the statistic (5.1) of
    Hallin and Puri is $(n - 1) r_1^2$. The null hypothesis is an AR(1) with the coefficient
    $\rho_0$, and the alternative is another coefficient. Large values reject, by a chi-square with
    one degree of freedom.

    Parameters
    ----------
    {y}
    {rho0}
    {trend}
    demean : bool
        Take the autocorrelations about the mean of the filtered series, and not about zero.

    References
    ----------
    {Hallin}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.first_autocorrelation(y, rho0=0.4).pvalue < 0.01
    True
    """
    return test(
        y, builtin("first_autocorrelation"), rho0=rho0, trend=trend, demean=demean, **options
    )


@completed
def bartels(
    y: ArrayLike, /, *, rho0: float = 0.0, trend: Trend = "n", **options: Unpack[TestOptions]
) -> TestResult:
    r"""Bartels' rank version of von Neumann's ratio, for an AR(1) coefficient.

    With $R_t$ the ranks of $y_t - \rho_0 y_{t-1}$,

    $$V = \frac{\sum (R_t - R_{t-1})^2}{\sum (R_t - \bar R)^2},$$

    and the statistic is $(V - 2) / \mathrm{SD}(V)$. The null hypothesis is an AR(1) with the
    coefficient $\rho_0$, and the alternative is another coefficient. Both tails reject, by the
    standard normal.

    Parameters
    ----------
    {y}
    {rho0}
    {trend}

    References
    ----------
    Bartels, R. (1982). The rank version of von Neumann's ratio test for randomness. Journal of the
    American Statistical Association 77, 40-46.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(400)
    >>> y = np.convolve(noise, 0.7 ** np.arange(50))[:400]  # An AR(1) with the root 0.7.
    >>> mcsim.stats.bartels(y).pvalue < 0.01
    True
    """
    return test(y, builtin("bartels"), rho0=rho0, trend=trend, **options)
