"""Least squares: one fit, nested fits and growing samples."""

import numpy as np

from mcsim.regression._regressors import Trend, term_count

# Residuals under 1e-12 of the data that they came from have at most four sound digits.
_ROUNDING = 1e-24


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
    if term_count(trend) == 0:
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
