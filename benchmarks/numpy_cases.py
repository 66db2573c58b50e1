"""Well-known studies, typed as a researcher would. `own_numpy.py` times them as they stand."""

import numpy as np
from scipy.signal import lfilter


def kpss(y, trend="c", lags=0):
    n = len(y)
    X = np.column_stack([np.ones(n), np.arange(n)]) if trend == "ct" else np.ones((n, 1))
    e = y - X @ np.linalg.lstsq(X, y, rcond=None)[0]
    s2 = e @ e / n
    for j in range(1, lags + 1):
        s2 += 2 * (1 - j / (lags + 1)) * (e[j:] @ e[:-j]) / n
    return np.sum(np.cumsum(e) ** 2) / (n**2 * s2)


def dfgls(y, cbar=-13.5):
    n = len(y)
    a = 1 + cbar / n
    Z = np.column_stack((np.ones(n), np.arange(1, n + 1)))
    ya = np.r_[y[0], y[1:] - a * y[:-1]]
    Za = np.vstack([Z[0], Z[1:] - a * Z[:-1]])
    u = y - Z @ np.linalg.lstsq(Za, ya, rcond=None)[0]
    x, du = u[:-1], np.diff(u)
    rho = x @ du / (x @ x)
    e = du - rho * x
    return rho / np.sqrt(e @ e / (n - 2) / (x @ x))


def spurious_t(y, normals):
    X = np.column_stack((np.ones(len(y)), np.cumsum(normals)))
    b = np.linalg.solve(X.T @ X, X.T @ y)
    e = y - X @ b
    return b[1] / np.sqrt(e @ e / (len(y) - 2) * np.linalg.inv(X.T @ X)[1, 1])


def engle_granger(y, rng, k=2):
    n = len(y)
    X = np.column_stack((np.ones(n), np.cumsum(rng.standard_normal((n, k - 1)), axis=0)))
    u = y - X @ np.linalg.lstsq(X, y, rcond=None)[0]
    x, du = u[:-1], np.diff(u)
    rho = x @ du / (x @ x)
    e = du - rho * x
    return rho / np.sqrt(e @ e / (n - 2) / (x @ x))


def trace(y, rng, k=2):
    Y = np.column_stack((y, rng.standard_normal((len(y), k - 1)).cumsum(axis=0)))
    R0, R1 = np.diff(Y, axis=0), Y[:-1]
    S01 = R0.T @ R1
    M = np.linalg.solve(R1.T @ R1, S01.T) @ np.linalg.solve(R0.T @ R0, S01)
    return -len(R0) * np.sum(np.log(1 - np.linalg.eigvals(M).real))


def order(y, pmax=6):
    z, T = y[pmax:], len(y) - pmax
    X = np.column_stack([np.ones(T)] + [y[pmax - j : -j] for j in range(1, pmax + 1)])
    ssr = np.array([np.linalg.lstsq(X[:, : p + 1], z, rcond=None)[1][0] for p in range(pmax + 1)])
    fit, p = T * np.log(ssr / T), np.arange(pmax + 1)
    return np.argmin(fit + 2 * p), np.argmin(fit + np.log(T) * p)


def fisher_ci(y, phi=0.5):
    r = np.corrcoef(y[1:], y[:-1])[0, 1]
    lo, hi = np.tanh(np.arctanh(r) + np.array([-1.96, 1.96]) / np.sqrt(len(y) * (1 - r**2)))
    return lo <= phi <= hi, hi - lo


def nw_t(y, normals, rho_x=0.7):
    n = len(y)
    X = np.column_stack((np.ones(n), lfilter([1], [1, -rho_x], normals)))
    XXi = np.linalg.inv(X.T @ X)
    b = XXi @ X.T @ y
    g = X * (y - X @ b)[:, None]
    L = int(4 * (n / 100) ** (2 / 9))
    S = g.T @ g
    for j in range(1, L + 1):
        G = g[j:].T @ g[:-j]
        S += (1 - j / (L + 1)) * (G + G.T)
    return b[1] / np.sqrt((XXi @ S @ XXi)[1, 1])


def ima(noise, theta=-0.8):
    return np.cumsum(lfilter([1, theta], [1], noise))


def ols(X, z):
    b = np.linalg.lstsq(X, z, rcond=None)[0]
    e = z - X @ b
    return b, e @ e


def design(y, k, start):
    dy = np.diff(y)
    T = len(dy) - start
    cols = [y[start:-1], np.ones(T), np.arange(T)] + [dy[start - j : -j] for j in range(1, k + 1)]
    return np.column_stack(cols), dy[start:]


def adf_aic(y):
    kmax = int(12 * (len(y) / 100) ** 0.25)
    aic = []
    for k in range(kmax + 1):
        X, z = design(y, k, kmax)
        aic.append(len(z) * np.log(ols(X, z)[1] / len(z)) + 2 * k)
    k = np.argmin(aic)
    X, z = design(y, k, k)
    b, ssr = ols(X, z)
    return b[0] / np.sqrt(ssr / (len(z) - X.shape[1]) * np.linalg.inv(X.T @ X)[0, 0])


def slope(v, normals, rho=0.95, corr=-0.9):
    x = lfilter([1], [1, -rho], v)
    r = corr * v + np.sqrt(1 - corr**2) * normals
    xl, r = x[:-1] - x[:-1].mean(), r[1:] - r[1:].mean()
    b = xl @ r / (xl @ xl)
    e = r - b * xl
    return b, np.sqrt(e @ e / (len(e) - 2) / (xl @ xl))


def sup_wald(y, trim=0.15):
    n = len(y)
    k = np.arange(int(trim * n), int((1 - trim) * n) + 1)
    S = np.cumsum(y - y.mean())[k - 1]
    gain = S**2 * n / (k * (n - k))
    return np.max(gain / ((n * y.var() - gain) / (n - 2)))


def var_break(noise, c=0.0, tau=0.2, ratio=0.2):
    n = len(noise)
    y = noise * np.where(np.arange(n) < tau * n, 1.0, ratio)
    for t in range(1, n):
        y[t] += (1 + c / n) * y[t - 1]
    return y


def df(y):
    x, dy = y[:-1] - y[:-1].mean(), np.diff(y)
    rho = x @ dy / (x @ x)
    e = dy - dy.mean() - rho * x
    return rho / np.sqrt(e @ e / (len(e) - 2) / (x @ x))


def wild(y, rng, B=199):
    dy = np.diff(y, prepend=0)
    boot = np.array([df(np.cumsum(dy * rng.choice([-1, 1], len(y)))) for _ in range(B)])
    return (1 + np.sum(boot <= df(y))) / (B + 1)


def adf(y):
    X = np.column_stack((np.ones(len(y) - 1), y[:-1]))
    z = np.diff(y)
    b = np.linalg.lstsq(X, z, rcond=None)[0]
    e = z - X @ b
    return b[1] / np.sqrt(e @ e / (len(z) - 2) * np.linalg.inv(X.T @ X)[1, 1])


def gsadf(y):
    n = len(y)
    w = int((0.01 + 1.8 / np.sqrt(n)) * n)
    return max(adf(y[s:e]) for e in range(w + 1, n + 1) for s in range(e - w))
