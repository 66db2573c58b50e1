"""The Dickey-Fuller and LM nulls without mcsim. Each function gives a value per replication."""

import numba
import numpy as np
from statsmodels.regression.linear_model import OLS

N = 500


@numba.njit(error_model="numpy")
def df_scalar(rng, count):
    out = np.empty(count)
    for r in range(count):
        y = levels = cross = shocks = 0.0
        for _ in range(N):
            e = rng.standard_normal()
            levels += y * y
            cross += y * e
            shocks += e * e
            y += e
        out[r] = cross / np.sqrt((levels * shocks - cross * cross) / (N - 1))
    return out


def _t_ratio(y, e):
    levels, shocks = np.einsum("rt,rt->r", y[:, :-1], y[:, :-1]), np.einsum("rt,rt->r", e, e)
    cross = (y[:, -1] ** 2 - shocks) / 2
    return cross / np.sqrt((levels * shocks - cross * cross) / (N - 1)), cross, levels, shocks


def df_numpy(rng, count):
    e = rng.standard_normal((count, N))
    return _t_ratio(np.cumsum(e, axis=1), e)[0]


def _walk(rng):
    return np.append(0.0, np.cumsum(rng.standard_normal(N)))


def _t_by_statsmodels(y):
    return OLS(np.diff(y), y[:-1]).fit().tvalues[0]


def df_user(rng, count):
    return np.array([_t_by_statsmodels(_walk(rng)) for _ in range(count)])


@numba.njit(error_model="numpy")
def both_scalar(rng, count):
    out = np.empty((2, count))
    for r in range(count):
        y = levels = cross = shocks = mixed = fourth = 0.0
        for _ in range(N):
            e, square = rng.standard_normal(), y * y
            levels += square
            fourth += square * square
            cross += y * e
            shocks += e * e
            mixed += square * (e * e)
            y += e
        omega = shocks / N
        out[0, r] = cross / np.sqrt((levels * shocks - cross * cross) / (N - 1))
        out[1, r] = cross**2 / (omega * (levels + y * y))
        out[1, r] += (levels - mixed / omega) ** 2 / (2 * (fourth + y**4))
    return out


def both_numpy(rng, count):
    e = rng.standard_normal((count, N))
    y = np.cumsum(e, axis=1)
    t, cross, levels, shocks = _t_ratio(y, e)
    y *= y
    e *= e
    omega, mixed = shocks / N, np.einsum("rt,rt->r", y[:, :-1], e[:, 1:])
    lm = cross**2 / (omega * (levels + y[:, -1]))
    return t, lm + (levels - mixed / omega) ** 2 / (2 * np.einsum("rt,rt->r", y, y))


def both_user(rng, count):
    out = []
    for _ in range(count):
        y = _walk(rng)
        e, x = np.diff(y), y[:-1]
        omega = np.mean(e**2)
        lm = np.sum(x * e) ** 2 / (omega * np.sum(y**2))
        lm += np.sum(x**2 * (omega - e**2)) ** 2 / (2 * omega**2 * np.sum(y**4))
        out.append((_t_by_statsmodels(y), lm))
    return np.transpose(out)
