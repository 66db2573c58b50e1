"""Bercu and Proïa (2013): estimators and Durbin-Watson tests for the AR(1) with AR(1) noise."""

import functools
from collections.abc import Callable, Mapping

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._definition import Assumption, Options
from mcsim.catalogue._nulls import chi_square
from mcsim.catalogue._parameters import Correlation, Prepared, Probability
from mcsim.compiler._primitives import Block, Lanes, sqrt, where, zeros
from mcsim.statistics._assumptions import LargeSample
from mcsim.statistics._design import TREND_TERMS, Trend, trend_basis
from mcsim.statistics._guards import all_unless, if_positive, unless
from mcsim.statistics._regression import detrended, dot
from mcsim.statistics.serial._residuals import (
    FIRST,
    RESIDUALS,
    SQUARES,
    STATUS,
    THETA,
    Lagged,
    ar1_ar1_at,
    correlation,
    durbin_watson_ratio,
    fitted_ar1,
    fitted_roots,
    less_trend,
    level_assumptions,
    model,
)
from mcsim.theory._ar1_ar1 import rho_limit, theta_limit, variances


def _prepare(n: int, residuals: Lagged = "ar1", trend: Trend = "n") -> dict[str, object]:
    return model(n, residuals, trend, None) | {"basis": trend_basis(n, trend)}


def _fitted_given_rho(y: np.ndarray, options: Options) -> dict[str, object] | None:
    """The two slopes add up to theta + rho."""
    return ar1_ar1_at(sum(fitted_roots(y, options)) - options["rho0"], options["rho0"])


def _fitted_critical(y: np.ndarray, options: Options) -> dict[str, object] | None:
    """With theta = -rho the series is an AR(2) whose second coefficient is theta^2."""
    x = less_trend(y, options["trend"])
    theta = round(min(np.sqrt(max(x[2:] @ x[:-2] / (x @ x), 0.0)), 0.99), 2)
    return ar1_ar1_at(theta, -float(theta))


def _assuming(model: str, fitted: Callable, instead: str = "") -> Callable[..., list[Assumption]]:
    limit = LargeSample(
        "The series is long enough for the chi-square to fit.", None, fitted, instead
    )
    stationary = Assumption(f"The series is a stationary AR(1) with AR(1) noise{model}.")
    return lambda trend: [*level_assumptions("ar1", trend, None), stationary, limit]


_statistic = functools.partial(
    define,
    "statistic",
    prepare=_prepare,
    uses={"fit": RESIDUALS},
    min_length=lambda trend: 5 + len(TREND_TERMS[trend]),
    assumptions=lambda trend: level_assumptions("ar1", trend, None),
)
# Each null leaves theta open, so no test has a null process.
_test = functools.partial(
    _statistic,
    tail="right",
    null=lambda: chi_square(1),
    hypotheses=lambda rho0=0.0: (f"the AR(1)'s noise has rho = {rho0:g}", "it has another rho"),
)


def _innovations(
    y: np.ndarray, trend: Trend, total: float, product: float
) -> tuple[np.ndarray, None]:
    return less_trend(y[2:] - total * y[1:-1] + product * y[:-2], trend), None


def _least_squares_residuals(y: np.ndarray, estimates: Mapping[str, float], trend: Trend) -> tuple:
    theta, rho = estimates["theta"], estimates["rho"]
    return _innovations(y, trend, theta + rho, rho / theta)


@_statistic(
    display="Least squares",
    outputs=("theta", "rho", "d", "sigma2", "theta_se", "rho_se", "d_se"),
    truth={
        "theta": theta_limit,
        "rho": rho_limit,
        "d": lambda theta, rho: 2 - 2 * rho_limit(theta, rho),
        "sigma2": 1.0,
    },
    residuals=_least_squares_residuals,
    models=("ar1_ar1",),
)
def ar1_ar1_ls(y: Block, fit: Block, size: Prepared[int], keeps_first: Prepared[bool]) -> Block:
    """Least squares for theta, rho, D and sigma^2. The first three estimate their limits.

    sigma^2 = (1 - (rho / theta)^2) sum e_t^2 / n, which is (3.12).
    """
    theta, rho, values = fit[THETA], correlation(fit), zeros(y, 7)
    squares = fit[SQUARES] - fit[FIRST] ** 2 if keeps_first else fit[SQUARES]
    # (2.3) and (3.4) depend on the true values only through their sum and their product.
    total, product = theta + rho, rho / theta
    factor = (1.0 - product) / (1.0 + product) ** 3 / size
    stable = (1.0 + product) ** 2 - total * total
    values[0], values[1], values[2] = theta, rho, durbin_watson_ratio(fit)
    values[3] = (1.0 - product * product) * squares / (len(y) - 1)
    values[4] = sqrt(factor * stable)
    values[5] = sqrt(factor * ((total * (1.0 + product)) ** 2 + product * product * stable))
    values[6] = 2.0 * values[5]
    return all_unless(fit[STATUS], values)


def _root_residuals(y: np.ndarray, estimates: Mapping[str, float], trend: Trend) -> tuple:
    theta, rho = estimates["theta"], estimates["rho"]
    return _innovations(y, trend, theta + rho, theta * rho)


@_statistic(
    display="Recovered roots",
    outputs=("theta", "rho", "theta_se", "rho_se"),
    residuals=_root_residuals,
)
def ar1_ar1_roots(y: Block, fit: Block, size: Prepared[int], theta_larger: bool = False) -> Block:
    """The true theta and rho, recovered as in section 6; undefined where the roots are complex.

    They are the roots of z^2 - (theta + rho) z + rho / theta, at the least-squares estimates.
    The data cannot tell which is which, so `theta_larger` says.
    """
    total, values = fit[THETA] + correlation(fit), zeros(y, 4)
    gap = sqrt(total * total - 4.0 * correlation(fit) / fit[THETA])
    gap = gap if theta_larger else -gap
    theta, rho = 0.5 * (total + gap), 0.5 * (total - gap)
    scale = (1.0 - theta * rho) / abs(gap)
    values[0], values[2] = theta, sqrt((1.0 - theta * theta) / size * scale * scale)
    values[1], values[3] = rho, sqrt((1.0 - rho * rho) / size * scale * scale)
    return all_unless(fit[STATUS], values)


def _uncorrelated(fit: Block, size: int) -> Lanes:
    """n (D - 2)^2 / (4 theta^2)."""
    return size * ((durbin_watson_ratio(fit) - 2.0) / (2.0 * fit[THETA])) ** 2


def _critical(fit: Block, size: int, square: Lanes) -> Lanes:
    """n (1 - s) (D - 2)^2 / (4 s^2 (1 + s)), where s is the `square` of theta."""
    scale = (1.0 - square) / (4.0 * square * square * (1.0 + square))
    return if_positive(scale, size * scale * (durbin_watson_ratio(fit) - 2.0) ** 2)


def _second_lag(y: Block, basis: np.ndarray) -> Lanes:
    """sum x_t x_(t-2) / sum x_(t-2)^2, which estimates theta^2 in the critical case."""
    x = detrended(y, basis)
    return dot(x[2:], x) / dot(x[:-2], x)


def _general(fit: Block, size: int, rho0: float) -> Lanes:
    """n (D - D0)^2 / V, with the limit D0 and its variance V at rho0 and theta + rho - rho0."""
    theta = fit[THETA] + correlation(fit) - rho0
    a, b = -rho0 * (fit[THETA] + theta), 1.0 - rho0 * fit[THETA]
    of_theta, of_rho = variances(theta, rho0)
    form = a * (a + 2.0 * b * rho0 * theta) * of_theta + b * b * of_rho
    variance = 4.0 * form / (1.0 + rho0 * theta) ** 2
    gap = durbin_watson_ratio(fit) - 2.0 * (1.0 - rho_limit(theta, rho0))
    return if_positive(variance, size * gap * gap / variance)


@_test(
    display="Bercu–Proïa",
    assumptions=_assuming(
        ", and theta is not near 0",
        fitted_ar1,
        'breusch_godfrey with residuals="ar1" does better. ',
    ),
)
def bercu_proia(y: Block, fit: Block, size: Prepared[int]) -> Lanes:
    """Durbin-Watson test of rho = 0 in an AR(1): Theorem 4.6.

    T = n (D - 2)^2 / (4 theta^2), at the least-squares estimate of theta.
    """
    return unless(fit[STATUS], _uncorrelated(fit, size))


@_test(
    display="Bercu–Proïa, given ρ",
    assumptions=_assuming(", and theta is not near rho0 or -rho0", _fitted_given_rho),
)
def bercu_proia_rho(y: Block, fit: Block, size: Prepared[int], rho0: Correlation = 0.0) -> Lanes:
    """Durbin-Watson test of rho = rho0 where theta is not -rho: Theorem 4.5.

    T = n (D - D0)^2 / V, where D0 is the limit of D under the null and V its variance.
    """
    return unless(fit[STATUS], _general(fit, size, rho0))


@_test(
    display="Bercu–Proïa, critical case",
    hypotheses=("theta = -rho", "theta is not -rho"),
    assumptions=_assuming(", and theta is not near 0", _fitted_critical),
)
def bercu_proia_critical(
    y: Block, fit: Block, size: Prepared[int], basis: Prepared[np.ndarray]
) -> Lanes:
    """Durbin-Watson test of the critical case theta = -rho: Theorem 4.4.

    T = n (1 - s) (D - 2)^2 / (4 s^2 (1 + s)), with s = sum x_t x_(t-2) / sum x_(t-2)^2.
    """
    return unless(fit[STATUS], _critical(fit, size, _second_lag(y, basis)))


def _prepare_stages(
    n: int, residuals: Lagged = "ar1", first_level: Probability = 0.05, trend: Trend = "n"
) -> dict:
    return _prepare(n, residuals, trend) | {"threshold": float(chi_square(1).ppf(1 - first_level))}


@_test(
    display="Bercu–Proïa, two-stage",
    prepare=_prepare_stages,
    assumptions=_assuming(", and the first stage seldom errs", _fitted_given_rho),
)
def bercu_proia_two_stage(
    y: Block,
    fit: Block,
    size: Prepared[int],
    basis: Prepared[np.ndarray],
    threshold: Prepared[float],
    rho0: Correlation = 0.0,
) -> Lanes:
    """Test of rho = rho0 by Theorem 4.5 where Theorem 4.4 rejects, and else by 4.4 with rho0."""
    if rho0 == 0.0:  # The critical case would be theta = 0, which the paper excludes.
        return unless(fit[STATUS], _uncorrelated(fit, size))
    rejected = _critical(fit, size, _second_lag(y, basis)) > threshold
    value = where(rejected, _general(fit, size, rho0), _critical(fit, size, rho0 * rho0))
    return unless(fit[STATUS], value)
