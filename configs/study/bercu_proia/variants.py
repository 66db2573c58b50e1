"""Statistics that only the studies of Bercu and Proïa (2013) need."""

import numpy as np
from scipy.stats import chi2

import mcsim


@mcsim.statistic(null=chi2(1), min_length=5)
def durbin_h_by_identity(y):
    """Durbin's h, squared, with the paper's n Var(theta) = 1 - theta^2 + X_n^2 / S_(n-1)."""
    levels = y[:-1] @ y[:-1]
    theta = y[1:] @ y[:-1] / levels
    e = y[1:] - theta * y[:-1]
    d = np.sum(np.diff(e) ** 2) / (e @ e)
    rest = theta**2 - y[-1] ** 2 / levels
    return np.where(rest > 0, (1 - d / 2) ** 2 * len(y) / rest, np.nan)


def recursive_estimates(y):
    """The estimates (2.1), (3.2) and (4.1) from X_0, ..., X_k, in a row for each k from 1."""
    x, past, before = y[1:], y[:-1], np.r_[0.0, y[:-2]]
    theta = np.cumsum(x * past) / np.cumsum(past**2)

    def summed(a, b, c, d):
        """The sum of (a - theta b) (c - theta d) up to each k, with theta the estimate at k."""
        return np.cumsum(a * c) - theta * np.cumsum(a * d + b * c) + theta**2 * np.cumsum(b * d)

    products = summed(x, past, past, before)
    earlier, later = summed(past, before, past, before), summed(x, past, x, past)
    return theta, products / earlier, (later - 2 * products + earlier) / (later + y[0] ** 2)


@mcsim.estimator(
    outputs=[
        f"{law}_{name}" for law in ("quadratic", "iterated") for name in ("theta", "rho", "d")
    ],
    min_length=200,
)
def strong_laws(y, true_theta=0.5, true_rho=0.0, start=100):
    """The strong laws of Theorems 2.3, 3.3 and 4.3 along one path, each over its limit.

    The first estimates are ratios of a few values and have no mean, so all start at k = `start`.
    That changes neither limit.
    """
    k = np.arange(start, len(y))
    limits = mcsim.theory.ar1_ar1_limits(true_theta, true_rho)
    variances = np.diag(mcsim.theory.ar1_ar1_covariance(true_theta, true_rho))
    squares = [
        (estimates[start - 1 :] - limit) ** 2 / variance
        for estimates, limit, variance in zip(
            recursive_estimates(y), limits, variances, strict=True
        )
    ]
    quadratic = [np.sum(each) / np.sum(1 / k) for each in squares]
    iterated = [np.sqrt(np.max(each * k / (2 * np.log(np.log(k))))) for each in squares]
    return (*quadratic, *iterated)
