"""Branch-free log, exp, sine and cosine. Calls into libm would work one lane at a time."""

import math
from fractions import Fraction

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from mcsim.compiler._primitives import Lanes, Mask, from_bits, to_bits, where


def _economise(taylor: list[Fraction], low: Fraction, high: Fraction, terms: int) -> tuple:
    """The near-minimax polynomial on [low, high], highest power first.

    It is the series' Chebyshev expansion cut to `terms`, in exact arithmetic.
    """

    def substitute(coefficients: np.ndarray, shift: Fraction, scale: Fraction) -> np.ndarray:
        result = np.array([Fraction(0)])
        for coefficient in coefficients[::-1]:
            product = np.convolve(result, np.array([shift, scale], object))
            result = polynomial.polyadd(product, [coefficient])
        return result

    middle, half = (high + low) / 2, (high - low) / 2
    expansion = chebyshev.poly2cheb(substitute(np.array(taylor), middle, half))[:terms]
    kept = substitute(chebyshev.cheb2poly(expansion), -middle / half, 1 / half)
    return tuple(float(coefficient) for coefficient in kept[::-1])


def _alternating(first: int) -> list[Fraction]:
    return [Fraction((-1) ** (k + 1), math.factorial(first + 2 * k)) for k in range(10)]


_ZERO = Fraction(0)
# In z = x^2: 2 atanh(x) = 2x + x z P(z), sin(x) = x + x z P(z) and cos(x) = 1 + z P(z).
_ATANH = _economise([Fraction(2, 2 * k + 3) for k in range(13)], _ZERO, Fraction(59, 2000), 7)
_SINE = _economise(_alternating(3), _ZERO, Fraction(617, 1000), 6)
_COSINE = _economise(_alternating(2), _ZERO, Fraction(617, 1000), 7)
# exp(x) - 1 = x + x^2 P(x).
_EXPM1 = _economise(
    [Fraction(1, math.factorial(k + 2)) for k in range(15)], Fraction(-7, 20), Fraction(7, 20), 11
)

_LN2 = 0.6931471805599453
# A short head makes k * head exact.
_LN2_HEAD = math.floor(_LN2 * 2**32) / 2**32
_LN2_TAIL = float(sum(Fraction(1, k * 2**k) for k in range(1, 120)) - Fraction(_LN2_HEAD))

_MANTISSA = np.uint64(2**52 - 1)
_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_ONE = np.float64(1.0).view(np.uint64)
_ROOT_HALF_TO_ONE = _ONE - _ROOT_HALF
# Near 2^52 floats are whole numbers, so their low bits convert to and from integers.
_WHOLE = 2.0**52
_WHOLE_BITS = np.float64(_WHOLE).view(np.uint64)
_BIASED = _WHOLE + 1023.0
_SMALLEST_NORMAL = 2.0**-1022


def _polynomial(coefficients: tuple, x: Lanes) -> Lanes:
    # Two terms at a time halves the chain of dependent operations.
    square, odd = x * x, len(coefficients) % 2
    total = coefficients[0] if odd else coefficients[0] * x + coefficients[1]
    for k in range(2 - odd, len(coefficients), 2):
        total = total * square + (coefficients[k] * x + coefficients[k + 1])
    return total


def isfinite(x: Lanes) -> Mask:
    """Whether x is neither infinite nor NaN.

    Parameters
    ----------
    x : lanes
        One number for each replication.

    Returns
    -------
    mask
    """
    return abs(x) < math.inf


def reduce_log(x: Lanes) -> tuple[Lanes, Lanes]:
    """(base, ratio) with ln x = base + 2 atanh(ratio)."""
    # x = 2^exponent * mantissa, with the mantissa between sqrt(1/2) and sqrt(2).
    bits = to_bits(x) + _ROOT_HALF_TO_ONE
    exponent = from_bits((bits >> 52) | _WHOLE_BITS) - _BIASED
    mantissa = from_bits((bits & _MANTISSA) + _ROOT_HALF)
    return exponent * _LN2, (mantissa - 1.0) / (mantissa + 1.0)


def finish_log(base: Lanes, ratio: Lanes) -> Lanes:
    square = ratio * ratio
    return base + ratio * (2.0 + square * _polynomial(_ATANH, square))


def log_positive(x: Lanes) -> Lanes:
    """The natural logarithm of a finite x of at least 2^-1022."""
    base, ratio = reduce_log(x)
    return finish_log(base, ratio)


def log(x: Lanes) -> Lanes:
    """The natural logarithm. Numbers under 2^-1022 count as zero.

    Parameters
    ----------
    x : lanes
        One number for each replication.

    Returns
    -------
    lanes
    """
    special = where(x >= 0.0, where(x > 1.0, math.inf, -math.inf), math.nan)
    return where((x >= _SMALLEST_NORMAL) & isfinite(x), log_positive(x), special)


def _split_exp(x: Lanes) -> tuple[Lanes, Lanes]:
    """(scale, rest) with exp(x) = scale * (1 + rest), for |x| up to 708."""
    biased = x * (1.0 / _LN2) + _BIASED
    exponent = biased - _BIASED
    small = (x - exponent * _LN2_HEAD) - exponent * _LN2_TAIL
    return from_bits(to_bits(biased) << 52), small + small * small * _polynomial(_EXPM1, small)


def exp(x: Lanes) -> Lanes:
    """The exponential: zero under -708 and infinite over 708.

    Parameters
    ----------
    x : lanes
        One number for each replication.

    Returns
    -------
    lanes
    """
    scale, rest = _split_exp(x)
    return where(x < -708.0, 0.0, where(x > 708.0, math.inf, scale + scale * rest))


def expm1(x: Lanes) -> Lanes:
    """exp(x) - 1 without cancellation, for |x| up to 708."""
    scale, rest = _split_exp(x)
    return (scale - 1.0) + scale * rest


def sin_cos(x: Lanes) -> tuple[Lanes, Lanes]:
    """The sine and cosine for |x| up to pi/4."""
    square = x * x
    return x + x * square * _polynomial(_SINE, square), 1.0 + square * _polynomial(_COSINE, square)


def split_exponent(x: Lanes) -> tuple[Lanes, Lanes]:
    """(mantissa in [1, 2), exponent) of a positive, finite x."""
    bits = to_bits(x)
    return from_bits((bits & _MANTISSA) | _ONE), from_bits((bits >> 52) | _WHOLE_BITS) - _BIASED
