"""Null distributions, and the rules by which tests reject."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal, Protocol, TypeAlias, TypeVar, runtime_checkable

import numpy as np
import scipy

from mcsim._errors import ConfigError

Tail = Literal["right", "left", "both"]
Numbers = TypeVar("Numbers", float, np.ndarray)
#: A function of a number or of an array, element by element.
Curve: TypeAlias = Callable[[Any], Any]

P_VALUE: Final = "p_value"
SIMULATED: Final = "simulated"
#: The levels whose critical values are shown unless others are asked for.
USUAL_LEVELS = (0.01, 0.05, 0.1)
#: Values this close, relative to their size, differ by rounding alone and count as equal.
TIES = 1e-12
# A count that is computed in floats can be further from its whole number.
_LATTICE = 1e-9


@runtime_checkable
class FrozenDistribution(Protocol):
    """A distribution with SciPy's methods. One that also has `pmf` is discrete."""

    @property
    def cdf(self) -> Curve: ...
    @property
    def sf(self) -> Curve: ...
    @property
    def ppf(self) -> Curve: ...


@runtime_checkable
class BySize(Protocol):
    """A distribution for each length of the series, as a Surface is."""

    def _for_length(self, length: int) -> FrozenDistribution: ...


@dataclass(frozen=True)
class Distribution:
    """The part of a frozen SciPy distribution that tests need, without its cost to make."""

    name: str
    cdf: Curve
    sf: Curve
    ppf: Curve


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


def _clip(value: Numbers) -> Numbers:
    return np.clip(value, 0, 1)


_UNIFORM = Distribution("uniform (the value is a p-value)", _clip, lambda x: 1 - _clip(x), _clip)


@dataclass(frozen=True)
class Null:
    """Where a test rejects. Without a distribution or a table it can only be size-adjusted."""

    tail: Tail
    distribution: FrozenDistribution | None = None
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
        family = getattr(self.distribution, "dist", None)
        if family is None:
            return getattr(self.distribution, "name", "given critical values")
        frozen = vars(self.distribution)
        named = [f"{key}={value}" for key, value in frozen["kwds"].items()]
        return f"{family.name}({', '.join([*map(str, frozen['args']), *named])})"

    @property
    def is_discrete(self) -> bool:
        return hasattr(self.distribution, "pmf")

    def bounds(self, level: float) -> tuple[float, float]:
        """The test rejects below the first and above the second: where its p-value is <= level."""
        if self.table is not None:
            if level not in self.table:
                known = ", ".join(map(str, sorted(self.table)))
                raise ConfigError(f"no critical value is given at level {level}, only at {known}.")
            high = self.table[level]
            low = -high if self.tail == "both" else high
        elif self.is_p_value:
            low = high = level * (1 + TIES)
        else:
            low, high = self._quantiles(level / 2 if self.tail == "both" else level)
        return -math.inf if self.tail == "right" else low, math.inf if self.tail == "left" else high

    def _quantiles(self, share: float) -> tuple[float, float]:
        assert self.distribution is not None
        if self.is_discrete:
            share *= 1 + _LATTICE  # A value whose tail holds exactly this share rejects.
        low, high = (float(self.distribution.ppf(p)) for p in (share, 1 - share))
        if math.isnan(low) or math.isnan(high):
            raise ConfigError(f"the null distribution {self.name} has no critical values.")
        return low - self._slack(low), high + self._slack(high)

    def _slack(self, values: Numbers) -> Numbers | float:
        """How far from a point of a discrete distribution a value still counts as that point."""
        return _LATTICE * np.clip(abs(values), 1, 1e6) if self.is_discrete else 0.0

    def p_value(self, values: Numbers) -> Numbers:
        """The chance of a value at least as extreme. Two tails double the smaller chance."""
        assert self.distribution is not None
        cdf, sf, slack = self.distribution.cdf, self.distribution.sf, self._slack(values)
        if self.tail == "both":
            return np.minimum(2 * np.minimum(cdf(values + slack), sf(values - slack)), 1.0)
        return sf(values - slack) if self.tail == "right" else cdf(values + slack)


#: Anything that a definition or a config may give as one output's null.
NullSource: TypeAlias = FrozenDistribution | BySize | Null | Literal["p_value", "simulated"] | None


def make_null(source: NullSource, tail: Tail, length: int) -> Null:
    if source is None:
        return Null(tail)
    if isinstance(source, Null):
        return source
    if isinstance(source, BySize):
        return Null(tail, source._for_length(length))
    if isinstance(source, FrozenDistribution):
        return Null(tail, source)
    if isinstance(source, str) and source == P_VALUE:
        return Null("left", _UNIFORM)
    if isinstance(source, str) and source == SIMULATED:
        return Null(tail, drawn="simulated")
    raise ConfigError(
        f"null = {source!r} is not allowed: it must be a frozen SciPy distribution, "
        f"a Surface, '{P_VALUE}' or '{SIMULATED}'."
    )
