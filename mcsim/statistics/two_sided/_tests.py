"""Dufour and Torrès' (2000) exact F tests, and the induced test over all subsamples."""

from typing import Any

import numpy as np

from mcsim.catalogue._decorators import define
from mcsim.catalogue._nulls import P_VALUE, Null, fisher
from mcsim.compiler._primitives import Block, zeros
from mcsim.statistics._guards import unless
from mcsim.statistics._regression import column, load_fixed, regress
from mcsim.statistics.two_sided._fisher_tail import fisher_tail
from mcsim.statistics.two_sided._model import (
    FROM_PROCESS,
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
    fixed: np.ndarray,
    weights: np.ndarray,
    known: np.ndarray,
    free: np.ndarray,
    offset: np.ndarray,
    shifts: np.ndarray,
    beta0: np.ndarray,
    tested: int,
    log_betas: np.ndarray,
) -> Block:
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


def _nulls(tested: int, degrees: list[int]) -> dict[str, Any]:
    singles = {f"f{k + 1}": Null("right", fisher(tested, df)) for k, df in enumerate(degrees)}
    return {"": P_VALUE, **singles}


for _name, _prepare, _text in (
    (
        "two_sided",
        coefficient_null,
        "Exact test of ar = ar0, of b = b0 or of both; by default of a unit root.",
    ),
    ("two_sided_order", order_null, "Exact test of an autoregression's order0 against order."),
):
    define(
        "statistic",
        _name,
        description=f"{_text} Its value is the induced p-value; f1, f2, ... are the subsamples' F.",
        prepare=_prepare,
        outputs=lambda order, ar0=None: (
            "",
            *(f"f{k + 1}" for k in range(order_of(ar0, order) + 1)),
        ),
        tail="left",
        null=_nulls,
        hypotheses=lambda claim: (f"a Gaussian autoregression with {claim}", "any other"),
        min_length=lambda order, trend, regressors, ar0=None: shortest(
            order_of(ar0, order), trend, regressors
        ),
        **FROM_PROCESS,
    )(_two_sided)
