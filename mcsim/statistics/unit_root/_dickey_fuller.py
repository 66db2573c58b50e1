"""The t tests of Dickey and Fuller (1979)."""

from mcsim.catalogue._define import define
from mcsim.compiler._primitives import Block, Constant, Lanes, any_lane, sqrt, where
from mcsim.statistics import _assumptions as signs
from mcsim.statistics._guards import status_of, unless
from mcsim.statistics._tables import surface


def _dickey_fuller(y: Block, constants: int) -> Lanes:
    """The t ratio of g in dy_t = a + g y_(t-1) + e_t, over t = 1, ..., n.

    With x_t = y_(t-1), and both sides less their means where there is a constant,
    g = sum x dy / sum x^2 and t = g sqrt(sum x^2 (n - 1 - constants) / sum e^2).
    """
    n, demeaned = len(y) - 1, constants > 0
    origin = where(demeaned, y[0], 0.0)  # Keeps a large level out of the sums.
    previous = y[0] - origin
    total = levels = cross = changes = 0.0
    for t in range(1, n + 1):
        current = y[t] - origin
        change = current - previous
        total += previous
        levels += previous * previous
        cross += previous * change
        changes += change * change
        previous = current
    scale = levels + n * origin * origin
    mean, drift = where(demeaned, total / n, 0.0), where(demeaned, previous / n, 0.0)
    levels, cross = levels - n * mean * mean, cross - n * mean * drift
    slope = cross / levels
    residual = changes - n * drift * drift - slope * cross
    # Where the fit takes nearly all of the changes, that difference has cancelled.
    cancelled = residual < 1e-4 * changes
    if any_lane(cancelled):
        direct = 0.0
        for t in range(1, n + 1):
            direct += (y[t] - y[t - 1] - drift - slope * (y[t - 1] - origin - mean)) ** 2
        residual = where(cancelled, direct, residual)
    status = unless(status_of(levels, scale), status_of(residual, scale))
    return unless(status, slope * sqrt(levels / residual * (n - 1 - constants)))


_SHOCKS = [
    signs.NO_DRIFT,
    signs.uncorrelated_changes("Use adf, which adds lagged changes."),
    signs.STEADY_CHANGES,
]

define(
    "statistic",
    "dickey_fuller",
    display="Dickey–Fuller",
    description="Dickey-Fuller t test with no constant.",
    fixed={"constants": Constant(False)},
    tail="left",
    null=lambda: surface("dickey_fuller"),
    null_process={"name": "dar"},
    hypotheses=("a unit root", "stationary around zero"),
    assumptions=[signs.starts_near_zero("Use dickey_fuller_demeaned."), *_SHOCKS],
    min_length=3,
)(_dickey_fuller)

define(
    "statistic",
    "dickey_fuller_demeaned",
    display="Dickey–Fuller, demeaned",
    description="Dickey-Fuller t test with a constant.",
    fixed={"constants": Constant(True)},
    tail="left",
    null=lambda: surface("dickey_fuller_demeaned"),
    null_process={"name": "dar"},
    hypotheses=("a unit root", "stationary around a constant"),
    assumptions=_SHOCKS,
    min_length=4,
)(_dickey_fuller)
