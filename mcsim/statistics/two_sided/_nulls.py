"""Writes each hypothesis on an autoregression as a smaller two-sided regression."""

from collections.abc import Iterable, Sequence

import numpy as np
import scipy

from mcsim._errors import ConfigError
from mcsim.catalogue._parameters import Count, Matrix, Order, Vector
from mcsim.statistics._design import Trend, combine, independent, stack
from mcsim.statistics.two_sided._model import Model, two_sided_terms


def order_of(ar0: np.ndarray | None, order: int | None) -> int:
    return order or (1 if ar0 is None else max(1, len(ar0)))


def coefficient_null(
    n: int,
    ar0: Vector | None = None,
    b0: Vector | None = None,
    restrictions: Matrix | None = None,
    order: Order | None = None,
    trend: Trend = "c",
    regressors: Matrix | None = None,
    ar_errors: bool = False,
    _true_ar: Vector | None = None,
) -> dict[str, object]:
    ar0 = np.ones(1) if ar0 is None and b0 is None else ar0
    model = Model(n, order_of(ar0, order), trend, regressors, ar_errors)
    given, open_directions = _solve_restrictions(model.names, b0, restrictions)
    order, zero = model.order, np.zeros(model.times)

    def along(weights: Iterable[float], columns: Sequence[np.ndarray]) -> np.ndarray:
        return combine(weights, columns, model.times)

    claims = [] if b0 is None else [f"{'b' if restrictions is None else 'R b'} = {b0.tolist()}"]
    if ar0 is not None:
        if len(ar0) > order:
            raise ConfigError(f"ar0 has {len(ar0)} coefficients, more than order = {order}.")
        weights, beta0 = two_sided_terms(ar0, order)
        weights = np.append(1.0, -beta0) if ar_errors else weights
        # What a unit of each b adds to the two-sided mean. A unit root can cancel it entirely.
        terms = list(zip(*model.shifted, strict=True))
        effects = [along(weights, term) for term in terms]
        effects = [
            effect if abs(effect).max() > 1e-10 * abs(term[0]).max() else zero
            for effect, term in zip(effects, terms, strict=True)
        ]
        free = [along(direction, effects) for direction in open_directions]
        claims.insert(0, f"ar = {ar0.tolist()}")
        return _nested(model, _true_ar, claims, free, along(given, effects), [], beta0)
    # With the coefficients open, b still ties a mean term's coefficient to minus that of a sum.
    tied = range(1, order + 1) if ar_errors else [order]
    bound = [0, *tied] if ar_errors else tied
    free = [
        each
        for lag, columns in enumerate(model.shifted)
        for each in ([along(d, columns) for d in open_directions] if lag in bound else columns)
    ]
    shifts = [
        -along(given, model.shifted[lag]) if lag in tied else zero for lag in range(1, order + 1)
    ]
    offset = along(given, model.shifted[0]) if ar_errors else zero
    return _nested(model, _true_ar, claims, free, offset, shifts, np.zeros(order))


def order_null(
    n: int,
    order0: Count = 1,
    order: Order = 2,
    trend: Trend = "c",
    regressors: Matrix | None = None,
    ar_errors: bool = False,
    _true_ar: Vector | None = None,
) -> dict[str, object]:
    if order0 >= order:
        raise ConfigError(f"order0 = {order0} must be under order = {order}.")
    model = Model(n, order, trend, regressors, ar_errors)
    zero, claims = np.zeros(model.times), [f"order {order0} rather than {order}"]
    free = list(model.fixed.values())
    return _nested(model, _true_ar, claims, free, zero, [zero] * order0, np.zeros(order))


def _solve_restrictions(
    names: list[str], b0: np.ndarray | None, restrictions: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """One b with R b = b0, and the directions that stay free. By default R picks the last b."""
    count = len(names)
    b0 = np.zeros(0) if b0 is None else b0
    if restrictions is None and len(b0) <= count:
        return np.append(np.zeros(count - len(b0)), b0), np.eye(count)[: count - len(b0)]
    if restrictions is None or restrictions.shape != (len(b0), count):
        raise ConfigError(
            f"b0 has {len(b0)} values for the terms {names}: restrictions needs a row for each "
            "value and a column for each term."
        )
    if np.linalg.matrix_rank(restrictions) < len(b0):
        raise ConfigError("the rows of restrictions must be linearly independent.")
    return np.linalg.pinv(restrictions) @ b0, scipy.linalg.null_space(restrictions).T


def _nested(
    model: Model,
    true_ar: np.ndarray | None,
    claims: list[str],
    free: list[np.ndarray],
    offset: np.ndarray,
    shifts: list[np.ndarray],
    beta0: np.ndarray,
) -> dict[str, object]:
    """Under the null: `free` terms, the first sums each plus its shift, and the rest at `beta0`."""
    kept = independent({str(k): each for k, each in enumerate(free)})
    tested = model.columns - len(kept) - len(shifts)
    if tested < 1:
        raise ConfigError("b0 alone cannot be tested for a constant or a trend: give ar0 as well.")
    degrees = [model.df(subsample) for subsample in range(model.order + 1)]
    return model.arguments(true_ar) | {
        "free": stack(kept.values(), model.times),
        "offset": offset,
        "shifts": stack(shifts, model.times),
        "beta0": beta0,
        "tested": tested,
        "degrees": degrees,
        "log_betas": scipy.special.betaln(tested / 2, np.array(degrees) / 2),
        "claim": " and ".join(claims),
    }
