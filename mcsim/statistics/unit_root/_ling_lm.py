"""Ling's (2004) Lagrange multiplier tests of (phi, alpha) = (root, 0), and their limit."""

from typing import Literal

from mcsim.catalogue._define import define
from mcsim.catalogue._definition import Assumption
from mcsim.catalogue._parameters import Positive
from mcsim.catalogue._surface import Surface
from mcsim.compiler._elementary import isfinite
from mcsim.compiler._primitives import LOST, Block, Constant, Lanes, where
from mcsim.statistics import _assumptions as signs
from mcsim.statistics._guards import if_positive, status_of, unless
from mcsim.statistics._tables import ling, surface


def _centre(values: Block, demeaned: bool) -> Lanes:
    if not demeaned:
        return 0.0
    total = 0.0
    for t in range(len(values)):
        total += values[t]
    return total / len(values)


def _compiled_in(demeaned: bool, root: Literal[1, -1] = 1) -> dict[str, Constant]:
    return {"demeaned": Constant(demeaned), "root": Constant(root)}


def _lm(y: Block, demeaned: bool, centred: bool, root: int, robust: bool = False) -> Lanes:
    """LM = (sum y_(t-1) e_t)^2 / (w sum y_t^2) + (sum y_(t-1)^2 (1 - e_t^2 / w))^2 / (k sum y_t^4).

    e_t = y_t - root y_(t-1), and w is the mean of e_t^2. k is 2, or with `robust` the mean of
    (e_t^2 / w)^2 less 1. `centred` takes y_t^2 less its mean in the last sum.
    """
    n, mean = len(y) - 1, _centre(y[1:], demeaned)
    previous = y[0] - mean
    first = lagged = previous * previous
    cross = shocks = mixed = second = fourth = 0.0
    for t in range(1, n + 1):
        current = y[t] - mean
        shock = current - root * previous
        square = shock * shock
        cross += previous * shock
        shocks += square
        mixed += lagged * square
        previous, lagged = current, current * current
        second += lagged
        fourth += lagged * lagged
    omega, kappa = shocks / n, 2.0
    if robust:
        kappa = -1.0
        for t in range(1, n + 1):
            kappa += ((y[t] - mean - root * (y[t - 1] - mean)) ** 2 / omega) ** 2 / n
    score = second - lagged + first - mixed / omega
    spread = fourth - second * second / n if centred else fourth
    value = cross / omega * (cross / second) + score / kappa * (score / spread)
    # `spread` is a difference of sums, so it keeps half the digits that a residual does.
    status = unless(status_of(shocks, second + n * mean * mean), status_of(spread, 1e12 * fourth))
    return unless(where(isfinite(fourth + mixed), status, LOST), if_positive(kappa - 1e-12, value))


def _define_lm(name: str, display: str, description: str, *, demeaned: bool, centred: bool) -> None:
    def null(root: int, robust: bool) -> Surface:
        words = [name]
        if robust:
            words.append("robust")
        # Flipping every other sign turns one root into the other, unless the mean is removed.
        if demeaned and root < 0:
            words.append("negative")
        return surface("-".join(words))

    def assumptions(root: int, robust: bool) -> list[Assumption]:
        found = [] if demeaned else [signs.starts_near_zero(f"Use {name}_demeaned.")]
        if root == 1:
            found.append(signs.NO_DRIFT)
            found.append(signs.uncorrelated_changes("For a unit root alone, use adf."))
        else:
            found.append(signs.OfShocks("The shocks are uncorrelated."))
        found.append(_FOURTH_MOMENT if robust else signs.NORMAL_TAILS)
        return found

    define(
        "statistic",
        name,
        display=display,
        description=description,
        prepare=_compiled_in,
        fixed={"demeaned": demeaned, "centred": centred},
        tail="right",
        null=null,
        critical_values={"ling": ling},
        null_process=lambda root: {"name": "dar", "phi": root},
        hypotheses=lambda root: (
            f"phi = {root} and alpha = 0: a unit root with a constant variance",
            f"phi is not {root}, or the variance depends on the level",
        ),
        assumptions=assumptions,
        min_length=4,
    )(_lm)


_FOURTH_MOMENT = signs.OfShocks("The shocks are identically distributed, with a finite kurtosis.")

_define_lm(
    "lm",
    "LM",
    "Ling's LM test (3.2), as printed; `robust` estimates the kurtosis.",
    demeaned=False,
    centred=False,
)
_define_lm(
    "lm_demeaned", "LM, demeaned", "`lm` on the series less its mean.", demeaned=True, centred=False
)
_define_lm(
    "lm_centred",
    "Centred LM",
    "`lm` with y^2 centred, which has the limit of Theorem 2.",
    demeaned=False,
    centred=True,
)
_define_lm(
    "lm_centred_demeaned",
    "Centred LM, demeaned",
    "`lm_centred` on the series less its mean.",
    demeaned=True,
    centred=True,
)


def _limit(y: Block, normals: Block, demeaned: bool, kappa: Positive = 2.0) -> Lanes:
    """(int B dB)^2 / int B^2 + (kappa / 2) (int B^2 dW)^2 / int B^4, for independent B and W."""
    mean = _centre(y[:-1], demeaned)  # Every integral is a sum over the same left points.
    cross = second = mixed = fourth = 0.0
    for t in range(1, len(y)):
        level = y[t - 1] - mean
        square = level * level
        cross += level * (y[t] - y[t - 1])
        second += square
        mixed += square * normals[t]
        fourth += square * square
    value = cross * cross / second + kappa / 2 * mixed * mixed / fourth
    return where(isfinite(fourth), value, LOST)


def _define_limit(name: str, display: str, theorem: str, *, demeaned: bool) -> None:
    define(
        "statistic",
        name,
        display=display,
        description=f"The limit in Theorem {theorem}, on a standard random walk.",
        fixed={"demeaned": demeaned},
        tail="right",
        critical_values={"ling": ling},
        null_process={"name": "dar"},
        min_length=3,
        applies_to_data=False,
    )(_limit)


_define_limit("lm_limit", "Limit of LM", "2(a)", demeaned=False)
_define_limit("lm_demeaned_limit", "Limit of LM, demeaned", "2(b)", demeaned=True)
