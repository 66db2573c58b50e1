"""Bercu, Portier and Vazquez (2014): the Durbin-Watson test under excited adaptive tracking.

control[t] is U_t, which acts on y[t + 1].
"""

import inspect
from collections.abc import Mapping

import numpy as np

from mcsim.catalogue._define import Facts, define
from mcsim.catalogue._definition import Step
from mcsim.catalogue._nulls import chi_square
from mcsim.catalogue._parameters import Correlation, Count, NonNegative, Order, Positive
from mcsim.compiler._primitives import Block, Lanes, sqrt, zeros
from mcsim.statistics._guards import all_unless, if_positive, status_of, unless
from mcsim.statistics._regression import dot
from mcsim.theory._tracking import tracking_variance

_STATUS, _RHO, _SLOPE, _D, _MEAN_SQUARE, _RHO_VARIANCE, _THETA = range(7)
_TILE = 64


def _normal_equations(y: Block, control: Block, order: int, ridge: float) -> Block:
    """Products of the ARX(p + 1, 2) regressors and, last, their target: the upper triangle.

    sums[i, j] = sum_t z_it z_jt, plus the ridge on the regressors' diagonal, with
    z_t = (X_(t-1), ..., X_(t-p-1), U_(t-2), X_t - U_(t-1)).
    """
    size = order + 3
    sums, target = zeros(y, size * size), zeros(y, _TILE)
    for start in range(order + 1, len(y), _TILE):  # A tile's rows stay in the first-level cache.
        rows = min(_TILE, len(y) - start)
        for t in range(rows):
            target[t] = y[start + t] - control[start + t - 1]
        for i in range(size):
            first = _regressor(y, control, target, order, i, start)[:rows]
            for j in range(i, size):
                if not 0 < i <= j <= order:
                    sums[i * size + j] += dot(
                        first, _regressor(y, control, target, order, j, start)
                    )
    # Two lags' product is that of the lags before them, but for one term at each end.
    for i in range(1, order + 1):
        for j in range(i, order + 1):
            ends = y[order - i] * y[order - j] - y[-1 - i] * y[-1 - j]
            sums[i * size + j] = sums[(i - 1) * size + j - 1] + ends
    for i in range(size - 1):
        sums[i * size + i] += ridge
    return sums


def _regressor(
    y: Block, control: Block, target: Block, order: int, index: int, start: int
) -> Block:
    if index <= order:
        return y[start - 1 - index :]
    return control[start - 2 :] if index == order + 1 else target


def _tracking_fit(
    y: Block,
    out: Block,
    control: Block,
    order: Order = 1,
    learning: Count = 0,
    ridge: NonNegative = 0.0,
) -> None:
    """Least squares, and the moments of the residuals e_t = X_t - U_(t-1) - sum theta_i X_(t-i).

    b = (sum Phi Phi' + ridge I)^-1 sum Phi_(t-1) (X_t - U_(t-1)), with Phi_t = (X_t, ..., X_(t-p),
    U_(t-1)). Then rho = -b_last, and theta_i = b_i + rho theta_(i-1) from theta_0 = -1. From the
    plant's rest state, and with a ridge of 1, b is where the recursion (2.7) ends.
    """
    size, status = order + 3, 0.0
    sums, solution = _normal_equations(y, control, order, ridge), zeros(y, order + 3)
    for i in range(size):
        solution[i] = sums[i * size + i]
    for i in range(size):
        pivot = sums[i * size + i]
        # Normal equations keep half the digits that residuals do.
        status = unless(status, status_of(pivot, 1e12 * solution[i]))
        for j in range(i + 1, size):
            for k in range(j, size):
                sums[j * size + k] -= sums[i * size + j] / pivot * sums[i * size + k]
    for i in range(size - 2, -1, -1):
        total = sums[i * size + size - 1]
        for j in range(i + 1, size - 1):
            total -= sums[i * size + j] * solution[j]
        solution[i] = total / sums[i * size + i]
    rho, carried = -solution[order + 1], -1.0
    for i in range(order):
        carried = out[_THETA + i] = solution[i] + rho * carried
    start = order + learning
    first = previous = squares = products = levels = 0.0
    for t in range(start, len(y)):
        error = y[t] - control[t - 1]
        for i in range(order):
            error -= out[_THETA + i] * y[t - 1 - i]
        if t == start:
            first = error
        else:
            levels += y[t] * y[t]
        squares += error * error
        products += error * previous
        previous = error
    out[_STATUS], out[_RHO] = unless(status, status_of(squares, levels)), rho
    out[_SLOPE] = products / (squares - previous * previous)
    out[_D] = 2.0 - (2.0 * products + first * first + previous * previous) / squares
    out[_MEAN_SQUARE] = levels / (len(y) - 1 - start)
    out[_RHO_VARIANCE] = sums[-1] / (len(y) - order - 1) / sums[(size - 2) * (size + 1)]


_SHARED: Facts = {
    "uses": {"fit": Step(_tracking_fit, lambda order: _THETA + order)},
    "channels": ("control",),
    "needs": ("control",),
    "inherits": ("order", "nu", "learning", "ridge"),
    "min_length": lambda order, learning: learning + 2 * order + 6,
}


def _tracking_dw(
    y: Block,
    fit: Block,
    order: int,
    learning: int,
    at_null: bool,
    nu: Positive,
    rho0: Correlation = 0.0,
) -> Lanes:
    """n (D - 2 (1 - rho0))^2 / (4 tau^2), with the output's mean square less nu^2 for sigma^2."""
    rho = fit[_SLOPE] * 0.0 + rho0 if at_null else fit[_SLOPE]
    variance = tracking_variance(rho, order, nu, fit[_MEAN_SQUARE] - nu * nu)
    value = (len(y) - 1 - order - learning) * (fit[_D] - 2.0 * (1.0 - rho0)) ** 2 / (4.0 * variance)
    return unless(fit[_STATUS], if_positive(variance, value))


def tracking_test(y: Block, control: Block, order: int, learning: int, nu: float) -> Lanes:
    """The statistic (3.13) of rho = 0, for a process whose control depends on it."""
    fit = zeros(y, _THETA + order)
    _tracking_fit(y, fit, control, order, learning, 1.0)
    return _tracking_dw(y, fit, order, learning, False, nu, 0.0)


def _null_process(order: int, nu: float, learning: int, rho0: float) -> dict[str, object]:
    """The control cancels the plant, whose coefficients matter only while it learns them."""
    theta = [0.0] * order
    return {"name": "arx_tracking", "theta": theta, "rho": rho0, "nu": nu, "learning": learning}


_TEST_DOCSTRING = r"""Durbin-Watson test {equation} of rho = rho0, with tau^2 at {place}.

    The plant is an ARX(p, 1) under excited adaptive tracking, whose noise is an AR(1) with the
    root $\rho$. With D the Durbin-Watson ratio of its n residuals,

    $$T = n (D - 2 (1 - \rho_0))^2 / (4 \hat\tau^2),$$

    where $\hat\tau^2$ is `mcsim.theory.tracking_variance` at {place}. The null hypothesis is
    $\rho = \rho_0$, and the alternative is any other root. T is compared with a chi-square with
    one degree of freedom.

    Parameters
    ----------
    y : array of shape (n,)
        The plant's output.
    control : array of shape (n,)
        Its value at t acts on the output at t + 1.
    nu : float
        The standard deviation of the excitation that the control includes.
    rho0 : float
        The root under the null.
    order : int
        p, the plant's number of lags.
    learning : int
        The first steps, which serve to estimate the plant but are left out of the residuals.
    ridge : float
        The weight of the identity matrix in (2.8). A simulation takes 1 from its process.

    References
    ----------
    Bercu, B., Portier, B. and Vazquez, V. (2014). A Durbin-Watson serial correlation test for ARX
    processes via excited adaptive tracking. HAL preprint hal-01023598.

    Examples
    --------
    >>> control, noise = np.random.default_rng(1).standard_normal((2, 300))
    >>> y = noise + np.r_[0, control[:-1]]
    >>> bool(mcsim.stats.{name}(y, control=control, nu=1, rho0=0.6).pvalue < 0.01)
    True
    """


def _define_test(name: str, display: str, equation: str, at_null: bool) -> None:
    place = "rho0" if at_null else "the estimate"
    facts = _SHARED | Facts(
        display=display,
        description=inspect.cleandoc(
            _TEST_DOCSTRING.format(name=name, equation=equation, place=place)
        ),
        fixed={"at_null": at_null},
        tail="right",
        null=lambda: chi_square(1),
        null_process=_null_process,
        hypotheses=lambda rho0: (f"the plant's noise has rho = {rho0:g}", "it has another rho"),
        assumptions=[
            "The control tracks a reference that dies out, and adds an excitation with SD nu.",
            "The chi-square is the limit in large samples. A simulated null takes normal "
            "innovations with SD 1.",
        ],
    )
    define("statistic", name, **facts)(_tracking_dw)


_define_test("tracking_dw", "Tracking DW", "(3.13)", at_null=False)
_define_test("tracking_dw_null", "Tracking DW, variance at the null", "(3.15)", at_null=True)


def _outputs(order: int) -> tuple[str, ...]:
    thetas = (f"theta{lag + 1}" for lag in range(order))
    return "rho", "rho_se", "rho_residual", "rho_residual_se", "d", "d_se", *thetas


def _residuals(
    y: np.ndarray, estimates: Mapping[str, float], control: np.ndarray, order: int, learning: int
) -> tuple[np.ndarray, None]:
    start = order + learning
    errors = y[start:] - control[start - 1 : -1]
    for lag in range(1, order + 1):
        errors = errors - estimates[f"theta{lag}"] * y[start - lag : -lag]
    return errors[1:] - estimates["rho"] * errors[:-1], None


_ESTIMATOR = _SHARED | Facts(
    display="Tracking least squares",
    outputs=_outputs,
    truth={"rho_residual": "rho", "d": lambda rho: 2 - 2 * rho},
    residuals=_residuals,
    models=("arx_tracking",),
)


@define("statistic", **_ESTIMATOR)
def tracking_ls(y: Block, fit: Block, order: int, learning: int, nu: Positive) -> Block:
    r"""theta and rho from the ARX(p + 1, 2) regression, then rho (3.3) and D from the residuals.

    The regression is that of $X_t - U_{t-1}$ on $X_{t-1}, \dots, X_{t-p-1}$ and $U_{t-2}$. `rho` is
    minus its last coefficient, and `theta1`, `theta2`, ... follow from the others by (2.11).
    `rho_residual` is the slope of each residual on the one before, and `d` is their Durbin-Watson
    ratio, which tends to $2 (1 - \rho)$.

    Parameters
    ----------
    y : array of shape (n,)
        The plant's output.
    control : array of shape (n,)
        Its value at t acts on the output at t + 1.
    nu : float
        The standard deviation of the excitation that the control includes.
    order : int
        p, the plant's number of lags.
    learning : int
        The first steps, which serve to estimate the plant but are left out of the residuals.
    ridge : float
        The weight of the identity matrix in (2.8). A simulation takes 1 from its process.

    References
    ----------
    Bercu, B., Portier, B. and Vazquez, V. (2014). A Durbin-Watson serial correlation test for ARX
    processes via excited adaptive tracking. HAL preprint hal-01023598.

    Examples
    --------
    >>> control, noise = np.random.default_rng(1).standard_normal((2, 300))
    >>> y = noise + np.r_[0, control[:-1]]
    >>> list(mcsim.stats.tracking_ls(y, control=control, nu=1).params.index)
    ['rho', 'rho_residual', 'd', 'theta1']
    """
    variance = tracking_variance(fit[_SLOPE], order, nu, fit[_MEAN_SQUARE] - nu * nu)
    error, values = sqrt(variance / (len(y) - 1 - order - learning)), zeros(y, 6 + order)
    values[0], values[1] = fit[_RHO], sqrt(fit[_RHO_VARIANCE])
    values[2], values[3], values[4], values[5] = fit[_SLOPE], error, fit[_D], 2.0 * error
    for lag in range(order):
        values[6 + lag] = fit[_THETA + lag]
    return all_unless(fit[_STATUS], values)
