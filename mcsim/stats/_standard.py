"""The standard tests, whose p-values are simulated for your own series and options."""

from __future__ import annotations

from typing import Literal, Unpack

from numpy.typing import ArrayLike

from mcsim.inference._apply import test
from mcsim.inference._outcomes import TestResult
from mcsim.regression import Criterion
from mcsim.statistics._design import Trend
from mcsim.stats._shared import TestOptions, builtin, completed


@completed
def adf(
    y: ArrayLike,
    /,
    *,
    trend: Trend = "c",
    lags: int | Criterion = "aic",
    max_lags: int | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    """Augmented Dickey-Fuller test of a unit root."""
    return test(y, builtin("adf"), trend=trend, lags=lags, max_lags=max_lags, **options)


@completed
def dfgls(
    y: ArrayLike,
    /,
    *,
    trend: Trend = "c",
    lags: int | Criterion = "aic",
    max_lags: int | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    """Dickey-Fuller test of a unit root after GLS detrending."""
    return test(y, builtin("dfgls"), trend=trend, lags=lags, max_lags=max_lags, **options)


@completed
def phillips_perron(
    y: ArrayLike, /, *, trend: Trend = "c", lags: int | None = None, **options: Unpack[TestOptions]
) -> TestResult:
    """Phillips-Perron test of a unit root."""
    return test(y, builtin("phillips_perron"), trend=trend, lags=lags, **options)


@completed
def kpss(
    y: ArrayLike,
    /,
    *,
    trend: Literal["c", "ct"] = "c",
    lags: int | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    """KPSS test of stationarity."""
    return test(y, builtin("kpss"), trend=trend, lags=lags, **options)


@completed
def arch_lm(
    y: ArrayLike,
    /,
    *,
    lags: int | None = None,
    demean: bool = False,
    **options: Unpack[TestOptions],
) -> TestResult:
    """Engle's test of a constant conditional variance."""
    return test(y, builtin("arch_lm"), lags=lags, demean=demean, **options)


@completed
def sup_wald(y: ArrayLike, /, *, trim: float = 0.15, **options: Unpack[TestOptions]) -> TestResult:
    """Test of a break at an unknown date, in a mean or in a regression on further columns."""
    return test(y, builtin("sup_wald"), trim=trim, **options)


@completed
def sadf(
    y: ArrayLike, /, *, window: int | None = None, lags: int = 0, **options: Unpack[TestOptions]
) -> TestResult:
    """Sup ADF test for a bubble."""
    return test(y, builtin("sadf"), window=window, lags=lags, **options)


@completed
def gsadf(
    y: ArrayLike, /, *, window: int | None = None, lags: int = 0, **options: Unpack[TestOptions]
) -> TestResult:
    """Generalised sup ADF test for several bubbles."""
    return test(y, builtin("gsadf"), window=window, lags=lags, **options)


@completed
def engle_granger(
    y: ArrayLike,
    /,
    *,
    trend: Trend = "c",
    lags: int | Criterion = "aic",
    max_lags: int | None = None,
    **options: Unpack[TestOptions],
) -> TestResult:
    """Engle-Granger test of no cointegration between the first column and the others."""
    return test(y, builtin("engle_granger"), trend=trend, lags=lags, max_lags=max_lags, **options)


@completed
def johansen(
    y: ArrayLike,
    /,
    *,
    trend: Trend = "c",
    lags: int = 1,
    rank: int = 0,
    **options: Unpack[TestOptions],
) -> TestResult:
    """Johansen's trace and maximum eigenvalue tests of the cointegrating rank."""
    return test(y, builtin("johansen"), trend=trend, lags=lags, rank=rank, **options)
