"""What the functions of `mcsim.stats` have in common: their last options, and the text on these."""

import functools
import inspect
import re
from collections.abc import Callable
from typing import TypedDict, TypeVar, cast

from mcsim.catalogue._definition import Definition
from mcsim.catalogue._registry import builtins
from mcsim.inference._apply import CriticalSource, Named, fit, test
from mcsim.inference._sample import Column

Function = TypeVar("Function", bound=Callable[..., object])


class FitOptions(TypedDict, total=False):
    column: Column


class TestOptions(FitOptions, total=False):
    critical_values: CriticalSource | None
    monte_carlo: int | None
    null: Named | None
    bootstrap: Named | None
    seed: int


#: A line of a docstring that is one of these names in braces stands for its text.
_TEXTS = {
    "y": "y : array, list or Series\n    The series.",
    "trend": (
        'trend : {"n", "c", "ct"}\n'
        "    The fixed terms: none, a constant, or a constant and a linear trend."
    ),
    "regressors": "regressors : array or DataFrame, optional\n    More fixed terms, as columns.",
    "robust": (
        "root : {1, -1}\n    The root under the null.\n"
        "robust : bool\n    Estimate the shocks' kurtosis, in place of the normal one."
    ),
    "any_residuals": (
        'residuals : {"ols", "ar1", "ar1_x0"}\n'
        "    Those of a regression on the fixed terms, or those of an AR(1) with them. With\n"
        '    "ar1_x0" the first value counts as a residual too.\n'
        "lags : int\n    The number of autocorrelations, m.\n"
        'trend : {"n", "c", "ct"}, optional\n'
        "    The fixed terms: none, a constant, or a constant and a linear trend. By default\n"
        '    it is "c" for "ols", and otherwise "n".'
    ),
    "residuals": (
        'residuals : {"ar1", "ar1_x0"}\n'
        '    With "ar1_x0" the first value counts as a residual of its own, as in the paper.'
    ),
    "arma0": (
        "ar0, ma0 : list of float\n"
        "    The coefficients under the null, from lag 1. By default it is white noise."
    ),
    "rho0": "rho0 : float\n    The coefficient under the null, between -1 and 1.",
    "scores": (
        'scores : {"van_der_waerden", "wilcoxon", "laplace", "spearman"}\n'
        "    The first three are optimal for normal, logistic and Laplace noise."
    ),
    "ar_errors": (
        "ar_errors : bool\n"
        "    The model is a regression on the fixed terms, whose errors are the autoregression."
    ),
    "Ling": (
        "Ling, S. (2004). Estimation and testing stationarity for double-autoregressive models.\n"
        "Journal of the Royal Statistical Society B 66, 63-78."
    ),
    "Dickey": (
        "Dickey, D. A. and Fuller, W. A. (1979). Distribution of the estimators for\n"
        "autoregressive time series with a unit root. Journal of the American Statistical\n"
        "Association 74, 427-431."
    ),
    "Bercu": (
        "Bercu, B. and Proïa, F. (2013). A sharp analysis on the asymptotic behavior of the\n"
        "Durbin-Watson statistic for the first-order autoregressive process. ESAIM: Probability\n"
        "and Statistics 17, 500-530."
    ),
    "Hallin": (
        "Hallin, M. and Puri, M. L. (1988). Optimal rank-based procedures for time series\n"
        "analysis: testing an ARMA model against other ARMA models. Annals of Statistics 16,\n"
        "402-432."
    ),
    "Dufour": (
        "Dufour, J.-M. and Torrès, O. (2000). Markovian processes, two-sided autoregressions and\n"
        "finite-sample inference for stationary and nonstationary autoregressive processes.\n"
        "Journal of Econometrics 99, 255-289."
    ),
}
_OF_A_TEST = """
column, critical_values, monte_carlo, null, bootstrap, seed : optional
    The columns to use, and where the p-value comes from. See `mcsim.test`.

Returns
-------
TestResult
"""
_OF_A_FIT = """
column : int or str, optional
    The column to use, where `y` has several.

Returns
-------
{result}
"""


def builtin(name: str) -> Definition:
    """Never a user's function that hides the name."""
    return builtins("statistic")[name]


def completed(function: Function) -> Function:
    """Writes out the shared options in the signature and the docstring, for `help`.

    A docstring of one line gives way to that of the statistic's own code. The function's module
    keeps its annotations as text, or `help` would spell out ArrayLike over five lines.
    """
    definition = builtins("statistic").get(function.__name__)
    signature, text = inspect.signature(function), inspect.getdoc(function) or ""
    if definition is not None:
        vars(function)["_mcsim_definition"] = definition  # So that a study can name it too.
        if "\n" not in text:
            text = definition.description or inspect.getdoc(definition.function) or ""
    is_test = definition is not None and definition.tail is not None
    apply: Callable[..., object] = test if is_test else fit
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    shared = [p for p in inspect.signature(apply).parameters.values() if p.kind == p.KEYWORD_ONLY]
    vars(function)["__signature__"] = signature.replace(parameters=own + shared)

    text = re.sub(r"(?m)^\{(\w+)\}$", lambda found: _TEXTS[found[1]], text)
    ending = _OF_A_TEST if is_test else _OF_A_FIT.format(result=signature.return_annotation)
    start, heading, rest = re.split(r"\n(\n(?:References|Examples)\n)", text, maxsplit=1)
    function.__doc__ = start + ending + heading + rest
    function.__module__ = "mcsim.stats"
    required = {p.name for p in own if p.kind == p.KEYWORD_ONLY and p.default is p.empty}
    if not required:
        return function

    @functools.wraps(function)
    def checked(y: object, /, **options: object) -> object:
        # Without an option that it needs, `apply` raises a ConfigError that says what to give.
        is_whole = required <= options.keys()
        return function(y, **options) if is_whole else apply(y, definition, **options)

    return cast(Function, checked)
