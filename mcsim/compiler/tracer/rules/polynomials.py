"""Polynomial fits, and the objects that hold them."""

import functools
from typing import Any

import numpy as np

from mcsim.compiler.tracer._array import Traced, as_traced
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.rules.core import floats, require
from mcsim.compiler.tracer.rules.least_squares import lstsq
from mcsim.compiler.tracer.rules.table import rule


@rule(np.polyval)
def _polyval(coefficients: Any, x: Any) -> Any:
    x = as_traced(x)
    return functools.reduce(lambda y, c: y * x + c, as_traced(coefficients), np.zeros_like(x))


@rule(np.polyfit)
def _polyfit(
    x: Any, y: Any, deg: int, *, w: Any = None, full: bool = False, cov: Any = False
) -> Any:
    powers, y = np.vander(floats(x), deg + 1), floats(y)
    if w is not None:
        powers, y = (powers.T * floats(w)).T, (y.T * floats(w)).T
    scales = np.sqrt(np.sum(powers * powers, axis=0))
    design, rcond = powers / scales, len(powers) * np.finfo(float).eps
    scaled, squares, rank, singular_values = lstsq(design, y, rcond)
    if rank <= deg:
        raise ValueError("NumPy warns that the fit is poorly conditioned")
    coefficients = (scaled.T / scales).T
    if full:
        return coefficients, squares, rank, singular_values, rcond
    if not cov:
        return coefficients
    if y.ndim > 1:
        raise ValueError("`cov` is traced for one series")
    variance = 1.0 if cov == "unscaled" else squares[0] / (len(y) - deg - 1)
    return coefficients, np.linalg.inv(design.T @ design) / np.outer(scales, scales) * variance


rule(np.polynomial.polynomial.polyfit)(lambda x, y, deg: _polyfit(x, y, deg)[::-1])
rule(np.polynomial.polynomial.polyval)(lambda x, c: _polyval(floats(c)[::-1], x))


class _Curve:
    """A polynomial that can be evaluated, and whose coefficients can be read."""

    def __init__(
        self, highest_first: Traced, offset: Any = 0, scale: Any = 1, **shown: Any
    ) -> None:
        self._highest_first, self._offset, self._scale = highest_first, offset, scale
        vars(self).update(shown)

    def __call__(self, x: Any) -> Any:
        return _polyval(self._highest_first, self._offset + self._scale * as_traced(x))

    def __getattr__(self, name: str) -> Any:
        refuse(f"the attribute .{name} of a polynomial", "use np.polyfit and np.polyval")


@rule(np.poly1d)
def _poly1d(coefficients: Any) -> _Curve:
    c = np.atleast_1d(as_traced(coefficients))
    if c.ndim > 1:
        raise ValueError("a polynomial has one dimension")
    require(c[0] != 0)  # NumPy drops leading zeros.
    return _Curve(c, c=c, coef=c, coeffs=c, coefficients=c, order=len(c) - 1)


@rule(np.polynomial.Polynomial)
def _polynomial(coef: Any) -> _Curve:
    coef = np.atleast_1d(floats(coef)).copy()
    return _Curve(coef[::-1], coef=coef)


@rule(np.polynomial.Polynomial.fit)
def _fit_on_window(x: Any, y: Any, deg: int) -> _Curve:
    """NumPy first maps the range of x onto [-1, 1]."""
    x = floats(x)
    low, high = np.min(x), np.max(x)
    offset, scale = -(high + low) / (high - low), 2 / (high - low)
    highest_first = _polyfit(offset + scale * x, y, deg)
    return _Curve(highest_first, offset, scale, coef=highest_first[::-1])
