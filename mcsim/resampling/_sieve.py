"""The autoregressive sieve bootstrap of Kreiss (1992) and Bühlmann (1997)."""

import math
from typing import Literal

from mcsim._errors import ConfigError
from mcsim.catalogue._define import define
from mcsim.catalogue._definition import Step
from mcsim.catalogue._parameters import Count, Prepared
from mcsim.compiler._primitives import Block, any_lane, where, zeros
from mcsim.random._streams import open_stream, uniform
from mcsim.resampling._rows import CENTRED, pick
from mcsim.resampling._yule_walker import yule_walker

_MOST_REGRESSORS = 500


def _prepare(
    n: int, columns: int, lags: Count | Literal["aic"] = "aic", max_lags: Count | None = None
) -> dict[str, int]:
    if lags != "aic":
        name, fewest, most = "lags", lags, lags
    elif max_lags is not None:
        name, fewest, most = "max_lags", 0, max_lags
    else:
        usual = math.floor(12 * (n / 100) ** 0.25)
        return {"fewest": 0, "most": min(usual, n // (4 * columns), _MOST_REGRESSORS // columns)}
    allowed = min((n - 1) // (columns + 1), _MOST_REGRESSORS // columns)
    if most > allowed:
        raise ConfigError(
            f"{name} = {most} is too big for {columns} series of {n} values: use {allowed} at most."
        )
    return {"fewest": fewest, "most": most}


def _fit(
    y: Block, out: Block, centred: Block, n: int, fewest: Prepared[int], most: Prepared[int]
) -> None:
    """The order p, the coefficients, and e_t = x_t - sum_i A_i x_(t-i) less its mean for t >= p."""
    k = len(y) // n
    coefficients, residuals = out[1 : 1 + most * k * k], out[1 + most * k * k :]
    order = out[0] = yule_walker(centred, coefficients, k, fewest, most)
    for j in range(k):
        total = 0.0
        for t in range(n):
            residual = centred[t * k + j]
            for lag in range(min(most, t)):
                for i in range(k):
                    residual -= coefficients[(lag * k + i) * k + j] * centred[(t - 1 - lag) * k + i]
            residuals[t * k + j] = residual
            total += where(order <= t, residual, 0.0)
        mean = total / (n - order)
        for t in range(n):
            residuals[t * k + j] -= mean


_FIT = Step(_fit, lambda n, columns, most: 1 + (most * columns + n) * columns, {"centred": CENTRED})


@define(
    "bootstrap",
    display="Sieve",
    prepare=_prepare,
    fixed={"centre": True},
    uses={"centred": CENTRED, "fit": _FIT},
)
def sieve(
    y: Block, out: Block, states: Block, centred: Block, fit: Block, n: int, most: Prepared[int]
) -> None:
    r"""Simulates a fitted autoregression. Imposes stationarity, linearity and mean zero.

    $y^*_t = A_1 y^*_{t-1} + \dots + A_p y^*_{t-p} + e^*_t$. The $A_i$ are the Yule-Walker
    estimates for $y_t - \bar y$, and the $e^*_t$ are drawn with replacement from the centred
    residuals. Each resample starts from a random stretch of the series. It keeps the
    autocorrelations, so it does not impose the null of a test for serial correlation.

    Parameters
    ----------
    lags : int or "aic"
        The order $p$, or the criterion that chooses it for each series.
    max_lags : int, optional
        The largest order that AIC tries. By default it is $12 (n/100)^{1/4}$, and at most
        $n / 4k$ for $k$ series.

    References
    ----------
    Bühlmann, P. (1997). Sieve bootstrap for time series. Bernoulli 3, 123-148.
    """
    k, stream = len(y) // n, open_stream(states)
    order, coefficients, residuals = fit[0], fit[1 : 1 + most * k * k], fit[1 + most * k * k :]
    # The coefficients beyond a lane's own order are zero, so the longest order serves all.
    lags = 0
    while any_lane(order > lags):
        lags += 1
    path = zeros(y, (lags + n) * k)
    draw, stream = uniform(stream)
    for lag in range(lags):
        path[(lags - lag) * k - 1] = min(most + draw * (n - most), n - 0.5) - lag
    pick(centred, path[: lags * k], k)
    for t in range(n):
        draw, stream = uniform(stream)
        out[t * k + k - 1] = min(order + draw * (n - order), n - 0.5)
    pick(residuals, out, k)
    if k == 1:
        for t in range(n):
            total = out[t]
            for lag in range(lags - 1, -1, -1):
                total += coefficients[lag] * path[lags + t - 1 - lag]
            out[t] = path[lags + t] = total
        return
    for t in range(n):
        for j in range(k):
            total = out[t * k + j]
            for lag in range(lags - 1, -1, -1):
                for i in range(k):
                    total += (
                        coefficients[(lag * k + i) * k + j] * path[(lags + t - 1 - lag) * k + i]
                    )
            out[t * k + j] = path[(lags + t) * k + j] = total
