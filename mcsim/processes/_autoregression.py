"""The autoregression with a trend and regressors of Dufour and Torrès (2000)."""

import math
from typing import Annotated, Any

import numpy as np

from mcsim._errors import ConfigError
from mcsim.catalogue._decorators import define
from mcsim.catalogue._parameters import EMPTY, Matrix, Rule, Vector
from mcsim.compiler._primitives import Block
from mcsim.statistics._design import Trend, combine, design

Periods = Annotated[Vector, Rule(lambda periods: (periods > 2).all(), "each above 2")]


def _exports(
    n: int,
    ar: np.ndarray,
    trend: Trend,
    b: np.ndarray,
    regressors: np.ndarray | None,
    periods: np.ndarray,
    ar_errors: bool,
) -> dict[str, Any]:
    waves = [[math.sin(2 * math.pi * t / period) for t in range(1, n + 1)] for period in periods]
    columns = [*design(n, "n", regressors).values(), *map(np.array, waves)]
    regressors = np.column_stack(columns) if columns else None
    count = len(design(n, trend, regressors))
    if len(b) not in (0, count):
        raise ConfigError(
            f"b has {len(b)} values, but the trend and regressors have {count} terms."
        )
    b = b if len(b) else np.zeros(count)
    shared = {"trend": trend, "regressors": regressors, "ar_errors": ar_errors}
    return shared | {"_true_ar": ar, "_true_b": b}


def _prepare(
    n: int,
    ar: Vector = np.array([1.0]),  # noqa: B008
    trend: Trend = "n",
    b: Vector = EMPTY,
    regressors: Matrix | None = None,
    periods: Periods = EMPTY,
    ar_errors: bool = False,
) -> dict[str, Any]:
    model = _exports(n, ar, trend, b, regressors, periods, ar_errors)
    mean = combine(model["_true_b"], [*design(n, trend, model["regressors"]).values()], n)
    push = mean.copy()
    for lag, coefficient in enumerate(ar[: n - 1] if ar_errors else (), 1):
        push[lag:] -= coefficient * mean[:-lag]
    return {"push": push}


@define("process", prepare=_prepare, exports=_exports, channels=("shocks",))
def autoregression(
    y: Block, shocks: Block, ar: np.ndarray, push: np.ndarray, start: float = 0.0
) -> None:
    """AR(p) with a mean term: y_t = b'z_t + ar1 y_(t-1) + ... + e_t, from y_0 = ... = `start`.

    z_t holds the trend's terms, the regressors, and a sine wave for each of `periods`. With
    `ar_errors` it is the regression y_t = b'z_t + u_t, where u_t is the autoregression.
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
