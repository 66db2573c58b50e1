"""What a test, a fit and a confidence set give back."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd


def _lines(title: str, pairs: Mapping[str, str]) -> str:
    width = max(map(len, pairs))
    return "\n".join([title, *(f"  {key:<{width}}  {text}" for key, text in pairs.items() if text)])


def _number(value: float | tuple[float, float], digits: int = 7) -> str:
    if isinstance(value, tuple):
        return " and ".join(_number(each, digits) for each in value)
    return "undefined" if math.isnan(value) else f"{value:.{digits}g}"


@dataclass(frozen=True, repr=False)
class TestResult:
    """It unpacks as `statistic, pvalue`, like SciPy's results."""

    __test__ = False  # Or pytest would collect it.

    name: str
    statistic: float
    pvalue: float
    #: At "1%", "5%" and "10%"; a lower and an upper one for a two-tailed test.
    critical_values: Mapping[str, float | tuple[float, float]]
    null_hypothesis: str
    alternative_hypothesis: str
    nobs: int
    #: Where the p-value and the critical values come from.
    distribution: str
    #: The standard error of a Monte Carlo p-value.
    pvalue_mcse: float | None
    #: The (statistic, pvalue) of each further output, such as a subsample's F.
    parts: Mapping[str, tuple[float, float]]

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def summary(self) -> str:
        error = "" if self.pvalue_mcse is None else f" (standard error {self.pvalue_mcse:.2g})"
        critical = (f"{_number(v, 5)} ({level})" for level, v in self.critical_values.items())
        parts = {k: f"{_number(v)}, p-value {_number(p, 5)}" for k, (v, p) in self.parts.items()}
        return _lines(
            self.name,
            {
                "statistic": _number(self.statistic),
                "p-value": _number(self.pvalue, 5) + error,
                **parts,
                "critical values": ", ".join(critical),
                "distribution": self.distribution,
                "observations": str(self.nobs),
                "null": self.null_hypothesis,
                "alternative": self.alternative_hypothesis,
            },
        )

    __repr__ = summary


@dataclass(frozen=True, repr=False, eq=False)
class FitResult:
    name: str
    params: pd.Series
    #: NaN for an estimate that has none.
    std_err: pd.Series
    #: Gaussian, with its constant, given the first values. NaN where there are no residuals.
    loglikelihood: float
    resid: pd.Series
    #: The residuals over their estimated standard deviation.
    std_resid: pd.Series
    nobs: int

    def summary(self) -> str:
        errors = ("" if math.isnan(se) else f" ({se:.4g})" for se in self.std_err)
        rows = {k: _number(v) + se for (k, v), se in zip(self.params.items(), errors, strict=True)}
        likelihood = f"{self.loglikelihood:.3f}" if len(self.resid) else ""
        title = f"{self.name}: estimates (standard errors)"
        return _lines(title, rows | {"log-likelihood": likelihood, "observations": str(self.nobs)})

    __repr__ = summary


@dataclass(frozen=True, repr=False)
class ConfidenceSet:
    """A union of closed intervals, which may be unbounded, or empty. It supports `in`."""

    intervals: Sequence[tuple[float, float]]
    confidence: float

    def __contains__(self, value: float) -> bool:
        return any(low <= value <= high for low, high in self.intervals)

    def __repr__(self) -> str:
        pieces = " or ".join(f"[{low:.6g}, {high:.6g}]" for low, high in self.intervals)
        return f"{100 * self.confidence:g}% confidence set: {pieces or 'empty'}"
