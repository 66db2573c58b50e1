"""Where the DAR(1) process is stationary (Ling, 2004, Figure 1)."""

import itertools
import math
from typing import Any, Literal

import scipy

from mcsim._errors import ConfigError


def dar_exponent(phi: float, alpha: float, law: Any = None) -> float:
    """E ln|phi + eta sqrt(alpha)|. The process is strictly stationary where it is negative.

    eta is standard normal, or has the frozen SciPy distribution `law`.
    """
    if not alpha >= 0:
        raise ConfigError(f"alpha = {alpha} is not allowed: it must be at least 0.")
    if alpha == 0:
        return math.log(abs(phi)) if phi else -math.inf
    scale = math.sqrt(alpha)
    density = law.pdf if law else lambda x: math.exp(-x * x / 2) / math.sqrt(2 * math.pi)
    low, high = law.support() if law else (-math.inf, math.inf)
    # Cut at the logarithm's pole and zeros, and around the mass, which a long interval would hide.
    inner = [-8.0, 8.0, *((level - phi) / scale for level in (-1, 0, 1))]
    cuts = {low, high, *(x for x in inner if max(low, -1e3) < x < min(high, 1e3))}

    def integrand(x: float) -> float:
        return math.log(abs(phi + scale * x) or 1e-300) * density(x)

    return sum(
        scipy.integrate.quad(integrand, *ends)[0] for ends in itertools.pairwise(sorted(cuts))
    )


def dar_region(phi: float, alpha: float, law: Any = None) -> Literal["A", "B", "outside"]:
    """B: stationary with a finite variance. A: strictly stationary with an infinite one."""
    if dar_exponent(phi, alpha, law) >= 0:
        return "outside"
    return "B" if phi * phi + alpha < 1 else "A"


def dar_boundary(angle: float) -> tuple[float, float]:
    """The (phi, alpha) at which the exponent is 0 for normal eta. Angles 0 to pi trace the edge."""
    phi, scale = math.cos(angle), abs(math.sin(angle))
    radius = math.exp(-dar_exponent(phi, scale * scale))  # The exponent grows by ln(radius).
    return radius * phi, (radius * scale) ** 2
