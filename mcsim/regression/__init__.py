"""The pieces that the classical tests are made of, for use in your own statistics.

All are plain NumPy. They work on any array, and run on the lanes inside a study.
"""

from mcsim.regression._dickey_fuller import Criterion, choose_lags, dickey_fuller_t, lag_limit
from mcsim.regression._least_squares import detrend, recursive_fits, residuals, triangular_factor
from mcsim.regression._long_run import long_run_variance, schwert_lags
from mcsim.regression._regressors import Lags, Trend, lag_matrix, lag_products, trend_matrix

__all__ = [
    "Criterion",
    "Lags",
    "Trend",
    "choose_lags",
    "detrend",
    "dickey_fuller_t",
    "lag_limit",
    "lag_matrix",
    "lag_products",
    "long_run_variance",
    "recursive_fits",
    "residuals",
    "schwert_lags",
    "trend_matrix",
    "triangular_factor",
]
