"""Least squares for an autoregression: the ordinary one, and the two-sided one."""

from collections.abc import Mapping

import numpy as np

from mcsim._errors import ConfigError
from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import Count, Matrix, Order, Prepared, Vector
from mcsim.compiler._primitives import Block, Lanes, sqrt, zeros
from mcsim.statistics._design import Trend, checked_design, design_names
from mcsim.statistics._guards import all_unless
from mcsim.statistics._regression import column, copy, load_fixed, regress, solve
from mcsim.statistics.two_sided._model import (
    INHERITED,
    Model,
    fit_subsample,
    shortest,
    subsample_rows,
)


def _outputs(names: list[str]) -> tuple[str, ...]:
    return *names, *(f"{name}_se" for name in names), "sigma2"


def _estimates(factors: Block, status: Lanes, size: int, rows: int) -> Block:
    """The coefficients b, their standard errors sqrt(Var(b)_kk), and s^2."""
    coefficients, covariance, variance = solve(factors, size + 1, rows)
    values = zeros(factors, 2 * size + 1)
    for k in range(size):
        values[k], values[size + k] = coefficients[k], sqrt(covariance[k * size + k])
    values[-1] = variance
    return all_unless(status, values)


def _ordinary(
    n: int, order: Count = 1, trend: Trend = "c", regressors: Matrix | None = None
) -> dict:
    if order == 0 and not design_names(trend, regressors):
        raise ConfigError("with order = 0, give a trend or regressors.")
    return {"fixed": checked_design(n, trend, regressors)}


def _ordinary_names(order: int, trend: Trend, regressors: np.ndarray | None) -> list[str]:
    return design_names(trend, regressors) + [f"ar{lag + 1}" for lag in range(order)]


def _residuals(target: np.ndarray, columns: list, estimates: Mapping[str, float]) -> tuple:
    return target - np.dot(list(estimates.values())[: len(columns)], columns), None


def _ordinary_residuals(y: np.ndarray, estimates: Mapping, fixed: np.ndarray, order: int) -> tuple:
    lags = [y[order - lag : -lag] for lag in range(1, order + 1)]
    return _residuals(y[order:], [*fixed[:, order:], *lags], estimates)


@define(
    "statistic",
    display="AR least squares",
    prepare=_ordinary,
    outputs=lambda order, trend, regressors: _outputs(_ordinary_names(order, trend, regressors)),
    min_length=lambda order, trend, regressors: (
        2 * order + len(design_names(trend, regressors)) + 1
    ),
    inherits=("trend", "regressors"),
    residuals=_ordinary_residuals,
    models=("ar", "ar1"),
)
def ar_ls(y: Block, fixed: Prepared[np.ndarray], order: int) -> Block:
    """Ordinary least squares for an AR(order) with a trend and regressors.

    y_t = b'z_t + ar1 y_(t-1) + ... + e_t.
    """
    rows, size = len(y) - order, len(fixed) + order
    table = zeros(y, (size + 1) * rows)
    load_fixed(table, fixed, order, 1, rows)
    for lag in range(1, order + 1):
        copy(column(table, len(fixed) + lag - 1, rows), y[order - lag : -lag])
    copy(column(table, size, rows), y[order:])
    factors, status = regress(table, size + 1, rows)
    return _estimates(factors, status, size, rows)


def _two_sided(
    n: int,
    order: Order = 1,
    subsample: Order = 1,
    trend: Trend = "c",
    regressors: Matrix | None = None,
    ar_errors: bool = False,
    _true_ar: Vector | None = None,
) -> dict[str, object]:
    if subsample > order + 1:
        raise ConfigError(f"subsample = {subsample} is not allowed: there are {order + 1}.")
    return Model(n, order, trend, regressors, ar_errors).arguments(_true_ar)


def _two_sided_outputs(
    n: int, order: int, trend: Trend, regressors: np.ndarray | None, ar_errors: bool
) -> tuple:
    names = [*Model(n, order, trend, regressors, ar_errors).fixed]
    return _outputs(names + [f"beta{lag + 1}" for lag in range(order)])


def _two_sided_residuals(
    y: np.ndarray, estimates: Mapping, fixed: np.ndarray, order: int, subsample: int
) -> tuple:
    times = np.arange(order + subsample - 1, len(y) - order, order + 1)
    sums = [y[times - lag] + y[times + lag] for lag in range(1, order + 1)]
    return *_residuals(y[times], [*fixed[:, times - order], *sums], estimates), times


@define(
    "statistic",
    display="Two-sided least squares",
    prepare=_two_sided,
    outputs=_two_sided_outputs,
    min_length=shortest,
    residuals=_two_sided_residuals,
    models=("two_sided",),
    channels=("shocks",),
    inherits=INHERITED,
)
def two_sided_ls(
    y: Block,
    shocks: Block,
    fixed: Prepared[np.ndarray],
    weights: Prepared[np.ndarray],
    known: Prepared[np.ndarray],
    order: int,
    subsample: int,
) -> Block:
    """Least squares for the two-sided autoregression on one subsample.

    y_t = c'w_t + beta1 (y_(t-1) + y_(t+1)) + ... + u_t, where w_t holds z_t and its leads.
    """
    factors, status = fit_subsample(y, shocks, fixed, weights, order, subsample - 1)
    values = _estimates(
        factors, status, len(fixed) + order, subsample_rows(y, order, subsample - 1)
    )
    for lag in range(order):
        values[len(fixed) + lag] += known[lag]
    return values
