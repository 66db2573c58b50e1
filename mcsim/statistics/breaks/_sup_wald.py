"""The sup-Wald test of a break at an unknown date."""

import math
from typing import Annotated

import numpy as np

import mcsim
from mcsim.regression import detrend, recursive_fits, residuals

Trim = Annotated[float, mcsim.within(0.001, 0.5)]


def _independent_columns(columns: int) -> object:
    if columns == 1:
        return "white_noise"
    return {"name": "var", "ar": np.zeros((1, columns, columns))}


@mcsim.statistic(
    display="sup-Wald",
    tail="right",
    extras=["break"],
    columns="any",
    null_process=_independent_columns,
    hypotheses=lambda columns: (
        "the mean is constant" if columns == 1 else "the regression's coefficients are constant",
        "there is a break at some date",
    ),
    assumptions=[
        "The simulated null assumes independent normal shocks, and any regressors must be "
        "stationary. For one autocorrelated series use the sieve bootstrap, and where its variance "
        "changes, the wild one."
    ],
    min_length=lambda trim, columns: max(math.ceil(columns / trim - 1e-9), 2 * columns + 2),
)
def sup_wald(y: np.ndarray, trim: Trim = 0.15) -> tuple[float, int]:
    r"""Sup-Wald test of a break at an unknown date, in a mean or in a regression.

    One series is regressed on a constant. Of several, the first is regressed on a constant and the
    others. With q coefficients, S the residual sum of squares of the whole sample, and $S_k$ that
    of separate fits to the first k rows and the rest,

    $$\sup W = \max_k \frac{S - S_k}{S_k / (n - 2q)}.$$

    The null hypothesis is that the coefficients are constant, and the alternative is that they
    change once. Large values reject. The output `break` is the best k, which is the position of the
    second regime's first value, counted from 0.

    Parameters
    ----------
    y : array of shape (n,) or (n, q)
    trim : float
        k runs from `trim` n to (1 - `trim`) n, both rounded down.

    References
    ----------
    Andrews, D. W. K. (1993). Tests for parameter instability and structural change with unknown
    change point. Econometrica 61, 821-856.

    Examples
    --------
    >>> shifted = np.random.default_rng(1).standard_normal(100) + np.repeat([0, 1], 50)
    >>> bool(mcsim.stats.sup_wald(shifted).pvalue < 0.01)
    True
    """
    n = len(y)
    columns = detrend(y.reshape(n, -1), "c")
    X = np.column_stack([np.ones(n), columns[:, 1:]])
    e = residuals(columns[:, 0], X)
    before, after = recursive_fits(e, X)[0], recursive_fits(e[::-1], X[::-1])[0]
    # In floats, 0.29 * 100 is just under 29.
    k = np.arange(int(trim * n + 1e-9), int((1 - trim) * n + 1e-9) + 1)
    split = before[k - 1] + after[n - k - 1]
    least = np.min(split)
    return (e @ e - least) / (least / (n - 2 * X.shape[1])), k[0] + np.argmin(split)
