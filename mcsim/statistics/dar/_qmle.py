"""The DAR(1) quasi-maximum likelihood estimator of Ling (2004), and its Wald test."""

import math
from collections.abc import Mapping

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._nulls import chi_square
from mcsim.catalogue._parameters import Positive, Prepared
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
    display="DAR QMLE",
    outputs=("phi", "omega", "alpha", "phi_se", "omega_se", "alpha_se", "kappa"),
    uses={"fit": DAR_FIT},
    min_length=_SHORTEST,
    residuals=_residuals,
    models=("dar",),
)
def dar_qmle(y: Block, fit: Block, stationary_only: bool = False, robust: bool = True) -> Block:
    r"""DAR(1) by Gaussian quasi-likelihood, with the standard errors of (2.2) and kappa.

    The model is $y_t = \phi y_{t-1} + \eta_t \sqrt{h_t}$, with $h_t = \omega + \alpha y_{t-1}^2$.
    The estimates minimise

    $$\sum_t \left(\ln h_t + \frac{(y_t - \phi y_{t-1})^2}{h_t}\right)$$

    over $\omega, \alpha \ge 0$. For a strictly stationary series they are asymptotically normal,
    even where its variance is infinite. `kappa` estimates $E \eta_t^4 - 1$. The model has no
    constant, so remove a series' mean first.

    Parameters
    ----------
    y : array of shape (n,)
    stationary_only : bool
        Whether a fit counts as undefined if its `dar_exponent` is not negative.
    robust : bool
        Whether the standard errors of omega and alpha use the estimate of kappa. Otherwise they
        take 2, its value for normal noise.

    References
    ----------
    Ling, S. (2004). Estimation and testing stationarity for double-autoregressive models. Journal
    of the Royal Statistical Society B 66, 63-78.

    Examples
    --------
    >>> fit = mcsim.stats.dar_qmle(np.random.default_rng(1).standard_normal(200))
    >>> list(fit.params.index)
    ['phi', 'omega', 'alpha', 'kappa']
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
    display="DAR exponent",
    uses={"fit": DAR_FIT},
    min_length=_SHORTEST,
    truth={"": lambda phi, alpha: dar_exponent(phi, alpha)},
)
def _fitted_exponent(y: Block, fit: Block) -> Lanes:
    r"""The exponent of the DAR(1) fit, which is negative where that model is strictly stationary.

    It is $E \ln|\hat\phi + \eta \sqrt{\hat\alpha}|$ for standard normal $\eta$, at the estimates
    of `dar_qmle`. It has no standard error.

    Parameters
    ----------
    y : array of shape (n,)

    References
    ----------
    Ling, S. (2004). Estimation and testing stationarity for double-autoregressive models. Journal
    of the Royal Statistical Society B 66, 63-78.

    Examples
    --------
    >>> fit = mcsim.stats.dar_exponent(np.random.default_rng(1).standard_normal(200))
    >>> bool(fit.params["dar_exponent"] < 0)
    True
    """
    return unless(fit[STATUS], normal_exponent(fit[PHI], fit[ALPHA]))


def _restrictions(
    phi0: float | None = None, omega0: Positive | None = None, alpha0: Positive | None = None
) -> dict[str, object]:
    given = {"phi": phi0, "omega": omega0, "alpha": alpha0}
    tested = {name: value for name, value in given.items() if value is not None} or {"phi": 1.0}
    return {"tested": tested, "values": np.array([tested.get(name, np.nan) for name in given])}


def _null_process(phi0: float | None, omega0: float | None, alpha0: float | None) -> dict | None:
    """omega only sets the scale, so the null is one process once it fixes the other two."""
    if phi0 is None or alpha0 is None:
        return None
    return {"name": "dar", "phi": phi0, "omega": omega0 or 1.0, "alpha": alpha0}


@define(
    "statistic",
    display="DAR Wald",
    null_process=_null_process,
    assumptions=[
        "The series is a strictly stationary DAR(1) around zero, with alpha above 0.",
        "The chi-square is the limit in large samples, for noise with a finite fourth moment.",
    ],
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
def dar_wald(y: Block, fit: Block, values: Prepared[np.ndarray]) -> Lanes:
    r"""Wald test of those of phi0, omega0 and alpha0 that are given; by default of phi = 1.

    With $\hat\lambda$ the tested estimates of `dar_qmle` and $\hat V$ their covariance by (2.2),

    $$W = (\hat\lambda - \lambda_0)' \hat V^{-1} (\hat\lambda - \lambda_0).$$

    The null hypothesis is a strictly stationary DAR(1) with the given values, and the alternative
    is one with other values. W is compared with a chi-square that has a degree of freedom for each
    value. Where both `phi0` and `alpha0` are given, its null can also be simulated. This is no test
    of a random walk, which is not stationary: use `lm` for that.

    Parameters
    ----------
    y : array of shape (n,)
    phi0, omega0, alpha0 : float, optional
        The values under the null. `omega0` and `alpha0` must be above 0.

    References
    ----------
    Ling, S. (2004). Estimation and testing stationarity for double-autoregressive models. Journal
    of the Royal Statistical Society B 66, 63-78.

    Examples
    --------
    >>> noise = np.random.default_rng(1).standard_normal(200)
    >>> bool(mcsim.stats.dar_wald(noise, phi0=0.5).pvalue < 0.01)
    True
    """
    # phi's estimate is uncorrelated with the others. alpha's term is taken given omega's.
    total = 0.0 if math.isnan(values[0]) else (fit[PHI] - values[0]) ** 2 / fit[VAR_PHI]
    gap, variance = fit[ALPHA] - values[2], fit[VAR_ALPHA]
    if not math.isnan(values[1]):
        total += (fit[OMEGA] - values[1]) ** 2 / fit[VAR_OMEGA]
        slope = fit[COVARIANCE] / fit[VAR_OMEGA]
        gap, variance = gap - slope * (fit[OMEGA] - values[1]), variance - slope * fit[COVARIANCE]
    if not math.isnan(values[2]):
        total += gap * gap / variance
    return unless(fit[STATUS], total)


@define(
    "statistic",
    display="DAR QMLE, diagonal error",
    outputs=("omega", "omega_se"),
    uses={"fit": DAR_FIT},
    min_length=_SHORTEST,
    applies_to_data=False,
)
def dar_omega_diagonal(y: Block, fit: Block) -> Block:
    r"""The DAR(1) estimate of omega, with the standard error that Ling's Table 2 prints.

    That error is $\sqrt{2 / (n \hat\Omega_{11})}$. It treats alpha as known, so it is too small. It
    is here to check the table: use `dar_qmle` for inference.
    """
    # kappa / (n Omega_11) is the variance of omega less the part that alpha accounts for.
    given_alpha = fit[VAR_OMEGA] - fit[COVARIANCE] ** 2 / fit[VAR_ALPHA]
    values = zeros(y, 2)
    values[0], values[1] = fit[OMEGA], sqrt(given_alpha * 2.0 / fit[KAPPA])
    return all_unless(fit[STATUS], values)
