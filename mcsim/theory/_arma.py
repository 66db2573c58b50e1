"""Green's functions of ARMA operators, which weight the optimal rank tests."""

from collections.abc import Sequence

import numpy as np

from mcsim._errors import ConfigError

Coefficients = Sequence[float] | np.ndarray
_NEGLIGIBLE = 1e-17


def operators(ar: Coefficients, ma: Coefficients) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of A(L) = 1 - ar1 L - ... and B(L) = 1 + ma1 L + ..., checked."""
    found = np.append(1.0, np.negative(ar)), np.append(1.0, ma)
    for operator, name, given in zip(found, ("stable", "invertible"), (ar, ma), strict=True):
        if (abs(np.roots(operator)) > 1 - 1e-9).any():
            raise ConfigError(
                f"the null model with coefficients {np.asarray(given).tolist()} is not {name}: "
                "all its roots must lie outside the unit circle."
            )
    return found


def multiply(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The product of two polynomials. numpy.convolve's last bits depend on the processor."""
    product = np.zeros(len(first) + len(second) - 1)
    for power, coefficient in enumerate(first):
        product[power : power + len(second)] += coefficient * second
    return product


def green(operator: np.ndarray, most: int) -> np.ndarray:
    """The coefficients of 1 / operator: `most` of them, or as many as can change a sum."""
    rest, values = operator[1:].tolist(), [1.0]
    while len(values) < most and any(abs(v) > _NEGLIGIBLE for v in values[-len(operator) :]):
        total = 0.0
        for coefficient, value in zip(rest, reversed(values), strict=False):
            total -= coefficient * value
        values.append(total)
    return np.trim_zeros(np.array(values), "b")


def drift(
    ar: Coefficients,
    ma: Coefficients,
    gamma: Coefficients,
    delta: Coefficients,
    most: int,
) -> np.ndarray:
    """a_i + b_i of (3.2), from lag 1: what moving ar by gamma and ma by delta does to the lags."""
    moves = zip((gamma, delta), operators(ar, ma), strict=True)
    parts = [multiply(np.asarray(by), green(operator, most)) for by, operator in moves if len(by)]
    total = np.zeros(max(map(len, parts), default=1))
    for part in parts:
        total[: len(part)] += part
    return total[:most]
