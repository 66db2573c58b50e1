"""ARX(p, 1) under excited adaptive tracking (Bercu, Portier and Vazquez, 2014)."""

from mcsim.compiler._primitives import Lanes


def tracking_variance(rho: Lanes, order: int, nu: float, variance: Lanes = 1.0) -> Lanes:
    """tau^2 of (3.8): n times the asymptotic variance of the residuals' first autocorrelation.

    The equation is that of Bercu, Portier and Vazquez (2014). At rho = 0 it reduces to
    1 + variance / nu^2, so a test needs some excitation.

    Parameters
    ----------
    rho : float
        The root of the plant's noise.
    order : int
        The plant's number of lags.
    nu : float
        The standard deviation of the excitation.
    variance : float
        That of the innovations.

    Returns
    -------
    float

    Examples
    --------
    >>> mcsim.theory.tracking_variance(0.0, order=1, nu=2.0)
    1.25
    """
    excitation = nu * nu
    low = rho ** (2 * order)
    high = low * rho * rho
    gain = excitation + variance * high
    first = variance - excitation + variance * ((order - 1) * high - (order + 1) * low)
    second = 4.0 - (4 * order + 3) * low + 4 * order * high - low * high
    scale = (1.0 - rho * rho) / ((variance + excitation) * gain)
    return scale * (first * first + variance * gain * second)
