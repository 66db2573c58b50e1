"""The two-sided autoregression of Dufour and Torrès (2000).

Every (p + 1)th value is regressed on fixed terms and on the sums y[t - j] + y[t + j]. Given the
values between, that is a classical regression. There are p + 1 such subsamples.
"""

import numpy as np

from mcsim._errors import ConfigError
from mcsim.compiler._primitives import Block, Lanes, zeros
from mcsim.statistics._design import Trend, design, design_names, independent, stack
from mcsim.statistics._regression import column, load_fixed, regress

#: The options that a simulation takes from its process.
INHERITED = ("trend", "regressors", "ar_errors", "_true_ar")


def two_sided_terms(ar: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """The weights of the mean terms at t, ..., t + p, and the coefficients of the sums."""
    operator = np.concatenate([[1.0], -ar, np.zeros(order - len(ar))])
    total = np.square(operator).sum()
    sums = [-(operator[lag:] * operator[:-lag]).sum() for lag in range(1, order + 1)]
    return operator / total, np.array(sums) / total


class Model:
    """The fixed terms at each time that has `order` values to both sides."""

    def __init__(
        self, n: int, order: int, trend: Trend, regressors: np.ndarray | None, ar_errors: bool
    ) -> None:
        self.order, self.times = order, n - 2 * order
        terms = design(n, trend, regressors)
        self.names = list(terms)

        def at(shift: int) -> list[np.ndarray]:
            return [term[order + shift : n - order + shift] for term in terms.values()]

        #: For each distance from 0 to `order`, a column for each term.
        self.shifted = [at(0)] + [
            list(map(np.add, at(-lag), at(lag))) if ar_errors else at(lag)
            for lag in range(1, order + 1)
        ]
        self.suffixes = [""] + [
            f"_{'around' if ar_errors else 'lead'}{k + 1}" for k in range(order)
        ]
        named = {
            name + suffix: each
            for suffix, columns in zip(self.suffixes, self.shifted, strict=True)
            for name, each in zip(self.names, columns, strict=True)
        }
        # A constant or a trend is collinear with its own leads.
        self.fixed = independent(named)
        self.columns = len(self.fixed) + order
        if self.times // (order + 1) <= self.columns:
            raise ConfigError(f"n = {n} leaves a subsample no degrees of freedom.")

    def arguments(self, true_ar: np.ndarray | None) -> dict[str, object]:
        """For `fit_subsample`. A simulation knows the true coefficients, and passes them on."""
        weights, known = np.zeros(0), np.zeros(self.order)
        if true_ar is not None and len(true_ar) <= self.order:
            weights, known = two_sided_terms(true_ar, self.order)
        fixed = stack(self.fixed.values(), self.times)
        return {"order": self.order, "fixed": fixed, "weights": weights, "known": known}

    def df(self, subsample: int) -> int:
        return len(range(subsample, self.times, self.order + 1)) - self.columns


def shortest(order: int, trend: Trend, regressors: np.ndarray | None) -> int:
    exogenous = len(design_names("n", regressors))
    columns = len(design_names(trend, regressors)) + (exogenous + 1) * order
    return (columns + 1) * (order + 1) + 2 * order


def subsample_rows(y: Block, order: int, subsample: int) -> int:
    return (len(y) - order - subsample) // (order + 1)


def load_target(
    target: Block, y: Block, shocks: Block, weights: np.ndarray, order: int, first: int
) -> None:
    """The dependent variable less the sums at their `known` coefficients.

    That is y_t - sum_j known_j (y_(t-j) + y_(t+j)). Without `weights` it is y_t itself.

    An explosive series has rounded its noise away, so that difference is formed from the shocks.
    """
    for i in range(len(target)):
        t = order + first + i * (order + 1)
        total = 0.0 if len(weights) else y[t]
        for lead in range(len(weights)):
            total += weights[lead] * shocks[t + lead]
        target[i] = total


def around(y: Block, order: int, first: int, i: int, lag: int) -> Lanes:
    """y_(t-lag) + y_(t+lag), at the subsample's ith time t."""
    t = order + first + i * (order + 1)
    return y[t - lag] + y[t + lag]


def fit_subsample(
    y: Block, shocks: Block, fixed: np.ndarray, weights: np.ndarray, order: int, first: int
) -> tuple[Block, Lanes]:
    """`regress` on the fixed terms and then the sums, whose coefficients are net of `known`."""
    rows, count = subsample_rows(y, order, first), len(fixed) + order + 1
    table = zeros(y, count * rows)
    load_fixed(table, fixed, first, order + 1, rows)
    for lag in range(order):
        sums = column(table, len(fixed) + lag, rows)
        for i in range(rows):
            sums[i] = around(y, order, first, i, lag + 1)
    load_target(column(table, count - 1, rows), y, shocks, weights, order, first)
    return regress(table, count, rows)
