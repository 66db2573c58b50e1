"""The augmented Dickey-Fuller regression, and the choice of its lags."""

import math
from typing import Literal

import numpy as np

from mcsim.regression._least_squares import detrend, triangular_factor
from mcsim.regression._long_run import schwert_lags
from mcsim.regression._regressors import Trend, lag_matrix, lag_products, term_count, trend_matrix

#: A rule that chooses the number of lags.
Criterion = Literal["aic", "bic", "maic"]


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
    return max(min(schwert_lags(n), (n - 3) // 2 - term_count(trend)), 0)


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
    level, change = triangular_factor(table[max_lags:], products)[term_count(trend) :, -2:].T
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
    x, z = R[term_count(trend) :, -2:].T * (np.arange(most + 2) >= lags)
    gamma = x @ z / (x @ x)
    e = z - gamma * x
    freedom = len(y) - 2 - 2 * lags - term_count(trend)
    return gamma / np.sqrt(e @ e / freedom / (x @ x))


def _dickey_fuller_table(y: np.ndarray, trend: Trend, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Columns for the trend, the lagged changes, the lagged level and the change.

    With them come their products over the rows that have all lags.
    """
    changes, terms = np.diff(y), term_count(trend)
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
