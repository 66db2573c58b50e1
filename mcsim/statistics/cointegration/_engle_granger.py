"""The Engle-Granger test."""

import numpy as np

import mcsim
from mcsim.regression import (
    Criterion,
    Lags,
    Trend,
    choose_lags,
    detrend,
    dickey_fuller_t,
    lag_limit,
    residuals,
)


def _shortest(columns: int, lags: int | Criterion, max_lags: int | None) -> int:
    most = lags if isinstance(lags, int) else max_lags or 0
    return max(2 * most + 3, columns + 4)


@mcsim.statistic(
    display="Engle–Granger",
    tail="left",
    extras=["lags"],
    columns="several",
    null_process=lambda columns: {"name": "random_walks", "k": columns},
    hypotheses=("no cointegration", "the first series is cointegrated with the others"),
    assumptions=[
        'Each series has a unit root. For series that drift, use the trend "ct".',
        "The simulated null assumes independent normal shocks. Where their variance changes, use "
        "the wild bootstrap with differences.",
    ],
    min_length=_shortest,
)
def engle_granger(
    y: np.ndarray, trend: Trend = "c", lags: Lags | Criterion = "aic", max_lags: Lags | None = None
) -> tuple[float, int]:
    r"""Engle-Granger test of no cointegration.

    Regress the first series on the deterministic terms and the other series,

    $$y_{1t} = d_t + \beta_2 y_{2t} + \dots + \beta_k y_{kt} + u_t.$$

    The statistic is that of `adf` for the residuals $\hat u_t$, with no further trend.

    The null hypothesis is no cointegration: $u_t$ has a unit root. The alternative is that $u_t$ is
    stationary. Small values reject. The output `lags` is the number of lags used.

    Parameters
    ----------
    y : array of shape (n, k)
    trend : {"n", "c", "ct"}
        $d_t$ is zero, a constant, or a constant and a linear trend.
    lags : int or {"aic", "bic", "maic"}
        The number of lagged changes of the residuals, or the criterion that chooses it.
    max_lags : int, optional
        The most that a criterion may choose. By default it is $12 (n / 100)^{1/4}$, rounded up.

    References
    ----------
    Engle, R. F. and Granger, C. W. J. (1987). Co-integration and error correction: representation,
    estimation, and testing. Econometrica 55, 251-276.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal((100, 2))
    >>> income = noise[:, 0].cumsum()
    >>> both = np.column_stack([0.8 * income + noise[:, 1], income])
    >>> bool(mcsim.stats.engle_granger(both, lags=1).pvalue < 0.01)
    True
    """
    y = detrend(y, trend)
    u = residuals(y[:, 0], y[:, 1:])
    if isinstance(lags, int):
        return dickey_fuller_t(u, "n", lags), lags
    most = lag_limit(len(u), "n") if max_lags is None else max_lags
    chosen = choose_lags(u, "n", lags, most)
    return dickey_fuller_t(u, "n", chosen, most), chosen
