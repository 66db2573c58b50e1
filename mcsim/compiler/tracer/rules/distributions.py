"""SciPy's special functions, and its usual distributions."""

import functools
import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mcsim.compiler.tracer._array import StandIn, is_known, plain
from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer._refusal import refuse
from mcsim.compiler.tracer.machine._native import special_function
from mcsim.compiler.tracer.rules.core import compute, finished, floats, require, require_numbers
from mcsim.compiler.tracer.rules.table import Rule, rule

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def special(name: str, *values: Any) -> Any:
    if special_function(name, len(values)) is None:
        raise ValueError(f"SciPy has no {name} of {len(values)} floats for compiled code")
    return finished(compute("special", *values, detail=(name,)))


def special_rule(function: Any) -> Rule | None:
    name = getattr(function, "__name__", "") if callable(function) else ""
    is_special = (
        isinstance(name, str)
        and name
        and getattr(sys.modules.get("scipy.special"), name, None) is function
    )
    return (
        Rule(functools.partial(special, name))
        if is_special and isinstance(function, np.ufunc)
        else None
    )


class _Family(NamedTuple):
    """Functions of a standardised value, or of a probability, and the shape parameters."""

    shapes: tuple[str, ...]
    cdf: Callable
    sf: Callable
    ppf: Callable
    isf: Callable | None
    logpdf: Callable | None


def _t_logpdf(x: Any, df: Any) -> Any:
    scale = special("gammaln", (df + 1) / 2) - special("gammaln", df / 2) - 0.5 * np.log(df * np.pi)
    return scale - (df + 1) / 2 * np.log1p(x * x / df)


_FAMILIES = {
    "norm": _Family(
        (),
        lambda x: special("ndtr", x),
        lambda x: special("ndtr", -x),
        lambda p: special("ndtri", p),
        lambda p: -special("ndtri", p),
        lambda x: -x * x / 2 - _LOG_ROOT_TWO_PI,
    ),
    "t": _Family(
        ("df",),
        lambda x, df: special("stdtr", df, x),
        lambda x, df: special("stdtr", df, -x),
        lambda p, df: special("stdtrit", df, p),
        lambda p, df: -special("stdtrit", df, p),
        _t_logpdf,
    ),
    "chi2": _Family(
        ("df",),
        lambda x, df: special("chdtr", df, np.maximum(x, 0)),
        lambda x, df: special("chdtrc", df, np.maximum(x, 0)),
        lambda p, df: 2 * special("gammaincinv", df / 2, p),
        lambda p, df: special("chdtri", df, p),
        None,
    ),
    "f": _Family(
        ("dfn", "dfd"),
        lambda x, dfn, dfd: special("fdtr", dfn, dfd, np.maximum(x, 0)),
        lambda x, dfn, dfd: special("fdtrc", dfn, dfd, np.maximum(x, 0)),
        lambda p, dfn, dfd: special("fdtri", dfn, dfd, p),
        None,
        None,
    ),
}
_METHODS = ("cdf", "sf", "ppf", "isf", "pdf", "logpdf", "logcdf", "logsf")


def _evaluate(name: str, method: str, x: Any, *args: Any, **options: Any) -> Any:
    family = _FAMILIES[name]
    names = (*family.shapes, "loc", "scale")
    given = {"loc": 0.0, "scale": 1.0} | dict(zip(names, args, strict=False)) | options
    if {*given} != {*names}:
        raise TypeError(f"its parameters are {', '.join(names)}")
    x, (*shapes, loc, scale) = floats(x), (floats(given[each]) for each in names)
    for positive in (*shapes, scale):
        require((positive > 0) & (positive < math.inf))
    if method in ("ppf", "isf"):
        require((x > 0) & (x < 1))
        return getattr(family, method)(x, *shapes) * scale + loc
    z = (x - loc) / scale
    if method in ("pdf", "logpdf"):
        density = family.logpdf(z, *shapes) - np.log(scale)  # type: ignore[misc]
        return np.exp(density) if method == "pdf" else density
    if method.startswith("log"):
        if name != "norm":
            raise ValueError(f"{method} is traced only for the normal")
        return special("log_ndtr", z if method == "logcdf" else -z)
    result = getattr(family, method)(z, *shapes)
    require_numbers(floats(result))
    return result


rule(_evaluate)(_evaluate)


class _Distribution(StandIn):
    """One of scipy.stats' distributions, with the parameters at which it is frozen."""

    __slots__ = ("_args", "_family", "_options")

    def __init__(self, real_object: Any, family: Any, args: tuple, options: dict) -> None:
        super().__init__(real_object)
        self._family, self._args, self._options = family, args, options

    def __call__(self, *args: Any, **options: Any) -> "_Distribution":
        frozen = self._family(*plain(args), **plain(options)) if is_known((args, options)) else None
        return _Distribution(frozen, self._family, args, options)

    def __getattr__(self, method: str) -> Any:
        if method == "rvs":
            refuse("SciPy's rvs", "draw with a method of `rng`")
        if not callable(getattr(self._family, method, None)):
            return getattr(self.real_object, method)

        def call(*args: Any, **options: Any) -> Any:
            args, options = (*args, *self._args), options | self._options
            name = self._family.name
            if name in _FAMILIES and method in _METHODS and not is_known((args, options)):
                return current().call(_evaluate, name, method, *args, **options)
            return current().call(getattr(self._family, method), *args, **options)

        return call


def stand_in_for(value: Any) -> Any:
    """The stand-in for a distribution of SciPy's or one of its methods, and otherwise None."""
    stats = sys.modules.get("scipy.stats")
    if stats is None or not type(getattr(value, "__self__", value)).__module__.startswith(
        "scipy.stats"
    ):
        return None
    if hasattr(value, "__self__"):
        owner = stand_in_for(value.__self__)
        return None if owner is None else lambda *a, **k: getattr(owner, value.__name__)(*a, **k)
    family = getattr(value, "dist", value)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        return None
    if family.name in _FAMILIES and type(family) is not type(getattr(stats, family.name)):
        return None
    return _Distribution(value, family, getattr(value, "args", ()), getattr(value, "kwds", {}))
