"""Complex arrays, each held as two real ones."""

import functools
import operator
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from mcsim.compiler.tracer._array import Lazy, Traced, plain
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.core import floats, require, require_finite

# Squares of numbers under this lose digits.
_SMALLEST_SIZE = 1e-150


def _not_traced() -> NoReturn:
    refuse("this use of complex numbers", "work with .real and .imag")


class Complex(Lazy):
    __slots__ = ("imag", "real")

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real, imag
        super().__init__(_not_traced)

    shape = property(lambda self: self.real.shape)
    ndim = property(lambda self: self.real.ndim)
    size = property(lambda self: self.real.size)
    T = property(lambda self: Complex(self.real.T, self.imag.T))

    def copy(self, order: Any = "C") -> "Complex":
        return Complex(self.real.copy(order), self.imag.copy(order))

    def overwrite(self, result: Any) -> "Complex":
        self[...] = result
        return self

    def __getitem__(self, key: Any) -> "Complex":
        return Complex(self.real[key], self.imag[key])

    def __setitem__(self, key: Any, value: Any) -> None:
        value = as_complex(value).copy()  # It may be a view of what is about to be written.
        self.real[key], self.imag[key] = value.real, value.imag

    def __len__(self) -> int:
        return len(self.real)

    def __iter__(self) -> Iterator["Complex"]:
        return (self[position] for position in range(len(self)))


def is_complex(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype == np.complex128
    return isinstance(value, complex | Complex)


def as_complex(value: Any) -> Complex:
    if isinstance(value, Complex):
        return value
    if is_complex(value):
        return Complex(floats(value.real), floats(value.imag))
    return Complex(floats(value), floats(np.zeros(floats(value).shape)))


def _sum_of(function: Callable, a: Any, b: Any) -> Complex:
    a, b = as_complex(a), as_complex(b)
    return Complex(function(a.real, b.real), function(a.imag, b.imag))


def _product_of(function: Callable, a: Any, b: Any) -> Complex:
    if not is_complex(a):
        b = as_complex(b)
        return Complex(function(a, b.real), function(a, b.imag))
    a = as_complex(a)
    if not is_complex(b):
        return Complex(function(a.real, b), function(a.imag, b))
    b = as_complex(b)
    return Complex(
        function(a.real, b.real) - function(a.imag, b.imag),
        function(a.real, b.imag) + function(a.imag, b.real),
    )


def _absolute(z: Complex) -> Traced:
    size = np.sqrt(z.real * z.real + z.imag * z.imag)
    require_finite(size)
    require((size > _SMALLEST_SIZE) | ((z.real == 0) & (z.imag == 0)))
    return size


def _conjugate(z: Complex) -> Complex:
    return Complex(z.real.copy(), -z.imag)


def _divide(a: Any, b: Any) -> Complex:
    if is_complex(b):
        size = _absolute(as_complex(b))
        a, b = _product_of(np.multiply, a, _conjugate(as_complex(b))), size * size
    require(floats(b) != 0)
    a = as_complex(a)
    return Complex(a.real / b, a.imag / b)


def _power(z: Any, exponent: Any) -> Complex:
    if is_complex(exponent) or np.ndim(exponent) or plain(exponent) not in (2, 3, 4):
        _not_traced()
    return functools.reduce(operator.mul, [z] * int(plain(exponent)))


def _exp(z: Complex) -> Complex:
    size = np.exp(z.real)
    require_finite(size)
    return Complex(size * np.cos(z.imag), size * np.sin(z.imag))


_ARITHMETIC: dict[object, Callable[..., Any]] = {
    **dict.fromkeys((np.add, operator.add), functools.partial(_sum_of, np.add)),
    **dict.fromkeys((np.subtract, operator.sub), functools.partial(_sum_of, np.subtract)),
    **dict.fromkeys((np.multiply, operator.mul), functools.partial(_product_of, np.multiply)),
    **dict.fromkeys((np.matmul, operator.matmul), functools.partial(_product_of, np.matmul)),
    **dict.fromkeys((np.divide, operator.truediv), _divide),
    **dict.fromkeys((np.power, operator.pow), _power),
    **dict.fromkeys((np.absolute, operator.abs), _absolute),
    np.dot: functools.partial(_product_of, np.dot),
    np.outer: functools.partial(_product_of, np.outer),
    np.conjugate: _conjugate,
    np.exp: _exp,
    np.real: operator.attrgetter("real"),
    np.imag: operator.attrgetter("imag"),
    len: len,
}
# Each of these works on the real and the imaginary parts apart.
_LINEAR = {np.sum, sum, np.mean, np.cumsum, np.diff, np.ravel, np.roll, np.negative, operator.neg}


def call_on_complex(function: Callable, args: tuple, options: dict[str, Any]) -> Any:
    """The result of a call that has a complex argument, or NotImplemented."""
    if function in _ARITHMETIC and not options:
        return _ARITHMETIC[function](*args)
    is_plain = len(args) == 1 or (len(args) == 2 and function not in (sum, np.negative))
    if function in _LINEAR and is_plain and options.keys() <= {"axis", "keepdims"}:
        z, *others = args
        parts = (current().call(function, part, *others, **options) for part in (z.real, z.imag))
        return Complex(*parts)
    return NotImplemented
