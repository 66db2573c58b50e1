"""ARX(p, 1) under excited adaptive tracking (Bercu, Portier and Vazquez, 2014)."""

from mcsim.compiler._primitives import Lanes


def tracking_variance(rho: Lanes, order: int, nu: float, variance: Lanes = 1.0) -> Lanes:
    """tau^2 of (3.8): n times the asymptotic variance of the residuals' first autocorrelation.

    `variance` is that of the innovations, and `nu` the standard deviation of the excitation.
    """
    excitation = nu * nu
    low = rho ** (2 * order)
    high = low * rho * rho
    gain = excitation + variance * high
    first = variance - excitation + variance * ((order - 1) * high - (order + 1) * low)
    second = 4.0 - (4 * order + 3) * low + 4 * order * high - low * high
    scale = (1.0 - rho * rho) / ((variance + excitation) * gain)
    return scale * (first * first + variance * gain * second)
