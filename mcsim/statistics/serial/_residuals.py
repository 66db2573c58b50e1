"""The residuals that the tests of serial correlation share, and their first moments."""

from typing import Any, Literal

import numpy as np

from mcsim.catalogue._definition import Step
from mcsim.catalogue._parameters import Matrix
from mcsim.compiler._primitives import Block
from mcsim.statistics._design import Trend, checked_design, design_names
from mcsim.statistics._guards import status_of, unless
from mcsim.statistics._regression import column, copy, dot, load_fixed, regress

#: Of a regression; of an AR(1) from the second value on; or of an AR(1) with the first value
#: standing in for a residual of its own.
Kind = Literal["ols", "ar1", "ar1_x0"]
Lagged = Literal["ar1", "ar1_x0"]

#: The result starts with these. LEVELS is the lagged value's sum of squares, net of the regressors.
STATUS, THETA, LEVELS, SQUARES, PRODUCTS, FIRST, LAST, HEAD = range(8)


def model(n: int, kind: Kind, trend: Trend | None, regressors: Matrix | None) -> dict[str, Any]:
    """Arguments for the step, and `size`: the n by which the statistics multiply."""
    fixed = checked_design(n, _trend(kind, trend), regressors)
    lagged, keeps_first = kind != "ols", kind == "ar1_x0"
    count = n - lagged + keeps_first
    return {
        "fixed": fixed,
        "lagged": lagged,
        "keeps_first": keeps_first,
        "count": count,
        "size": n - keeps_first,
    }


def _trend(kind: Kind, trend: Trend | None) -> Trend:
    return trend or ("c" if kind == "ols" else "n")


def shortest(residuals: Kind, trend: Trend | None, regressors: Matrix | None, lags: int = 1) -> int:
    return (
        len(design_names(_trend(residuals, trend), regressors))
        + 2 * (residuals != "ols")
        + lags
        + 2
    )


def _rows(n: int, fixed: np.ndarray, lagged: bool) -> int:
    return HEAD + 1 + n * (len(fixed) + lagged + 2 if len(fixed) else 1)


def _residuals(y: Block, out: Block, fixed: np.ndarray, lagged: bool, keeps_first: bool) -> None:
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


def correlation(fit: Block) -> Any:
    """The slope of each residual on the one before: (3.2) of Bercu and Proïa."""
    return fit[PRODUCTS] / (fit[SQUARES] - fit[LAST] ** 2)


def durbin_watson_ratio(fit: Block) -> Any:
    return 2.0 - (2.0 * fit[PRODUCTS] + fit[FIRST] ** 2 + fit[LAST] ** 2) / fit[SQUARES]
