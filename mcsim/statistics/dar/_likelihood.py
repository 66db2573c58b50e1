"""Maximises the DAR(1) quasi-likelihood.

Given r = alpha / omega, phi and omega are weighted least squares with weights 1 / (1 + r x^2), x
being the lagged value. That leaves one dimension, ln r: a coarse grid finds the basin, and Newton
steps inside a bracket find its floor. What is minimised is m ln(weighted RSS) - sum of ln weights.
"""

import math

from mcsim.catalogue._definition import Step
from mcsim.compiler._elementary import exp, log, split_exponent
from mcsim.compiler._primitives import Block, Lanes, any_lane, sqrt, where
from mcsim.statistics._guards import status_of, unless

#: The rows of the step's result.
STATUS, PHI, OMEGA, ALPHA, KAPPA, VAR_PHI, VAR_OMEGA, VAR_ALPHA, COVARIANCE = range(9)

_GRID = 8
# The grid's ends lie this far beyond the data in ln r, and stand for alpha = 0 and omega = 0.
_MARGIN = 16.0
_MOST_STEPS = 60
# Convergence is quadratic, so a Newton step this short lands within about 1e-8.
_LAST_STEP = 1e-4


def _profile(y: Block, point: Lanes, guess: Lanes) -> tuple[Lanes, Lanes]:
    """The objective at ln r = `point`, and phi there. `guess` is a nearby phi, for accuracy.

    With w = 1 / (1 + r x^2) and e = y - phi x, it is m ln(sum w e^2) + sum ln(1 + r x^2).
    """
    ratio = exp(point)
    levels = cross = errors = doublings = 0.0
    product = 1.0
    for t in range(1, len(y)):
        x = y[t - 1]
        error, square = y[t] - guess * x, x * x
        variance = 1.0 + ratio * square
        weight = 1.0 / variance
        levels += weight * square
        cross += weight * error * x
        errors += weight * error * error
        product, doubled = split_exponent(product * variance)  # One logarithm, not one a term.
        doublings += doubled
    shift = cross / levels
    objective = (
        (len(y) - 1) * log(errors - shift * cross) + log(product) + doublings * math.log(2.0)
    )
    return objective, guess + shift


def _slopes(y: Block, point: Lanes, guess: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The objective's first two derivatives in ln r, and phi.

    With s = sum w^2 e^2 / sum w e^2, the first is m s - sum w. The second differentiates that once
    more, with dw = w^2 - w, and allows for the change in phi.
    """
    ratio, count = exp(point), len(y) - 1
    levels = cross = errors = levels2 = cross2 = errors2 = errors3 = weights = weights2 = 0.0
    for t in range(1, len(y)):
        x = y[t - 1]
        error = y[t] - guess * x
        weight = 1.0 / (1.0 + ratio * (x * x))
        weighted_x, weighted_error = weight * x, weight * error
        squared = weighted_error * weighted_error
        levels += weighted_x * x
        cross += weighted_x * error
        errors += weighted_error * error
        levels2 += weighted_x * weighted_x
        cross2 += weighted_x * weighted_error
        errors2 += squared
        errors3 += weight * squared
        weights += weight
        weights2 += weight * weight
    shift = cross / levels
    residual, tilt = errors - shift * cross, cross2 - shift * levels2
    share = (errors2 - shift * (cross2 + tilt)) / residual
    bend = (
        (2.0 * errors3 - errors2) / errors - share * share - 2.0 * tilt * tilt / (levels * residual)
    )
    return count * share - weights, count * bend + weights - weights2, guess + shift


def _grid_point(index: Lanes, low: Lanes, high: Lanes) -> Lanes:
    inner = low + (high - low) * (index - 1.0) / (_GRID - 1.0)
    return where(index < 1.0, low - _MARGIN, where(index > _GRID, high + _MARGIN, inner))


def _minimise(y: Block, low: Lanes, high: Lanes, phi: Lanes) -> tuple[Lanes, Lanes]:
    """The best ln r, and phi there. A Newton step that would leave the bracket halves it."""
    zero = low * 0.0
    best, best_index, best_phi = zero + math.inf, zero, phi
    for index in range(_GRID + 2):
        objective, phi = _profile(y, _grid_point(zero + index, low, high), phi)
        better = objective < best
        best, best_phi = where(better, objective, best), where(better, phi, best_phi)
        best_index = where(better, zero + index, best_index)
    point, phi = _grid_point(best_index, low, high), best_phi
    left, right = _grid_point(best_index - 1.0, low, high), _grid_point(best_index + 1.0, low, high)
    moving = best < math.inf
    for _ in range(_MOST_STEPS):
        if not any_lane(moving):
            break
        slope, curvature, new_phi = _slopes(y, point, phi)
        left, right = where(slope > 0.0, left, point), where(slope > 0.0, point, right)
        newton = point - slope / curvature
        trusted = (curvature > 0.0) & (newton >= left) & (newton <= right)
        proposal = where(trusted, newton, 0.5 * (left + right))
        # A lane that is done stays put, so that its result does not depend on its neighbours.
        going_on = abs(proposal - point) > where(trusted, _LAST_STEP, 1e-9)
        point, phi = where(moving, proposal, point), where(moving, new_phi, phi)
        moving = moving & going_on
    return point, phi


def _dar_fit(y: Block, out: Block) -> None:
    """The estimates, and their variances by (2.2), with h = omega + alpha y^2:

    Var(phi) = 1 / sum (y^2 / h)
    Var(omega, alpha) = kappa (sum z z' / h^2)^-1, where z = (1, y^2)
    kappa = mean((y_t - phi y_(t-1))^4 / h_(t-1)^2) - 1
    """
    count = len(y) - 1
    smallest, largest, levels, cross = math.inf, 0.0, 0.0, 0.0
    for t in range(count):
        square = y[t] * y[t]
        smallest, largest = (
            min(smallest, where(square > 0.0, square, math.inf)),
            max(largest, square),
        )
        levels += square
        cross += y[t] * y[t + 1]
    low, high = -log(largest), -log(max(smallest, 1e-200 * largest))
    point, phi = _minimise(y, low, high, cross / levels)
    # The variance is scale * (base + ratio * x^2), with exact zeros at the two boundaries.
    base = where((point >= high + _MARGIN) & (y[0] != 0.0), 0.0, 1.0)
    ratio = where(point <= low - _MARGIN, 0.0, exp(point))
    information = cross = errors = second = mixed = fourth = 0.0
    for t in range(len(y)):
        square = y[t] * y[t]
        weight = 1.0 / (base + ratio * square)
        if t < count:
            error = y[t + 1] - phi * y[t]
            cross += weight * y[t] * error
            errors += weight * error * error
        last = weight * square
        information += last
        second += weight * weight
        mixed += weight * last
        fourth += last * last
    shift = cross / (information - last)
    phi, scale = phi + shift, (errors - shift * cross) / count
    omega, alpha = scale * base, scale * ratio
    kappa = -1.0
    for t in range(count):
        kappa += ((y[t + 1] - phi * y[t]) ** 2 / (omega + alpha * y[t] * y[t])) ** 2 / count
    spread = kappa * scale * scale / (second * fourth - mixed * mixed)
    out[STATUS] = unless(status_of(levels, 0.0), status_of(omega + alpha * largest, largest))
    out[PHI], out[OMEGA], out[ALPHA], out[KAPPA] = phi, omega, alpha, kappa
    out[VAR_PHI], out[VAR_OMEGA] = scale / information, spread * fourth
    out[VAR_ALPHA], out[COVARIANCE] = spread * second, -spread * mixed


DAR_FIT = Step(_dar_fit, COVARIANCE + 1)

_SERIES_TERMS, _SERIES_UP_TO = 150, 100.0
_DIGAMMA_OF_HALF = -1.9635100260214235


def normal_exponent(phi: Lanes, alpha: Lanes) -> Lanes:
    """E ln|phi + eta sqrt(alpha)| for normal eta: a noncentral chi-square's mean logarithm.

    It is ln sqrt(2 alpha) + E digamma(K + 1/2) / 2, where K is Poisson with mean phi^2 / (2 alpha).
    Where that mean is large, it is ln|phi| less a series in alpha / phi^2.
    """
    ratio = phi * phi / alpha
    poisson, digamma, total = exp(-0.5 * ratio), _DIGAMMA_OF_HALF, 0.0
    for k in range(_SERIES_TERMS):
        total += poisson * digamma
        poisson *= ratio * (0.5 / (k + 1))
        digamma += 1.0 / (k + 0.5)
    small = 1.0 / ratio
    far = log(abs(phi)) - small * (0.5 + small * (0.75 + small * (2.5 + small * 13.125)))
    return where(ratio < _SERIES_UP_TO, log(sqrt(2.0 * alpha)) + 0.5 * total, far)
