"""The classical tests of serial correlation in residuals."""

from typing import Any

import numpy as np

from mcsim.catalogue._decorators import define
from mcsim.catalogue._nulls import Distribution, beta, chi_square
from mcsim.catalogue._parameters import Matrix, Order
from mcsim.compiler._primitives import Block, Lanes, zeros
from mcsim.statistics._design import Trend, orthonormal, stack
from mcsim.statistics._guards import if_positive, unless
from mcsim.statistics._regression import column, copy, dot, load_fixed, regress
from mcsim.statistics.serial._residuals import (
    FIRST,
    HEAD,
    LAST,
    LEVELS,
    PRODUCTS,
    RESIDUALS,
    SQUARES,
    STATUS,
    Kind,
    Lagged,
    durbin_watson_ratio,
    model,
    shortest,
)


def _any_residuals(
    n: int, residuals: Kind = "ols", trend: Trend | None = None, regressors: Matrix | None = None
) -> dict[str, Any]:
    return model(n, residuals, trend, regressors)


def _lagged_residuals(
    n: int, residuals: Lagged = "ar1", trend: Trend | None = None, regressors: Matrix | None = None
) -> dict[str, Any]:
    return model(n, residuals, trend, regressors)


def _regression_residuals(
    n: int, trend: Trend = "c", regressors: Matrix | None = None
) -> dict[str, Any]:
    return model(n, "ols", trend, regressors)


_SHARED: dict[str, Any] = {
    "uses": {"fit": RESIDUALS},
    "tail": "right",
    "min_length": shortest,
    "hypotheses": lambda lags=1: (
        f"the errors are uncorrelated{f' up to lag {lags}' if lags > 1 else ' at lag 1'}",
        "they are correlated",
    ),
}
_ANY_LAG: dict[str, Any] = _SHARED | {
    "prepare": _any_residuals,
    "inherits": ("residuals",),
    "null": lambda lags: chi_square(lags),
    "null_process": lambda residuals: {"name": "arma"} if residuals == "ols" else None,
}


def _portmanteau(
    y: Block, fit: Block, count: int, size: int, lagged: bool, adjusted: bool, lags: Order = 1
) -> Lanes:
    errors = fit[HEAD : HEAD + count]
    # For an AR(1), Bercu and Proïa divide by the lagged residuals' squares alone.
    squares = fit[SQUARES] - fit[LAST] ** 2 if lagged else fit[SQUARES]
    total = 0.0
    for lag in range(1, lags + 1):
        products = fit[PRODUCTS] if lag == 1 else dot(errors[lag:], errors)
        total += (products / squares) ** 2 * ((size + 2) / (size - lag) if adjusted else 1.0)
    return unless(fit[STATUS], size * total)


for _name, _adjusted in (("box_pierce", False), ("ljung_box", True)):
    _text = f"{_name.replace('_', '-').title()} portmanteau test."
    define("statistic", _name, description=_text, fixed={"adjusted": _adjusted}, **_ANY_LAG)(
        _portmanteau
    )


@define("statistic", **_ANY_LAG)
def breusch_godfrey(
    y: Block, fit: Block, fixed: np.ndarray, lagged: bool, count: int, lags: Order = 1
) -> Lanes:
    """Breusch-Godfrey LM test, with zeros for the residuals before the sample."""
    rows, known = len(y) - int(lagged), len(fixed) + int(lagged)
    errors, columns = fit[HEAD : HEAD + count], known + lags + 1
    table = zeros(y, columns * rows)
    load_fixed(table, fixed, int(lagged), 1, rows)
    if lagged:
        copy(column(table, known - 1, rows), y[:rows])
    extra = count - rows  # The first value, where it stands in for a residual.
    for lag in range(1, lags + 1):
        copy(column(table, known + lag - 1, rows)[lag - extra :], errors[: count - lag])
    copy(column(table, columns - 1, rows), errors[extra:])
    squares = dot(errors[extra:], errors[extra:])
    factors, status = regress(table, columns, rows)
    return unless(fit[STATUS], unless(status, rows * (1.0 - factors[-1] / squares)))


@define("statistic", prepare=_lagged_residuals, null=lambda: chi_square(1), **_SHARED)
def durbin_h(y: Block, fit: Block, size: int, keeps_first: bool) -> Lanes:
    """Durbin's h, squared, for an AR(1). It is undefined where n Var(theta) is 1 or more."""
    squares = fit[SQUARES] - fit[FIRST] ** 2 if keeps_first else fit[SQUARES]
    rest = 1.0 - size * squares / (len(y) - 1) / fit[LEVELS]
    value = (1.0 - durbin_watson_ratio(fit) / 2.0) ** 2 * size / rest
    return unless(fit[STATUS], if_positive(rest, value))


def _durbin_watson_null(n: int, fixed: np.ndarray) -> Distribution:
    # With A the matrix of squared differences and M the residual maker: traces of MA and (MA)^2.
    basis = stack(orthonormal({str(k): row for k, row in enumerate(fixed)}).values(), n)
    changes = np.diff(basis)
    inner = np.square(changes).sum(), np.square(np.diff(changes, prepend=0, append=0)).sum()
    first = 2 * (n - 1) - inner[0]
    second = 2 * (3 * n - 4) - 2 * inner[1] + np.square(changes @ changes.T).sum()
    df = n - len(basis)
    return beta(first / df, 2 * (second - first * first / df) / (df * (df + 2)), 4.0)


@define(
    "statistic",
    prepare=_regression_residuals,
    null=_durbin_watson_null,
    null_process={"name": "arma"},
    uses={"fit": RESIDUALS},
    tail="both",
    min_length=lambda trend, regressors: shortest("ols", trend, regressors),
    hypotheses=_SHARED["hypotheses"],
)
def durbin_watson(y: Block, fit: Block) -> Lanes:
    """Durbin-Watson test, two-sided, for a regression without lagged values of the series."""
    return unless(fit[STATUS], durbin_watson_ratio(fit))
