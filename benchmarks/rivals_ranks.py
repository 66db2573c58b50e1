"""The quadratic van der Waerden test of Example 4.4's ARMA(1,1) without mcsim."""

import numba
import numpy as np
from scipy import fft
from scipy.signal import lfilter
from scipy.stats import norm, rankdata

N, BURN_IN, AR, MA = 200, 100, 0.8, 0.5
SCORES = norm.ppf(np.arange(1, N + 1) / (N + 1))


def _constants():
    lags = np.arange(1, N)
    second, fourth = np.sum(SCORES**2), np.sum(SCORES**4)
    terms, overlaps, pairs = N - lags, 2 * np.maximum(N - 2 * lags, 0), N * (N - 1)
    means = -terms * second / pairs
    moment = terms * (second**2 - fourth) + overlaps * (2 * fourth - second**2) / (N - 2)
    moment += (terms * (terms - 1) - overlaps) * (3 * second**2 - 6 * fourth) / ((N - 2) * (N - 3))
    system = np.array([lags == 1, (lags > 1) * AR**lags, (lags > 1) * (-MA) ** lags], float)
    weights = np.linalg.qr(system.T)[0].T / np.sqrt(moment / pairs - means**2)
    return np.ascontiguousarray(weights), weights @ means


# The statistic is the squared length of WEIGHTS @ (sums of products by lag) - CENTRES.
WEIGHTS, CENTRES = _constants()


@numba.njit(error_model="numpy")
def scalar(rng, count):
    out, z, scored, sums = np.empty(count), np.empty(N), np.empty(N), np.empty(N - 1)
    for r in range(count):
        level = shock = seen = filtered = 0.0
        for t in range(-BURN_IN, N):
            new = rng.standard_normal()
            level, shock = AR * level + new + MA * shock, new
            if t >= 0:
                filtered = z[t] = level - AR * seen - MA * filtered
                seen = level
        for rank, t in enumerate(np.argsort(z)):
            scored[t] = SCORES[rank]
        sums[:] = 0.0
        for t in range(N - 1):  # This order lets the compiler vectorise over the lags.
            later, score = scored[t + 1 :], scored[t]
            for lag in range(len(later)):
                sums[lag] += score * later[lag]
        out[r] = np.sum((WEIGHTS @ sums - CENTRES) ** 2)
    return out


def _filtered(noise):
    return lfilter([1, -AR], [1, MA], lfilter([1, MA], [1, -AR], noise)[..., BURN_IN:])


def vectorised(rng, count):
    z = _filtered(rng.standard_normal((count, BURN_IN + N)))
    np.put_along_axis(z, np.argsort(z, axis=1), SCORES, axis=1)
    spectrum = fft.rfft(z, 2 * N)
    sums = fft.irfft(spectrum.real**2 + spectrum.imag**2)[:, 1:N]
    return np.square(sums @ WEIGHTS.T - CENTRES).sum(axis=1)


def user(rng, count):
    out = []
    for _ in range(count):
        scored = norm.ppf(rankdata(_filtered(rng.standard_normal(BURN_IN + N))) / (N + 1))
        sums = [scored[lag:] @ scored[:-lag] for lag in range(1, N)]
        out.append(np.sum((WEIGHTS @ sums - CENTRES) ** 2))
    return np.array(out)
