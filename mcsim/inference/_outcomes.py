"""What a test, a fit and a confidence set give back."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd

from mcsim._messages import wrap

#: At "1%", "5%" and "10%"; a lower and an upper one for a two-tailed test.
CriticalValues: TypeAlias = Mapping[str, float | tuple[float, float]]


def _lines(title: str, pairs: Sequence[tuple[str, str]]) -> str:
    width = max(len(key) for key, _ in pairs)
    indent = " " * (width + 4)
    rows = (wrap(f"  {key:<{width}}  {text}", indent=indent) for key, text in pairs if text)
    return "\n".join([title, *rows])


def _number(value: float | tuple[float, float], digits: int = 7) -> str:
    if isinstance(value, tuple):
        return " and ".join(_number(each, digits) for each in value)
    return "undefined" if math.isnan(value) else f"{value:.{digits}g}"


def _levels(values: CriticalValues) -> str:
    return ", ".join(f"{_number(value, 5)} ({level})" for level, value in values.items())


@dataclass(frozen=True, repr=False)
class TestResult:
    """A test on your data. It unpacks as `statistic, pvalue`, like SciPy's results.

    Attributes
    ----------
    name : str
    statistic : float
        The first output, where the test has several.
    pvalue : float
        NaN where the statistic is undefined, or no distribution is known.
    critical_values : dict
        At "1%", "5%" and "10%". A two-tailed test has a lower and an upper one.
    null_hypothesis, alternative_hypothesis : str
    nobs : int
        The length of the series.
    distribution : str
        Where the p-value and the critical values come from.
    pvalue_mcse : float or None
        The standard error of a simulated or bootstrapped p-value.
    parts : dict
        The `(statistic, pvalue)` of each output that has a name, such as a subsample's F.
    part_critical_values : dict
        The critical values of those outputs.
    extras : dict
        What the test reports besides, such as the number of lags that it chose.
    pvalue_floor : float
        The least p-value that the table or the draws can give. The true one may be smaller.
    mcse_at_5_percent : float or None
        The standard error that a simulated or bootstrapped p-value of 0.05 would have.
    assumptions : tuple of str
        What the p-value takes for granted.
    warnings : tuple of str
        Where the data plainly break that, with the remedy.
    """

    __test__ = False  # Or pytest would collect it.

    name: str
    statistic: float
    pvalue: float
    critical_values: CriticalValues
    null_hypothesis: str
    alternative_hypothesis: str
    nobs: int
    distribution: str
    pvalue_mcse: float | None
    parts: Mapping[str, tuple[float, float]]
    part_critical_values: Mapping[str, CriticalValues] = field(default_factory=dict)
    extras: Mapping[str, float | str] = field(default_factory=dict)
    pvalue_floor: float = 0.0
    mcse_at_5_percent: float | None = None
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def _p_value(self, p_value: float) -> str:
        if not p_value <= self.pvalue_floor * (1 + 1e-9) or not self.pvalue_floor:
            return _number(p_value, 5 if self.pvalue_mcse is None else 3)
        if self.pvalue_mcse is None or p_value < 1e-4:
            return f"< {max(self.pvalue_floor, 1e-4):.2g}"
        return f"{p_value:.3g}, the least that these draws can give"

    def summary(self) -> str:
        """The result as text, with its assumptions.

        Returns
        -------
        str
        """
        p_value, source = self._p_value(self.pvalue), self.distribution
        if self.pvalue_mcse is not None and self.pvalue > self.pvalue_floor * (1 + 1e-9):
            p_value += f" (standard error {self.pvalue_mcse:.2g})"
        if self.mcse_at_5_percent is not None:
            source += f" (a p-value of 0.05 has a standard error of {self.mcse_at_5_percent:.1g})"
        rows = [("statistic", _number(self.statistic)), ("p-value", p_value)]
        rows.append(("critical values", _levels(self.critical_values)))
        for name, (value, p) in self.parts.items():
            rows.append((name, f"{_number(value)}, p-value {self._p_value(p)}"))
            rows.append(("", _levels(self.part_critical_values.get(name, {}))))
        for name, extra in self.extras.items():
            rows.append((name, extra if isinstance(extra, str) else _number(extra)))
        rows += [
            ("distribution", source),
            ("observations", str(self.nobs)),
            ("null", self.null_hypothesis),
            ("alternative", self.alternative_hypothesis),
            ("assumes", " ".join(self.assumptions)),
        ]
        return _lines(self.name, rows + [("warning", text) for text in self.warnings])

    __repr__ = summary


@dataclass(frozen=True, repr=False, eq=False)
class FitResult:
    """An estimator or an interval on your data.

    Attributes
    ----------
    name : str
    params : pandas.Series
        The estimates, or the ends `low` and `high` of an interval.
    std_err : pandas.Series
        NaN for an estimate that has none.
    loglikelihood : float
        Gaussian, with its constant, given the first values. NaN where there are no residuals.
    resid : pandas.Series
        The residuals, on the index of your series.
    std_resid : pandas.Series
        The residuals over their estimated standard deviation.
    nobs : int
        The length of the series.
    """

    name: str
    params: pd.Series
    std_err: pd.Series
    loglikelihood: float
    resid: pd.Series
    std_resid: pd.Series
    nobs: int

    def summary(self) -> str:
        """The estimates as text.

        Returns
        -------
        str
        """
        rows = [
            (name, _number(value) if math.isnan(error) else f"{_number(value)} ({error:.4g})")
            for (name, value), error in zip(self.params.items(), self.std_err, strict=True)
        ]
        rows.append(("log-likelihood", f"{self.loglikelihood:.3f}" if len(self.resid) else ""))
        title = "estimates (standard errors)"
        if list(self.params.index) == ["low", "high"] and self.std_err.isna().all():
            title = "interval"
        return _lines(f"{self.name}: {title}", [*rows, ("observations", str(self.nobs))])

    __repr__ = summary


@dataclass(frozen=True, repr=False)
class ConfidenceSet:
    """A union of closed intervals, which may be unbounded, or empty. It supports `in`.

    Attributes
    ----------
    intervals : list of (float, float)
        In rising order.
    confidence : float
        The least probability with which such a set covers the true value.
    """

    intervals: Sequence[tuple[float, float]]
    confidence: float

    def __contains__(self, value: float) -> bool:
        return any(low <= value <= high for low, high in self.intervals)

    def __repr__(self) -> str:
        pieces = " or ".join(f"[{low:.6g}, {high:.6g}]" for low, high in self.intervals)
        return f"{100 * self.confidence:g}% confidence set: {pieces or 'empty'}"
