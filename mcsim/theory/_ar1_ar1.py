"""Least squares in the AR(1) with AR(1) noise (Bercu and Proïa, 2013)."""

from typing import NamedTuple

import numpy as np

from mcsim._errors import ConfigError
from mcsim.compiler._primitives import Lanes


class Limits(NamedTuple):
    """The limits of the estimates of theta and rho, and of the Durbin-Watson statistic."""

    theta: float
    rho: float
    d: float


def theta_limit(theta: Lanes, rho: Lanes) -> Lanes:
    return (theta + rho) / (1.0 + theta * rho)


def rho_limit(theta: Lanes, rho: Lanes) -> Lanes:
    return theta * rho * theta_limit(theta, rho)


def variances(theta: Lanes, rho: Lanes) -> tuple[Lanes, Lanes]:
    """(2.3) and (3.4)."""
    product = theta * rho
    factor = (1.0 - product) / (1.0 + product) ** 3
    stable = (1.0 - theta**2) * (1.0 - rho**2)
    return factor * stable, factor * (((theta + rho) * (1.0 + product)) ** 2 + product**2 * stable)


def _check(theta: float, rho: float) -> None:
    if not (abs(theta) < 1 and abs(rho) < 1):
        raise ConfigError(f"theta = {theta} and rho = {rho} must lie strictly between -1 and 1.")


def ar1_ar1_limits(theta: float, rho: float) -> Limits:
    r"""What the estimators of theta and rho, and the Durbin-Watson statistic, converge to.

    Least squares is not consistent when the noise is autocorrelated. By Theorems 2.1, 3.1 and 4.1
    of Bercu and Proïa (2013), the limits are $\theta^* = (\theta + \rho) / (1 + \theta\rho)$,
    $\rho^* = \theta\rho\theta^*$ and $D^* = 2 (1 - \rho^*)$.

    Parameters
    ----------
    theta, rho : float
        The roots of the series and of its noise, each strictly between -1 and 1.

    Returns
    -------
    named tuple of theta, rho and d

    Examples
    --------
    >>> mcsim.theory.ar1_ar1_limits(0.5, 0.5)
    Limits(theta=0.8, rho=0.2, d=1.6)
    """
    _check(theta, rho)
    return Limits(theta_limit(theta, rho), rho_limit(theta, rho), 2 - 2 * rho_limit(theta, rho))


def ar1_ar1_covariance(theta: float, rho: float) -> np.ndarray:
    """n times the asymptotic covariance of the estimates of theta and rho, and of D.

    It follows from (2.3), (3.4) and (3.5) of Bercu and Proïa (2013).

    Parameters
    ----------
    theta, rho : float
        The roots of the series and of its noise, each strictly between -1 and 1.

    Returns
    -------
    array of shape (3, 3)

    Examples
    --------
    >>> mcsim.theory.ar1_ar1_covariance(0.5, 0.0).diagonal()
    array([0.75, 0.25, 1.  ])
    """
    _check(theta, rho)
    of_theta, of_rho = variances(theta, rho)
    between = theta * rho * of_theta
    gradient = np.array([[1, 0], [0, 1], [0, -2]])
    return gradient @ np.array([[of_theta, between], [between, of_rho]]) @ gradient.T
