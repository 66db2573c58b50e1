"""The statistics of a sample that scipy.stats offers."""

from typing import Any, NamedTuple

import numpy as np

from mcsim.compiler.tracer._recording import current
from mcsim.compiler.tracer.rules.core import floats, require
from mcsim.compiler.tracer.rules.distributions import special
from mcsim.compiler.tracer.rules.table import rule


def _standardised_moment(x: Any, order: int, axis: int | None) -> Any:
    x = floats(x)
    mean = np.mean(x, axis, keepdims=True)
    variance = np.mean((x - mean) ** 2, axis)
    require(variance > 1e-20 * np.mean(x, axis) ** 2)  # SciPy warns, or gives NaN.
    return np.mean((x - mean) ** order, axis) / variance ** (order / 2)


@rule("scipy.stats.skew")
def _skew(x: Any, axis: int | None = 0) -> Any:
    return _standardised_moment(x, 3, axis)


@rule("scipy.stats.kurtosis")
def _kurtosis(x: Any, axis: int | None = 0, fisher: bool = True) -> Any:
    return _standardised_moment(x, 4, axis) - (3 if fisher else 0)


@rule("scipy.stats.zscore")
def _zscore(x: Any, axis: int | None = 0, ddof: int = 0) -> Any:
    _standardised_moment(x, 2, axis)
    return (x - np.mean(x, axis, keepdims=True)) / np.std(x, axis, ddof=ddof, keepdims=True)


class _Correlation(NamedTuple):
    statistic: Any
    pvalue: Any

    @property
    def correlation(self) -> Any:
        return self.statistic


@rule("scipy.stats.pearsonr")
def _pearsonr(x: Any, y: Any) -> _Correlation:
    x, y, df = floats(x), floats(y), len(x) - 2
    if x.ndim != 1 or y.ndim != 1 or df < 1:
        raise ValueError("only two series are traced")
    r = np.mean(_zscore(x) * _zscore(y))
    require(abs(r) < 1 - 1e-9)
    return _Correlation(r, 2 * special("stdtr", df, -abs(r) * np.sqrt(df / (1 - r * r))))


@rule("scipy.stats.spearmanr")
def _spearmanr(x: Any, y: Any) -> _Correlation:
    from scipy.stats import rankdata

    if np.ndim(x) != 1 or np.ndim(y) != 1:
        raise ValueError("only two series are traced")
    return _pearsonr(current().call(rankdata, x), current().call(rankdata, y))


class _Line(NamedTuple):
    slope: Any
    intercept: Any
    rvalue: Any
    pvalue: Any
    stderr: Any


@rule("scipy.stats.linregress")
def _linregress(x: Any, y: Any) -> _Line:
    x, y = floats(x), floats(y)
    (r, p), ratio = _pearsonr(x, y), np.std(y) / np.std(x)
    error = ratio * np.sqrt((1 - r * r) / (len(x) - 2))
    return _Line(r * ratio, np.mean(y) - r * ratio * np.mean(x), r, p, error)


class _Test(NamedTuple):
    statistic: Any
    pvalue: Any


@rule("scipy.stats.sem")
def _sem(x: Any, axis: int = 0, ddof: int = 1) -> Any:
    _standardised_moment(x, 2, axis)
    return np.std(floats(x), axis, ddof=ddof) / np.sqrt(floats(x).shape[axis])


@rule("scipy.stats.ttest_1samp")
def _t_test(x: Any, popmean: Any) -> _Test:
    t = (np.mean(floats(x), 0) - popmean) / _sem(x)
    return _Test(t, 2 * special("stdtr", len(x) - 1, -abs(t)))


@rule("scipy.stats.ttest_ind")
def _two_sample_t_test(x: Any, y: Any, *, equal_var: bool = True) -> _Test:
    (m, u), (n, v) = ((len(each), _sem(each) ** 2) for each in (x, y))
    if equal_var:
        df = m + n - 2
        variance = (m * (m - 1) * u + n * (n - 1) * v) / df * (1 / m + 1 / n)
    else:
        df, variance = (u + v) ** 2 / (u**2 / (m - 1) + v**2 / (n - 1)), u + v
    t = (np.mean(floats(x), 0) - np.mean(floats(y), 0)) / np.sqrt(variance)
    return _Test(t, 2 * special("stdtr", df, -abs(t)))


@rule("scipy.stats.trim_mean")
def _trim_mean(x: Any, proportiontocut: float) -> Any:
    cut = int(proportiontocut * len(x))
    if not 0 <= 2 * cut < len(x):
        raise ValueError("nothing is left")
    return np.mean(np.sort(floats(x), 0)[cut : len(x) - cut], 0)


@rule("scipy.stats.jarque_bera")
def _jarque_bera(x: Any) -> _Test:
    statistic = floats(x).size / 6 * (_skew(x, None) ** 2 + _kurtosis(x, None) ** 2 / 4)
    return _Test(statistic, np.exp(-statistic / 2))


@rule("scipy.stats.iqr")
def _iqr(x: Any) -> Any:
    return np.subtract(*np.percentile(floats(x), [75, 25]))


@rule("scipy.stats.median_abs_deviation")
def _median_deviation(x: Any) -> Any:
    return np.median(abs(floats(x) - np.median(floats(x), 0)), 0)
