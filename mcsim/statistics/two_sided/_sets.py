"""Dufour and Torrès' (2000) exact confidence sets for an AR(1), as quadratic inequalities."""

import math
from typing import Annotated

import numpy as np
import scipy

from mcsim._errors import ConfigError
from mcsim.catalogue._define import define, make_definition
from mcsim.catalogue._definition import Options, Step
from mcsim.catalogue._parameters import Count, Matrix, Prepared, Probability, Vector, within
from mcsim.compiler._primitives import LOST, Block, Lanes, sqrt, where
from mcsim.statistics._design import Trend
from mcsim.statistics._guards import all_unless, unless
from mcsim.statistics._regression import solve
from mcsim.statistics.two_sided._model import (
    INHERITED,
    Model,
    fit_subsample,
    shortest,
    subsample_rows,
    two_sided_terms,
)

#: The step's result: these, then (a, b, c) for each inequality a x^2 + b x + c <= 0.
_STATUS, _COVERS, _NARROWEST, _HEAD = range(4)


def _prepare(
    n: int,
    coefficient: Count = 0,
    confidence: Probability = 0.95,
    subsample: Annotated[int, within(0, 2)] = 0,
    trend: Trend = "c",
    regressors: Matrix | None = None,
    ar_errors: bool = False,
    _true_ar: Vector | None = None,
    _true_b: Vector | None = None,
) -> Options:
    if _true_ar is not None and len(_true_ar) != 1:
        raise ConfigError("the confidence sets are for a first-order autoregression.")
    model = Model(n, 1, trend, regressors, ar_errors)
    places = {name: place for place, name in enumerate(model.fixed)}
    paired = [name for name in model.names if {name, name + model.suffixes[1]} <= {*places}]
    # Each ratio is minus the first coefficient over the second.
    if coefficient == 0:
        ratios = [(places[f"{name}_lead1"], places[name]) for name in paired if not ar_errors]
        truth = math.nan if _true_ar is None else _true_ar[0]
    elif (name := f"x{coefficient}") in paired:
        ratios = [(places[name + model.suffixes[1]], len(places))]
        truth = math.nan if _true_b is None else _true_b[model.names.index(name)]
    else:
        raise ConfigError(
            f"coefficient = {coefficient}: there is no such regressor with its own lead."
        )
    subsamples = [0, 1] if subsample == 0 else [subsample - 1]
    intervals = len(ratios) + 1 if coefficient == 0 else len(ratios)
    share = (1 - confidence) / (len(subsamples) * intervals)
    return model.arguments(_true_ar) | {
        "subsamples": np.array(subsamples),
        "reaches": scipy.special.stdtrit([model.df(each) for each in subsamples], 1 - share / 2),
        "ratios": np.array(ratios, np.int64).reshape(-1, 2),
        "of_ar": coefficient == 0,
        "value": float(truth),
        "beta": float(two_sided_terms(np.array([truth]), 1)[1][0]),
    }


def _inequalities(
    y: Block,
    out: Block,
    shocks: Block,
    fixed: Prepared[np.ndarray],
    weights: Prepared[np.ndarray],
    known: Prepared[np.ndarray],
    subsamples: Prepared[np.ndarray],
    reaches: Prepared[np.ndarray],
    ratios: Prepared[np.ndarray],
    of_ar: Prepared[bool],
    value: Prepared[float],
    beta: Prepared[float],
) -> None:
    """For each subsample, the inequalities a x^2 + b x + c <= 0 that the coefficient x must meet.

    x / (1 + x^2) lies in the t interval of the sum's coefficient. For each ratio of coefficients
    u and v, Fieller's set is (u + x v)^2 <= t^2 Var(u + x v).
    """
    size, at = len(fixed) + 1, _HEAD
    out[_STATUS], out[_COVERS], out[_NARROWEST] = 0.0, 1.0, math.inf
    for index in range(len(subsamples)):
        first, square = subsamples[index], reaches[index] ** 2
        factors, status = fit_subsample(y, shocks, fixed, weights, 1, first)
        estimates, covariance, _ = solve(factors, size + 1, subsample_rows(y, 1, first))
        reach = sqrt(square * covariance[-1])
        missed = abs(estimates[-1] + (known[0] - beta)) > (reach if of_ar else math.inf)
        estimates[-1] += known[0]
        if of_ar:  # low <= x / (1 + x^2) <= high
            low, high = estimates[-1] - reach, estimates[-1] + reach
            out[at], out[at + 1], out[at + 2] = low, -1.0, low
            out[at + 3], out[at + 4], out[at + 5] = -high, 1.0, -high
            out[_NARROWEST], at = min(out[_NARROWEST], reach), at + 6
        for ratio in range(len(ratios)):  # Fieller's set
            i, j = ratios[ratio, 0], ratios[ratio, 1]
            a = estimates[j] ** 2 - square * covariance[j * size + j]
            b = 2.0 * (estimates[i] * estimates[j] - square * covariance[i * size + j])
            c = estimates[i] ** 2 - square * covariance[i * size + i]
            out[at], out[at + 1], out[at + 2] = a, b, c
            missed, at = missed | ((a * value + b) * value + c > 0.0), at + 3
        out[_STATUS], out[_COVERS] = unless(out[_STATUS], status), where(missed, 0.0, out[_COVERS])


def _count(subsamples: np.ndarray, ratios: np.ndarray, of_ar: bool) -> int:
    return 3 * len(subsamples) * (len(ratios) + 2 if of_ar else len(ratios))


def _shortest(trend: Trend, regressors: np.ndarray | None) -> int:
    return shortest(1, trend, regressors)


_BOUNDS = Step(
    _inequalities, lambda subsamples, ratios, of_ar: _HEAD + _count(subsamples, ratios, of_ar)
)


@define(
    "statistic",
    display="Two-sided confidence set",
    prepare=_prepare,
    uses={"bounds": _BOUNDS},
    channels=("shocks",),
    needs=("shocks",),
    inherits=(*INHERITED, "_true_b"),
    outputs=("covers", "empty"),
    min_length=_shortest,
    applies_to_data=False,
)
def two_sided_set(y: Block, bounds: Block) -> tuple[Lanes, Lanes]:
    """Whether the exact confidence set covers the truth, and whether it is empty.

    The set is for the AR coefficient, or for regressor number `coefficient`.
    """
    terms = bounds[_HEAD:]
    empty = 1.0 - bounds[_COVERS]
    # A set that is not empty holds a root of one of its inequalities, or holds every number.
    for root in range(2 * len(terms) // 3):
        own = root // 2 * 3
        a, b, c = terms[own], terms[own + 1], terms[own + 2]
        x = (sqrt(b * b - 4.0 * a * c) * (1 if root % 2 else -1) - b) / (2.0 * a)
        inside = x == x
        for at in range(0, len(terms), 3):
            if at != own:
                inside = inside & ((terms[at] * x + terms[at + 1]) * x + terms[at + 2] <= 0.0)
        empty = where(inside, 0.0, empty)
    resolved = unless(bounds[_STATUS], where(bounds[_NARROWEST] < 1e-12, LOST, 0.0))
    return unless(bounds[_STATUS], bounds[_COVERS]), unless(resolved, empty)


def _coefficients(y: Block, bounds: Block) -> Block:
    return all_unless(bounds[_STATUS], bounds[_HEAD:])


def _coefficient_names(
    n: int,
    coefficient: int,
    subsample: int,
    trend: Trend,
    regressors: np.ndarray | None,
    ar_errors: bool,
) -> list[str]:
    found = _prepare(n, coefficient, 0.5, subsample, trend, regressors, ar_errors)
    return list(map(str, range(_count(found["subsamples"], found["ratios"], found["of_ar"]))))


#: The inequalities themselves, from which `mcsim.stats.confidence_set` finds the intervals.
INEQUALITIES = make_definition(
    "statistic",
    "confidence_set",
    _coefficients,
    prepare=_prepare,
    uses={"bounds": _BOUNDS},
    channels=("shocks",),
    outputs=_coefficient_names,
    min_length=_shortest,
)
