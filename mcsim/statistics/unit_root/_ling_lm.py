"""Ling's (2004) Lagrange multiplier tests of (phi, alpha) = (root, 0), and their limit."""

from typing import Any, Literal

from mcsim.catalogue._decorators import define
from mcsim.catalogue._parameters import Positive
from mcsim.compiler._elementary import isfinite
from mcsim.compiler._primitives import LOST, Block, Constant, Lanes, where
from mcsim.statistics._guards import if_positive, status_of, unless
from mcsim.statistics._tables import ling, surface


def _centre(values: Block, demeaned: bool) -> Lanes:
    total = 0.0
    for t in range(len(values) if demeaned else 0):
        total += values[t]
    return total / len(values) if demeaned else 0.0


def _compiled_in(demeaned: bool, root: Literal[1, -1] = 1) -> dict[str, Constant]:
    return {"demeaned": Constant(demeaned), "root": Constant(root)}


def _lm(y: Block, demeaned: bool, centred: bool, root: int, robust: bool = False) -> Lanes:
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


def _define_lm(name: str, demeaned: bool, centred: bool, description: str) -> None:
    def null(root: int, robust: bool) -> Any:
        # Flipping every other sign turns one root into the other, unless the mean is removed.
        return surface(name + "-robust" * robust + "-negative" * (demeaned and root < 0))

    define(
        "statistic",
        name,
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
        min_length=4,
    )(_lm)


_define_lm("lm", False, False, "Ling's LM test (3.2), as printed; `robust` estimates the kurtosis.")
_define_lm("lm_demeaned", True, False, "`lm` on the series less its mean.")
_define_lm("lm_centred", False, True, "`lm` with y^2 centred, which has the limit of Theorem 2.")
_define_lm("lm_centred_demeaned", True, True, "`lm_centred` on the series less its mean.")


def _limit(y: Block, normals: Block, demeaned: bool, kappa: Positive = 2.0) -> Lanes:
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


for _name, _demeaned in (("lm_limit", False), ("lm_demeaned_limit", True)):
    define(
        "statistic",
        _name,
        description=f"The limit in Theorem 2({'ab'[_demeaned]}), on a standard random walk.",
        fixed={"demeaned": _demeaned},
        tail="right",
        critical_values={"ling": ling},
        null_process={"name": "dar"},
        min_length=3,
        applies_to_data=False,
    )(_limit)
