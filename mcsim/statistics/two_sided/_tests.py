"""Dufour and Torrès' (2000) exact F tests, and the induced test over all subsamples."""

import functools

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._definition import Assumption
from mcsim.catalogue._nulls import P_VALUE, Null, NullSource, fisher
from mcsim.catalogue._parameters import Prepared
from mcsim.compiler._primitives import Block, zeros
from mcsim.statistics._assumptions import OfShocks, starts_near_zero
from mcsim.statistics._design import Trend
from mcsim.statistics._guards import unless
from mcsim.statistics._regression import column, load_fixed, regress
from mcsim.statistics.two_sided._fisher_tail import fisher_tail
from mcsim.statistics.two_sided._model import (
    INHERITED,
    around,
    fit_subsample,
    load_target,
    shortest,
    subsample_rows,
)
from mcsim.statistics.two_sided._nulls import coefficient_null, order_null, order_of


def _two_sided(
    y: Block,
    shocks: Block,
    order: int,
    fixed: Prepared[np.ndarray],
    weights: Prepared[np.ndarray],
    known: Prepared[np.ndarray],
    free: Prepared[np.ndarray],
    offset: Prepared[np.ndarray],
    shifts: Prepared[np.ndarray],
    beta0: Prepared[np.ndarray],
    tested: Prepared[int],
    log_betas: Prepared[np.ndarray],
) -> Block:
    """The induced p-value min(1, (p + 1) min_k P(F > F_k)), then each subsample's F_k.

    F_k = (S0 / S1 - 1) df / tested, with S0 and S1 the residual sums of squares under the null and
    without it.
    """
    values, smallest, overall = zeros(y, order + 2), 1.0, 0.0
    for first in range(order + 1):
        factors, status = fit_subsample(y, shocks, fixed, weights, order, first)
        rows, count = subsample_rows(y, order, first), len(free) + len(shifts) + 1
        table = zeros(y, count * rows)
        target = column(table, count - 1, rows)
        load_fixed(table, free, first, order + 1, rows)
        load_target(target, y, shocks, weights, order, first)
        for i in range(rows):
            at = first + i * (order + 1)
            target[i] -= offset[at]
            for lag in range(len(shifts)):
                table[(len(free) + lag) * rows + i] = (
                    around(y, order, first, i, lag + 1) + shifts[lag, at]
                )
                target[i] -= known[lag] * shifts[lag, at]
            for lag in range(len(shifts), order):
                target[i] += (known[lag] - beta0[lag]) * around(y, order, first, i, lag + 1)
        df = rows - len(fixed) - order
        f = max(regress(table, count, rows)[0][-1] / factors[-1] - 1.0, 0.0) * (df / tested)
        values[first + 1], overall = unless(status, f), unless(overall, status)
        smallest = min(smallest, (order + 1) * fisher_tail(f, tested, df, log_betas[first]))
    values[0] = unless(overall, smallest)
    return values


def _nulls(tested: int, degrees: list[int]) -> dict[str, NullSource]:
    singles = {f"f{k + 1}": Null("right", fisher(tested, df)) for k, df in enumerate(degrees)}
    return {"": P_VALUE, **singles}


def _assumptions(trend: Trend, regressors: np.ndarray | None) -> list[Assumption]:
    found = [
        Assumption("The series is an autoregression of the given order, with fixed regressors."),
        OfShocks("The shocks are independent and normal, with a constant variance."),
    ]
    if trend == "n" and regressors is None:
        found.append(starts_near_zero('Use trend="c".'))
    return found


def _coefficient_process(ar0: np.ndarray | None, b0: np.ndarray | None) -> dict[str, object] | None:
    """Each F is free of b, so b = 0 serves. A b0 has units, and leaves the shocks' SD open."""
    if b0 is not None:
        return None
    return {"name": "autoregression", "ar": [1.0] if ar0 is None else ar0}


_test = functools.partial(
    define,
    "statistic",
    outputs=lambda order, ar0=None: ("", *(f"f{k + 1}" for k in range(order_of(ar0, order) + 1))),
    tail="left",
    null=_nulls,
    hypotheses=lambda claim: (f"a Gaussian autoregression with {claim}", "any other"),
    assumptions=_assumptions,
    min_length=lambda order, trend, regressors, ar0=None: shortest(
        order_of(ar0, order), trend, regressors
    ),
    channels=("shocks",),
    inherits=INHERITED,
)
_OUTPUTS = "Its value is the induced p-value; f1, f2, ... are the subsamples' F."

_test(
    "two_sided",
    display="Two-sided autoregression",
    description=f"Exact test of ar = ar0, b = b0 or both; by default of a unit root. {_OUTPUTS}",
    prepare=coefficient_null,
    null_process=_coefficient_process,
)(_two_sided)
_test(
    "two_sided_order",
    display="Two-sided test of the order",
    description=f"Exact test of an autoregression's order0 against order. {_OUTPUTS}",
    prepare=order_null,
    # Any order above 0 leaves coefficients open.
    null_process=lambda order0: {"name": "arma"} if order0 == 0 else None,
)(_two_sided)
