"""The classical tests of serial correlation in residuals."""

import functools

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._definition import Assumption
from mcsim.catalogue._nulls import Distribution, beta, chi_square
from mcsim.catalogue._parameters import Matrix, Order, Prepared
from mcsim.compiler._primitives import Block, Lanes, zeros
from mcsim.statistics._assumptions import STEADY_ERRORS, LargeSample, OfShocks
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
    fitted_ar1,
    level_assumptions,
    model,
    shortest,
)


def _any_residuals(
    n: int, residuals: Kind = "ols", trend: Trend | None = None, regressors: Matrix | None = None
) -> dict[str, object]:
    return model(n, residuals, trend, regressors)


def _lagged_residuals(
    n: int, residuals: Lagged = "ar1", trend: Trend | None = None, regressors: Matrix | None = None
) -> dict[str, object]:
    return model(n, residuals, trend, regressors)


def _regression_residuals(
    n: int, trend: Trend = "c", regressors: Matrix | None = None
) -> dict[str, object]:
    return model(n, "ols", trend, regressors)


def _hypotheses(lags: int = 1) -> tuple[str, str]:
    where = f"up to lag {lags}" if lags > 1 else "at lag 1"
    return f"the errors are uncorrelated {where}", "they are correlated"


def _assumptions(
    residuals: Kind, trend: Trend | None, regressors: Matrix | None
) -> list[Assumption]:
    limit = "The series is long enough for the chi-square to fit."
    if residuals == "ols":
        model = [Assumption("No regressor is a lagged value of the series."), LargeSample(limit)]
    else:
        instead = 'breusch_godfrey with residuals="ar1" does better. '
        model = [
            Assumption("The series is a stationary AR(1)."),
            LargeSample(limit, None, fitted_ar1, instead),
        ]
    return [*level_assumptions(residuals, trend, regressors), STEADY_ERRORS, *model]


def _godfrey_assumptions(
    residuals: Kind, trend: Trend | None, regressors: Matrix | None
) -> list[Assumption]:
    """Its auxiliary regression allows for lagged values among the regressors."""
    limit = LargeSample(
        "The series is long enough for the chi-square to fit.",
        fitted_null=None if residuals == "ols" else fitted_ar1,
    )
    return [*level_assumptions(residuals, trend, regressors), STEADY_ERRORS, limit]


_test = functools.partial(
    define,
    "statistic",
    uses={"fit": RESIDUALS},
    tail="right",
    min_length=shortest,
    hypotheses=_hypotheses,
    assumptions=_assumptions,
)
_test_of_lags = functools.partial(
    _test,
    prepare=_any_residuals,
    inherits=("residuals",),
    null=lambda lags: chi_square(lags),
    # With a lagged value, the null leaves its coefficient open.
    null_process=lambda residuals: {"name": "arma"} if residuals == "ols" else None,
)


def _portmanteau(
    y: Block,
    fit: Block,
    count: Prepared[int],
    size: Prepared[int],
    lagged: Prepared[bool],
    adjusted: bool,
    lags: Order = 1,
) -> Lanes:
    """Q = n sum r_k^2 over the lags k; `adjusted` weights each by (n + 2) / (n - k)."""
    errors = fit[HEAD : HEAD + count]
    # For an AR(1), Bercu and Proïa divide by the lagged residuals' squares alone.
    squares = fit[SQUARES] - fit[LAST] ** 2 if lagged else fit[SQUARES]
    total = 0.0
    for lag in range(1, lags + 1):
        products = fit[PRODUCTS] if lag == 1 else dot(errors[lag:], errors)
        total += (products / squares) ** 2 * ((size + 2) / (size - lag) if adjusted else 1.0)
    return unless(fit[STATUS], size * total)


_test_of_lags(
    "box_pierce",
    display="Box–Pierce",
    description="Box-Pierce portmanteau test.",
    fixed={"adjusted": False},
)(_portmanteau)
_test_of_lags(
    "ljung_box",
    display="Ljung–Box",
    description="Ljung-Box portmanteau test.",
    fixed={"adjusted": True},
)(_portmanteau)


@_test_of_lags(display="Breusch–Godfrey", assumptions=_godfrey_assumptions)
def breusch_godfrey(
    y: Block,
    fit: Block,
    fixed: Prepared[np.ndarray],
    lagged: Prepared[bool],
    count: Prepared[int],
    lags: Order = 1,
) -> Lanes:
    """Breusch-Godfrey LM test, with zeros for the residuals before the sample.

    LM = n R^2, in the regression of e_t on the model's own terms and e_(t-1), ..., e_(t-lags).
    """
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


@_test(display="Durbin’s h", prepare=_lagged_residuals, null=lambda: chi_square(1))
def durbin_h(y: Block, fit: Block, size: Prepared[int], keeps_first: Prepared[bool]) -> Lanes:
    """Durbin's h, squared, for an AR(1). It is undefined where n Var(theta) is 1 or more.

    h^2 = (1 - D / 2)^2 n / (1 - n Var(theta)), with Var(theta) = s^2 / sum y_(t-1)^2.
    """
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


@_test(
    display="Durbin–Watson",
    prepare=_regression_residuals,
    null=_durbin_watson_null,
    null_process={"name": "arma"},
    tail="both",
    min_length=lambda trend, regressors: shortest("ols", trend, regressors),
    assumptions=lambda trend, regressors: [
        *level_assumptions("ols", trend, regressors),
        Assumption("No regressor is a lagged value of the series."),
        STEADY_ERRORS,
        OfShocks("In a short series, the errors are normal."),
    ],
)
def durbin_watson(y: Block, fit: Block) -> Lanes:
    """Durbin-Watson test, two-sided, for a regression without lagged values of the series.

    D = sum (e_t - e_(t-1))^2 / sum e_t^2.
    """
    return unless(fit[STATUS], durbin_watson_ratio(fit))
