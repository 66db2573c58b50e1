"""Lags and deterministic terms as the columns of a regression."""

from typing import Annotated, Literal

import numpy as np

from mcsim.catalogue._parameters import within

#: No deterministic terms, a constant, or a constant and a linear trend.
Trend = Literal["n", "c", "ct"]
#: A number of lags. As a parameter's annotation, it has the value checked before a run.
Lags = Annotated[int, within(0, 1000)]

_TERMS = {"n": 0, "c": 1, "ct": 2}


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
    return np.column_stack([np.ones(n), np.arange(1.0, n + 1)])[:, : term_count(trend)]


def term_count(trend: Trend) -> int:
    if trend not in _TERMS:
        raise ValueError(f"trend = {trend!r} is not allowed: it must be one of n, c, ct.")
    return _TERMS[trend]
