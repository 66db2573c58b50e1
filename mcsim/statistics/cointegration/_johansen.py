"""Johansen's tests of the cointegrating rank."""

import numpy as np

import mcsim
from mcsim.regression import Lags, Trend, detrend, lag_matrix, triangular_factor


def _walks_and_noise(columns: int, rank: int) -> dict[str, object]:
    """Independent series, of which `rank` are stationary and the others random walks."""
    if rank == 0:
        return {"name": "random_walks", "k": columns}
    roots = [1.0] * (columns - rank) + [0.0] * rank
    return {"name": "var", "ar": [np.diag(roots).tolist()], "burn_in": 0}


def _shortest(columns: int, lags: int, rank: int) -> int:
    if rank >= columns:
        raise mcsim.ConfigError(
            f"rank = {rank} is not allowed: it must be less than the number of series, {columns}."
        )
    return (lags + 2) * columns + lags + 3


@mcsim.statistic(
    display="Johansen",
    tail="right",
    outputs=["", "max_eigenvalue"],
    columns="several",
    null_process=_walks_and_noise,
    hypotheses=lambda rank: (f"the cointegrating rank is at most {rank}", "it is higher"),
    assumptions=[
        'The series do not drift, unless the trend is "ct". With "c", a drift makes the test '
        "conservative.",
        "The simulated null assumes independent normal shocks. Where their variance changes, "
        "test rank 0 by the wild bootstrap with differences.",
    ],
    min_length=_shortest,
)
def johansen(
    y: np.ndarray, trend: Trend = "c", lags: Lags = 1, rank: Lags = 0
) -> tuple[float, float]:
    r"""Johansen's trace test of the cointegrating rank, and the maximum eigenvalue test.

    The model is

    $$\Delta y_t = \mu + \Pi y_{t-1} + \sum_{j=1}^{p} \Gamma_j \Delta y_{t-j} + e_t.$$

    Let $\lambda_1 \ge \dots \ge \lambda_k$ be the squared canonical correlations of $\Delta y_t$
    and $y_{t-1}$, both net of the other terms, over T rows. The trace statistic is
    $-T \sum_{i > r} \ln(1 - \lambda_i)$, and the output `max_eigenvalue` is its first term.

    The null hypothesis is that $\Pi$ has rank r at most. The alternative is a higher rank, or rank
    r + 1 for the maximum eigenvalue. Large values reject.

    Parameters
    ----------
    y : array of shape (n, k)
    trend : {"n", "c", "ct"}
        With "n", $\mu$ is zero, and with "c" it is free. With "ct" it is free too, and a linear
        trend is first removed from each series.
    lags : int
        p, the number of lagged changes. The autoregression in levels has one lag more.
    rank : int
        r, the number of cointegrating relations under the null.

    References
    ----------
    Johansen, S. (1991). Estimation and hypothesis testing of cointegration vectors in Gaussian
    vector autoregressive models. Econometrica 59, 1551-1580.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal((100, 2))
    >>> income = noise[:, 0].cumsum()
    >>> both = np.column_stack([0.8 * income + noise[:, 1], income])
    >>> bool(mcsim.stats.johansen(both).pvalue < 0.01)
    True
    """
    k, y = y.shape[1], detrend(y, trend)
    changes = np.diff(y, axis=0)
    constant = np.ones((len(changes), 0 if trend == "n" else 1))
    table = np.column_stack([constant, lag_matrix(changes, lags), y[:-1], changes])[lags:]
    R = triangular_factor(table)
    explained, unexplained = R[-2 * k : -k, -k:], R[-k:, -k:]
    # The eigenvalues of B B' are lambda / (1 - lambda), in rising order.
    B = np.linalg.solve(unexplained.T, explained.T)
    terms = len(table) * np.log1p(np.linalg.eigvalsh(B @ B.T))[: k - rank]
    return np.sum(terms), terms[-1]
