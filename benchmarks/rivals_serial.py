"""Table 5.2 of Bercu and Proïa without mcsim. Each function gives every test's rejections."""

import numba
import numpy as np
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.stattools import durbin_watson

N, BURN_IN, THETA, CRITICAL = 100, 50, 0.5, 3.841458820694124
RHOS = (-0.9, -0.6, -0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3, 0.6, 0.9)


def _decide(theta, levels, squares, rho, d):
    rest = 1 - N * squares / (N - 1) / levels
    return (
        N * rho * rho > CRITICAL,
        N * (N + 2) / (N - 1) * rho * rho > CRITICAL,
        (rest > 0) & (N * (1 - d / 2) ** 2 > CRITICAL * rest),
        N * (d - 2) ** 2 > CRITICAL * 4 * theta * theta,
    )


_decide_compiled = numba.njit(error_model="numpy")(_decide)


@numba.njit(error_model="numpy")
def scalar(rng, count):
    out, x = np.empty((len(RHOS), 4, count)), np.empty(N)
    for cell, rho in enumerate(RHOS):
        for r in range(count):
            level = noise = levels = cross = 0.0
            for _ in range(BURN_IN + 1):
                noise = rho * noise + rng.standard_normal()
                level = THETA * level + noise
            x[0] = level
            for t in range(1, N):
                noise = rho * noise + rng.standard_normal()
                x[t] = THETA * level + noise
                levels += level * level
                cross += level * x[t]
                level = x[t]
            theta = cross / levels
            first = last = x[1] - theta * x[0]
            squares, products = first * first, 0.0
            for t in range(2, N):
                error = x[t] - theta * x[t - 1]
                squares += error * error
                products += error * last
                last = error
            d = 2 - (2 * products + first * first + last * last) / squares
            slope = products / (squares - last * last)
            for k, rejects in enumerate(_decide_compiled(theta, levels, squares, slope, d)):
                out[cell, k, r] = rejects
    return out.reshape(-1, count)


def vectorised(rng, count):
    out = []
    for rho in RHOS:
        x = lfilter([1], [1, -THETA - rho, THETA * rho], rng.standard_normal((count, BURN_IN + N)))
        lagged, current = x[:, BURN_IN:-1], x[:, BURN_IN + 1 :]
        levels = np.einsum("rt,rt->r", lagged, lagged)
        theta = np.einsum("rt,rt->r", lagged, current) / levels
        e = current - theta[:, None] * lagged
        squares, products = np.einsum("rt,rt->r", e, e), np.einsum("rt,rt->r", e[:, 1:], e[:, :-1])
        d = 2 - (2 * products + e[:, 0] ** 2 + e[:, -1] ** 2) / squares
        out += _decide(theta, levels, squares, products / (squares - e[:, -1] ** 2), d)
    return out


def user(rng, count):
    def one(rho):
        noise = lfilter([1], [1, -rho], rng.standard_normal(BURN_IN + N))
        x = lfilter([1], [1, -THETA], noise)[BURN_IN:]
        fit = OLS(x[1:], x[:-1]).fit()
        e = fit.resid
        slope = e[1:] @ e[:-1] / (e[:-1] @ e[:-1])
        return _decide(fit.params[0], x[:-1] @ x[:-1], fit.ssr, slope, durbin_watson(e))

    return np.concatenate([np.transpose([one(rho) for _ in range(count)]) for rho in RHOS])
