"""Engle's test for conditional heteroskedasticity."""

from typing import Annotated

import numpy as np

import mcsim
from mcsim.regression import detrend, lag_matrix, triangular_factor

Order = Annotated[int, mcsim.within(1, 1000)]


@mcsim.statistic(
    display="ARCH-LM",
    tail="right",
    extras=["lags"],
    null_process="white_noise",
    hypotheses=("the conditional variance is constant", "it depends on past squares (ARCH)"),
    assumptions=[
        "The series is a model's residuals, or is otherwise uncorrelated with mean zero.",
        "The simulated null assumes independent normal shocks. For heavy tails, use the iid "
        "bootstrap.",
    ],
    min_length=lambda lags: 2 * (lags or 1) + 3,
)
def arch_lm(y: np.ndarray, lags: Order | None = None, demean: bool = False) -> tuple[float, int]:
    r"""Engle's Lagrange multiplier test for ARCH.

    The statistic is $(n - q) R^2$ of the regression

    $$y_t^2 = a_0 + a_1 y_{t-1}^2 + \dots + a_q y_{t-q}^2 + e_t.$$

    The null hypothesis is a constant conditional variance, $a_1 = \dots = a_q = 0$. The alternative
    is that some $a_j$ is not zero. Large values reject. The output `lags` is q.

    Parameters
    ----------
    y : array of shape (n,)
        Residuals, or returns.
    lags : int, optional
        q. By default it is 10, or n / 5 rounded down where that is less.
    demean : bool
        Whether to subtract the series' mean first.

    References
    ----------
    Engle, R. F. (1982). Autoregressive conditional heteroscedasticity with estimates of the
    variance of United Kingdom inflation. Econometrica 50, 987-1007.

    Examples
    --------
    >>> returns = np.random.default_rng(1).standard_normal(400) * np.repeat([1, 5, 1, 5], 100)
    >>> bool(mcsim.stats.arch_lm(returns, lags=4).pvalue < 0.05)
    True
    """
    q = min(10, len(y) // 5) if lags is None else lags
    squares = detrend(y, "c" if demean else "n") ** 2
    table = np.column_stack([np.ones(len(y)), lag_matrix(squares, q), squares])[q:]
    # What each lag explains of the squares, and last what none does.
    parts = triangular_factor(table)[1:, -1] ** 2
    return len(table) * np.sum(parts[:-1]) / np.sum(parts), q
