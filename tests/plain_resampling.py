"""The bootstrap schemes in plain NumPy, on NumPy's own generator."""

import math

import numpy as np

from mcsim.random._streams import threefry

KEY = (1, 2, 3, 4)
RESAMPLING = 5


def stream(key, replication, resample):
    counter = replication, RESAMPLING, np.float64(resample).view(np.uint64), 0
    with np.errstate(over="ignore"):
        words = threefry(tuple(map(np.uint64, counter)), np.array(key, np.uint64))
    bits = np.random.SFC64()
    bits.state = bits.state | {"state": {"state": np.array([*words[:3], 1], np.uint64)}}
    return bits


def uniforms(bits, size):
    return ((bits.random_raw(size) >> 12) + 0.5) / 2**52


def iid(x, bits):
    return x[(uniforms(bits, len(x)) * len(x)).astype(int)]


def block(x, bits, length=None):
    n = len(x)
    length = length or next(size for size in range(1, n) if size**3 >= n)
    starts = (uniforms(bits, math.ceil(n / length)) * n).astype(int)
    return np.concatenate([np.roll(x, -start, axis=0)[:length] for start in starts])[:n]


def wild(x, bits, weights="rademacher"):
    n, root = len(x), 5**0.5
    if weights == "rademacher":
        digits = "".join(f"{word:064b}" for word in bits.random_raw(n // 64 + 1))
        w = [1 - 2 * int(digit) for digit in digits]
    elif weights == "mammen":
        w = np.where(uniforms(bits, n) < (root + 1) / (2 * root), (1 - root) / 2, (1 + root) / 2)
    else:
        w = [value for _ in range(n // 2 + 1) for value in normal_pair(bits)]
    return x * np.array(w)[:n, None]


def normal_pair(bits):
    radius, word = np.sqrt(-2 * np.log(uniforms(bits, 1)[0])), int(bits.random_raw())
    angle = ((word >> 12) / 2**52 - 0.5) * np.pi / 2
    pair = radius * np.sin(angle), radius * np.cos(angle) * (-1) ** (word & 1)
    return pair[::-1] if word & 2 else pair


def fit_by_yule_walker(x, p):
    """The coefficients and the error covariance. Padding with zeros makes it least squares."""
    padded = np.pad(x, ((p, p), (0, 0)))
    lags = np.hstack([padded[:, :0], *(np.roll(padded, lag, axis=0) for lag in range(1, p + 1))])
    b = np.linalg.lstsq(lags, padded)[0]
    errors = padded - lags @ b
    return b, errors.T @ errors / len(x), errors[2 * p : len(errors) - p]


def sieve(x, bits, lags=None, max_lags=None):
    n, k = x.shape
    usual = min(int(12 * (n / 100) ** 0.25), n // (4 * k))
    most = next(each for each in (lags, max_lags, usual) if each is not None)

    def aic(p):
        return n * np.linalg.slogdet(fit_by_yule_walker(x, p)[1])[1] + 2 * p * k * k

    p = min(range(most + 1), key=aic) if lags is None else lags
    b, _, residuals = fit_by_yule_walker(x, p)
    last = int(most + uniforms(bits, 1)[0] * (n - most))
    path = list(x[last - p + 1 : last + 1])
    for shock in (residuals - residuals.mean(axis=0))[(uniforms(bits, n) * (n - p)).astype(int)]:
        path.append(shock + np.ravel(path[::-1][:p]) @ b)
    return np.array(path[p:])


def plain_resample(y, bits, name, differences=False, centre=None, **options):
    if centre is None:
        centre = not (name == "wild" and differences)
    table = y.reshape(len(y), -1)
    x = np.diff(table, axis=0) if differences else table
    drawn = globals()[name](x - x.mean(axis=0) if centre else x, bits, **options)
    return (np.vstack((table[:1], drawn)).cumsum(axis=0) if differences else drawn).reshape(y.shape)
