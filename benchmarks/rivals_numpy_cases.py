"""Three of the cases as a user would rewrite them, in the forms of NumPy that numba accepts."""

import numba
import numpy as np


@numba.njit(cache=True)
def _dickey_fuller(u):
    x, du = u[:-1], np.diff(u)
    rho = x @ du / (x @ x)
    e = du - rho * x
    return rho / np.sqrt(e @ e / (len(u) - 2) / (x @ x))


@numba.njit(cache=True)
def kpss(rng, n, count, lags):
    out = np.empty(count)
    for i in range(count):
        y = rng.standard_normal(n)
        X = np.column_stack((np.ones(n), np.arange(n) * 1.0))
        e = y - X @ np.linalg.lstsq(X, y)[0]
        s2 = e @ e / n
        for j in range(1, lags + 1):
            s2 += 2 * (1 - j / (lags + 1)) * (e[j:] @ e[:-j]) / n
        out[i] = np.sum(np.cumsum(e) ** 2) / (n**2 * s2)
    return out


@numba.njit(cache=True)
def dfgls(rng, n, count):
    out, a = np.empty(count), 1 - 13.5 / n
    for i in range(count):
        y = np.cumsum(rng.standard_normal(n))
        Z = np.column_stack((np.ones(n), np.arange(1.0, n + 1)))
        ya, Za = y.copy(), Z.copy()
        ya[1:] -= a * y[:-1]
        Za[1:] -= a * Z[:-1]
        out[i] = _dickey_fuller(y - Z @ np.linalg.lstsq(Za, ya)[0])
    return out


@numba.njit(cache=True)
def engle_granger(rng, n, count):
    out = np.empty(count)
    for i in range(count):
        y = np.cumsum(rng.standard_normal(n))
        X = np.column_stack((np.ones(n), np.cumsum(rng.standard_normal(n))))
        out[i] = _dickey_fuller(y - X @ np.linalg.lstsq(X, y)[0])
    return out
