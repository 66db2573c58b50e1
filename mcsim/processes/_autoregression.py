"""The autoregression with a trend and regressors of Dufour and Torrès (2000)."""

import math
from typing import Annotated

import numpy as np

from mcsim._errors import ConfigError
from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import EMPTY, Matrix, Prepared, Rule, Vector
from mcsim.compiler._primitives import Block
from mcsim.statistics._design import Trend, combine, design

Periods = Annotated[Vector, Rule(lambda periods: (periods > 2).all(), "each above 2")]


def _regressors(n: int, given: np.ndarray | None, periods: np.ndarray) -> np.ndarray | None:
    waves = [[math.sin(2 * math.pi * t / period) for t in range(1, n + 1)] for period in periods]
    columns = [*design(n, "n", given).values(), *map(np.array, waves)]
    return np.column_stack(columns) if columns else None


def _coefficients(b: np.ndarray, count: int) -> np.ndarray:
    if len(b) not in (0, count):
        raise ConfigError(
            f"b has {len(b)} values, but the trend and regressors have {count} terms."
        )
    return b if len(b) else np.zeros(count)


def _exports(
    n: int,
    ar: np.ndarray,
    trend: Trend,
    b: np.ndarray,
    regressors: np.ndarray | None,
    periods: np.ndarray,
    ar_errors: bool,
) -> dict[str, object]:
    regressors = _regressors(n, regressors, periods)
    return {
        "trend": trend,
        "regressors": regressors,
        "ar_errors": ar_errors,
        "_true_ar": ar,
        "_true_b": _coefficients(b, len(design(n, trend, regressors))),
    }


def _prepare(
    n: int,
    ar: Vector = np.array([1.0]),  # noqa: B008
    trend: Trend = "n",
    b: Vector = EMPTY,
    regressors: Matrix | None = None,
    periods: Periods = EMPTY,
    ar_errors: bool = False,
) -> dict[str, np.ndarray]:
    terms = [*design(n, trend, _regressors(n, regressors, periods)).values()]
    mean = combine(_coefficients(b, len(terms)), terms, n)
    push = mean.copy()
    if ar_errors:
        # y_t - m_t follows the autoregression, so y_t is pushed by m_t - ar1 m_(t-1) - ...
        for lag, coefficient in enumerate(ar[: n - 1], 1):
            push[lag:] -= coefficient * mean[:-lag]
    return {"push": push}


@define("process", display="AR(p)", prepare=_prepare, exports=_exports, channels=("shocks",))
def autoregression(
    y: Block, shocks: Block, ar: np.ndarray, push: Prepared[np.ndarray], start: float = 0.0
) -> None:
    """AR(p) with a mean term: y_t = b'z_t + ar1 y_(t-1) + ... + e_t, from y_0 = ... = `start`.

    Parameters
    ----------
    ar : list of float
        The autoregressive coefficients, from lag 1.
    trend : {"n", "c", "ct"}
        The first terms of z_t: none, a constant, or a constant and t.
    regressors : matrix, optional
        More terms of z_t, with a row for each observation.
    periods : list of float
        Each adds a sine wave of that period to z_t.
    b : list of float
        A coefficient for each term of z_t. By default all are zero.
    ar_errors : bool
        With it the model is the regression y_t = b'z_t + u_t, where u_t is the autoregression.
    start : float
        The value of the series before the sample.

    References
    ----------
    Dufour, J.-M. and Torrès, O. (2000). Markovian processes, two-sided autoregressions and
    finite-sample inference for stationary and nonstationary autoregressive processes. Journal of
    Econometrics 99, 255-289.
    """
    for t in range(len(y)):
        total = y[t] + push[t]
        if len(shocks):
            shocks[t] = total
        for lag in range(min(len(ar), t)):
            total += ar[lag] * y[t - 1 - lag]
        for lag in range(t, len(ar)):
            total += ar[lag] * start
        y[t] = total
