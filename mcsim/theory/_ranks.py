"""Scores, efficiency and local power of serial rank tests (Hallin and Puri, 1988)."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np
import scipy

from mcsim._errors import ConfigError, suggest
from mcsim.theory._arma import drift, operators

Scores = Literal["van_der_waerden", "wilcoxon", "laplace", "spearman"]
Density = Literal["normal", "logistic", "laplace"]
_LONGEST = 10**6


class _Pair(NamedTuple):
    """Functions of a rank in (0, 1): one for the later observation, one for the earlier."""

    later: Callable[[np.ndarray], np.ndarray]
    earlier: Callable[[np.ndarray], np.ndarray]


def _normal_quantile(u: np.ndarray) -> np.ndarray:
    return scipy.special.ndtri(u)


def _centred(u: np.ndarray) -> np.ndarray:
    return 2 * u - 1


SCORES = {
    "van_der_waerden": _Pair(_normal_quantile, _normal_quantile),
    "wilcoxon": _Pair(_centred, lambda u: scipy.special.logit(u)),
    "laplace": _Pair(
        lambda u: np.sign(_centred(u)),
        lambda u: -scipy.special.xlogy(np.sign(_centred(u)), 1 - abs(_centred(u))),
    ),
    "spearman": _Pair(_centred, _centred),
}
# Each density's own score and quantile function are those of the test that is optimal for it.
_OPTIMAL = {"normal": "van_der_waerden", "logistic": "wilcoxon", "laplace": "laplace"}
_FIRST_LAG_ONLY = {"first_autocorrelation": "dufour_king", "bartels": "spearman"}


def _inner(first: Callable, second: Callable) -> float:
    """Over (0, 1), for two functions that are odd about the middle."""
    return 2 * scipy.integrate.quad(lambda u: first(u) * second(u), 0, 0.5)[0]


@functools.cache
def _efficacy(scores: str, density: str) -> float:
    """The noncentrality for a unit drift: (5.4), (5.6) and (5.8), doubled as SciPy has it."""
    if density not in _OPTIMAL:
        raise ConfigError(f"There is no density {density!r}. {suggest(density, _OPTIMAL)}")
    if scores == "dufour_king":
        return 1.0
    if scores not in SCORES:
        names = [*SCORES, "dufour_king", *_FIRST_LAG_ONLY]
        raise ConfigError(f"There is no test {scores!r}. {suggest(scores, names)}")
    pairs = zip(SCORES[scores], SCORES[_OPTIMAL[density]], strict=True)
    return math.prod(_inner(used, best) ** 2 / _inner(used, used) for used, best in pairs)


def rank_efficiency(test: str, density: Density, rho0: float = 0.0) -> float:
    """A test's asymptotic efficiency for an AR(1) coefficient, against the best test for the noise.

    This is Table 1 of Hallin and Puri (1988). A test with efficiency 0.8 needs 1 / 0.8 times the
    observations for the same power.

    Parameters
    ----------
    test : str
        "van_der_waerden", "wilcoxon", "laplace", "spearman", "bartels", "dufour_king" or
        "first_autocorrelation".
    density : {"normal", "logistic", "laplace"}
        That of the noise.
    rho0 : float
        The coefficient under the null. It matters only to the tests that use a single lag.

    Returns
    -------
    float

    Examples
    --------
    >>> round(mcsim.theory.rank_efficiency("spearman", "normal"), 3)
    0.912
    """
    operators([rho0], [])
    share = 1 - rho0**2 if test in _FIRST_LAG_ONLY else 1.0
    efficacy = _efficacy(_FIRST_LAG_ONLY.get(test, test), density)
    return share * efficacy / _efficacy(_OPTIMAL[density], density)


def local_power(
    ar0: Sequence[float] = (),
    ma0: Sequence[float] = (),
    *,
    gamma: Sequence[float] = (),
    delta: Sequence[float] = (),
    scores: Scores | Literal["dufour_king"] = "van_der_waerden",
    density: Density = "normal",
    extra: int | None = None,
    linear: bool = False,
    level: float = 0.05,
) -> float:
    """The limiting power against ar0 + gamma / sqrt(n) and ma0 + delta / sqrt(n).

    The tests are those of Hallin and Puri (1988).

    Parameters
    ----------
    ar0, ma0 : list of float
        The ARMA coefficients under the null.
    gamma, delta : list of float
        The direction and distance of the alternative.
    scores : {"van_der_waerden", "wilcoxon", "laplace", "spearman", "dufour_king"}
        The test's scores. The last stands for ordinary autocorrelations.
    density : {"normal", "logistic", "laplace"}
        That of the noise.
    extra : int, optional
        The quadratic test's unweighted lags. By default it has as few as this alternative needs.
    linear : bool
        Whether to take the one-sided test made for this alternative, and not the quadratic one.
    level : float
        The test's nominal size.

    Returns
    -------
    float

    Examples
    --------
    >>> round(mcsim.theory.local_power(gamma=[2.0]), 3)
    0.516
    """
    needed = max(len(gamma) - len(ar0), len(delta) - len(ma0), 0)
    extra = needed if extra is None else extra
    if extra < needed or not 0 < level < 1:
        raise ConfigError(f"extra must be at least {needed}, and level strictly between 0 and 1.")
    shift = np.square(drift(ar0, ma0, gamma, delta, _LONGEST)).sum() * _efficacy(scores, density)
    if linear:
        return float(scipy.special.ndtr(math.sqrt(shift) + scipy.special.ndtri(level)))
    df = extra + len(ar0) + len(ma0)
    return float(1 - scipy.special.chndtr(scipy.special.chdtri(df, level), df, shift))


def rank_weights(ar0: Sequence[float], ma0: Sequence[float], extra: int) -> np.ndarray:
    """The matrix of the weighted part as a form in the sums of root^i r_i over lags i > `extra`.

    This is the form of Example 4.4 in Hallin and Puri (1988).

    Parameters
    ----------
    ar0, ma0 : list of float
        The ARMA coefficients under the null. Their roots must be distinct.
    extra : int
        The number of unweighted lags.

    Returns
    -------
    array
        A row and a column for each root, those of `ar0` first.

    Examples
    --------
    >>> mcsim.theory.rank_weights([0.5], [], 0)
    array([[3.]])
    """
    roots = np.concatenate([np.roots(operator) for operator in operators(ar0, ma0)])
    gaps = np.abs(np.subtract.outer(roots, roots)) + np.eye(len(roots))
    if not len(roots) or gaps.min() < 1e-6 or np.abs(roots).min() == 0:
        raise ConfigError("rank_weights needs distinct roots other than 0. The tests take any.")
    products = np.multiply.outer(roots, roots)
    return np.linalg.inv(products ** (extra + 1) / (1 - products))
