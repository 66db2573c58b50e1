"""Hallin and Puri (1988): rank tests of an ARMA null, and their classical rivals.

Each is a form in the scaled autocorrelations of the series, filtered by the null from zeros.
"""

import functools
import math
from typing import get_args

import numpy as np

from mcsim._errors import ConfigError
from mcsim.catalogue._define import define
from mcsim.catalogue._definition import Assumption
from mcsim.catalogue._nulls import Distribution, chi_square, normal
from mcsim.catalogue._parameters import EMPTY, Correlation, Count, Order, Prepared, Vector
from mcsim.compiler._primitives import LOST, Block, Lanes, sqrt, where
from mcsim.statistics._assumptions import LargeSample, mean_zero
from mcsim.statistics._design import Trend, orthonormal, stack, trend_basis
from mcsim.statistics._regression import dot
from mcsim.statistics.ranks._lags import PLAIN_LAGS, RANK_LAGS, lag_arguments
from mcsim.statistics.ranks._ranking import RANK_SCORES, score_table
from mcsim.theory._arma import Coefficients, drift, green, multiply, operators
from mcsim.theory._ranks import Scores


def _weighted_sum(scaled: Block, weights: np.ndarray, skip: int) -> Lanes:
    """sum_i w_i z_(skip + i), where z_i is the scaled autocorrelation at lag i."""
    total = 0.0
    for lag in range(len(weights)):
        total += weights[lag] * scaled[skip + lag]
    return where(scaled[0] == LOST, LOST, total)


def _parts(
    y: Block, scaled: Block, extra: Prepared[int], weights: Prepared[np.ndarray]
) -> tuple[Lanes, Lanes, Lanes]:
    """Q = z_1^2 + ... + z_extra^2 + sum_j (sum_i w_ji z_(extra + i))^2, then its two parts."""
    unweighted = weighted = 0.0
    for lag in range(extra):
        unweighted += scaled[lag] ** 2
    for row in range(len(weights)):
        weighted += _weighted_sum(scaled, weights[row], extra) ** 2
    return unweighted + weighted, unweighted, weighted


def _quadratic(
    y: Block, scaled: Block, extra: Prepared[int], weights: Prepared[np.ndarray]
) -> Lanes:
    """Q of `_parts` alone."""
    return _parts(y, scaled, extra, weights)[0]


def _linear(y: Block, scaled: Block, extra: Prepared[int], weights: Prepared[np.ndarray]) -> Lanes:
    """L = sum_i w_i z_(extra + i), with the first row of weights."""
    return _weighted_sum(scaled, weights[0], extra)


def _form(
    n: int,
    scores: str | None,
    ar0: Coefficients,
    ma0: Coefficients,
    trend: Trend,
    extra: int,
    weights: np.ndarray,
) -> dict:
    """Arguments for a form in the first `extra` lags and in weighted sums of the later ones."""
    operators(ar0, ma0)
    return lag_arguments(n, extra + weights.shape[1]) | {
        "ar0": np.asarray(ar0, float),
        "ma0": np.asarray(ma0, float),
        "basis": trend_basis(n, trend),
        "extra": extra,
        "weights": weights,
        "table": score_table(scores, n) if scores else None,
    }


_NO_WEIGHTS = np.zeros((0, 0))


@functools.lru_cache(maxsize=64)
def _fundamental_system(ar0: tuple, ma0: tuple, most: int) -> np.ndarray:
    """Example 4.2's shifted Green's functions, made orthonormal over the lags that there are."""
    order = len(ar0) + len(ma0)
    response = green(multiply(*operators(ar0, ma0)), most)
    length = min(most, len(response) + order - 1)
    padded = np.concatenate([np.zeros(order), response, np.zeros(order)])
    shifts = {str(k): padded[order - k : order - k + length] for k in range(order)}
    return stack(orthonormal(shifts).values(), length) if order else _NO_WEIGHTS


def _optimal(
    n: int,
    ar0: Vector = EMPTY,
    ma0: Vector = EMPTY,
    extra: Count = 1,
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
) -> dict[str, object]:
    if extra + len(ar0) + len(ma0) == 0:
        raise ConfigError("extra = 0 with a null of white noise leaves nothing to test.")
    weights = _fundamental_system(tuple(ar0), tuple(ma0), n - 1 - extra)
    return _form(n, scores, ar0, ma0, trend, extra, weights)


def _portmanteau(
    n: int,
    ar0: Vector = EMPTY,
    ma0: Vector = EMPTY,
    lags: Order = 1,
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
) -> dict[str, object]:
    return _form(n, scores, ar0, ma0, trend, lags, _NO_WEIGHTS)


def _one_lag(
    n: int,
    ar0: Vector = EMPTY,
    ma0: Vector = EMPTY,
    lag: Order = 1,
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
) -> dict[str, object]:
    return _form(n, scores, ar0, ma0, trend, lag - 1, np.ones((1, 1)))


def _directed(
    n: int,
    ar0: Vector = EMPTY,
    ma0: Vector = EMPTY,
    gamma: Vector = np.array([1.0]),  # noqa: B008
    delta: Vector = EMPTY,
    scores: Scores = "van_der_waerden",
    trend: Trend = "n",
) -> dict[str, object]:
    weights = drift(ar0, ma0, gamma, delta, n - 1)
    if not weights.any():
        raise ConfigError("gamma and delta cancel or are zero, so they give no direction to test.")
    return _form(n, scores, ar0, ma0, trend, 0, weights[None] / math.sqrt(np.square(weights).sum()))


def _coefficient(
    n: int, scores: str | None, rho0: Correlation = 0.0, trend: Trend = "n"
) -> dict[str, object]:
    return _form(n, scores, [rho0], [], trend, 0, _fundamental_system((rho0,), (), n - 1))


def _first_lag(
    n: int, scores: str | None, rho0: Correlation = 0.0, trend: Trend = "n"
) -> dict[str, object]:
    return _form(n, scores, [rho0], [], trend, 1, _NO_WEIGHTS)


def _null_process(
    ar0: Coefficients = (), ma0: Coefficients = (), rho0: float | None = None
) -> dict[str, object]:
    return {"name": "arma", "ar": ar0 if rho0 is None else [rho0], "ma": ma0}


def _hypotheses(ar0: np.ndarray, ma0: np.ndarray) -> tuple[str, str]:
    terms = [f"{name} = {c.tolist()}" for name, c in (("ar", ar0), ("ma", ma0)) if c.any()]
    if not terms:
        return "the values are independent and identically distributed", "they are correlated"
    return f"an ARMA model with {' and '.join(terms)}, and any noise law", "another ARMA model"


def _assumptions(
    trend: Trend,
    scores: str | None,
    ar0: Coefficients = (),
    ma0: Coefficients = (),
    rho0: float = 0.0,
    demean: bool = False,
) -> list[Assumption]:
    # Ranks and `demean` ignore the level, but the filter starts from zeros and so distorts it.
    filters = rho0 != 0 or np.any(ar0) or np.any(ma0)
    needs_zero = trend == "n" and (filters or (scores is None and not demean))
    return [
        *([mean_zero()] if needs_zero else []),
        Assumption("The shocks are independent and identically distributed."),
        LargeSample("The series is long enough for the limiting distribution to fit."),
    ]


def _shortest(
    ar0: Coefficients = (), ma0: Coefficients = (), extra: int = 0, lags: int = 0, lag: int = 0
) -> int:
    return max(4, len(ar0) + len(ma0) + extra + lags + lag + 1)


_test = functools.partial(
    define,
    "statistic",
    uses={"scaled": RANK_LAGS},
    tail="right",
    null=lambda extra, weights: chi_square(extra + len(weights)),
    null_process=_null_process,
    hypotheses=_hypotheses,
    assumptions=_assumptions,
    min_length=_shortest,
)


def _part_nulls(extra: int, weights: np.ndarray) -> dict[str, Distribution]:
    degrees = {"": extra + len(weights), "unweighted": extra, "weighted": len(weights)}
    return {part: chi_square(df) for part, df in degrees.items() if df}


_test(
    "rank_quadratic",
    display="Quadratic rank test",
    description="Maximin rank test (4.1) against ARMA models with `extra` more terms.",
    prepare=_optimal,
    outputs=("", "unweighted", "weighted"),
    null=_part_nulls,
)(_parts)
_test(
    "rank_portmanteau",
    display="Rank portmanteau",
    description="Rank portmanteau test (1.5).",
    prepare=_portmanteau,
)(_quadratic)
_test(
    "rank_linear",
    display="Linear rank test",
    description="Most powerful rank test (2.9) against a move towards gamma and delta.",
    prepare=_directed,
    null=lambda: normal(),
)(_linear)
_test(
    "rank_autocorrelation",
    display="Rank autocorrelation",
    description="Rank autocorrelation (2.5) at one lag, scaled to exact mean 0 and variance 1.",
    prepare=_one_lag,
    tail="both",
    null=lambda: normal(),
)(_linear)
for _scores in get_args(Scores):
    _test(
        _scores,
        display="Van der Waerden" if _scores == "van_der_waerden" else _scores.title(),
        description=f"Weighted rank test (5.5) of the AR(1) coefficient rho0: {_scores} scores.",
        prepare=_coefficient,
        fixed={"scores": _scores},
    )(_quadratic)
_test(
    "dufour_king",
    display="Dufour–King",
    description="Dufour-King test (5.3) of the AR(1) coefficient rho0.",
    prepare=_coefficient,
    fixed={"scores": None},
    uses={"scaled": PLAIN_LAGS},
)(_quadratic)
_test(
    "first_autocorrelation",
    display="First autocorrelation",
    description="First autocorrelation test (5.1) of the AR(1) coefficient rho0.",
    prepare=_first_lag,
    fixed={"scores": None},
    uses={"scaled": PLAIN_LAGS},
)(_quadratic)


def _bartels(y: Block, scored: Block) -> Lanes:
    """(V - 2) / SD(V), with V = sum (R_t - R_(t-1))^2 / sum (R_t - mean R)^2 over the ranks R."""
    n = float(len(y))
    ranks = scored[: len(y)]
    gap = (2.0 * dot(ranks[1:], ranks) + ranks[0] ** 2 + ranks[-1] ** 2) / dot(ranks, ranks)
    variance = 4 * (n - 2) * (5 * n * n - 2 * n - 9) / (5 * n * (n + 1) * (n - 1) * (n - 1))
    return -gap / sqrt(variance)


_test(
    "bartels",
    display="Bartels",
    description="Bartels' rank von Neumann ratio, standardised, for the AR(1) coefficient rho0.",
    prepare=_first_lag,
    fixed={"scores": "spearman"},
    uses={"scored": RANK_SCORES},
    tail="both",
    null=lambda: normal(),
)(_bartels)
