"""The DAR(1) quasi-maximum likelihood estimator of Ling (2004), and its Wald test."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.catalogue._decorators import define
from mcsim.catalogue._nulls import chi_square
from mcsim.catalogue._parameters import Positive
from mcsim.compiler._primitives import Block, Lanes, sqrt, zeros
from mcsim.statistics._guards import all_unless, if_positive, unless
from mcsim.statistics.dar._likelihood import (
    ALPHA,
    COVARIANCE,
    DAR_FIT,
    KAPPA,
    OMEGA,
    PHI,
    STATUS,
    VAR_ALPHA,
    VAR_OMEGA,
    VAR_PHI,
    normal_exponent,
)
from mcsim.theory._dar import dar_exponent

_SHORTEST = 6


def _residuals(y: np.ndarray, estimates: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
    variance = estimates["omega"] + estimates["alpha"] * y[:-1] ** 2
    return y[1:] - estimates["phi"] * y[:-1], variance


@define(
    "statistic",
    outputs=("phi", "omega", "alpha", "phi_se", "omega_se", "alpha_se", "kappa"),
    uses={"fit": DAR_FIT},
    min_length=_SHORTEST,
    residuals=_residuals,
    models=("dar",),
)
def dar_qmle(y: Block, fit: Block, stationary_only: bool = False, robust: bool = True) -> Block:
    """DAR(1) by Gaussian quasi-likelihood, with the standard errors of (2.2) and kappa.

    Without `robust` the standard errors take kappa = 2, its value for normal noise. With
    `stationary_only`, a fit whose exponent is not negative counts as undefined.
    """
    status, values = fit[STATUS], zeros(y, 7)
    if stationary_only:
        status = unless(status, if_positive(-normal_exponent(fit[PHI], fit[ALPHA]), 0.0))
    for k in range(3):
        variance = fit[VAR_PHI + k] if robust or k == 0 else fit[VAR_PHI + k] * 2.0 / fit[KAPPA]
        values[k], values[3 + k] = fit[PHI + k], sqrt(variance)
    values[6] = fit[KAPPA]
    return all_unless(status, values)


@define(
    "statistic",
    "dar_exponent",
    uses={"fit": DAR_FIT},
    min_length=_SHORTEST,
    truth={"": lambda phi, alpha: dar_exponent(phi, alpha)},
)
def _fitted_exponent(y: Block, fit: Block) -> Lanes:
    """E ln|phi + eta sqrt(alpha)| at the DAR(1) fit, for normal eta: negative where stationary."""
    return unless(fit[STATUS], normal_exponent(fit[PHI], fit[ALPHA]))


def _restrictions(
    phi0: float | None = None, omega0: Positive | None = None, alpha0: Positive | None = None
) -> dict[str, Any]:
    given = {"phi": phi0, "omega": omega0, "alpha": alpha0}
    tested = {name: value for name, value in given.items() if value is not None} or {"phi": 1.0}
    return {"tested": tested, "values": np.array([tested.get(name, np.nan) for name in given])}


@define(
    "statistic",
    prepare=_restrictions,
    uses={"fit": DAR_FIT},
    tail="right",
    null=lambda tested: chi_square(len(tested)),
    hypotheses=lambda tested: (
        "a stationary DAR(1) with " + " and ".join(f"{k} = {v:g}" for k, v in tested.items()),
        "a stationary DAR(1) with other values",
    ),
    min_length=_SHORTEST,
)
def dar_wald(y: Block, fit: Block, values: np.ndarray) -> Lanes:
    """Wald test of those of phi0, omega0 and alpha0 that are given; by default of phi = 1."""
    total = 0.0 if math.isnan(values[0]) else (fit[PHI] - values[0]) ** 2 / fit[VAR_PHI]
    gap, variance = fit[ALPHA] - values[2], fit[VAR_ALPHA]
    if not math.isnan(values[1]):
        total += (fit[OMEGA] - values[1]) ** 2 / fit[VAR_OMEGA]
        slope = fit[COVARIANCE] / fit[VAR_OMEGA]
        gap, variance = gap - slope * (fit[OMEGA] - values[1]), variance - slope * fit[COVARIANCE]
    if not math.isnan(values[2]):
        total += gap * gap / variance
    return unless(fit[STATUS], total)
