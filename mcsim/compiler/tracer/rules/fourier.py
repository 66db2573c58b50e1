"""Discrete Fourier transforms, as products with small constant matrices."""

import math
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import plain
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.complex_numbers import Complex, as_complex, is_complex
from mcsim.compiler.tracer.rules.core import floats, require_finite
from mcsim.compiler.tracer.rules.table import rule

# With more products than this, NumPy's own transform is as fast.
_MOST_PRODUCTS = 2**16
_SHORTEST_SPLIT = 128


def _roots(rows: int, columns: int, n: int) -> np.ndarray:
    """exp(-2 pi i j k / n), with the parts that should be zero exactly so."""
    roots = np.exp(-2j * np.pi * (np.outer(np.arange(rows), np.arange(columns)) % n) / n)
    return np.where(abs(roots.real) < 1e-15, 0, roots.real) + 1j * np.where(
        abs(roots.imag) < 1e-15, 0, roots.imag
    )


def _transform(series: Any, count: int) -> Complex:
    """The first `count` terms. A long series is folded once, as by Cooley and Tukey."""
    n = len(series)
    short = max(k for k in range(1, math.isqrt(n) + 1) if n % k == 0)
    is_direct = n < _SHORTEST_SPLIT or short == 1
    products = n * (count if is_direct else short + n // short)
    if products * (2 if is_complex(series) else 1) > _MOST_PRODUCTS:
        refuse(f"a Fourier transform of {n:,} values, which NumPy does as fast,")
    if is_direct:
        return as_complex(_roots(count, n, n)) @ series
    long = n // short
    folded = series[np.arange(n).reshape(long, short)]
    inner = (as_complex(_roots(long, long, long)) @ folded) * _roots(long, short, n)
    outer = as_complex(_roots(-(-count // long), short, short)) @ inner.T
    return np.ravel(outer)[:count]


def _cut_or_padded(x: Any, n: Any) -> Any:
    if is_complex(x):
        x = as_complex(x)
        return Complex(_cut_or_padded(x.real, n), _cut_or_padded(x.imag, n))
    x = floats(x)
    if x.ndim != 1 or (n is not None and plain(n) < 1):
        raise ValueError("only the transform of one series is traced")
    require_finite(x)
    return x if n is None else np.pad(x[:n], (0, max(plain(n) - len(x), 0)))


@rule(np.fft.rfft, "scipy.fft.rfft")
def _rfft(x: Any, n: Any = None) -> Complex:
    x = _cut_or_padded(floats(x), n)
    return _transform(x, len(x) // 2 + 1)


def _with_mirror(half: Complex, n: int) -> Complex:
    """The whole transform of a real series, from its first half."""
    k = np.arange(n)
    whole = half[np.minimum(k, n - k)]
    return Complex(whole.real, whole.imag * np.where(k <= n // 2, 1.0, -1.0))


@rule(np.fft.fft, "scipy.fft.fft")
def _fft(x: Any, n: Any = None) -> Complex:
    x = _cut_or_padded(x, n)
    return _transform(x, len(x)) if is_complex(x) else _with_mirror(_rfft(x), len(x))


@rule(np.fft.ifft, "scipy.fft.ifft")
def _ifft(x: Any, n: Any = None) -> Complex:
    backwards = np.conj(_fft(np.conj(x), n))
    return backwards / len(backwards)


@rule(np.fft.irfft, "scipy.fft.irfft")
def _irfft(x: Any, n: Any = None) -> Any:
    n = 2 * (len(x) - 1) if n is None else plain(n)
    return _ifft(_with_mirror(_cut_or_padded(as_complex(x), n // 2 + 1), n)).real
