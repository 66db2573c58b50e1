"""The DAR(1) QMLE of phi and alpha without mcsim.

The compiled and vectorised forms profile the likelihood on a grid of the same size as mcsim's, and
then take Newton steps. They skip the standard errors and the care at the boundaries.
"""

import numba
import numpy as np
from scipy.optimize import minimize

N, PHI, ALPHA, GRID = 400, 1.0, 0.5, 10


def _newton(a, b, c, a2, b2, c2, c3, weights, weights2):
    """phi, the weighted RSS and the step in ln(alpha / omega), from the weighted sums."""
    phi = b / a
    rss, tilt = c - phi * b, b2 - phi * a2
    share = (c2 - phi * (b2 + tilt)) / rss
    bend = (2 * c3 - c2) / c - share * share - 2 * tilt * tilt / (a * rss)
    step = ((N - 1) * share - weights) / np.abs((N - 1) * bend + weights - weights2)
    return phi, rss, np.minimum(np.maximum(step, -1.5), 1.5)


_newton_compiled = numba.njit(error_model="numpy")(_newton)


@numba.njit(error_model="numpy")
def scalar(rng, count):
    out, y = np.empty((2, count)), np.empty(N)
    for r in range(count):
        level, smallest, largest = 0.0, np.inf, 0.0
        for t in range(N):
            level = y[t] = PHI * level + np.sqrt(1 + ALPHA * level * level) * rng.standard_normal()
            smallest, largest = min(smallest, level * level), max(largest, level * level)
        best, point, guess = np.inf, 0.0, 0.0
        for u in np.linspace(-np.log(largest), -np.log(smallest), GRID):
            ratio, a, b, c, logs, product = np.exp(u), 0.0, 0.0, 0.0, 0.0, 1.0
            for t in range(1, N):
                x = y[t - 1]
                variance = 1 + ratio * x * x
                w = 1 / variance
                a, b, c = a + w * x * x, b + w * x * y[t], c + w * y[t] * y[t]
                product *= variance
                if product > 1e200:
                    logs, product = logs + np.log(product), 1.0
            objective = (N - 1) * np.log(c - b * b / a) + logs + np.log(product)
            if objective < best:
                best, point, guess = objective, u, b / a
        for _ in range(30):
            ratio = np.exp(point)
            a = b = c = a2 = b2 = c2 = c3 = weights = weights2 = 0.0
            for t in range(1, N):
                x = y[t - 1]
                w, e = 1 / (1 + ratio * x * x), y[t] - guess * x
                wx, we = w * x, w * e
                a, b, c = a + wx * x, b + wx * e, c + we * e
                a2, b2, c2, c3 = a2 + wx * wx, b2 + wx * we, c2 + we * we, c3 + w * we * we
                weights, weights2 = weights + w, weights2 + w * w
            shift, rss, step = _newton_compiled(a, b, c, a2, b2, c2, c3, weights, weights2)
            guess, point = guess + shift, point - step
            if abs(step) < 1e-4:
                break
        out[0, r], out[1, r] = guess, ratio * rss / (N - 1)
    return out


def _simulate(rng, count):
    y, level = rng.standard_normal((N, count)), 0.0
    for t in range(N):
        level = y[t] = PHI * level + np.sqrt(1 + ALPHA * level * level) * y[t]
    return y


def _sums(weights, terms):
    return (np.einsum("tr,tr->r", weights, term) for term in terms)


def vectorised(rng, count):
    y = _simulate(rng, count)
    x, e = y[:-1], y[1:] - PHI * y[:-1]
    terms = x * x, x * e, e * e
    points = np.linspace(-np.log(terms[0].max(axis=0)), -np.log(terms[0].min(axis=0)), GRID)
    objectives = []
    for point in points:
        w = 1 / (1 + np.exp(point) * terms[0])
        a, b, c = _sums(w, terms)
        logs = np.log(w.reshape(-1, 3, count).prod(axis=1)).sum(axis=0)
        objectives.append((N - 1) * np.log(c - b * b / a) - logs)
    point = points[np.argmin(objectives, axis=0), np.arange(count)]
    for _ in range(30):
        ratio = np.exp(point)
        w = 1 / (1 + ratio * terms[0])
        w2 = w * w
        sums = *_sums(w, terms), *_sums(w2, terms), *_sums(w2 * w, terms[2:])
        shift, rss, step = _newton(*sums, w.sum(axis=0), w2.sum(axis=0))
        point -= step
        if abs(step).max() < 1e-4:
            break
    return PHI + shift, ratio * rss / (N - 1)


def user(rng, count):
    def objective(p, y):
        variance = p[1] + p[2] * y[:-1] ** 2
        return np.sum(np.log(variance) + (y[1:] - p[0] * y[:-1]) ** 2 / variance)

    out = []
    for _ in range(count):
        y, level = rng.standard_normal(N), 0.0
        for t in range(N):
            level = y[t] = PHI * level + (1 + ALPHA * level**2) ** 0.5 * y[t]
        bounds = [(None, None), (1e-5, None), (1e-5, None)]
        out.append(minimize(objective, [0.5, 1, 0.3], (y,), "L-BFGS-B", bounds=bounds).x[[0, 2]])
    return np.transpose(out)
