"""The KPSS test of stationarity."""

from typing import Literal

import numpy as np

import mcsim
from mcsim.regression import Lags, detrend, long_run_variance

_AROUND = {"c": "a constant", "ct": "a linear trend"}


@mcsim.statistic(
    display="KPSS",
    tail="right",
    extras=["lags"],
    null_process="white_noise",
    hypotheses=lambda trend: (f"stationary around {_AROUND[trend]}", "a unit root"),
    assumptions=[
        "The simulated null assumes independent normal shocks around the trend. A persistent "
        "stationary series is rejected too often: use more lags, or the sieve bootstrap."
    ],
    min_length=lambda lags: max((lags or 0) + 1, 5),
)
def kpss(
    y: np.ndarray, trend: Literal["c", "ct"] = "c", lags: Lags | None = None
) -> tuple[float, int]:
    r"""KPSS test of stationarity.

    With $e_t$ the series less its trend, $S_t = e_1 + \dots + e_t$, and $\hat\lambda^2$ the
    long-run variance of $e_t$,

    $$\mathrm{KPSS} = \frac{1}{n^2 \hat\lambda^2} \sum_{t=1}^{n} S_t^2.$$

    The null hypothesis is that the series is stationary around its trend, and the alternative is a
    unit root. Large values reject. The output `lags` is the number of lags used.

    Parameters
    ----------
    y : array of shape (n,)
    trend : {"c", "ct"}
        A constant, or a constant and a linear trend.
    lags : int, optional
        The autocovariances in the Newey-West estimate of $\lambda^2$. By default their number is
        chosen from the data by the rule of Hobijn, Franses and Ooms.

    References
    ----------
    Kwiatkowski, D., Phillips, P. C. B., Schmidt, P. and Shin, Y. (1992). Testing the null
    hypothesis of stationarity against the alternative of a unit root. Journal of Econometrics 54,
    159-178.

    Hobijn, B., Franses, P. H. and Ooms, M. (2004). Generalizations of the KPSS-test for
    stationarity. Statistica Neerlandica 58, 483-502.

    Examples
    --------
    >>> walk = np.random.default_rng(1).standard_normal(100).cumsum()
    >>> bool(mcsim.stats.kpss(walk, lags=4).pvalue < 0.05)
    True
    """
    e = detrend(y, trend)
    lags = _bandwidth(e) if lags is None else lags
    sums = np.cumsum(e)
    return sums @ sums / (len(y) ** 2 * long_run_variance(e, lags)), lags


def _bandwidth(e: np.ndarray) -> int:
    """1.1447 (n s1^2 / s0^2)^(1/3), where s_i sums |j|^i times the first autocovariances."""
    n = len(e)
    j = np.arange(1, int(n ** (2 / 9)) + 1)
    products = np.array([e[lag:] @ e[:-lag] for lag in j])
    s0, s1 = e @ e + 2 * np.sum(products), 2 * (j @ products)
    return np.minimum(np.floor(1.1447 * (n * (s1 / s0) ** 2) ** (1 / 3)), n - 1).astype(int)
