"""ARX(p, 1) under excited adaptive tracking (Bercu, Portier and Vazquez, 2014)."""

from typing import Annotated

import numpy as np

from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import EMPTY, Count, NonNegative, Positive, Prepared, Rule, Vector
from mcsim.compiler._primitives import Block, Constant, zeros

Plant = Annotated[Vector, Rule(lambda theta: 1 <= len(theta) <= 1000, "1 to 1000 of them")]
_UNROLLED = 6


def _presample(theta: np.ndarray, learning: int) -> int:
    return len(theta) + 1 + learning


def _prepare(
    n: int,
    theta: Plant = np.array([1.5]),  # noqa: B008
    reference: Vector = EMPTY,
    decay: NonNegative = 0.0,
    learning: Count = 100,
) -> dict[str, object]:
    steps = learning + n if len(reference) else 0
    fading = [float(step) ** -decay for step in range(1, steps + 1)]
    order = Constant(len(theta)) if len(theta) <= _UNROLLED else len(theta)
    return {"order": order, "path": np.resize(reference, steps) * fading}


@define(
    "process",
    display="ARX under adaptive tracking",
    prepare=_prepare,
    presample=_presample,
    channels=("control",),
    exports=lambda theta, nu, learning: {
        "order": len(theta),
        "nu": nu,
        "learning": learning,
        "ridge": 1.0,
    },
)
def arx_tracking(
    y: Block,
    control: Block,
    normals: Block,
    theta: np.ndarray,
    order: Prepared[int],
    path: Prepared[np.ndarray],
    rho: float = 0.0,
    nu: Positive = 2.0,
) -> None:
    r"""ARX(p, 1) with AR(1) noise, steered by recursive least squares and excited with SD `nu`.

    The plant is $X_{t+1} = \sum_i \theta_i X_{t+1-i} + U_t + \varepsilon_{t+1}$, with
    $\varepsilon_t = \rho \varepsilon_{t-1} + V_t$. The control is
    $U_t = x_{t+1} + \nu \xi_{t+1} - \hat\vartheta_t' \Phi_t$, where $x$ is the reference, $\xi$ is
    standard normal, and $\hat\vartheta_t$ is the least-squares fit on
    $\Phi_t = (X_t, \dots, X_{t-p}, U_{t-1})$. The series holds p + 1 zeros, `learning` steps, and
    then the n of the sample.

    Parameters
    ----------
    theta : list of float
        The plant's coefficients, from lag 1.
    rho : float
        The root of the noise.
    nu : float
        The standard deviation of the excitation.
    reference : list of float
        The path to track, repeated as needed. By default it is zero.
    decay : float
        The reference is divided by t to this power.
    learning : int
        The steps before the sample.
    """
    size = order + 2
    work = zeros(y, size * (size + 3))
    estimate, regressor, gain = work[:size], work[size : 2 * size], work[2 * size : 3 * size]
    # Only the upper triangle of the inverse is kept, so rounding cannot make it asymmetric.
    inverse = work[3 * size :]
    for i in range(size):
        inverse[i * size + i] = 1.0
    for t in range(order + 1):
        y[t] = 0.0
    noise = 0.0
    for t in range(order + 1, len(y)):
        forecast, plant, leverage = 0.0, 0.0, 1.0
        for i in range(size):
            total = inverse[i] * regressor[0]
            for j in range(1, size):
                total += inverse[min(i, j) * size + max(i, j)] * regressor[j]
            gain[i] = total
            leverage += total * regressor[i]
            forecast += estimate[i] * regressor[i]
        for i in range(order):
            plant += theta[i] * regressor[i]
        steer = (path[t - order - 1] if len(path) else 0.0) + nu * normals[t] - forecast
        noise = rho * noise + y[t]
        level = plant + steer + noise
        # With g = P Phi and d = 1 + g'Phi, the estimate gains g surprise / d and P loses g g' / d.
        surprise, shrink = plant + noise - forecast, 1.0 / leverage
        for i in range(size):
            step = gain[i] * shrink
            estimate[i] += step * surprise
            for j in range(i, size):
                inverse[i * size + j] -= step * gain[j]
        for i in range(order, 0, -1):
            regressor[i] = regressor[i - 1]
        regressor[0], regressor[size - 1] = level, steer
        y[t] = level
        if len(control):
            control[t - 1] = steer
