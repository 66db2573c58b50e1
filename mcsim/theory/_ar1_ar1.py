"""Least squares in the AR(1) with AR(1) noise (Bercu and Proïa, 2013)."""

from typing import NamedTuple

import numpy as np

from mcsim._errors import ConfigError
from mcsim.compiler._primitives import Lanes


class Limits(NamedTuple):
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
    """What the estimators of theta and rho, and the Durbin-Watson statistic, converge to."""
    _check(theta, rho)
    return Limits(theta_limit(theta, rho), rho_limit(theta, rho), 2 - 2 * rho_limit(theta, rho))


def ar1_ar1_covariance(theta: float, rho: float) -> np.ndarray:
    """n times the asymptotic covariance of those three, in that order."""
    _check(theta, rho)
    of_theta, of_rho = variances(theta, rho)
    between = theta * rho * of_theta
    gradient = np.array([[1, 0], [0, 1], [0, -2]])
    return gradient @ np.array([[of_theta, between], [between, of_rho]]) @ gradient.T
