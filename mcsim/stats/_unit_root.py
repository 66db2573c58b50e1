"""The tests of a unit root by Dickey and Fuller, and by Ling."""

from __future__ import annotations

from typing import Literal, Unpack

from numpy.typing import ArrayLike

from mcsim.inference._apply import test
from mcsim.inference._outcomes import TestResult
from mcsim.stats._shared import TestOptions, builtin, completed


@completed
def dickey_fuller(y: ArrayLike, /, **options: Unpack[TestOptions]) -> TestResult:
    r"""Dickey-Fuller t test of a unit root, with no constant.

    The statistic is the t ratio of $\gamma$ in

    $$\Delta y_t = \gamma y_{t-1} + e_t.$$

    The null hypothesis is a random walk from zero, $\gamma = 0$. The alternative is $\gamma < 0$:
    the series is stationary around zero. Small values reject. For a series with a level, use
    `dickey_fuller_demeaned`.

    Parameters
    ----------
    {y}

    References
    ----------
    {Dickey}

    Examples
    --------
    >>> walk = np.random.default_rng(1).standard_normal(200).cumsum()
    >>> mcsim.stats.dickey_fuller(walk).pvalue > 0.05
    True
    """
    return test(y, builtin("dickey_fuller"), **options)


@completed
def dickey_fuller_demeaned(y: ArrayLike, /, **options: Unpack[TestOptions]) -> TestResult:
    r"""Dickey-Fuller t test of a unit root, with a constant.

    The statistic is the t ratio of $\gamma$ in

    $$\Delta y_t = a + \gamma y_{t-1} + e_t.$$

    The null hypothesis is a random walk without drift. The alternative is $\gamma < 0$: the series
    is stationary around a constant. Small values reject.

    Parameters
    ----------
    {y}

    References
    ----------
    {Dickey}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> mcsim.stats.dickey_fuller_demeaned(100 + noise).pvalue < 0.01
    True
    """
    return test(y, builtin("dickey_fuller_demeaned"), **options)


@completed
def lm(
    y: ArrayLike,
    /,
    *,
    root: Literal[1, -1] = 1,
    robust: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Ling's Lagrange multiplier test of a unit root with a constant variance.

    The model is $y_t = \phi y_{t-1} + \eta_t \sqrt{\omega + \alpha y_{t-1}^2}$, from zero. With
    $e_t = y_t - \mathrm{root}\, y_{t-1}$ and $w$ the mean of $e_t^2$, statistic (3.2) is

    $$LM = \frac{(\sum y_{t-1} e_t)^2}{w \sum y_t^2}
    + \frac{(\sum y_{t-1}^2 (w - e_t^2))^2}{\kappa w^2 \sum y_t^4},$$

    where $\kappa = 2$, or with `robust` the kurtosis of $e_t$ less 1. The null hypothesis is
    $(\phi, \alpha) = (\mathrm{root}, 0)$, and the alternative is any other pair. Large values
    reject.

    Parameters
    ----------
    {y}
    {robust}

    References
    ----------
    {Ling}

    Examples
    --------
    >>> walk = np.random.default_rng(1).standard_normal(200).cumsum()
    >>> mcsim.stats.lm(walk, robust=True).pvalue > 0.05
    True
    """
    return test(y, builtin("lm"), root=root, robust=robust, **options)


@completed
def lm_demeaned(
    y: ArrayLike,
    /,
    *,
    root: Literal[1, -1] = 1,
    robust: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Ling's Lagrange multiplier test, for a series with a level.

    It is `lm` on $y_t - \bar y$, where the mean leaves out the first value. The null hypothesis is
    $(\phi, \alpha) = (\mathrm{root}, 0)$, and the alternative is any other pair. Large values
    reject.

    Parameters
    ----------
    {y}
    {robust}

    References
    ----------
    {Ling}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> mcsim.stats.lm_demeaned(100 + noise).pvalue < 0.01
    True
    """
    return test(y, builtin("lm_demeaned"), root=root, robust=robust, **options)


@completed
def lm_centred(
    y: ArrayLike,
    /,
    *,
    root: Literal[1, -1] = 1,
    robust: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""Ling's Lagrange multiplier test in the form that has the limit of his Theorem 2.

    It is `lm` with $\sum (y_t^2 - m)^2$ in place of $\sum y_t^4$, where $m$ is the mean of $y_t^2$.
    The null hypothesis is $(\phi, \alpha) = (\mathrm{root}, 0)$, and the alternative is any other
    pair. Large values reject.

    Parameters
    ----------
    {y}
    {robust}

    References
    ----------
    {Ling}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> mcsim.stats.lm_centred(noise).pvalue < 0.01
    True
    """
    return test(y, builtin("lm_centred"), root=root, robust=robust, **options)


@completed
def lm_centred_demeaned(
    y: ArrayLike,
    /,
    *,
    root: Literal[1, -1] = 1,
    robust: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    r"""The centred form of Ling's test, for a series with a level.

    It is `lm_centred` on $y_t - \bar y$, where the mean leaves out the first value. The null
    hypothesis is $(\phi, \alpha) = (\mathrm{root}, 0)$, and the alternative is any other pair.
    Large values reject.

    Parameters
    ----------
    {y}
    {robust}

    References
    ----------
    {Ling}

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> mcsim.stats.lm_centred_demeaned(100 + noise).pvalue < 0.01
    True
    """
    return test(y, builtin("lm_centred_demeaned"), root=root, robust=robust, **options)
