"""Null distributions, and the rules by which tests reject."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import scipy

from mcsim._errors import ConfigError
from mcsim.catalogue._definition import Tail

P_VALUE = "p_value"
SIMULATED = "simulated"
#: The levels whose critical values are shown unless others are asked for.
USUAL_LEVELS = (0.01, 0.05, 0.1)


@dataclass(frozen=True)
class Distribution:
    """The part of a frozen SciPy distribution that tests need, without its cost to make."""

    name: str
    cdf: Callable[[Any], Any]
    sf: Callable[[Any], Any]
    ppf: Callable[[Any], Any]


@functools.cache
def chi_square(df: int) -> Distribution:
    special = scipy.special
    return Distribution(
        f"chi-square({df})",
        lambda x: special.chdtr(df, np.maximum(x, 0)),
        lambda x: special.chdtrc(df, np.maximum(x, 0)),
        lambda p: special.chdtri(df, 1 - p),
    )


@functools.cache
def normal(mean: float = 0.0, sd: float = 1.0) -> Distribution:
    special = scipy.special
    return Distribution(
        f"normal({mean:.4g}, {sd**2:.4g})",
        lambda x: special.ndtr((x - mean) / sd),
        lambda x: special.ndtr((mean - x) / sd),
        lambda p: mean + sd * special.ndtri(p),
    )


@functools.cache
def fisher(numerator: int, denominator: int) -> Distribution:
    functions = scipy.special.fdtr, scipy.special.fdtrc, scipy.special.fdtri
    bound = (functools.partial(function, numerator, denominator) for function in functions)
    return Distribution(f"F({numerator}, {denominator})", *bound)


def beta(mean: float, variance: float, top: float) -> Distribution:
    """The beta distribution from 0 to `top` with these moments."""
    special, size = scipy.special, mean * (top - mean) / variance - 1
    a, b = size * mean / top, size * (1 - mean / top)
    return Distribution(
        "beta with the exact mean and variance",
        lambda x: special.betainc(a, b, _clip(x / top)),
        lambda x: special.betainc(b, a, _clip(1 - x / top)),
        lambda p: top * special.betaincinv(a, b, p),
    )


def _clip(value: Any) -> Any:
    return np.clip(value, 0, 1)


_UNIFORM = Distribution("uniform (the value is a p-value)", _clip, lambda x: 1 - _clip(x), _clip)


@dataclass(frozen=True)
class Null:
    """Where a test rejects. Without a distribution or a table it can only be size-adjusted."""

    tail: Tail
    distribution: Any = None
    #: Critical values by level, in place of a distribution.
    table: Mapping[float, float] | None = None
    #: Where draws give the critical values: those of the null process, or of a bootstrap.
    drawn: Literal["simulated", "bootstrap"] | None = None

    @property
    def known(self) -> bool:
        return self.distribution is not None or self.table is not None or self.drawn is not None

    @property
    def is_p_value(self) -> bool:
        return self.distribution is _UNIFORM

    @property
    def name(self) -> str:
        if self.drawn:
            return self.drawn
        frozen = getattr(self.distribution, "dist", None)
        if frozen is not None:
            return f"{frozen.name}({', '.join(map(str, self.distribution.args))})"
        return getattr(self.distribution, "name", "given critical values")

    def bounds(self, level: float) -> tuple[float, float]:
        """The test rejects below the first and above the second."""
        if self.table is not None:
            if level not in self.table:
                known = ", ".join(map(str, sorted(self.table)))
                raise ConfigError(f"no critical value is given at level {level}, only at {known}.")
            high = self.table[level]
            low = -high if self.tail == "both" else high
        elif self.distribution is _UNIFORM:
            low = high = math.nextafter(level, 1)  # A p-value equal to the level rejects.
        else:
            share = level / 2 if self.tail == "both" else level
            low, high = (float(self.distribution.ppf(p)) for p in (share, 1 - share))
            if math.isnan(low) or math.isnan(high):
                raise ConfigError(f"the null distribution {self.name} has no critical values.")
        return -math.inf if self.tail == "right" else low, math.inf if self.tail == "left" else high

    def p_value(self, values: Any) -> Any:
        if self.tail == "both":
            return 2 * np.minimum(self.distribution.cdf(values), self.distribution.sf(values))
        return (self.distribution.sf if self.tail == "right" else self.distribution.cdf)(values)

    def extremeness(self, values: Any) -> Any:
        """The values turned so that larger ones speak more against the null."""
        if self.tail == "both":
            return abs(values - (self.distribution.ppf(0.5) if self.distribution else 0.0))
        return values if self.tail == "right" else -values


def make_null(source: Any, tail: Tail, length: int) -> Null:
    """The rule from anything that a definition or a config may give as a null."""
    if source is None or isinstance(source, Null):
        return source or Null(tail)
    if isinstance(source, str) and source == P_VALUE:
        return Null("left", _UNIFORM)
    if isinstance(source, str) and source == SIMULATED:
        return Null(tail, drawn="simulated")
    if hasattr(source, "_for_length"):
        source = source._for_length(length)
    if not all(hasattr(source, method) for method in ("cdf", "sf", "ppf")):
        raise ConfigError(
            f"null = {source!r} is not allowed: it must be a frozen SciPy distribution, "
            f"a Surface, '{P_VALUE}' or '{SIMULATED}'."
        )
    return Null(tail, source)
