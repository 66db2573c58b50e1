"""The pieces that the classical tests are made of, for use in your own statistics.

All are plain NumPy. They work on any array, and run on the lanes inside a study.
"""

import math
from typing import Annotated, Literal

import numpy as np

from mcsim.catalogue._parameters import within

__all__ = [
    "Criterion",
    "Lags",
    "Trend",
    "choose_lags",
    "detrend",
    "dickey_fuller_t",
    "lag_limit",
    "lag_matrix",
    "lag_products",
    "long_run_variance",
    "recursive_fits",
    "residuals",
    "schwert_lags",
    "trend_matrix",
    "triangular_factor",
]

#: No deterministic terms, a constant, or a constant and a linear trend.
Trend = Literal["n", "c", "ct"]
#: A rule that chooses the number of lags.
Criterion = Literal["aic", "bic", "maic"]
#: A number of lags. As a parameter's annotation, it has the value checked before a run.
Lags = Annotated[int, within(0, 1000)]

_TERMS = {"n": 0, "c": 1, "ct": 2}
# Residuals under 1e-12 of the data that they came from have at most four sound digits.
_ROUNDING = 1e-24


def lag_matrix(x: np.ndarray, lags: int) -> np.ndarray:
    """The first `lags` lags of a series as columns, with zeros before the sample starts.

    Parameters
    ----------
    x : array of shape (n,) or (n, k)
    lags : int

    Returns
    -------
    array of shape (n, lags) or (n, lags * k)
        Row t holds x[t - 1], ..., x[t - lags]. The rows from `lags` on are complete.

    Examples
    --------
    >>> mcsim.regression.lag_matrix(np.array([1.0, 2.0, 3.0, 4.0]), 2)
    array([[0., 0.],
           [1., 0.],
           [2., 1.],
           [3., 2.]])
    """
    if lags < 0:
        raise ValueError(f"lags = {lags} is not allowed: it must be at least 0.")
    n = len(x)
    padded = np.concatenate([np.zeros((lags, *x.shape[1:])), x])
    shifted = [padded[lags - lag : lags - lag + n] for lag in range(1, lags + 1)]
    return np.column_stack([np.zeros((n, 0)), *shifted])


def lag_products(x: np.ndarray, lags: int) -> np.ndarray:
    r"""The sums of products of a series and its lags, over the rows that have all of them.

    The entries along a diagonal share all but a few terms, so this takes one pass for each lag,
    and not one for each pair.

    Parameters
    ----------
    x : array of shape (n,), with n at least 2 `lags`
    lags : int

    Returns
    -------
    array of shape (lags + 1, lags + 1)
        Entry (i, j) is the sum of x[t - i] x[t - j] over t from `lags` to n - 1.

    Examples
    --------
    >>> mcsim.regression.lag_products(np.array([1.0, 2.0, 3.0]), 1)
    array([[13.,  8.],
           [ 8.,  5.]])
    """
    end, table = len(x) - lags, np.column_stack([x, lag_matrix(x, lags)])
    if end < lags:
        raise ValueError(f"lags = {lags} is not allowed: it must be at most half the length.")
    # Row i of `bands` is for lag i times lags i, i + 1, ... It has i early terms and lags - i late.
    early, late = [np.zeros(lags + 1)], [x[lags:end] @ table[lags:end]]
    for k in range(lags):
        early.append(early[-1] + x[lags - 1 - k] * table[lags - 1 - k])
        late.append(late[-1] + x[end + k] * table[end + k])
    bands = np.array(early) + np.array(late[::-1])
    i, j = np.indices(bands.shape)
    return bands[np.minimum(i, j), abs(i - j)]


def trend_matrix(n: int, trend: Trend) -> np.ndarray:
    """The deterministic regressors of n observations.

    Parameters
    ----------
    n : int
    trend : {"n", "c", "ct"}
        No column, a column of ones, or that and the time 1, ..., n.

    Returns
    -------
    array of shape (n, 0), (n, 1) or (n, 2)

    Examples
    --------
    >>> mcsim.regression.trend_matrix(2, "ct")
    array([[1., 1.],
           [1., 2.]])
    """
    return np.column_stack([np.ones(n), np.arange(1.0, n + 1)])[:, : _terms(trend)]


def _terms(trend: Trend) -> int:
    if trend not in _TERMS:
        raise ValueError(f"trend = {trend!r} is not allowed: it must be one of n, c, ct.")
    return _TERMS[trend]


def detrend(y: np.ndarray, trend: Trend) -> np.ndarray:
    """Each column less its least-squares constant, or constant and trend.

    Parameters
    ----------
    y : array of shape (n,) or (n, k)
    trend : {"n", "c", "ct"}

    Returns
    -------
    array of the same shape

    Raises
    ------
    numpy.linalg.LinAlgError
        If nothing but rounding error is left. In a study, that replication is undefined.

    Examples
    --------
    >>> mcsim.regression.detrend(np.array([1.0, 5.0, 3.0]), "ct")
    array([-1.,  2., -1.])
    """
    if _terms(trend) == 0:
        return y
    left = y - np.mean(y, axis=0)
    if trend == "ct":
        time = np.arange(len(y)) - (len(y) - 1) / 2
        left = left - np.multiply.outer(time, time @ left / (time @ time))
    if not np.all(_squares(left) > _ROUNDING * _squares(y)):
        raise np.linalg.LinAlgError("the series does not vary around its constant or trend")
    return left


def _squares(x: np.ndarray) -> np.ndarray:
    return x @ x if x.ndim == 1 else np.array([column @ column for column in x.T])


def triangular_factor(table: np.ndarray, products: np.ndarray | None = None) -> np.ndarray:
    """The R of a QR decomposition, which holds every regression of a column on those before it.

    The last column's residual sum of squares on the first j columns is ``sum(R[j:, -1] ** 2)``.
    So one decomposition gives the fits of all nested models.

    Parameters
    ----------
    table : array of shape (n, k), with n at least k
        The regressors, and last the variable to explain.
    products : array of shape (k, k), optional
        ``table.T @ table``, where you have a quicker way to it, such as `lag_products`.

    Returns
    -------
    array of shape (k, k)
        Upper triangular, with a positive diagonal and ``R.T @ R`` equal to ``table.T @ table``.

    Raises
    ------
    numpy.linalg.LinAlgError
        If a column is a combination of the others, up to rounding.

    Examples
    --------
    >>> table = np.column_stack([np.ones(3), [1.0, 5.0, 3.0]])
    >>> float(round(mcsim.regression.triangular_factor(table)[-1, -1] ** 2, 9))
    8.0
    """
    if len(table) < table.shape[1]:
        raise np.linalg.LinAlgError("the regression has no degree of freedom")
    R = _cholesky(table.T @ table if products is None else products)
    if not np.isnan(R[-1, -1]):  # The tracer takes NaN to be rare, and leaves the rest to Python.
        return R
    R = np.asarray(np.linalg.qr(table, mode="r"))  # Slower, but it loses half as many digits.
    if not np.all(np.diag(R) ** 2 > _ROUNDING * _squares(R)):
        raise np.linalg.LinAlgError("the regressors are collinear, or they fit exactly")
    return R * np.sign(np.diag(R))[:, None]


def _cholesky(products: np.ndarray) -> np.ndarray:
    """The upper factor. Its last entry is NaN where rounding may have cost more than six digits."""
    try:
        R = np.linalg.cholesky(products).T
    except np.linalg.LinAlgError:
        return np.full(products.shape, np.nan)
    R[-1, -1] = np.where(np.all(np.diag(R) ** 2 > 1e-6 * np.diag(products)), R[-1, -1], np.nan)
    return R


def residuals(y: np.ndarray, X: np.ndarray) -> np.ndarray:
    """The residuals of the least-squares regression of y on the columns of X.

    Parameters
    ----------
    y : array of shape (n,)
    X : array of shape (n,) or (n, k)

    Returns
    -------
    array of shape (n,)

    Raises
    ------
    numpy.linalg.LinAlgError
        If the regressors are collinear or the fit is exact.

    Examples
    --------
    >>> mcsim.regression.residuals(np.array([1.0, 5.0, 6.0]), np.ones(3)).round(9)
    array([-3.,  1.,  2.])
    """
    table = np.column_stack([X, y])
    R = triangular_factor(table)
    return y - table[:, :-1] @ np.linalg.solve(R[:-1, :-1], R[:-1, -1])


def recursive_fits(y: np.ndarray, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The regression of y on X over the first 1, 2, ..., n rows, all at the cost of one.

    Parameters
    ----------
    y : array of shape (n,)
    X : array of shape (n, k)

    Returns
    -------
    ssr : array of shape (n,)
        The residual sum of squares of the rows up to each. It is 0 where the fit is exact.
    effect : array of shape (n,)
        The last regressor's coefficient over the square root of its entry in the inverse of X'X.
        Divided by the residuals' standard deviation, it is that regressor's t statistic.

    Notes
    -----
    The regressors are removed one at a time. Each row is predicted from the rows before it, and
    weighted by the precision of that prediction. What is left of y are the recursive residuals.
    The method is as accurate as a QR decomposition, so it is safe for explosive series.

    Examples
    --------
    >>> ssr, effect = mcsim.regression.recursive_fits(np.array([1.0, 5.0, 3.0]), np.ones((3, 1)))
    >>> ssr.round(9)
    array([0., 8., 8.])
    """
    columns, weight = [*X.T, y], np.ones(len(y))
    tiny = 1e-100  # Stands for the information in no rows, which must not be divided by.
    while len(columns) > 1:
        x = columns.pop(0)
        information = tiny + np.cumsum(weight * x * x)
        slopes = [np.cumsum(weight * x * column) / information for column in columns]
        columns = [
            column - x * np.r_[0.0, slope[:-1]]
            for column, slope in zip(columns, slopes, strict=True)
        ]
        weight = weight * np.r_[tiny, information[:-1]] / information
    ssr = np.cumsum(weight * columns[0] * columns[0])
    return np.where(ssr > _ROUNDING * np.cumsum(y * y), ssr, 0.0), slopes[0] * np.sqrt(information)


def schwert_lags(n: int) -> int:
    r"""Schwert's rule for a number of lags: $12 (n / 100)^{1/4}$, rounded up.

    Parameters
    ----------
    n : int
        The length of the series.

    Returns
    -------
    int

    Examples
    --------
    >>> mcsim.regression.schwert_lags(250)
    16
    """
    return math.ceil(12 * math.sqrt(math.sqrt(n / 100)))


def lag_limit(n: int, trend: Trend) -> int:
    """The usual most lags of a Dickey-Fuller regression: Schwert's rule, as far as n allows.

    Parameters
    ----------
    n : int
        The length of the series.
    trend : {"n", "c", "ct"}

    Returns
    -------
    int

    Examples
    --------
    >>> mcsim.regression.lag_limit(250, "c"), mcsim.regression.lag_limit(15, "c")
    (16, 5)
    """
    return max(min(schwert_lags(n), (n - 3) // 2 - _terms(trend)), 0)


def long_run_variance(e: np.ndarray, lags: int) -> float:
    r"""The estimate of Newey and West, with Bartlett's weights.

    $$\hat\lambda^2 = \hat\gamma_0 + 2 \sum_{j=1}^{l} \left(1 - \frac{j}{l + 1}\right) \hat\gamma_j,
    \qquad \hat\gamma_j = \frac{1}{n} \sum_t e_t e_{t-j}$$

    Parameters
    ----------
    e : array of shape (n,)
        Residuals. Their mean is not removed.
    lags : int
        l, from 0 to n. It may have been chosen from the data.

    Returns
    -------
    float

    Notes
    -----
    The formula equals the sum of the squared totals of every l + 1 neighbouring residuals, over
    n (l + 1), where the stretches may reach past either end. That takes one pass for any l.

    Examples
    --------
    >>> float(mcsim.regression.long_run_variance(np.array([1.0, 2.0, -1.0, -2.0]), 1))
    3.0
    """
    n = len(e)
    if lags < 0 or lags > n:
        raise ValueError("lags must be from 0 to the number of residuals.")
    t, sums = np.arange(n), np.r_[0.0, np.cumsum(e)]
    ending_inside = sums[1:] - sums[np.maximum(t - lags, 0)]
    ending_after = np.where(t >= n - lags, sums[-1] - sums[:-1], 0.0)
    return (ending_inside @ ending_inside + ending_after @ ending_after) / (n * (lags + 1))


def choose_lags(y: np.ndarray, trend: Trend, criterion: Criterion, max_lags: int) -> int:
    r"""The number of lagged changes that a Dickey-Fuller regression needs.

    Every p from 0 to `max_lags` is fitted to the same T rows, and the one with the least
    $\ln \hat\sigma_p^2 + C_p / T$ is chosen.

    Parameters
    ----------
    y : array of shape (n,)
    trend : {"n", "c", "ct"}
    criterion : {"aic", "bic", "maic"}
        $C_p$ is $2p$, $p \ln T$, or Ng and Perron's
        $2p + 2 \hat\gamma_p^2 \sum \tilde y_{t-1}^2 / \hat\sigma_p^2$, where $\hat\gamma_p$ is the
        coefficient of the lagged level and $\tilde y$ is that level less its trend.
    max_lags : int

    Returns
    -------
    int

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> int(mcsim.regression.choose_lags(noise.cumsum().cumsum(), "c", "bic", 8))
    1
    """
    table, products = _dickey_fuller_table(y, trend, max_lags)
    level, change = triangular_factor(table[max_lags:], products)[_terms(trend) :, -2:].T
    # Row p keeps what the trend and the first p lags do not explain.
    unexplained = np.triu(np.ones((max_lags + 1, max_lags + 2)))
    x, z = unexplained * level, unexplained * change
    gamma = np.sum(x * z, axis=1) / np.sum(x * x, axis=1)
    T, p = len(table) - max_lags, np.arange(max_lags + 1)
    variance = np.sum((z - gamma[:, None] * x) ** 2, axis=1) / T
    if criterion == "aic":
        penalty = 2.0 * p
    elif criterion == "bic":
        penalty = math.log(T) * p
    elif criterion == "maic":
        penalty = 2 * (p + gamma**2 * (level @ level) / variance)
    else:
        raise ValueError(f"criterion = {criterion!r} must be one of aic, bic, maic.")
    return np.argmin(np.log(variance) + penalty / T)  # type: ignore[return-value]


def dickey_fuller_t(y: np.ndarray, trend: Trend, lags: int, max_lags: int | None = None) -> float:
    r"""The t statistic of the lagged level in the augmented Dickey-Fuller regression.

    $$\Delta y_t = d_t + \gamma y_{t-1} + \sum_{j=1}^{p} b_j \Delta y_{t-j} + e_t$$

    Parameters
    ----------
    y : array of shape (n,)
    trend : {"n", "c", "ct"}
        The deterministic terms $d_t$.
    lags : int
        p. The regression uses all n - 1 - p rows that have their lags.
    max_lags : int, optional
        Where `lags` was chosen from the data, the most that it can be. This changes no result,
        but lets one computation serve every choice, which is much faster in a study.

    Returns
    -------
    float

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> bool(mcsim.regression.dickey_fuller_t(noise, "c", 1) < -5)
    True
    """
    most = lags if max_lags is None else max_lags
    if lags > most:
        raise ValueError("lags must be at most max_lags.")
    table, products = _dickey_fuller_table(y, trend, most)
    rows = table[most:]
    if max_lags:
        regained = table[:most] * (np.arange(most) >= lags)[:, None]  # Fewer lags leave more rows.
        rows, products = np.vstack([regained, rows]), products + regained.T @ regained
    R = triangular_factor(rows, products)
    # By Frisch and Waugh, t follows from what the trend and the lags do not explain.
    x, z = R[_terms(trend) :, -2:].T * (np.arange(most + 2) >= lags)
    gamma = x @ z / (x @ x)
    e = z - gamma * x
    freedom = len(y) - 2 - 2 * lags - _terms(trend)
    return gamma / np.sqrt(e @ e / freedom / (x @ x))


def _dickey_fuller_table(y: np.ndarray, trend: Trend, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Columns for the trend, the lagged changes, the lagged level and the change.

    With them come their products over the rows that have all lags.
    """
    changes, terms = np.diff(y), _terms(trend)
    if len(changes) < 2 * lags + terms + 2:
        raise np.linalg.LinAlgError("the regression has no degree of freedom")
    level = detrend(y[:-1], trend)  # Changes no estimate of gamma, and keeps the sums small.
    table = np.column_stack(
        [trend_matrix(len(changes), trend), lag_matrix(changes, lags), level, changes]
    )
    rows, products = table[lags:], np.zeros((table.shape[1], table.shape[1]))
    by_lag = [-1, *range(terms, terms + lags)]
    products[np.ix_(by_lag, by_lag)] = lag_products(changes, lags)
    for column in (*range(terms), -2):
        products[column] = products[:, column] = rows[:, column] @ rows
    return table, products
