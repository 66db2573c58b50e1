"""Where the DAR(1) process is stationary (Ling, 2004, Figure 1)."""

import itertools
import math
from typing import Literal, Protocol

import scipy

from mcsim._errors import ConfigError


class Law(Protocol):
    """The part of a frozen SciPy distribution that is needed here."""

    def pdf(self, x: float, /) -> float: ...

    def support(self) -> tuple[float, float]: ...


def dar_exponent(phi: float, alpha: float, law: Law | None = None) -> float:
    r"""$E \ln|\phi + \eta \sqrt\alpha|$. The DAR(1) is strictly stationary where it is negative.

    Parameters
    ----------
    phi, alpha : float
        The model is y_t = phi y_(t-1) + eta_t sqrt(omega + alpha y_(t-1)^2).
    law : frozen SciPy distribution, optional
        That of eta, which is standard normal by default.

    Returns
    -------
    float

    Examples
    --------
    >>> round(mcsim.theory.dar_exponent(1.0, 1.0), 3)
    -0.208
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


def dar_region(phi: float, alpha: float, law: Law | None = None) -> Literal["A", "B", "outside"]:
    """Where a DAR(1) lies in Figure 1 of Ling (2004).

    Parameters
    ----------
    phi, alpha : float
        The model is y_t = phi y_(t-1) + eta_t sqrt(omega + alpha y_(t-1)^2).
    law : frozen SciPy distribution, optional
        That of eta, which is standard normal by default.

    Returns
    -------
    {"A", "B", "outside"}
        In B it is stationary with a finite variance. In A it is strictly stationary with an
        infinite one. Outside, it is not stationary.

    Examples
    --------
    >>> mcsim.theory.dar_region(1.0, 0.5)
    'A'
    """
    if dar_exponent(phi, alpha, law) >= 0:
        return "outside"
    return "B" if phi * phi + alpha < 1 else "A"


def dar_boundary(angle: float) -> tuple[float, float]:
    """A point on the edge of the DAR(1)'s stationary region, for normal noise.

    Parameters
    ----------
    angle : float
        The direction of (phi, sqrt(alpha)) in radians. Angles from 0 to pi trace the whole edge.

    Returns
    -------
    phi, alpha : float
        The point in that direction at which `dar_exponent` is 0.

    Examples
    --------
    >>> round(mcsim.theory.dar_boundary(np.pi / 2)[1], 3)
    3.562
    """
    phi, scale = math.cos(angle), abs(math.sin(angle))
    radius = math.exp(-dar_exponent(phi, scale * scale))  # The exponent grows by ln(radius).
    return radius * phi, (radius * scale) ** 2
