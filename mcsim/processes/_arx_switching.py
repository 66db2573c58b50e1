"""The change of control law after the test (Bercu, Portier and Vazquez, 2014, section 3)."""

from typing import Annotated

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._nulls import chi_square
from mcsim.catalogue._parameters import Count, Positive, Prepared, within
from mcsim.compiler._primitives import Block, where, zeros
from mcsim.processes._arx_tracking import Plant, arx_tracking
from mcsim.statistics.tracking._tracking import tracking_test


def _prepare(
    theta: Plant = np.array([1.5]),  # noqa: B008
    test_level: Annotated[float, within(0, 1)] = 0.05,
) -> dict[str, object]:
    threshold = float(chi_square(1).ppf(1 - test_level))
    return {"order": len(theta), "path": np.zeros(0), "threshold": threshold}


@define(
    "process",
    display="ARX with a change of control law",
    prepare=_prepare,
    presample=lambda theta, learning, tested: len(theta) + 1 + learning + tested,
    exports=lambda theta, learning, tested: {"order": len(theta), "learning": learning + tested},
)
def arx_switching(
    y: Block,
    normals: Block,
    theta: np.ndarray,
    order: Prepared[int],
    path: Prepared[np.ndarray],
    threshold: Prepared[float],
    rho: float = 0.0,
    nu: Positive = 2.0,
    learning: Count = 100,
    tested: Annotated[int, within(20, 10**6)] = 200,
) -> None:
    r"""`arx_tracking` towards zero, whose excitation stops if `tracking_dw` accepts rho = 0.

    The test is at `test_level`, on the `tested` steps that follow the `learning` steps. If it
    accepts, the n steps of the sample have the usual control $U_t = -\hat\theta_t' \varphi_t$,
    where $\varphi_t$ holds the last p outputs, and $\hat\theta_t$ is the least-squares estimate of
    (2.1) from all steps so far. If it rejects, the excited control goes on.

    Parameters
    ----------
    theta : list of float
        The plant's coefficients, from lag 1.
    rho : float
        The root of the noise.
    nu : float
        The standard deviation of the excitation.
    learning : int
        The steps before those that are tested.
    tested : int
        The steps that the test uses.
    test_level : float
        With 0 the control always changes, and with 1 it never does.
    """
    noise, control = zeros(y, len(y)), zeros(y, len(y))
    for t in range(order + 1, len(y)):
        noise[t] = rho * noise[t - 1] + y[t]
    arx_tracking(y, control, normals, theta, order, path, rho, nu)
    switch = order + 1 + learning + tested
    accepted = tracking_test(y[:switch], control[:switch], order, learning, nu) <= threshold
    # Recursive least squares of y_t - U_(t-1) on the last p outputs, from the identity matrix.
    estimate, gain, inverse = zeros(y, order), zeros(y, order), zeros(y, order * order)
    for i in range(order):
        inverse[i * order + i] = 1.0
    for t in range(order + 1, len(y)):
        surprise, leverage = noise[t], 1.0
        for i in range(order):
            surprise += (theta[i] - estimate[i]) * y[t - 1 - i]
            total = 0.0
            for j in range(order):
                total += inverse[min(i, j) * order + max(i, j)] * y[t - 1 - j]
            gain[i] = total
            leverage += total * y[t - 1 - i]
        for i in range(order):
            estimate[i] += gain[i] / leverage * surprise
            for j in range(i, order):
                inverse[i * order + j] -= gain[i] / leverage * gain[j]
        if t >= switch:
            # The usual control cancels the forecast, so the output is the forecast's error.
            y[t] = where(accepted, surprise, y[t])
