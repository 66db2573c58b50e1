"""The recursive right-tailed Dickey-Fuller tests for bubbles."""

import math
from typing import Annotated

import numpy as np

import mcsim
from mcsim.lanes import UNDEFINED, sqrt, where
from mcsim.regression import Lags, lag_matrix, recursive_fits
from mcsim.statistics.breaks._all_windows import largest_signed_square

Window = Annotated[int, mcsim.within(3, 10**7)]

_LONGEST_GSADF = 50_000
_HYPOTHESES = ("a unit root throughout", "an explosive stretch")
_SHOCKS = (
    "The simulated null assumes a random walk with no drift and independent normal shocks. Where "
    "their variance changes, use the wild bootstrap with differences."
)


def _usual_window(n: int, lags: int) -> int:
    return max(int((0.01 + 1.8 / math.sqrt(n)) * n + 1e-9), lags + 3)


def _shortest(n: int, window: int | None, lags: int) -> int:
    if window is not None and window < lags + 3:
        raise mcsim.ConfigError(
            f"window = {window} is too short for a regression with {lags + 2} coefficients. "
            f"It must be at least {lags + 3}."
        )
    return (window or _usual_window(n, lags)) + lags + 1


def _shortest_for_all_windows(n: int, window: int | None, lags: int) -> int:
    if n > _LONGEST_GSADF + 1:  # A simulated path also holds its start.
        raise mcsim.ConfigError(
            f"gsadf takes about {_LONGEST_GSADF:,} values at most, since it fits n^2 / 2 "
            "regressions to each series. Use sadf, a part of the series or a lower frequency."
        )
    return _shortest(n, window, lags)


@mcsim.statistic(
    display="SADF",
    tail="right",
    null_process="random_walk",
    hypotheses=_HYPOTHESES,
    assumptions=[_SHOCKS],
    min_length=_shortest,
)
def sadf(y: np.ndarray, window: Window | None = None, lags: Lags = 0) -> float:
    r"""Sup ADF test for a bubble, over samples that grow from the first value.

    With $\mathrm{ADF}(s, e)$ the statistic of `adf` with a constant, for the values from s to e,

    $$\mathrm{SADF} = \max_e \mathrm{ADF}(1, e).$$

    The null hypothesis is a unit root throughout, and the alternative is that the series turns
    explosive. Large values reject.

    Parameters
    ----------
    y : array of shape (n,)
    window : int, optional
        The rows of the shortest regression. By default it has $(0.01 + 1.8 / \sqrt{n}) n$, rounded
        down, and at least `lags` + 3.
    lags : int
        The number of lagged changes in each regression.

    References
    ----------
    Phillips, P. C. B., Wu, Y. and Yu, J. (2011). Explosive behavior in the 1990s Nasdaq: when did
    exuberance escalate asset values? International Economic Review 52, 201-226.

    Examples
    --------
    >>> price = np.random.default_rng(1).standard_normal(100).cumsum() + 1.05 ** np.arange(100)
    >>> bool(mcsim.stats.sadf(price).pvalue < 0.01)
    True
    """
    shortest = _usual_window(len(y), lags) if window is None else window
    changes = np.diff(y)
    X = np.column_stack([np.ones(len(changes)), lag_matrix(changes, lags), y[:-1] - y[0]])
    ssr, effect = recursive_fits(changes[lags:], X[lags:])
    freedom = np.arange(shortest, len(ssr) + 1) - X.shape[1]
    with np.errstate(all="ignore"):  # A flat stretch has no statistic, and is passed over.
        return np.nanmax(effect[shortest - 1 :] / np.sqrt(ssr[shortest - 1 :] / freedom))


@mcsim.statistic(
    display="GSADF",
    lanes=True,  # Several times as fast as the NumPy form, which is `sadf` from each start.
    tail="right",
    null_process="random_walk",
    hypotheses=_HYPOTHESES,
    assumptions=[_SHOCKS],
    min_length=_shortest_for_all_windows,
)
def gsadf(y: np.ndarray, window: Window | None = None, lags: Lags = 0) -> float:
    r"""Generalised sup ADF test for bubbles, over all stretches of the sample.

    With $\mathrm{ADF}(s, e)$ the statistic of `adf` with a constant, for the values from s to e,

    $$\mathrm{GSADF} = \max_{s, e} \mathrm{ADF}(s, e).$$

    The null hypothesis is a unit root throughout, and the alternative is one explosive stretch or
    more. Large values reject.

    Parameters
    ----------
    y : array of shape (n,)
        The work grows with $n^2$, so n can be 50,000 at most.
    window : int, optional
        The rows of the shortest regression. By default it has $(0.01 + 1.8 / \sqrt{n}) n$, rounded
        down, and at least `lags` + 3.
    lags : int
        The number of lagged changes in each regression.

    References
    ----------
    Phillips, P. C. B., Shi, S. and Yu, J. (2015). Testing for multiple bubbles: historical episodes
    of exuberance and collapse in the S&P 500. International Economic Review 56, 1043-1078.

    Examples
    --------
    >>> price = np.random.default_rng(1).standard_normal(60).cumsum()
    >>> price[20:40] += 1.25 ** np.arange(20)
    >>> bool(mcsim.stats.gsadf(price).pvalue < 0.01)
    True
    """
    shortest = _usual_window(len(y), lags) if window is None else window
    best = largest_signed_square(y, shortest, lags)
    return where(best > -math.inf, where(best < 0, -1.0, 1.0) * sqrt(abs(best)), UNDEFINED)
