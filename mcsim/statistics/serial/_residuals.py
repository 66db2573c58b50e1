"""The residuals that the tests of serial correlation share, and their first moments."""

from typing import Literal

import numpy as np

from mcsim.catalogue._definition import Assumption, Options, Step
from mcsim.catalogue._parameters import Matrix, Prepared
from mcsim.compiler._primitives import Block, Lanes
from mcsim.statistics._assumptions import mean_zero
from mcsim.statistics._design import Trend, checked_design, design_names, trend_basis
from mcsim.statistics._guards import status_of, unless
from mcsim.statistics._regression import column, copy, dot, load_fixed, regress

#: Of a regression; of an AR(1) from the second value on; or of an AR(1) with the first value
#: standing in for a residual of its own.
Kind = Literal["ols", "ar1", "ar1_x0"]
Lagged = Literal["ar1", "ar1_x0"]

#: The result starts with these. LEVELS is the lagged value's sum of squares, net of the regressors.
STATUS, THETA, LEVELS, SQUARES, PRODUCTS, FIRST, LAST, HEAD = range(8)


def model(n: int, kind: Kind, trend: Trend | None, regressors: Matrix | None) -> dict[str, object]:
    """Arguments for the step, and `size`: the n by which the statistics multiply."""
    fixed = checked_design(n, _trend(kind, trend), regressors)
    lagged, keeps_first = kind != "ols", kind == "ar1_x0"
    count = n - 1 if kind == "ar1" else n
    return {
        "fixed": fixed,
        "lagged": lagged,
        "keeps_first": keeps_first,
        "count": count,
        "size": n - 1 if keeps_first else n,
    }


def _trend(kind: Kind, trend: Trend | None) -> Trend:
    return trend or ("c" if kind == "ols" else "n")


def shortest(residuals: Kind, trend: Trend | None, regressors: Matrix | None, lags: int = 1) -> int:
    terms = len(design_names(_trend(residuals, trend), regressors))
    return terms + lags + (2 if residuals == "ols" else 4)


def _rows(n: int, fixed: np.ndarray, lagged: bool) -> int:
    return HEAD + 1 + n * (len(fixed) + int(lagged) + 2 if len(fixed) else 1)


def _residuals(
    y: Block,
    out: Block,
    fixed: Prepared[np.ndarray],
    lagged: Prepared[bool],
    keeps_first: Prepared[bool],
) -> None:
    """e_t = y_t - b'z_t - theta y_(t-1) by least squares, where only `lagged` has the last term."""
    skip = int(lagged)
    rows = len(y) - skip
    errors = out[HEAD + int(keeps_first) : HEAD + int(keeps_first) + rows]
    status, theta, levels, start = 0.0, 0.0, 1.0, y[0]
    if len(fixed):
        table, count = out[HEAD + 1 + len(y) :], len(fixed) + skip + 1
        load_fixed(table, fixed, skip, 1, rows)
        copy(column(table, len(fixed), rows), y[:rows])
        copy(column(table, count - 1, rows), y[skip:])
        factors, status = regress(table, count, rows)
        levels = factors[(count - 2) * (count + 1)]
        theta = factors[(count - 2) * (count + 1) + 1]
        copy(errors, column(table, count - 1, rows))
        start = column(table, count - 2, rows)[0]  # Net of the fixed terms, like the residuals.
    else:
        if lagged:
            levels = dot(y[:rows], y)
            theta = dot(y[:rows], y[1:]) / levels
            status = status_of(levels, 0.0)
        for t in range(rows):
            errors[t] = y[t + skip] - theta * y[t]
    if keeps_first:
        out[HEAD] = start
    errors = out[HEAD : HEAD + int(keeps_first) + rows]
    squares = dot(errors, errors)
    out[STATUS] = unless(status, status_of(squares, levels * theta * theta * skip))
    out[THETA], out[LEVELS], out[SQUARES] = theta, levels, squares
    out[PRODUCTS], out[FIRST], out[LAST] = dot(errors[1:], errors), errors[0], errors[-1]


RESIDUALS = Step(_residuals, _rows)


def correlation(fit: Block) -> Lanes:
    """rho = sum e_t e_(t-1) / sum e_(t-1)^2, which is (3.2) of Bercu and Proïa."""
    return fit[PRODUCTS] / (fit[SQUARES] - fit[LAST] ** 2)


def durbin_watson_ratio(fit: Block) -> Lanes:
    """D = sum (e_t - e_(t-1))^2 / sum e_t^2."""
    return 2.0 - (2.0 * fit[PRODUCTS] + fit[FIRST] ** 2 + fit[LAST] ** 2) / fit[SQUARES]


def level_assumptions(
    residuals: Kind, trend: Trend | None, regressors: Matrix | None
) -> list[Assumption]:
    """A model without a constant needs a series with mean zero."""
    return [mean_zero()] if _trend(residuals, trend) == "n" and regressors is None else []


def less_trend(y: np.ndarray, trend: Trend) -> np.ndarray:
    """For one series outside the lanes. Unlike `detrend`, it refuses none."""
    basis = trend_basis(len(y), trend)
    return y - y @ basis.T @ basis


def fitted_roots(y: np.ndarray, options: Options) -> tuple[float, float]:
    """The slope of the series on its last value, and that of the residuals on theirs."""
    x = less_trend(y, _trend("ar1", options["trend"]))
    theta = x[1:] @ x[:-1] / (x[:-1] @ x[:-1])
    errors = x[1:] - theta * x[:-1]
    return theta, errors[1:] @ errors[:-1] / (errors[:-1] @ errors[:-1])


def ar1_ar1_at(theta: float, rho: float) -> dict[str, object] | None:
    """The process, with theta rounded and inside the range that the theory covers."""
    if not np.isfinite(theta):
        return None
    return {"name": "ar1_ar1", "theta": round(min(max(float(theta), -0.99), 0.99), 2), "rho": rho}


def fitted_ar1(y: np.ndarray, options: Options) -> dict[str, object] | None:
    """The null of uncorrelated noise, at the series' own theta."""
    if options.get("regressors") is not None:
        return None
    return ar1_ar1_at(fitted_roots(y, options)[0], 0.0)
